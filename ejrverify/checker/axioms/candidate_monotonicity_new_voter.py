"""Candidate monotonicity with a new voter: a winner stays when she approves just it."""

from ..document import Election, require
from .changes import Comparison, Verdict, for_pairs, new_voter


def read_change(before: Election, after: Election) -> Verdict:
    added = new_voter(before, after)
    require(len(added) == 1, "the new voter does not approve exactly one candidate")
    return for_pairs(lambda w, v: added <= w and not added <= v)


AXIOM = Comparison(2, read_change)
