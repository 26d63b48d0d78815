"""Planted instances of the axioms that compare elections: both committees, and who changes.

W is the committee before the change, and V the one after it. Candidates 0 to k - 1 are W.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain, combinations_with_replacement, product
from random import Random
from typing import NamedTuple

from ejrverify.axioms.comparisons.changes import OneVoter
from ejrverify.axioms.comparisons.comparison import Comparison
from ejrverify.axioms.comparisons.pairs import Move, Side
from ejrverify.axioms.planting import (
    MAX_TABULATED,
    Bloc,
    PlantedInstance,
    Setting,
    Target,
    bits,
    first,
)
from ejrverify.core.budget import check_time

__all__ = ["named", "related_elections"]

#: The most winners of W that V replaces, and the most candidates who are in neither.
_MOST_REPLACED, _MOST_BYSTANDERS = 3, 3
#: With more candidates than this, there are too many instances with bystanders.
_MOST_WITH_BYSTANDERS = 7
#: For one W and V, so many moves of each length are planted. A move's length is the number of
#: candidates on whom the voter changes her mind. Beside bystanders, only few long moves are.
_MOST_MOVES, _MOST_LONG_MOVES, _LONG_MOVE = 40, 4, 4
#: The n to try, in eighths of the bound. The small ones let a search shrink in long strides.
_EIGHTHS = (4, 6, 7, 8, 8)
#: For consistency, the first electorate has a multiple of n over this.
_SPLITS = 8

#: Whether a committee before the change and one after it violate the axiom.
_IsBad = Callable[[int, int], bool]


class _Committees(NamedTuple):
    m: int
    w: int
    v: int

    @property
    def everyone(self) -> int:
        return (1 << self.m) - 1

    @property
    def bystanders(self) -> int:
        return self.everyone & ~(self.w | self.v)

    def free_bloc(self, side: Side = Side.BOTH) -> Bloc:
        return Bloc(self.everyone, self.everyone, side=side)


@cache
def named(mask: int) -> frozenset[str]:
    """The candidates of a bit mask, as c1, c2 and so on."""
    return frozenset(f"c{c + 1}" for c in bits(mask))


def related_elections(comparison: Comparison, setting: Setting) -> Iterator[PlantedInstance]:
    """There are none for a change that only a user's function knows."""
    change = comparison.change
    for committees in _committees(setting, change.extra_seats):
        check_time()
        if change.unites:
            yield from _two_electorates(setting, committees)
        elif change.voter:
            yield from _one_voter(comparison, change.voter, setting, committees)
        elif change.extra_seats:
            is_bad = _condition(comparison, committees, Move())
            sizes = tuple((n,) for n in _totals(setting))
            for targets in _targets(setting, committees, is_bad, electorates=(0b1, 0b1)):
                yield PlantedInstance(committees.m, (committees.free_bloc(),), targets, sizes)


def _totals(setting: Setting) -> list[int]:
    """The n to try, for the larger election."""
    most = setting.max_voters
    return [max(1, n) for n in (*(most * eighths // 8 for eighths in _EIGHTHS), most - 1)]


def _committees(setting: Setting, extra_seats: int) -> Iterator[_Committees]:
    k, w = setting.k, (1 << setting.k) - 1
    most_bystanders = _MOST_BYSTANDERS if setting.losers_matter else 0
    for replaced in range(1, min(k, _MOST_REPLACED) + 1):
        involved = k + extra_seats + replaced
        v = ((1 << involved) - 1) & ~first(replaced, w)
        for m in range(involved, involved + most_bystanders + 1):
            most = _MOST_WITH_BYSTANDERS if m > involved else MAX_TABULATED
            if m <= min(setting.max_candidates, most):
                yield _Committees(m, w, v)


def _one_voter(
    comparison: Comparison, voter: OneVoter, setting: Setting, committees: _Committees
) -> Iterator[PlantedInstance]:
    """The blocs are the voters who stay, the voter before her change, and the voter after it."""
    hers = int(voter.votes_before), int(voter.votes_after)
    sizes = tuple((n - 1, *hers) for n in _totals(setting) if n > 1)
    if not sizes:
        return
    planted: Counter[int] = Counter()
    for old, new in _ballot_changes(voter, committees):
        length = (old ^ new).bit_count()
        is_unlikely = length >= _LONG_MOVE and committees.bystanders
        if planted[length] == (_MOST_LONG_MOVES if is_unlikely else _MOST_MOVES):
            continue
        move = Move(
            named(old) if voter.votes_before else None, named(new) if voter.votes_after else None
        )
        is_bad = _condition(comparison, committees, move)
        if not (voter.allows(move) and is_bad(committees.w, committees.v)):
            continue
        blocs = committees.free_bloc(), Bloc(old, side=Side.FIRST), Bloc(new, side=Side.SECOND)
        for targets in _targets(setting, committees, is_bad, electorates=(0b011, 0b101)):
            yield PlantedInstance(committees.m, blocs, targets, sizes)
        planted[length] += 1


def _ballot_changes(voter: OneVoter, committees: _Committees) -> list[tuple[int, int]]:
    """Her ballots before and after, up to swapping candidates who have the same role."""
    stances = [
        (old, new)
        for old, new in product(range(1 + voter.votes_before), range(1 + voter.votes_after))
        if new >= old or not voter.only_adds
    ]

    def within(alike: list[int]) -> Iterator[tuple[int, int]]:
        for chosen in combinations_with_replacement(stances, len(alike)):
            placed = list(zip(alike, chosen, strict=True))
            yield sum(old << c for c, (old, _) in placed), sum(new << c for c, (_, new) in placed)

    _, w, v = committees
    changes = [(0, 0)]
    for role in w & v, w & ~v, v & ~w, committees.bystanders:
        changes = [(a | old, b | new) for old, new in within(bits(role)) for a, b in changes]
    Random(0).shuffle(changes)
    return changes


def _condition(comparison: Comparison, committees: _Committees, move: Move) -> _IsBad:
    """Where the axiom does not offer its condition, any change of the outcome is worth a try."""
    if violates := comparison.violates:
        return lambda w, v: violates(move, named(w), named(v))
    return lambda w, v: (w, v) == (committees.w, committees.v)


def _targets(
    setting: Setting, committees: _Committees, is_bad: _IsBad, electorates: tuple[int, int]
) -> Iterator[tuple[Target, Target]]:
    """Either W is bad with every outcome after the change, or V with every outcome before it.

    If every outcome must fail, the other election may only have outcomes that are bad with all of
    those. `electorates` are the blocs who vote before and after.
    """
    m, w, v = committees
    bad_after = [other for other in _possible(setting, m, v) if is_bad(w, other)]
    bad_before = [other for other in _possible(setting, m, w) if is_bad(other, v)]
    worst_before = worst_after = None
    if setting.every_outcome:
        worst_before = [one for one in bad_before if all(is_bad(one, each) for each in bad_after)]
        worst_after = [one for one in bad_after if all(is_bad(each, one) for each in bad_before)]
    yield from dict.fromkeys(
        (_target(m, w, electorates[0], before), _target(m, v, electorates[1], after))
        for before, after in [(worst_before, bad_after), (bad_before, worst_after)]
    )


def _two_electorates(setting: Setting, committees: _Committees) -> Iterator[PlantedInstance]:
    """Both elect W, and their union V. Either the union lacks W, or the first electorate V."""
    m, w, v = committees
    only_w = [w] if setting.every_outcome else None
    without_w, without_v = ([c for c in _possible(setting, m, w) if c != lost] for lost in (w, v))
    ways: list[tuple[list[int] | None, list[int] | None]] = [(only_w, without_w)]
    if not setting.every_outcome:
        ways.append((without_v, None))
    splits = ((n, max(1, n * i // _SPLITS)) for n in _totals(setting) for i in range(1, _SPLITS))
    sizes = tuple((some, n - some) for n, some in splits if n > 1)
    if not sizes:
        return
    blocs = committees.free_bloc(Side.FIRST), committees.free_bloc(Side.SECOND)
    for in_first, in_union in ways:
        targets = (
            _target(m, v, 0b11, in_union),
            _target(m, w, 0b01, in_first),
            _target(m, w, 0b10, only_w),
        )
        yield PlantedInstance(m, blocs, targets, sizes)


def _possible(setting: Setting, m: int, like: int) -> list[int]:
    """The committees that the rule may elect in place of this one."""
    k = like.bit_count()
    sizes = range(0 if setting.may_leave_seats else k, k + 1)
    return list(chain.from_iterable(_of_size(m, size) for size in sizes))


@cache
def _of_size(m: int, size: int) -> list[int]:
    return [mask for mask in range(1 << m) if mask.bit_count() == size]


def _target(m: int, winners: int, blocs: int, acceptable: list[int] | None) -> Target:
    """Without a list of `acceptable` outcomes, it is enough that the winners are one outcome."""
    table = bytearray(1 << m)
    for committee in acceptable or ():
        table[committee] = True
    losers = ((1 << m) - 1) & ~winners
    return Target(winners.bit_count(), losers, acceptable is not None, blocs, bytes(table))
