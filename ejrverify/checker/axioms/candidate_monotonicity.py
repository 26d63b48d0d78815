"""Candidate monotonicity: a winner stays when one voter adds it to her ballot."""

from ..document import Election, require
from .changes import Comparison, Verdict, changed_ballot, for_pairs


def read_change(before: Election, after: Election) -> Verdict:
    old, new = changed_ballot(before, after)
    require(old <= new, "the voter withdraws an approval")
    added = new - old
    require(len(added) == 1, "the voter adds more than one candidate")
    return for_pairs(lambda w, v: added <= w and not added <= v)


AXIOM = Comparison(2, read_change)
