"""Equal Shares: each voter has 1, a candidate costs q, and the lowest equal share wins."""

from fractions import Fraction

from ..clock import timed
from ..document import Election
from ..ties import Moves
from ..twins import Set
from . import seq_phragmen
from .sums import ZERO, Numbers, best, ones, replaced, supporters, total


def bare(e: Election, winners: Set, memory: Numbers | None) -> Moves:
    """It stops when nobody can be paid for, and so may leave seats empty."""
    money = memory or ones(e)

    def share(c: str) -> Fraction:
        """The least ρ at which the supporters, paying ρ or all they have, raise q."""
        voters = sorted(supporters(e, c), key=money.__getitem__)
        return max(
            (e.quota - sum(e.weights[i] * money[i] for i in timed(voters[:poor])))
            / sum(e.weights[i] for i in timed(voters[poor:]))
            for poor in range(len(voters))
        )

    shares = {c: share(c) for c in e.candidates - winners if total(e, c, money) >= e.quota}
    for c in best({c: -shares[c] for c in shares}):
        yield (
            c,
            replaced(money, {i: max(money[i] - shares[c], ZERO) for i in timed(supporters(e, c))}),
        )


def completed(e: Election, winners: Set, memory: tuple[Numbers, Numbers | None] | None) -> Moves:
    """Then seq-Phragmén, with the spending as loads."""
    money, loads = memory or (ones(e), None)
    if bought := [(c, (left, None)) for c, left in bare(e, winners, money)]:
        yield from bought
        return
    spent = tuple((1 - left) / e.quota for left in timed(money))
    for c, after in seq_phragmen.one_round(e, winners, loads or spent):
        yield c, (money, after)
