"""Cardinality-strategyproofness: by another ballot, no voter gets more of her candidates."""

from ..document import Election
from .changes import Comparison, Verdict, changed_ballot, for_pairs


def read_change(before: Election, after: Election) -> Verdict:
    truth, _ = changed_ballot(before, after)
    return for_pairs(lambda w, v: len(truth & w) < len(truth & v))


AXIOM = Comparison(2, read_change)
