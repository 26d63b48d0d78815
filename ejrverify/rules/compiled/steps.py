"""What a rule's compiled step is, and what it works on. Importing this loads no compiler.

A *step* is one round of a rule in floats, which the annealer runs millions of times. It only guides
a search: the exact rule confirms whatever is found.

A *count* is one election and the step's scratch space. A set of candidates is a bit mask. The rule
runs as if the *forced losers* could not win, and the annealer's objective is how far they beat its
winners. Where that is 0, the real rule need not elect them.
"""

from collections.abc import Callable
from enum import Enum
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ejrverify.axioms.planting import MAX_CANDIDATES, MAX_ROWS

__all__ = [
    "COMPILABLE",
    "COUNT",
    "START",
    "TIE",
    "TRIALS",
    "CompiledStep",
    "Count",
    "StepKind",
    "add",
    "approves",
    "are_clones",
    "blank_count",
    "compilable",
    "excess",
    "has",
    "is_open",
    "lowest",
    "ones",
    "rank",
    "tally",
]

#: Given to a step in place of a winner, before the first round.
START = -1
#: Floats that are this close count as equal.
TIE = 1e-9
#: The tie-breakings that stand for all of them.
TRIALS = 100

_WIDTH = MAX_CANDIDATES + 2
_MIXERS = 0x2545F4914F6CDD1D, 0x1B03738712FAD5C9

COUNT = np.dtype(
    [
        # The election.
        ("k", "i8"),
        ("m", "i8"),
        ("n", "i8"),
        ("quota", "f8"),
        ("size", "i8"),
        ("ballots", "i8", MAX_ROWS),
        ("weights", "f8", MAX_ROWS),
        ("spared", "i8", MAX_ROWS),  # where whole voters are removed, these go last
        ("approvals", "f8", _WIDTH),
        # The rule's weights: what winner u + 1 is worth, and the first u together.
        ("worth", "f8", _WIDTH),
        ("total_worth", "f8", _WIDTH),
        # The run.
        ("forced_losers", "i8"),
        ("ties", "i8"),  # the number of the tie-breaking
        ("tie_cost", "f8"),  # the least that a forced loser costs if she could win
        ("elected", "i8"),
        ("order", "i8", _WIDTH),
        ("scores", "f8", _WIDTH),
        ("stopped", "i8"),  # the rule leaves the other seats empty
        # A step's own, for each ballot and for each candidate.
        ("completing", "i8"),
        ("values", "f8", MAX_ROWS),
        ("loads", "f8", MAX_ROWS),
        ("top_level", "i8", MAX_ROWS),
        ("second_level", "i8", MAX_ROWS),
        ("sums", "f8", _WIDTH),
        ("levels", "i8", _WIDTH),
    ],
    align=True,
)

#: A record of the type COUNT.
Count = Any


class StepKind(Enum):
    """What a step does with the count and the number that it is given."""

    #: It takes the latest winner, or START, and scores the candidates for the next round. It
    #: returns any lead of the forced losers that the scores do not show, and mostly 0.
    ELECTING = "electing"
    #: The same, but a round's winner is removed, and those who are left form the committee.
    REMOVING = "removing"
    #: It takes a committee and returns its score, in quotas. The highest wins.
    OPTIMAL = "optimal"


class CompiledStep(NamedTuple):
    """What a rule offers the compiled annealer."""

    #: Takes a count and a number, as `kind` says. It may call `compilable` functions.
    function: Callable[[Count, int], float]
    kind: StepKind = StepKind.ELECTING
    #: What a voter's next winner is worth. The step finds these in `count.worth`.
    weights: Callable[[int], Fraction] | None = None
    whole_votes: bool = False
    #: A candidate who never comes close to winning may still change the outcome.
    losers_matter: bool = False
    most_seats: int = 60
    #: Its work, as a multiple of that of the simplest steps.
    effort: int = 1
    #: It looks at every set of winners, so its work doubles with each seat.
    doubles: bool = False


@lru_cache(maxsize=64)
def blank_count(step: CompiledStep) -> np.ndarray:
    """A count with only the step's weights, scaled so that the largest is 1. Copy it to use it."""
    count = np.zeros((), COUNT)
    if step.weights:
        weights = [step.weights(utility) for utility in range(len(count["worth"]))]
        largest = max(weights) or 1
        count["worth"] = [float(weight / largest) for weight in weights]
        count["total_worth"][1:] = np.cumsum(count["worth"])[:-1]
    return count


#: The functions that compiled code may call.
COMPILABLE: set[Callable[..., Any]] = set()

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compilable(function: _Function) -> _Function:
    """Marks a function that keeps to numba's part of Python, and allocates nothing."""
    COMPILABLE.add(function)
    return function


def lowest(mask: int) -> int:
    """The position of the lowest bit that is set. Compiled, it is one instruction."""
    return int(mask & -mask).bit_length() - 1


def ones(mask: int) -> int:
    """The number of bits that are set. Compiled, it is one instruction."""
    return int(mask).bit_count()


@compilable
def has(mask: int, candidate: int) -> bool:
    return mask >> candidate & 1 == 1


@compilable
def approves(count: Count, row: int, candidate: int) -> bool:
    return count.ballots[row] >> candidate & 1 == 1


@compilable
def are_clones(count: Count, a: int, b: int) -> bool:
    differences = 0
    for i in range(count.size):
        differences += approves(count, i, a) != approves(count, i, b)
    return not differences


@compilable
def is_open(count: Count, candidate: int) -> bool:
    """Whether she may still be elected in this run."""
    return (count.elected | count.forced_losers) >> candidate & 1 == 0


@compilable
def add(sums: np.ndarray, mask: int, amount: float) -> None:
    while mask:
        sums[lowest(mask)] += amount
        mask &= mask - 1


@compilable
def tally(count: Count, sums: np.ndarray) -> None:
    """Start from whole votes: each ballot's value is its weight, and `sums` are the approvals."""
    for i in range(count.size):
        count.values[i] = count.weights[i]
    for c in range(count.m):
        sums[c] = count.approvals[c]


@compilable
def rank(item: int, ties: int) -> int:
    """The item's place in tie-breaking number `ties`. Number 0 is the natural order."""
    if not ties:
        return item
    mixed = (item + 1) * _MIXERS[0] + ties * _MIXERS[1]
    return ((mixed ^ mixed >> 29) * _MIXERS[0] >> 24) & 0xFFFFFFFF


@compilable
def excess(count: Count, held: float, needed: float) -> float:
    """The cost of a forced loser whose supporters hold what is needed to elect her."""
    return 1 - needed / held + count.tie_cost if held > needed - TIE else 0.0
