"""Support monotonicity with a new voter: winners stay when she approves just them."""

from ..document import Election
from .changes import Comparison, Verdict, for_pairs, new_voter


def read_change(before: Election, after: Election) -> Verdict:
    added = new_voter(before, after)
    return for_pairs(lambda w, v: added <= w and not added <= v)


AXIOM = Comparison(2, read_change)
