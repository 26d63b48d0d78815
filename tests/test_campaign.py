import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

import ejrverify as ev
from ejrverify.batch.campaigns.plan import read_plan
from ejrverify.batch.campaigns.store import Store
from ejrverify.paper import example_1

PLAN = 'rules = ["av"]\naxioms = ["jr"]\nengine = "hypothesis"\nk = {}\nbudget = 300\n'


def write(tmp_path, text):
    (tmp_path / "hunt.toml").write_text(text)
    return tmp_path / "hunt.toml"


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")


def test_killed_and_resumed_without_loss_or_repetition(tmp_path, cli):
    path, done = write(tmp_path, PLAN.format([2, 3, 4])), tmp_path / "hunt-results" / "done"
    command = [sys.executable, "-m", "ejrverify", "campaign", str(path), "--workers", "1"]
    with subprocess.Popen(command) as process:
        wait_for(lambda: list(done.glob("*.json")))
        process.send_signal(signal.SIGKILL)
    before = {file: file.stat().st_mtime_ns for file in done.glob("*.json")}
    resumed = cli("campaign hunt.toml --json")
    assert (resumed.code, resumed.json["skipped"], resumed.json["ran"]) == (
        0,
        len(before),
        3 - len(before),
    )
    assert before == {file: file.stat().st_mtime_ns for file in before}
    assert [ev.verify(cell["certificate"]).valid for cell in resumed.json["cells"]] == [True] * 3


def test_a_lost_or_failing_task_costs_only_itself(tmp_path, cli):
    (tmp_path / "mine.py").write_text(
        "import os\n"
        "def rule(election):\n"
        "    if election.k == 3: os._exit(9)\n"
        "    if election.k == 4: raise ValueError('no')\n"
        "    return election.candidates[: election.k]\n"
    )
    write(tmp_path, PLAN.format([2, 3, 4]).replace('"av"', '"mine.py:rule"'))
    done = cli("campaign hunt.toml --json")
    assert [cell["status"] for cell in done.json["cells"]] == ["found", "undecided", "undecided"]
    assert [task["status"] for task in done.json["unfinished"]] == ["lost", "error"]
    assert (done.code, "ValueError: no" in done.err) == (2, True)


def test_a_worse_result_never_replaces_a_better_one(tmp_path):
    plan = read_plan(write(tmp_path, 'rule = "hare-av"\naxiom = "ejr"\nseeds = [0, 1]'))
    small = ev.run_search("hare-av", "ejr", start=ev.parse("k = 2\ncandidates = a b c\n{a, b}"))
    large = ev.run_search("hare-av", "ejr", start=example_1(), k=7)
    store, (first, second) = Store(plan.output), plan.tasks
    for task, result, k in (first, large, 7), (second, small, 2), (first, large, 2):
        store.keep(task, result.to_json())
        assert store.size(task)[0] == k
    store.certificate(first).write_text("{")
    store.keep(first, large.to_json())
    assert store.size(first)[0] == 7


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('axiom = "jr"\nrules = ["av", "seqpv"]', "line 2: unknown rule 'seqpv'"),
        (
            'rule = "av"\naxiom = "jr"\nbudgt = 3',
            "line 3: unknown key 'budgt'; did you mean 'budget'",
        ),
        ('rule = "av"\naxiom = "jr"\nk = "six"', "line 3: k must be a number"),
        ('rule = "av"\naxiom = "jr"\nk = 0', "line 3: k must be a whole number"),
        ('rule = "av"\naxiom = "jr"\nbudget = inf', "line 3: a budget"),
        ('rule = "av"', 'needs "axioms"'),
        ('rule = "av"\naxiom = "jr"\n[[prove]]', 'needs "k"'),
        ("[[bound]]\nseed = 1", "line 2: unknown key 'seed'"),
        ('rule = "av"\naxiom = jr', "line 2: this is not valid TOML"),
    ],
)
def test_a_bad_file_is_refused_before_anything_runs(text, message, tmp_path, cli):
    write(tmp_path, text)
    done = cli("campaign hunt.toml")
    assert (done.code, message in done.err) == (2, True), done.err
    assert os.listdir() == ["hunt.toml"]


def test_on_a_dask_cluster_that_loses_a_worker(tmp_path):
    file = tmp_path / "scheduler.json"
    common = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        str(file),
    ]
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *common]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        result = ev.run_campaign(
            write(tmp_path, PLAN.format([2, 3, 4, 5])),
            scheduler=address,
            on_task=lambda done, total: workers[0].kill(),
        )
        table = ev.audit("av", axioms="jr", budget=60, scheduler=address)
    assert [cell.size[0] for cell in result.cells] == [2, 3, 4, 5]
    assert table["av"]["jr"].status == "fails"


def test_a_rule_that_is_edited_while_it_runs_leaves_no_result(tmp_path, cli):
    (tmp_path / "mine.py").write_text(
        "def rule(election):\n"
        "    with open(__file__, 'a') as itself: itself.write('#')\n"
        "    return election.candidates[: election.k]\n"
    )
    write(tmp_path, PLAN.format(2).replace('"av"', '"mine.py:rule"'))
    done = cli("campaign hunt.toml")
    assert (done.code, "mine.py was edited" in done.out) == (3, True)
    assert list((tmp_path / "hunt-results").rglob("*.json")) == []


def test_proofs_and_bounds(tmp_path, cli):
    write(
        tmp_path,
        'rule = "seq-pav"\naxiom = "jr"\n'
        '[[prove]]\nk = 5\nquota = ["hare", "droop"]\n[[bound]]\nk = 3',
    )
    first, again = (cli("campaign hunt.toml --json").json for _ in range(2))
    assert (first["ran"], again["ran"], first["cells"]) == (3, 0, again["cells"])
    assert [cell["status"] for cell in first["cells"]] == ["proved", "refuted", "bounded"]
    assert first["cells"][2]["interval"] == ["9/11", "9/11"]
    assert all(ev.verify(cell["certificate"]) for cell in first["cells"])
