"""`implications` on all built-in axioms, and FJR+ and core+ on tiny elections and on a given one.

python benchmarks/implications.py [--seeds N] [ELECTION]
"""

import argparse
import random
import time
from collections import Counter

from measure import header, row, time_text

import ejrverify as ev

SEATS, RULES = (5, 10, 20, 30), ("av", "seq-pav", "equal-shares")


def all_pairs(seeds: int) -> None:
    header("seed", "proved", "refuted", "undecided", "all settled after", "wall", "CPU")
    for seed in (random.randrange(10**6) for _ in range(seeds)):
        began, began_cpu, settled = time.perf_counter(), time.process_time(), {}

        def note(count: int, pairs: int, settled: dict = settled, began: float = began) -> None:
            settled.setdefault(count, time.perf_counter() - began)

        found = Counter(pair.finding for pair in ev.implications(seed=seed, on_progress=note))
        times = settled[max(settled)], time.perf_counter() - began, time.process_time() - began_cpu
        row(seed, found["holds"], found["fails"], found["undecided"], *map(time_text, times))


def tiny_elections(count: int = 2000) -> None:
    names, elections = list("abcdef"), []
    for _ in range(count):
        rows = [
            (random.randint(1, 3), random.sample(names, random.randint(1, 4))) for _ in range(6)
        ]
        elections.append(ev.Election(rows, 3, names))
    committees = [ev.run(election, "seq-pav").committee for election in elections]
    header("axiom", "CPU for a committee of seq-PAV at k = 3, m = 6")
    for name in "ejr+", "fjr", "core", "fpjr", "sub-core", "fjr+", "core+", "ir":
        axiom, began = ev.axioms.get_axiom(name), time.process_time()
        for election, committee in zip(elections, committees, strict=True):
            axiom.violation(election, committee)
        row(name, time_text((time.process_time() - began) / count))


def real_election(path: str) -> None:
    elections = [ev.read(path, k=k) for k in SEATS]
    cases = [(e, ev.run(e, rule).committee) for e in elections for rule in RULES]
    header("axiom", "slowest verdict, Hare or Droop (CPU)", "slowest threshold (CPU)")
    for name in "fjr+", "core+":
        verdicts, thresholds = [], []
        for case in cases:
            for quota in "hare", "droop":
                began = time.process_time()
                ev.check(*case, name, quota=quota)
                verdicts.append(time.process_time() - began)
            began = time.process_time()
            ev.threshold(*case, name)
            thresholds.append(time.process_time() - began)
        row(name, time_text(max(verdicts)), time_text(max(thresholds)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("election", nargs="?")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    tiny_elections()
    if arguments.election:
        real_election(arguments.election)
    all_pairs(arguments.seeds)
