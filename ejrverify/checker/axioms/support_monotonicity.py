"""Support monotonicity: winners stay when one voter adds them all to her ballot."""

from ..document import Election, require
from .changes import Comparison, Verdict, changed_ballot, for_pairs


def read_change(before: Election, after: Election) -> Verdict:
    old, new = changed_ballot(before, after)
    require(old <= new, "the voter withdraws an approval")
    added = new - old
    return for_pairs(lambda w, v: added <= w and not added <= v)


AXIOM = Comparison(2, read_change)
