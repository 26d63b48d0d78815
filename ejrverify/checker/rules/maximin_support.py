"""Maximin support: the winner leaves the least supported winner best off."""

from fractions import Fraction

from ..document import Election, weight_of
from ..ties import Moves
from ..twins import Set, among, whole_classes
from .sums import best


def one_round(e: Election, winners: Set, memory: None) -> Moves:
    def average(part: Set) -> Fraction:
        return weight_of(e, part.intersection) / len(part)

    def least_support(members: Set) -> Fraction:
        """By Hall's theorem, the least average over sets of members. A further twin lowers it."""
        return min(map(average, whole_classes(among(e.twins, members))))

    for c in best({c: least_support(winners | {c}) for c in e.candidates - winners}):
        yield c, None
