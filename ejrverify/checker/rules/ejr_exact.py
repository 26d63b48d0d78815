"""EJR-LR-Even and EJR-min-waste. Each voter has a fraction f of her vote left.

A candidate is normal if its supporters can pay q and keep their reserves. The normal candidate with
most support wins. If there is none, the most support wins, and its voters lose all they have.
"""

from collections.abc import Callable
from fractions import Fraction

from ..clock import timed
from ..document import Election
from ..ties import Moves
from ..twins import Set
from .sums import ONE, ZERO, Numbers, best, level, ones, replaced, supporters, total

#: When a voter pays, from the losers left on her ballot and her reserve. The lowest turn is first.
Turn = Callable[[Set, Fraction], tuple[bool, ...]]


def even(e: Election, winners: Set, memory: Numbers | None) -> Moves:
    """All pay together."""
    return _one_round(e, winners, memory or ones(e), lambda losers, reserve: ())


def min_waste(e: Election, winners: Set, memory: Numbers | None) -> Moves:
    """First those with no loser left to approve, then those without a reserve, then the rest."""
    return _one_round(
        e, winners, memory or ones(e), lambda losers, reserve: (bool(losers), bool(reserve))
    )


def _one_round(e: Election, winners: Set, f: Numbers, turn: Turn) -> Moves:
    levels = {c: level(e, winners, c) for c in e.candidates - winners}

    def losers(i: int, c: str) -> Set:
        return e.ballots[i] - winners - {c}

    def reserve(i: int, c: str) -> Fraction:
        owed = max((levels[other] for other in losers(i, c)), default=0)
        utility = len(e.ballots[i] & winners)
        return Fraction(owed - utility - 1, owed) if owed > utility else ZERO

    def paid(c: str) -> dict[int, Fraction]:
        """The fractions once q is paid. Within a turn, each gives the same share of what's free."""
        turns = {i: turn(losers(i, c), reserve(i, c)) for i in timed(free[c])}
        after: dict[int, Fraction] = {}
        due = e.quota
        for now in sorted(set(turns.values())):
            payers = [i for i in turns if turns[i] == now]
            available = sum(e.weights[i] * free[c][i] for i in timed(payers))
            share = min(ONE, due / available) if available else ZERO
            after |= {i: f[i] - share * free[c][i] for i in timed(payers)}
            due -= share * available
        return after

    free = {c: {i: f[i] - reserve(i, c) for i in timed(supporters(e, c))} for c in levels}
    normal = [c for c in levels if total(e, c, free[c]) >= e.quota]
    for c in best({c: total(e, c, f) for c in normal or levels}):
        yield c, replaced(f, paid(c) if normal else dict.fromkeys(free[c], ZERO))
