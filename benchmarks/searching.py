"""The search, beside a loop over abcvoting: `python benchmarks/searching.py [PART...]`."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random
from statistics import median

import numpy as np
import psutil
from abcvoting import abcrules, properties
from abcvoting.preferences import Profile
from measure import COMMAND, header, row, seconds, time_text, verdict

import ejrverify as ev
from ejrverify.search.engines.local import anneal_plant
from ejrverify.search.engines.plants import plant

SEEDS = (0, 1, 2)
#: Sizes (k, n, m) at which counterexamples to EJR are known to exist.
SIZES = [
    ("hare-av", "some", (2, 1, 3)),
    ("hare-av", "all", (5, 11, 6)),
    ("hare-av", "all", (6, 8, 7)),
    ("phragmen-stv", "some", (7, 14, 9)),
    ("phragmen-stv", "some", (8, 12, 12)),
    ("phragmen-stv", "all", (6, 210, 8)),
    ("phragmen-stv", "all", (8, 20, 10)),
    ("phragmen-stv", "all", (10, 10, 13)),
    ("seq-phragmen", "some", (6, 3, 10)),
    ("seq-phragmen", "all", (6, 18, 8)),
    ("seq-phragmen", "all", (8, 12, 10)),
    ("seq-pav", "some", (6, 30, 8)),
    ("seq-pav", "some", (8, 20, 10)),
]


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
    planted, stop = plant("phragmen-stv", "ejr", False, 8, 16, 2, 0), np.zeros(1, np.int64)
    anneal_plant(planted, 10, 0, stop)
    began = time.perf_counter()
    tried = sum(anneal_plant(planted, 500_000, seed, stop).tried for seed in range(20))
    ours = tried / (time.perf_counter() - began)
    header("Profiles a second", "abcvoting", "`local`", "Ratio", "Target")
    ratio = ours / theirs
    row(
        "`phragmen-stv`",
        f"{theirs:,.0f}",
        f"{ours:,.0f}",
        f"{ratio:.0f}",
        verdict("200", ratio >= 200),
    )


def engines() -> None:
    names = "auto", "hypothesis", "z3", "local"
    header("Median time to a hit, before shrinking", *(f"`{name}`" for name in names))
    for rule, ties in ("phragmen-stv", "some"), ("hare-av", "all"):
        times = [median(first_hit(rule, ties, name, seed) for seed in SEEDS) for name in names]
        row(f"`{rule}`, `--ties {ties}`", *map(time_text, times))


def first_hit(rule: str, ties: str, engine: str, seed: int) -> float:
    def stop(_: object) -> None:
        raise KeyboardInterrupt

    result = ev.run_search(rule, "ejr", ties=ties, engine=engine, seed=seed, on_best=stop)
    return result.seconds if result.counterexample else float("inf")


def sizes() -> None:
    header("Rule", "Ties", "Known (k, n, m)", *(f"Seed {seed}" for seed in SEEDS), "Target")
    for rule, ties, size in SIZES:
        options = {"ties": ties, "k": size[0], "max_voters": size[1], "budget": 120}
        results = [ev.run_search(rule, "ejr", seed=seed, **options) for seed in SEEDS]
        found = [r.counterexample and r.counterexample.size for r in results]
        cells = [
            f"{s or 'none found'}, {r.seconds:.0f} s" for s, r in zip(found, results, strict=True)
        ]
        met = sum(bool(s and s <= size) for s in found) >= 2
        row(f"`{rule}`", ties, size, *cells, verdict("2 of 3", met))


def workers() -> None:
    header("Fixed work", "One worker", "Two workers", "Ratio", "Target")
    options = {"ties": "all", "k": 6, "max_voters": 210, "engine": "local", "budget": 600}
    times = [ev.run_search("phragmen-stv", "ejr", workers=w, **options).seconds for w in (1, 2)]
    ratio = times[0] / times[1]
    row("a `local` search", *map(time_text, times), f"{ratio:.2f}", verdict("1.7", ratio >= 1.7))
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
        verdict("1.7", ratio >= 1.7),
    )


def memory() -> None:
    """A search that can find nothing, so that all engines run for five minutes."""
    options = "search --rule phragmen-stv --axiom pjr --workers 1 --budget 305"
    header("Memory after", *(f"{minute} min" for minute in range(1, 6)), "Target")
    samples = []
    with subprocess.Popen([*COMMAND, *options.split()], stdout=subprocess.DEVNULL) as search:
        for _ in range(5):
            time.sleep(60)
            samples.append(psutil.Process(search.pid).memory_info().rss / 1e6)
    row("one worker", *(f"{mb:.0f} MB" for mb in samples), verdict("500 MB", max(samples) < 500))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (throughput, engines, sizes, workers, memory)}
    if not set(sys.argv[1:]) <= parts.keys():
        sys.exit(f"the parts are {', '.join(parts)}")
    for name in sys.argv[1:] or parts:
        parts[name]()
