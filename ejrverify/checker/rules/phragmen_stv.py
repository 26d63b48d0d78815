"""Phragmén-STV: the most support s wins, and its voters keep (s − q)/s of their fractions f."""

from ..document import Election
from ..ties import Moves
from ..twins import Set
from .sums import Numbers, best, ones, replaced, supporters, total


def one_round(e: Election, winners: Set, memory: Numbers | None) -> Moves:
    f = memory or ones(e)
    support = {c: total(e, c, f) for c in e.candidates - winners}
    for c in best(support):
        factor = 1 - e.quota / support[c] if support[c] > e.quota else 0
        yield c, replaced(f, {i: f[i] * factor for i in supporters(e, c)})
