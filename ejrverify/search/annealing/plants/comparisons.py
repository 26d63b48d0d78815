"""Plants for the axioms that compare elections: both committees, and the voter who changes.

W is the committee before the change and V the one after it. Bits 0…k - 1 of a ballot are W.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain, combinations_with_replacement, product
from random import Random
from typing import NamedTuple

from ejrverify.axioms.comparisons.changes import OneVoter
from ejrverify.axioms.comparisons.comparison import Comparison
from ejrverify.axioms.comparisons.pairs import Move
from ejrverify.axioms.planting.layouts import MAX_LISTED, Layout, Leg, Part
from ejrverify.core.budget import check_time
from ejrverify.questions.question import Question
from ejrverify.search.annealing.plants.plant import Model, Plant, first
from ejrverify.search.violations import bits

__all__ = ["comparing", "named"]

_MOST_REPLACED, _MOST_EXTRAS = 3, 3
#: Each candidate in neither committee divides a plant's time by this.
_EXTRA_LOSER = 2.0
#: With more candidates than this, such plants are too many, and their tables take too long.
_MOST_WITH_EXTRAS = 7
#: For one W and V, so many moves are planted that change her mind on each number of candidates.
#: Beside further losers, few of the long ones are.
_MOST_MOVES, _FEW_MOVES, _LONG_MOVE = 40, 4, 4
#: The parts as bit masks: the voters who stay, and hers before and after. For consistency the
#: first two are the electorates.
_FIRST, _SECOND, _THIRD = 1, 2, 4
_SPLITS = 8

#: Whether a committee before the change and one after it violate the axiom.
IsBad = Callable[[int, int], bool]


class _Committees(NamedTuple):
    m: int
    before: int
    after: int
    #: The number of candidates who are in neither.
    extras: int

    @property
    def handicap(self) -> float:
        return _EXTRA_LOSER**self.extras

    @property
    def everyone(self) -> int:
        return (1 << self.m) - 1

    def regions(self) -> list[list[int]]:
        """The candidates who are alike in being in W or not, and in V or not."""
        w, v = self.before, self.after
        return [bits(mask) for mask in (w & v, w & ~v, v & ~w, self.everyone & ~(w | v))]


@cache
def named(mask: int) -> frozenset[str]:
    return frozenset(f"c{c + 1}" for c in bits(mask))


def comparing(question: Question, model: Model, k: int, sizes: Sequence[int]) -> Iterator[Plant]:
    """`sizes` are the n to try, of the larger election."""
    comparison = question.axiom.comparison
    assert comparison is not None
    change = comparison.change
    for committees in _committees(question, model, k, change.extra_seats):
        check_time()
        if change.unites:
            yield from _uniting(question, model, committees, sizes)
        elif change.voter:
            yield from _one_voter(question, model, comparison, committees, sizes)
        elif change.extra_seats:
            is_bad = _condition(comparison, committees, Move())
            parts = (Part(committees.everyone, committees.everyone),)
            for legs in _legs(question, model, committees, is_bad, (_FIRST, _FIRST)):
                layout = Layout(committees.m, parts, legs, rugged=True)
                yield Plant(model, layout, tuple((n,) for n in sizes), committees.handicap)


def _committees(question: Question, model: Model, k: int, more: int) -> Iterator[_Committees]:
    for replaced, extras in product(range(1, min(k, _MOST_REPLACED) + 1), range(_MOST_EXTRAS + 1)):
        m, before = k + more + replaced + extras, (1 << k) - 1
        after = ((1 << k + more + replaced) - 1) & ~first(replaced, before)
        most = _MOST_WITH_EXTRAS if extras else MAX_LISTED
        if m <= min(question.max_candidates, most) and (model.losers_matter or not extras):
            yield _Committees(m, before, after, extras)


def _one_voter(
    question: Question,
    model: Model,
    comparison: Comparison,
    committees: _Committees,
    sizes: Sequence[int],
) -> Iterator[Plant]:
    voter = comparison.change.voter
    assert voter is not None
    voters = tuple((n - 1, int(voter.votes_before), int(voter.votes_after)) for n in sizes if n > 1)
    planted: Counter[int] = Counter()
    for old, new in _moves(voter, committees) if voters else ():
        length = (old ^ new).bit_count()
        is_unlikely = length >= _LONG_MOVE and committees.extras
        if planted[length] == (_FEW_MOVES if is_unlikely else _MOST_MOVES):
            continue
        move = Move(
            named(old) if voter.votes_before else None, named(new) if voter.votes_after else None
        )
        is_bad = _condition(comparison, committees, move)
        if not (voter.allows(move) and is_bad(committees.before, committees.after)):
            continue
        parts = Part(committees.everyone, committees.everyone), Part(old), Part(new)
        electorates = _FIRST | _SECOND, _FIRST | _THIRD
        for legs in _legs(question, model, committees, is_bad, electorates):
            layout = Layout(committees.m, parts, legs, rugged=True)
            yield Plant(model, layout, voters, committees.handicap)
        planted[length] += 1


def _moves(voter: OneVoter, committees: _Committees) -> list[tuple[int, int]]:
    """Her ballots before and after, up to candidates who are alike."""
    stances = [
        (old, new)
        for old, new in product(range(1 + voter.votes_before), range(1 + voter.votes_after))
        if new >= old or not voter.only_adds
    ]

    def within(region: list[int]) -> Iterator[tuple[int, int]]:
        for chosen in combinations_with_replacement(stances, len(region)):
            placed = list(zip(region, chosen, strict=True))
            yield sum(old << c for c, (old, _) in placed), sum(new << c for c, (_, new) in placed)

    moves = [(0, 0)]
    for region in committees.regions():
        moves = [(a | old, b | new) for old, new in within(region) for a, b in moves]
    Random(0).shuffle(moves)
    return moves


def _condition(comparison: Comparison, committees: _Committees, move: Move) -> IsBad:
    """Where the axiom does not offer its condition, any change of the outcome is worth a try."""
    if violates := comparison.violates:
        return lambda w, v: violates(move, named(w), named(v))
    return lambda w, v: (w, v) == (committees.before, committees.after)


def _legs(
    question: Question,
    model: Model,
    committees: _Committees,
    is_bad: IsBad,
    electorates: tuple[int, int],
) -> Iterator[tuple[Leg, Leg]]:
    """Either W is bad with every outcome after the change, or V with every one before it.

    If all outcomes must fail, the other election may have those that are bad with all of these.
    """
    w, v = committees.before, committees.after
    all_w, all_v = _possible(question, committees, w), _possible(question, committees, v)
    with_w = [other for other in all_v if is_bad(w, other)]
    with_v = [other for other in all_w if is_bad(other, v)]
    before = after = None
    if model.strict:
        before = [other for other in with_v if all(is_bad(other, each) for each in with_w)]
        after = [other for other in with_w if all(is_bad(each, other) for each in with_v)]
    yield from dict.fromkeys(
        (_leg(committees, w, electorates[0], one), _leg(committees, v, electorates[1], other))
        for one, other in [(before, with_w), (with_v, after)]
    )


def _uniting(
    question: Question, model: Model, committees: _Committees, sizes: Sequence[int]
) -> Iterator[Plant]:
    """Both electorates elect W, and their union V. Either it loses W, or one of them lacks V."""
    w, v = committees.before, committees.after
    possible, only_w = _possible(question, committees, w), [w] if model.strict else None
    without_w, without_v = ([c for c in possible if c != lost] for lost in (w, v))
    kinds = [(only_w, without_w)] if model.strict else [(None, without_w), (without_v, None)]
    firsts = ((n, max(1, n * i // _SPLITS)) for n in sizes for i in range(1, _SPLITS) if n > 1)
    voters = tuple((some, n - some) for n, some in firsts)
    parts = (Part(committees.everyone, committees.everyone),) * 2
    for one, union in kinds if voters else ():
        legs = (
            _leg(committees, v, _FIRST | _SECOND, union),
            _leg(committees, w, _FIRST, one),
            _leg(committees, w, _SECOND, only_w),
        )
        layout = Layout(committees.m, parts, legs, rugged=True)
        yield Plant(model, layout, voters, committees.handicap)


def _possible(question: Question, committees: _Committees, like: int) -> list[int]:
    """The committees that the rule may elect in place of this one."""
    k = like.bit_count()
    sizes = range(0 if question.rule.may_leave_seats else k, k + 1)
    return list(chain.from_iterable(_of_size(committees.m, size) for size in sizes))


@cache
def _of_size(m: int, size: int) -> list[int]:
    return [mask for mask in range(1 << m) if mask.bit_count() == size]


def _leg(committees: _Committees, winners: int, parts: int, acceptable: list[int] | None) -> Leg:
    """Without a list of `acceptable` outcomes, it is enough that the winners are one."""
    table = bytearray(1 << committees.m)
    for committee in acceptable or ():
        table[committee] = True
    barred = committees.everyone & ~winners
    return Leg(winners.bit_count(), barred, acceptable is not None, parts, bytes(table))
