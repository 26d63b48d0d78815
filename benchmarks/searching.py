"""The search, beside a loop over abcvoting: `python benchmarks/searching.py [PART...]`.

`finding.py` has the known failures.
"""

import secrets
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

import psutil
from abcvoting import abcrules, properties
from abcvoting.preferences import Profile
from measure import COMMAND, header, row, seconds, time_text

import ejrverify as ev
from ejrverify.axioms.planting import Setting
from ejrverify.search.annealing import compiled
from ejrverify.search.annealing.starts import start_of

SEEDS = [secrets.randbelow(10**6) for _ in range(3)]


def throughput() -> None:
    """One core, n = 16, m = 10, k = 8. The peer's profiles are built before its clock starts."""
    random, profiles = Random(0), []
    for _ in range(3000):
        profiles.append(Profile(10))
        profiles[-1].add_voters([random.sample(range(10), random.randint(1, 4)) for _ in range(16)])

    def loop() -> None:
        for profile in profiles:
            (committee,) = abcrules.compute("phragmen-enestroem", profile, 8, resolute=True)
            properties.check_EJR_plus(profile, committee)

    theirs = len(profiles) / seconds(loop)
    question = ev.Question("phragmen-stv", "ejr")
    step, planted = question.rule.step, question.axiom.planting(Setting(8, 16, losers_matter=False))
    instance = next(each for each in planted if each.agreement == 2)
    compiled.prepare(step)
    began, stop = time.perf_counter(), compiled.new_flag()
    starts = (start_of(question, instance, random) for _ in range(20))
    runs = (compiled.anneal(step, instance, s, 500_000, i, stop) for i, s in enumerate(starts))
    ours = sum(run.tried for run in runs) / (time.perf_counter() - began)
    header("Profiles a second", "abcvoting", "`local`", "Ratio")
    row("`phragmen-stv`", f"{theirs:,.0f}", f"{ours:,.0f}", f"{ours / theirs:.0f}")


def engines() -> None:
    names = "auto", "prover", "hypothesis", "z3", "local"
    header("Median time to the first counterexample", *(f"`{name}`" for name in names))
    for rule, ties in ("phragmen-stv", "some"), ("hare-av", "all"):
        times = [
            median(until_found(rule, ties=ties, engine=name, seed=seed) for seed in SEEDS)
            for name in names
        ]
        row(f"`{rule}`, `--ties {ties}`", *map(time_text, times))


def until_found(rule: str, **options: Any) -> float:
    """The seconds to the first counterexample to EJR."""

    def stop(_: object) -> None:
        raise KeyboardInterrupt

    result = ev.run_search(rule, "ejr", fresh=True, on_best=stop, **options)
    return result.seconds if result.counterexample else float("inf")


def workers() -> None:
    header("Fixed work", "One worker", "Two workers", "Ratio")
    options = {"ties": "all", "k": 6, "max_voters": 210, "engine": "local", "budget": 600}
    times = [until_found("phragmen-stv", workers=w, seed=SEEDS[0], **options) for w in (1, 2)]
    ratio = times[0] / times[1]
    row("a `local` search", *map(time_text, times), f"{ratio:.2f}")
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "plan.toml")
        plan.write_text(
            f'rule = "phragmen-stv"\naxiom = "ejr"\nengine = "local"\nseeds = {[*range(8)]}'
        )
        times = [
            seconds(lambda w=w: ev.run_campaign(plan, workers=w, output=f"{folder}/{w}"), 1)
            for w in (1, 2)
        ]
    ratio = times[0] / times[1]
    row(
        "a campaign of 8 seeds",
        *map(time_text, times),
        f"{ratio:.2f}",
    )


def memory() -> None:
    """A search that can find nothing, so that all engines run for five minutes."""
    options = "search --rule phragmen-stv --axiom pjr --fresh --workers 1 --budget 305"
    header("Memory after", *(f"{minute} min" for minute in range(1, 6)))
    samples = []
    with subprocess.Popen([*COMMAND, *options.split()], stdout=subprocess.DEVNULL) as search:
        for _ in range(5):
            time.sleep(60)
            samples.append(psutil.Process(search.pid).memory_info().rss / 1e6)
    row("one worker", *(f"{mb:.0f} MB" for mb in samples))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (throughput, engines, workers, memory)}
    if not set(sys.argv[1:]) <= parts.keys():
        sys.exit(f"the parts are {', '.join(parts)}")
    print("Seeds:", *SEEDS)
    for name in sys.argv[1:] or parts:
        parts[name]()
