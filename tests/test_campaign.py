import os
import shutil
import signal
import subprocess
import sys

import pytest
from batches import wait_for
from helpers import ROOT

import ejrverify as ev
from ejrverify.batch.plan import read_plan
from ejrverify.paper import example_1

PLAN = 'rules = ["av"]\naxioms = ["jr"]\nengine = "corpus"\nk = {}\nbudget = 300\n'


def write(tmp_path, text):
    (tmp_path / "hunt.toml").write_text(text)
    return tmp_path / "hunt.toml"


@pytest.mark.slow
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
    def seats_after_a_run(seed):
        plan = f'rule = "hare-av"\naxiom = "ejr"\nengine = "corpus"\nmin_seats = 3\nseed = {seed}'
        (cell,) = ev.run_campaign(write(tmp_path, plan)).cells
        assert ev.read_certificate(cell.certificate).size == cell.size
        return cell.size[0], cell.certificate

    seats, path = seats_after_a_run(0)
    ev.Question("hare-av", "ejr").confirm(example_1()).save(path)
    assert seats_after_a_run(1)[0] == seats < example_1().k
    ev.Question("hare-av", "ejr").confirm(ev.parse("k = 2\ncandidates = a b c\n{a, b}")).save(path)
    assert seats_after_a_run(2)[0] == 2
    path.write_text("{")
    assert seats_after_a_run(2)[0] == seats


def test_each_part_of_the_question_and_fresh_make_their_own_task(tmp_path):
    (tmp_path / "ballots.txt").write_text("k = 2\na b\nc")
    (tmp_path / "others.txt").write_text("k = 2\na b\nc d")
    tables = [
        "[[search]]\nfresh = [true, false]",
        "[[search]]\nmin_seats = 2",
        "[[search]]\nmax_seats = 2",
        '[[search]]\ntemplate = ["ballots.txt", "others.txt"]',
        '[[prove]]\nk = 2\ndomain = "party-list"\nmax_candidates = [3, 4]',
    ]
    tasks = read_plan(write(tmp_path, "\n".join(['rule = "av"\naxiom = "jr"', *tables]))).tasks
    assert (len(tasks), len({task.cell for task in tasks})) == (8, 7)
    questions = [task.question for task in tasks]
    assert (questions[2].min_seats, questions[3].max_seats, questions[5].template.m) == (2, 2, 4)
    assert (questions[6].domain.name, questions[6].max_candidates) == ("party-list", 3)


def test_fresh_leaves_out_the_corpus(tmp_path):
    plan = 'rule = "av"\naxiom = "jr"\nmax_voters = 2\nmax_candidates = 3\nfresh = true'
    (cell,) = ev.run_campaign(write(tmp_path, plan)).cells
    assert ev.read_certificate(cell.certificate).found_by["engine"] != "corpus"


@pytest.mark.slow
def test_results_lapse_when_a_module_that_the_rule_imports_is_edited(tmp_path, cli):
    def cells(sign):
        (tmp_path / "sign.py").write_text(f"SIGN = {sign}")
        done = cli("campaign hunt.toml --json").json
        return done["ran"], done["cells"][0]["status"]

    (tmp_path / "mine.py").write_text(
        "from sign import SIGN\n"
        "def rule(e): return sorted(e.candidates, key=lambda c: SIGN * e.tally.support[c])[: e.k]"
    )
    bounds = 'engine = "small"\nmax_voters = 1\nmax_candidates = 2\nties = "all"'
    write(tmp_path, f'rule = "mine.py:rule"\naxiom = "jr"\n{bounds}')
    assert [cells("-1"), cells("-1"), cells("+1")] == [(1, "none"), (0, "none"), (1, "found")]
    assert [cells("-1"), cells("-1")] == [(1, "none"), (0, "none")]
    assert "every tie-breaking" in cli("campaign hunt.toml").out


def test_a_folder_of_release_0_2_0_resumes(cli, tmp_path):
    shutil.copytree(ROOT / "tests" / "released" / "0.2.0", tmp_path, dirs_exist_ok=True)
    done = cli("campaign hunt.toml --json").json
    statuses = " ".join(cell["status"] for cell in done["cells"])
    assert (done["skipped"], done["ran"]) == (8, 0)
    assert statuses == "found none found none none proved refuted bounded"
    assert (done["cells"][4]["scope"]["quota"], done["cells"][7]["interval"]) == (
        "droop",
        ["2/3", "2/3"],
    )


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
        ('rule = "av"\naxiom = "jr"\nfresh = 1', "line 3: fresh must be true or false"),
        ('rule = "av"\naxiom = "jr"\ntemplate = "none.txt"', "none.txt"),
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


@pytest.mark.slow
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
