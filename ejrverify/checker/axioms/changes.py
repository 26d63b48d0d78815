"""The axioms that compare elections: how the elections must differ, and what a violation is.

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


def committee_monotonicity(before: Election, after: Election) -> Verdict:
    """With one more seat, every winner stays."""
    require(after.k == before.k + 1, "k does not grow by 1")
    require(not difference([before], after), "the elections differ in their ballots")
    return for_pairs(lambda w, v: not w <= v)


def _added_approvals(before: Election, after: Election) -> Set:
    old, new = changed_ballot(before, after)
    require(old <= new, "the voter withdraws an approval")
    return new - old


def _no_longer_all_win(added: Set) -> Verdict:
    return for_pairs(lambda w, v: added <= w and not added <= v)


def support_monotonicity(before: Election, after: Election) -> Verdict:
    """Winners stay when one voter adds them all to her ballot."""
    return _no_longer_all_win(_added_approvals(before, after))


def support_monotonicity_new_voter(before: Election, after: Election) -> Verdict:
    """Winners stay when a new voter approves just them."""
    return _no_longer_all_win(new_voter(before, after))


def candidate_monotonicity(before: Election, after: Election) -> Verdict:
    """A winner stays when one voter adds it to her ballot."""
    added = _added_approvals(before, after)
    require(len(added) == 1, "the voter adds more than one candidate")
    return _no_longer_all_win(added)


def candidate_monotonicity_new_voter(before: Election, after: Election) -> Verdict:
    """A winner stays when a new voter approves just it."""
    added = new_voter(before, after)
    require(len(added) == 1, "the new voter does not approve exactly one candidate")
    return _no_longer_all_win(added)


def inclusion_strategyproofness(before: Election, after: Election) -> Verdict:
    """By casting another ballot, no voter keeps her winners and gains one."""
    truth, _ = changed_ballot(before, after)
    return for_pairs(lambda w, v: truth & w < truth & v)


def cardinality_strategyproofness(before: Election, after: Election) -> Verdict:
    """By casting another ballot, no voter gets more of her candidates."""
    truth, _ = changed_ballot(before, after)
    return for_pairs(lambda w, v: len(truth & w) < len(truth & v))


def participation(before: Election, after: Election) -> Verdict:
    """By abstaining, no voter gets more of her candidates."""
    truth = absent_voter(before, after)
    return for_pairs(lambda w, v: len(truth & w) < len(truth & v))


def consistency(first: Election, second: Election, union: Election) -> Verdict:
    """If two electorates share outcomes, just those are the outcomes of their union."""
    require(first.k == second.k == union.k, "the elections differ in k")
    require(not difference([first, second], union), "the third election is not the others' union")
    return _is_inconsistent


def _is_inconsistent(outcomes: list[set[Set]], ties: str) -> bool:
    first, second, union = outcomes
    if ties == "all":
        return len(first) == 1 and first == second and first.isdisjoint(union)
    shared = first & second
    return bool(shared) and union != shared
