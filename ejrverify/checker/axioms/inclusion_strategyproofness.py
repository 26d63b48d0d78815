"""Inclusion-strategyproofness: by another ballot, no voter keeps her winners and gains one."""

from ..document import Election
from .changes import Comparison, Verdict, changed_ballot, for_pairs


def read_change(before: Election, after: Election) -> Verdict:
    truth, _ = changed_ballot(before, after)
    return for_pairs(lambda w, v: truth & w < truth & v)


AXIOM = Comparison(2, read_change)
