"""The greedy justified candidate rule, which may leave seats empty.

For ℓ = k down to 1: while some loser has ℓ quotas of supporters with fewer than ℓ winners, elect
one with most such weight. No level ever rises, so the ℓ of a round is the highest level.
"""

from ..document import Election
from ..ties import Moves
from ..twins import Set
from .sums import best, level, short_of


def one_round(e: Election, winners: Set, memory: None) -> Moves:
    losers = e.candidates - winners
    if ell := max(level(e, winners, c) for c in losers):
        for c in best({c: short_of(e, winners, c, ell) for c in losers}):
            yield c, None
