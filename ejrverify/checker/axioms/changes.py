"""What the axioms that compare elections share: how two elections differ, and what ties mean.

A voter is a weight of 1. W is an outcome before the change, and V one after it.
"""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ..clock import tick
from ..document import Election, require
from ..twins import Set

#: Whether the outcomes, a set for each election, are a violation under "some" or "all" ties.
Verdict = Callable[[list[set[Set]], str], bool]


class Comparison(NamedTuple):
    elections: int
    #: Takes the elections, and raises Invalid unless they differ by just the axiom's change.
    read_change: Callable[..., Verdict]


def difference(before: list[Election], after: Election) -> dict[Set, Fraction]:
    """The weight that each ballot has gained or lost, where that is not 0."""
    gains: dict[Set, Fraction] = defaultdict(Fraction)
    for weight, ballot in after.voters():
        gains[ballot] += weight
    for election in before:
        for weight, ballot in election.voters():
            gains[ballot] -= weight
    return {ballot: gain for ballot, gain in gains.items() if gain}


def _moved(before: Election, after: Election, expected: list[int], change: str) -> list[Set]:
    """The ballots that gain just these weights, which are given in rising order."""
    require(before.k == after.k, "the elections differ in k")
    gains = difference([before], after)
    require(sorted(gains.values()) == expected, f"the elections do not differ by just {change}")
    return sorted(gains, key=gains.__getitem__)


def changed_ballot(before: Election, after: Election) -> list[Set]:
    """One voter's old ballot and her new one."""
    return _moved(before, after, [-1, 1], "one voter's ballot")


def new_voter(before: Election, after: Election) -> Set:
    (ballot,) = _moved(before, after, [1], "one new voter")
    return ballot


def absent_voter(before: Election, after: Election) -> Set:
    (ballot,) = _moved(before, after, [-1], "one voter who abstains")
    return ballot


def for_pairs(violates: Callable[[Set, Set], bool]) -> Verdict:
    """All: every W and V violate it. Some: one W does with every V, or one V with every W."""

    def bad(w: Set, v: Set) -> bool:
        tick()
        return violates(w, v)

    def verdict(outcomes: list[set[Set]], ties: str) -> bool:
        before, after = outcomes
        if ties == "all":
            return all(bad(w, v) for w in before for v in after)
        one_before = any(all(bad(w, v) for v in after) for w in before)
        return one_before or any(all(bad(w, v) for w in before) for v in after)

    return verdict
