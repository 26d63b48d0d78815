"""What each heuristic of the annealers is worth: `python benchmarks/annealing.py PART...`.

An annealer runs alone on some known failures, with each heuristic switched off in turn. The seeds
are drawn afresh. The table says how many runs found a counterexample, and their mean CPU seconds,
in which a run that found none counts with all its time.
"""

import argparse
import secrets
import time
from collections.abc import Callable
from contextlib import closing, nullcontext
from fractions import Fraction
from statistics import mean
from typing import Any, NamedTuple
from unittest.mock import patch

from measure import header, row

import ejrverify as ev
from ejrverify.search.annealing import annealing, black_box, pairs, planted
from ejrverify.search.engine import Progress, Proposal, Proposals, Task


def nothing(task: Task) -> Proposals:
    yield from ()


#: Each heuristic, with an attribute of the package and the value that switches it off.
HEURISTICS: dict[str, tuple[str, Any]] = {
    "closeness": ("search.annealing.planted._OFFSET", 1e6),
    "fading": ("search.annealing.planted._FADED", 1),
    "rejections": ("search.annealing.planted._REJECTION_PENALTY", 1),
    "more heat": ("search.annealing.starts._RUGGED_HEAT", (1, 1)),
    "drawn tie-breakings": ("search.annealing.compiled.TRIALS", 1),
    "near misses": ("search.annealing.planted._FROM_EXAMPLES", 0),
    "objective": ("search.annealing.black_box._objective", lambda question, election: 0),
    "flips": ("search.annealing.pairs._PairSearch._at_flips", lambda s, e: random_changes(s, e)),
    "shrinking": ("search.annealing.pairs._PATIENCE", 1),
    "resuming": ("search.annealing.pairs._RESUMED", 10**9),
    "surrogates": ("search.annealing._on_steps", nothing),
    "margin": ("search.annealing._on_margin", nothing),
    "calls": ("search.annealing.black_box.by_calls", nothing),
}


def random_changes(search: Any, like: Any) -> Any:
    """In place of looking for a flip of the outcome: a change by a block, in a random election."""
    while True:
        election = search._redrawn(like)
        before, other = search._outcomes(election), search._outcomes(search._redrawn(like))
        yield None
        if before and other:
            changes = search._with_block(election, (before, other), search._moves.stride(election))
            profile = next(changes, None)
            yield profile if profile and search._violates(profile) else None


@ev.sequential_rule(neutral=True, anonymous=True, ignores_order=True)
def short_ballots(election: ev.Election, winners: tuple[str, ...], c: str) -> Fraction:
    """Seq-PAV, but a long ballot counts less. No built-in rule is quite like it."""
    supporters = ((w, ids) for w, ids in election.ballots if c in ids)
    return sum(w / (1 + len(ids.intersection(winners))) / (4 + len(ids)) for w, ids in supporters)


class Part(NamedTuple):
    annealer: Callable[[Task], Proposals]
    #: The CPU seconds after which a run is given up.
    seconds: float
    heuristics: list[str]
    #: Each is a rule, an axiom, the ties, and perhaps k and the most voters.
    failures: list[tuple]


PARTS = {
    "groups": Part(
        planted.on_steps,
        1.5,
        ["closeness", "more heat", "drawn tie-breakings"],
        [
            ("seq-phragmen", "ejr", "all", 6, 18),
            ("phragmen-stv", "ejr", "some", 7, 14),
            ("pav", "core", "some", 8, 8),
            ("equal-shares", "core", "some", 5, 5),
            ("rev-seq-pav", "jr", "some", 5, 10),
            ("ejr-lr-even", "pareto", "all", 2, 50),
        ],
    ),
    "pairs": Part(
        planted.on_steps,
        1.5,
        ["closeness", "more heat", "drawn tie-breakings"],
        [
            ("pav", "support-monotonicity", "all", 4, 18),
            ("equal-shares", "participation", "all", 3, 9),
            ("rev-seq-pav", "candidate-monotonicity", "all", 2, 20),
            ("seq-phragmen", "consistency", "all", 2, 28),
            ("ejr-lr-even", "committee-monotonicity", "all", 2, 5),
            ("seq-cc", "support-monotonicity-new-voter", "some", 3, 13),
        ],
    ),
    "few-voters": Part(
        planted.on_steps,
        10,
        ["fading"],
        [("phragmen-stv", "ejr", "some", 8, 12), ("phragmen-stv", "ejr", "all", 10, 10)],
    ),
    "every-outcome": Part(
        planted.on_steps, 15, ["near misses"], [("phragmen-stv", "ejr", "all", 6)]
    ),
    "black-box": Part(
        black_box.by_calls,
        2,
        ["objective"],
        [
            ("pav", "priceability", "all"),
            ("seq-cc", "ejr", "all"),
            ("seq-cc", "pareto", "all"),
            ("sav", "jr", "all"),
            ("hare-av", "ejr", "some"),
        ],
    ),
    "black-box-pairs": Part(
        pairs.by_blocks,
        2,
        ["flips", "shrinking", "resuming"],
        [("seq-phragmen", "inclusion-strategyproofness", "all", 2, 8)],
    ),
    "users": Part(
        annealing,
        2,
        ["surrogates", "margin", "calls", "rejections"],
        [
            (short_ballots, "pareto", "all"),
            (short_ballots, "ejr", "some"),
            (short_ballots, "inclusion-strategyproofness", "all"),
        ],
    ),
}


def seconds_to_find(part: Part, failure: tuple, seed: int) -> float | None:
    rule, axiom, ties, k, voters = (*failure, None, None)[:5]
    question = ev.Question(rule, axiom, ties=ties, k=k, max_voters=voters)
    task, began = Task(question, Progress(question), seed, workers=1), time.process_time()
    with closing(part.annealer(task)) as steps:
        for step in steps:
            if (seconds := time.process_time() - began) > part.seconds:
                break
            if isinstance(step, Proposal) and task.fits(step.case) and question.confirm(step.case):
                return seconds
    return None


def measure(part: Part, heuristics: list[str], seeds: list[int]) -> None:
    names = (" ".join(getattr(x, "name", str(x)) for x in failure) for failure in part.failures)
    header("Without", *names, "All")
    for failure in part.failures:  # this takes the compilation out of the times
        seconds_to_find(part._replace(seconds=0), failure, seed=0)
    for name in ["nothing", *heuristics]:
        attribute, value = HEURISTICS.get(name, (None, None))
        with patch(f"ejrverify.{attribute}", value) if attribute else nullcontext():
            times = [[seconds_to_find(part, f, seed) for seed in seeds] for f in part.failures]
        everything = [seconds for some in times for seconds in some]
        row(name, *(summary(some, part.seconds) for some in [*times, everything]))


def summary(times: list[float | None], limit: float) -> str:
    found = sum(seconds is not None for seconds in times)
    return f"{found}/{len(times)}, {mean(limit if s is None else s for s in times):.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=PARTS, metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--only", nargs="+", choices=HEURISTICS, help="switch off only these")
    parser.add_argument("--seeds", nargs="+", type=int, help="to repeat an earlier run")
    given = parser.parse_args()
    seeds = given.seeds or [secrets.randbelow(10**6) for _ in range(10)]
    print("Seeds:", *seeds)
    for part in map(PARTS.get, given.parts):
        measure(part, given.only or part.heuristics, seeds)


if __name__ == "__main__":
    main()
