"""A count: one election in floats, and the scratch space of the rule that runs on it.

A set of candidates is a bit mask. The rule runs as if the `barred` candidates could not win, and
the cost is how far they beat its winners. So at cost 0 the real rule need not elect them.
"""

from typing import Any

import numpy as np

from ejrverify.axioms.planting.layouts import MAX_CANDIDATES, MAX_ROWS
from ejrverify.rules.compiled.building import helper, lowest

__all__ = [
    "COUNT",
    "START",
    "TIE",
    "TRIALS",
    "Count",
    "add",
    "approves",
    "are_clones",
    "excess",
    "has",
    "is_open",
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
        ("barred", "i8"),
        ("ties", "i8"),  # the number of the tie-breaking
        ("tie_cost", "f8"),  # the least that a barred candidate costs if she could win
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


@helper
def has(mask: int, candidate: int) -> bool:
    return mask >> candidate & 1 == 1


@helper
def approves(count: Count, row: int, candidate: int) -> bool:
    return count.ballots[row] >> candidate & 1 == 1


@helper
def are_clones(count: Count, a: int, b: int) -> bool:
    differences = 0
    for i in range(count.size):
        differences += approves(count, i, a) != approves(count, i, b)
    return not differences


@helper
def is_open(count: Count, candidate: int) -> bool:
    """Whether she may still be elected in this run."""
    return (count.elected | count.barred) >> candidate & 1 == 0


@helper
def add(sums: np.ndarray, mask: int, amount: float) -> None:
    while mask:
        sums[lowest(mask)] += amount
        mask &= mask - 1


@helper
def tally(count: Count, sums: np.ndarray) -> None:
    """Start from whole votes: each ballot's value is its weight, and `sums` are the approvals."""
    for i in range(count.size):
        count.values[i] = count.weights[i]
    for c in range(count.m):
        sums[c] = count.approvals[c]


@helper
def rank(item: int, ties: int) -> int:
    """The item's place in tie-breaking number `ties`. Number 0 is the natural order."""
    if not ties:
        return item
    mixed = (item + 1) * _MIXERS[0] + ties * _MIXERS[1]
    return ((mixed ^ mixed >> 29) * _MIXERS[0] >> 24) & 0xFFFFFFFF


@helper
def excess(count: Count, held: float, needed: float) -> float:
    """The cost of a barred candidate whose supporters hold what is needed to elect her."""
    return 1 - needed / held + count.tie_cost if held > needed - TIE else 0.0
