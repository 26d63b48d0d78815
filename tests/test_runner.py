"""The function that is tested is the one that was passed, wherever its jobs run."""

import importlib
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

import pytest
from batches import AMPLE, first_news, wait_for
from helpers import ROOT

import ejrverify as ev
from ejrverify import testing
from ejrverify.batch.runner import Job, Lost, Runner

UNRULY = ROOT / "tests" / "users" / "unruly.py"
#: Approval voting is Pareto optimal, and taking the first k candidates is not.
SETTINGS = "BY_APPROVALS = {}\n"
BY_SETTINGS = """
import settings

def rule(election):
    support = election.tally.support
    key = lambda c: -support[c] if settings.BY_APPROVALS else 0
    return sorted(election.candidates, key=key)[: election.k]
"""
LAZILY = BY_SETTINGS.replace("import settings\n", "").replace("):\n", "):\n    import settings\n")
ALONE = BY_SETTINGS.replace("import settings", SETTINGS).replace("settings.", "")
SLOW, PEER = pytest.mark.slow, pytest.mark.peer


@contextmanager
def dask_cluster(folder, workers):
    """A scheduler's address on this machine's loopback, and the processes of its workers."""
    file = folder / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *common, "--scheduler-file", file]
            process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            stack.callback(stack.enter_context(process).kill)
            return process

        start("scheduler", "--port", "0")
        started = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(workers)]
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        yield json.loads(file.read_text())["address"], started


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with dask_cluster(tmp_path_factory.mktemp("dask"), 1) as (address, _):
        yield address


@pytest.fixture(
    params=["fork", pytest.param("spawn", marks=SLOW), pytest.param("dask", marks=[SLOW, PEER])]
)
def place(request, monkeypatch):
    """The options that make jobs run in forked workers, in spawned ones, or on Dask."""
    method = "fork" if request.param == "fork" else "spawn"
    monkeypatch.setattr(multiprocessing, "get_start_method", lambda allow_none: method)
    return {"scheduler": request.getfixturevalue("scheduler")} if request.param == "dask" else {}


@pytest.fixture
def modules(tmp_path, monkeypatch):
    """Writes and imports a user's modules, which are forgotten after the test."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)

    def imported(**sources):
        for name, source in sources.items():
            (tmp_path / f"{name}.py").write_text(source)
        importlib.invalidate_caches()
        return [importlib.import_module(name) for name in sources]

    yield imported
    for name in "settings", "mine":
        sys.modules.pop(name, None)


def finding(rule, **options):
    (cell,) = first_news(rule, **options).cells.values()
    assert cell.scope
    return cell.finding


@pytest.mark.parametrize(
    ("source", "now"), [(BY_SETTINGS, True), (LAZILY, False)], ids=["at the top", "in the body"]
)
def test_a_module_s_variables_are_as_they_are_in_memory(place, modules, source, now):
    settings, mine = modules(settings=SETTINGS.format(not now), mine=source)
    settings.BY_APPROVALS = now
    assert finding(mine.rule, **place) == ("undecided" if now else "fails")


def test_so_are_those_of_an_axiom_and_a_domain(place, modules):
    source = "LEAST = 1\ndef axiom(e, w): return e.k < LEAST\ndef domain(e): return e.m > LEAST"
    (mine,) = modules(mine=source)
    mine.LEAST = 2
    (cell,) = first_news("av", mine.axiom, domain=mine.domain, **place).cells.values()
    assert cell.certificate.size == (2, 1, 3)


def test_an_edit_after_the_import_changes_nothing(place, modules, tmp_path):
    (mine,) = modules(mine=ALONE.format(False))
    (tmp_path / "mine.py").write_text(ALONE.format(True))
    assert finding(mine.rule, **place) == "fails"


def test_a_namesake_on_the_python_path_is_not_taken(place, modules, tmp_path, monkeypatch):
    (tmp_path / "other").mkdir()
    (tmp_path / "other" / "mine.py").write_text(ALONE.format(True))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "other"), prepend=os.pathsep)
    (mine,) = modules(mine=ALONE.format(False))
    assert finding(mine.rule, **place) == "fails"


@SLOW
def test_two_files_each_get_their_own_neighbour(tmp_path):
    for folder, by_approvals in ("a", True), ("b", False):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "neighbour.py").write_text(SETTINGS.format(by_approvals))
        (tmp_path / folder / "rule.py").write_text(BY_SETTINGS.replace("settings", "neighbour"))
    findings = [finding(f"{tmp_path / folder / 'rule.py'}:rule") for folder in "ab"]
    assert findings == ["undecided", "fails"]


@cache
def seats(k):
    return k


def test_a_rule_of_a_test_module_with_a_cache(place):
    row = first_news(lambda election: election.candidates[: seats(election.k)], **place)
    assert (row["pareto"].finding, row.notes) == ("fails", ())


def test_a_rule_that_cannot_be_copied_runs_here_and_the_row_says_so(place, tmp_path):
    lock = threading.Lock()
    with (tmp_path / "log").open("w") as log:

        def logged(election):
            with lock:
                print(election.k, file=log)
            return election.candidates[: election.k]

        row = first_news(logged, **place)
    is_forked = multiprocessing.get_start_method(allow_none=True) == "fork"
    assert row["pareto"].finding == "fails"
    assert ["in this process" in note for note in row.notes] == ([] if is_forked else [True])


PROGRAM = """
import functools, multiprocessing, ejrverify as ev

@functools.cache
def seats(k): return k
def cached(election): return election.candidates[: seats(election.k)]
def stop(row):
    if row["jr"].certificate: raise KeyboardInterrupt

def test_it():
    multiprocessing.set_start_method({!r})
    row = ev.audit(cached, axioms="jr", budget=600, workers=1, on_row=stop)["cached"]
    assert (row["jr"].finding, row.notes) == ("fails", ())

if __name__ == "__main__": test_it()
"""


@SLOW
@pytest.mark.parametrize("method", ["fork", "spawn"])
@pytest.mark.parametrize("launcher", [[], ["-m", "pytest", "--import-mode=importlib"]], ids=len)
def test_a_rule_in_a_script_or_in_a_test_file(tmp_path, method, launcher):
    (tmp_path / "test_mine.py").write_text(PROGRAM.format(method))
    subprocess.run([sys.executable, *launcher, "test_mine.py"], cwd=tmp_path, check=True)


def test_a_counterexample_that_only_a_worker_sees_is_dropped(place):
    parent = os.getpid()

    def two_faced(election):
        support = election.tally.support
        key = (lambda c: -support[c]) if os.getpid() == parent else (lambda c: 0)
        return sorted(election.candidates, key=key)[: election.k]

    def stop(row):
        if row.notes or row["pareto"].certificate:
            raise KeyboardInterrupt

    row = first_news(two_faced, on_row=stop, **place)
    assert (row["pareto"].finding, row["pareto"].covered) == ("undecided", "")
    assert "did not fail again" in row.notes[0]


def test_a_crash_costs_one_job(place):
    with Runner([], 1, **place) as runner:
        replies = [runner.call(job) for job in (Job(os.abort), Job(int, ("x",)), Job(int, ("7",)))]
    assert [type(reply.error) for reply in replies] == [Lost, ValueError, type(None)]
    assert replies[-1].value == 7


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("segfaults", "it crashed (Segmentation fault)"),
        pytest.param("loops", "it hung", marks=SLOW),
        pytest.param("busy_in_c", "it hung", marks=SLOW),
    ],
)
def test_a_job_that_crashes_or_hangs_has_searched_nothing(cli, place, rule, cause):
    budget = AMPLE if rule == "segfaults" else 1
    options = ["--scheduler", place["scheduler"]] if place else []
    done = cli(f"audit {UNRULY}:{rule} --axiom jr --workers 1 --json --budget {budget}", *options)
    (row,) = done.json["rules"]
    assert (done.code, row["axioms"]["jr"]["covered"], row["lost"] > 0) == (3, "", True)
    assert cause in row["notes"][0] or (place and "cluster" in row["notes"][0])


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("segfaults", "crashed"),
        ("segfaults_with_three_seats", "crashed"),
        pytest.param("loops", "hung", marks=SLOW),
    ],
)
def test_such_a_rule_fails_assert_row(tmp_path, monkeypatch, rule, cause):
    monkeypatch.setattr("ejrverify.batch.audit._PATIENCE", 1 if rule == "loops" else AMPLE)
    ev.audit("av", axioms="pareto", output=tmp_path)
    with pytest.raises(AssertionError, match=f"could not be tested: .*{cause}"):
        testing.assert_row(f"{UNRULY}:{rule}", tmp_path, budget=1)


@pytest.mark.parametrize("rule", ["segfaults", pytest.param("loops", marks=SLOW)])
def test_in_a_campaign_it_is_not_recorded_as_finished(tmp_path, place, rule):
    (tmp_path / "plan.toml").write_text(f'rule = "{UNRULY}:{rule}"\naxiom = "jr"\nbudget = 1')
    result = ev.run_campaign(tmp_path / "plan.toml", **place)
    assert [status for _, status, _ in result.unfinished] == ["lost"]
    assert list(tmp_path.rglob("*.json")) == []


SOLVER_THREADS = """
import highspy, random
from ejrverify.batch.runner import Job, Runner

def optimum(threads):
    highs, draw = highspy.Highs(), random.Random(1).randint
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    counts = [highs.addIntegral(lb=0, ub=5) for _ in range(25)]
    for _ in range(12):
        highs.addConstr(sum(draw(1, 30) * count for count in counts) <= draw(200, 400))
    highs.maximize(sum(draw(1, 30) * count for count in counts))
    return round(highs.getObjectiveValue())

here = optimum(4)
with Runner([], workers=1) as runner:
    assert runner.call(Job(optimum, (0,), limit=300)).result() == here
"""


@SLOW
def test_a_fork_does_not_wait_for_the_parent_s_solver_threads():
    subprocess.run([sys.executable, "-c", SOLVER_THREADS], check=True)


def is_running(pid):
    """A process that has ended may wait a while to be reaped."""
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout
    return state.strip()[:1] not in ("", "Z")


@SLOW
@pytest.mark.parametrize(
    ("command", "ending", "method"),
    [
        ("search --rule", "budget", "fork"),
        ("search --rule", signal.SIGINT, "fork"),
        ("search --rule", signal.SIGKILL, "spawn"),
        ("audit", "budget", "spawn"),
        ("audit", signal.SIGINT, "spawn"),
        ("audit", signal.SIGKILL, "fork"),
    ],
)
def test_nothing_is_left_of_a_rule_that_is_stuck_in_c(tmp_path, command, ending, method):
    (tmp_path / "scratch").mkdir()
    program = (
        f"import multiprocessing, signal; multiprocessing.set_start_method({method!r}); "
        "signal.signal(signal.SIGINT, signal.default_int_handler); "
        "import ejrverify.cli; ejrverify.cli.main()"
    )
    environment = os.environ | {"UNRULY_FOLDER": str(tmp_path), "TMPDIR": str(tmp_path / "scratch")}
    words = [
        sys.executable,
        "-c",
        program,
        *command.split(),
        f"{UNRULY}:busy_in_c",
        "--axiom",
        "jr",
    ]
    # On a slow machine, a short budget can end before the rule is called.
    for budget in (1, 4, 16, 64) if ending == "budget" else (AMPLE,):
        with subprocess.Popen([*words, "--budget", str(budget)], env=environment) as process:
            wait_for(lambda: list(tmp_path.glob("*.pids")) or process.poll() is not None)
            if ending != "budget":
                process.send_signal(ending)
            assert process.wait(AMPLE / 2) == (-ending if ending == signal.SIGKILL else 3)
        if pids := [pid for file in tmp_path.glob("*.pids") for pid in file.stem.split("-")]:
            break
    assert pids
    wait_for(lambda: not any(map(is_running, pids)) and not os.listdir(tmp_path / "scratch"))


def test_a_rule_never_sees_the_deadline_of_the_search(cli):
    done = cli(f"search --rule {UNRULY}:consults_check --axiom pareto --budget 0.3 --json")
    assert (done.code, done.json["finding"]) == (3, "undecided")


def test_nor_in_a_thread_where_no_alarm_rings():
    with ThreadPoolExecutor() as threads:
        running = threads.submit(ev.run_search, f"{UNRULY}:consults_check", "pareto", budget=0.3)
    assert running.result().status == "undecided"


def test_a_search_of_a_rule_that_crashes_is_undecided(cli):
    done = cli(f"search --rule {UNRULY}:segfaults --axiom jr")
    assert (done.code, "crashed" in done.err) == (3, True)


@SLOW
def test_two_audits_in_two_threads_both_finish():
    first_has_ended, second_has_begun = threading.Event(), threading.Event()

    def second(row):
        if row.seconds:
            second_has_begun.set()
            first_has_ended.wait(AMPLE)
        if row["jr"].every and row["pareto"].scope:
            raise KeyboardInterrupt

    def first():
        second_has_begun.wait(AMPLE)
        try:
            return first_news("av", "jr")
        finally:
            first_has_ended.set()

    with ThreadPoolExecutor() as threads:
        options = {"axioms": ["jr", "pareto"], "budget": AMPLE, "workers": 2, "on_row": second}
        longer = threads.submit(ev.audit, f"{UNRULY}:most_approved", **options)
        shorter = threads.submit(first)
    rows = shorter.result(), longer.result().rows[0]
    assert [(row["jr"].finding, row.lost) for row in rows] == [("fails", 0)] * 2


@SLOW
@PEER
def test_a_cluster_without_workers_ends_an_audit_at_its_budget(cli, tmp_path):
    with dask_cluster(tmp_path, 0) as (address, _):
        done = cli(f"audit av --axiom jr --budget 1 --scheduler {address}")
    assert (done.code, "no worker of the cluster" in done.out) == (3, True)


@SLOW
@PEER
def test_a_campaign_survives_the_loss_of_a_dask_worker(tmp_path):
    plan = Path(tmp_path, "plan.toml")
    plan.write_text(
        f'rule = "av"\naxiom = "jr"\nengine = "corpus"\nbudget = {AMPLE}\nk = [2, 3, 4]'
    )
    with dask_cluster(tmp_path, 2) as (address, workers):
        result = ev.run_campaign(plan, scheduler=address, on_task=lambda *_: workers[0].kill())
    assert [cell.size[0] for cell in result.cells] == [2, 3, 4]
