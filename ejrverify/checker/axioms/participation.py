"""Participation: by abstaining, no voter gets more of her candidates."""

from ..document import Election
from .changes import Comparison, Verdict, absent_voter, for_pairs


def read_change(before: Election, after: Election) -> Verdict:
    truth = absent_voter(before, after)
    return for_pairs(lambda w, v: len(truth & w) < len(truth & v))


AXIOM = Comparison(2, read_change)
