"""How often and how soon searches find the known failures.

python benchmarks/finding.py quick --against e5e1cbb    # beside an earlier commit
python benchmarks/finding.py quick --switch-off all     # without each engine and heuristic in turn
python benchmarks/finding.py small                      # how small the counterexamples get

No search uses the corpus. The seeds are drawn afresh, and all the variants get the same ones. The
table says how many searches succeeded, and the mean CPU seconds of all of them.
"""

import argparse
import inspect
import json
import os
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple
from unittest.mock import patch

from known_failures import PARTS, Failure
from measure import header, row

ROOT = Path(__file__).resolve().parents[1]

#: Enough to compile a rule's annealer.
WARM_UP_SECONDS = 15

#: Each heuristic, with an attribute and the value that switches it off.
HEURISTICS: dict[str, tuple[str, Any]] = {
    "going-on": ("ejrverify.search.deepening.Deepening._patience", lambda self: 0),
    "prover-first": ("ejrverify.search.engines.prover._FREE_STEPS", 0),
    "scaling": ("ejrverify.questions.shrinking._scaled", lambda draft: ()),
    "merging": ("ejrverify.questions.shrinking._fewer_ballots", lambda draft: ()),
}


class Variant(NamedTuple):
    name: str
    #: The process that has its code.
    worker: subprocess.Popen
    #: An engine or a heuristic.
    switched_off: str | None = None


class Outcome(NamedTuple):
    succeeded: bool
    cpu_seconds: float
    #: (k, n, m) and the distinct ballots, or nothing.
    size: list[int]
    engine: str


def attempt(failure: Failure, switched_off: str | None, options: dict[str, Any]) -> Outcome:
    """One search, with whichever version of the package this process has imported."""
    import ejrverify as ev

    def size_of(found: ev.Counterexample) -> list[int]:
        return [*found.size, max(len(election.ballots) for election in found.elections)]

    def stop_on_success(found: ev.Counterexample) -> None:
        if failure.stops_on_success and failure.is_met_by(size_of(found)):
            ends.append(time.process_time())
            raise KeyboardInterrupt

    if "fresh" in inspect.signature(ev.run_search).parameters:
        options = options | {"fresh": True}
    began, ends = time.process_time(), []
    with switching_off(switched_off):
        question = failure.rule, failure.axiom
        result = ev.run_search(*question, ties=failure.ties, on_best=stop_on_success, **options)
    seconds = min([*ends, time.process_time()]) - began
    if not (found := result.counterexample):
        return Outcome(False, seconds, [], "")
    size = size_of(found)
    return Outcome(failure.is_met_by(size), seconds, size, found.found_by["engine"])


def switching_off(name: str | None) -> Any:
    if name is None:
        return nullcontext()
    if name in HEURISTICS:
        return patch(*HEURISTICS[name])
    from ejrverify.search.engines import ENGINES

    engines = [engine._replace(priority=0) if engine.name == name else engine for engine in ENGINES]
    return patch("ejrverify.search.effort.ENGINES", engines)


def serve(cpu_time: bool) -> None:
    """A worker reads one search a line, and prints its outcome."""
    if cpu_time:
        patch("time.monotonic", time.process_time).start()
        patch("signal.setitimer", return_value=(0, 0)).start()
    for line in sys.stdin:
        failure, switched_off, options = json.loads(line)
        print(json.dumps(attempt(Failure(*failure), switched_off, options)), flush=True)


@contextmanager
def worker_for(commit: str | None, cpu_time: bool) -> Iterator[subprocess.Popen]:
    """A process with the package of this commit, or else of the working tree."""
    with tempfile.TemporaryDirectory() as folder:
        if commit:
            archive = subprocess.check_output(["git", "archive", commit, "ejrverify"], cwd=ROOT)
            subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        environment = os.environ | {"PYTHONPATH": folder if commit else str(ROOT)}
        command = [sys.executable, str(Path(__file__).resolve()), "--serve", str(cpu_time)]
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, cwd=folder, env=environment, **pipes) as worker:
            yield worker


def run(variant: Variant, failure: Failure, **options: Any) -> Outcome:
    job = failure, variant.switched_off, failure.options | options
    print(json.dumps(job), file=variant.worker.stdin, flush=True)
    assert variant.worker.stdout
    return Outcome(*json.loads(variant.worker.stdout.readline()))


def measure(
    failures: list[Failure], variants: list[Variant], seeds: list[int], workers: int
) -> None:
    header("Failure", *(variant.name for variant in variants))
    totals: dict[Variant, list[Outcome]] = {variant: [] for variant in variants}
    for failure in failures:
        # A search that is not counted takes the imports and the compilation out of the times.
        any_size = failure._replace(at_most={}, stops_on_success=True)
        for variant in (variant for variant in variants if not variant.switched_off):
            run(variant, any_size, engine="local", budget=WARM_UP_SECONDS, seed=-1, workers=1)
        outcomes: dict[Variant, list[Outcome]] = {variant: [] for variant in variants}
        for seed in seeds:
            for variant in variants:
                outcome = run(variant, failure, seed=seed, workers=workers)
                print(f"{failure}, {variant.name}, seed {seed}: {outcome}", file=sys.stderr)
                outcomes[variant].append(outcome)
                totals[variant].append(outcome)
        row(failure, *map(summary, outcomes.values()))
    row("All", *map(summary, totals.values()))


def summary(outcomes: list[Outcome]) -> str:
    successes = sum(outcome.succeeded for outcome in outcomes)
    return f"{successes}/{len(outcomes)}, {mean(o.cpu_seconds for o in outcomes):.2f} s"


def main() -> None:
    from ejrverify.search.engines import ENGINES

    engines = [engine.name for engine in ENGINES if engine.priority and engine.name != "corpus"]
    switches = [*engines, *HEURISTICS]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="+", choices=PARTS, metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--only", nargs="+", default=[], help="a failure's rule, axiom or ties")
    parser.add_argument("--against", metavar="COMMIT", help="also run the code of this commit")
    parser.add_argument("--switch-off", nargs="+", default=[], choices=["all", *switches])
    parser.add_argument("--runs", type=int, default=10, help="how many seeds to draw")
    parser.add_argument("--seeds", nargs="+", type=int, help="to repeat an earlier run")
    parser.add_argument("--budget", type=float, help="in place of each failure's own")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument(
        "--cpu-time", action="store_true", help="on a busy machine: count budgets in CPU seconds"
    )
    given = parser.parse_args()
    seeds = given.seeds or [secrets.randbelow(10**6) for _ in range(given.runs)]
    print("Seeds:", *seeds)
    budget = {"budget": given.budget} if given.budget else {}
    with ExitStack() as stack:
        today = stack.enter_context(worker_for(None, given.cpu_time))
        variants = [Variant("today", today)]
        for name in switches if "all" in given.switch_off else given.switch_off:
            variants.append(Variant(f"without {name}", today, name))
        if given.against:
            earlier = stack.enter_context(worker_for(given.against, given.cpu_time))
            variants.append(Variant(given.against, earlier))
        for part in given.parts:
            failures = [f for f in PARTS[part] if set(given.only) <= {f.rule, f.axiom, f.ties}]
            failures = [f._replace(options=f.options | budget) for f in failures]
            if failures:
                measure(failures, variants, seeds, workers=given.workers)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--serve"]:
        serve(cpu_time=sys.argv[2] == "True")
    else:
        main()
