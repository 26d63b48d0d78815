"""Satisfaction approval voting: a voter gives 1/|A| to each candidate on her ballot A."""

from fractions import Fraction

from ..document import Election
from ..ties import Moves
from ..twins import Set
from .sums import best, total


def one_round(e: Election, winners: Set, memory: None) -> Moves:
    shares = {i: Fraction(1, len(ballot)) for i, ballot in enumerate(e.ballots) if ballot}
    for c in best({c: total(e, c, shares) for c in e.candidates - winners}):
        yield c, None
