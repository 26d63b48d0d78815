"""Related elections as one table of voters, of whom some take part in only one of the two."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

from ejrverify.core.elections.election import Election

__all__ = [
    "Ballot",
    "Case",
    "Move",
    "Pair",
    "Side",
    "VoterRow",
    "Weight",
    "aligned",
    "elections_of",
    "move_in",
    "rows_of",
    "swapped",
]

Ballot = frozenset[str]
Weight = int | Fraction


class Side(Enum):
    BOTH = "both"
    #: Only before the change, or in the first of two electorates.
    FIRST = "first"
    SECOND = "second"


class VoterRow(NamedTuple):
    weight: Weight
    approves: Ballot
    side: Side = Side.BOTH


class Move(NamedTuple):
    """One voter's ballot before the change and after it. None where she does not vote."""

    old: Ballot | None = None
    new: Ballot | None = None

    @property
    def added(self) -> Ballot:
        return (self.new or frozenset()) - (self.old or frozenset())

    def rows(self, weight: int = 1) -> list[VoterRow]:
        sides = (self.old, Side.FIRST), (self.new, Side.SECOND)
        return [VoterRow(weight, ballot, side) for ballot, side in sides if ballot is not None]


class Pair(NamedTuple):
    """Elections that differ by an axiom's change. `Change.pair` builds one."""

    #: Before and after, or two electorates and their union.
    elections: tuple[Election, ...]
    #: In the voters' order. A voter who changes her ballot is two neighbouring rows.
    rows: tuple[VoterRow, ...]
    #: If the change is one voter's.
    move: Move = Move()

    @property
    def before(self) -> Election:
        return self.elections[0]

    @property
    def after(self) -> Election:
        return self.elections[1]

    @property
    def old(self) -> Ballot | None:
        return self.move.old

    @property
    def new(self) -> Ballot | None:
        return self.move.new


#: What a question is decided on. For a comparison, an election stands for all its changes.
Case = Election | Pair


def elections_of(case: Case) -> tuple[Election, ...]:
    return case.elections if isinstance(case, Pair) else (case,)


def rows_of(case: Case) -> list[VoterRow]:
    return (
        list(case.rows) if isinstance(case, Pair) else [VoterRow(*row) for row in case.in_order()]
    )


def move_in(rows: Iterable[VoterRow]) -> Move:
    ballots = {row.side: row.approves for row in rows}
    return Move(ballots.get(Side.FIRST), ballots.get(Side.SECOND))


def swapped(rows: Iterable[VoterRow]) -> list[VoterRow]:
    """The rows of the same two elections, taken in the other order."""
    other = {Side.BOTH: Side.BOTH, Side.FIRST: Side.SECOND, Side.SECOND: Side.FIRST}
    return [row._replace(side=other[row.side]) for row in rows]


def aligned(before: Election, after: Election) -> tuple[VoterRow, ...]:
    """One table for any two elections, in which as many voters as possible take part in both."""
    start, first, second = _common_start(rows_of(before), rows_of(after))
    end, first, second = _common_start(first[::-1], second[::-1])
    first, second = first[::-1], second[::-1]
    in_second = _weights(second)
    shared = {ballot: min(weight, in_second[ballot]) for ballot, weight in _weights(first).items()}
    only_after = (row for row in _marked(second, shared, Side.SECOND) if row.side is Side.SECOND)
    return (*start, *_marked(first, shared, Side.FIRST), *only_after, *end[::-1])


def _common_start(
    first: Sequence[VoterRow], second: Sequence[VoterRow]
) -> tuple[list[VoterRow], list[VoterRow], list[VoterRow]]:
    """The voters with whom both begin, and the rest of each."""
    common: list[VoterRow] = []
    stacks = list(first[::-1]), list(second[::-1])
    while all(stacks) and stacks[0][-1].approves == stacks[1][-1].approves:
        tops = [stack.pop() for stack in stacks]
        common.append(min(tops, key=lambda row: row.weight))
        for stack, top in zip(stacks, tops, strict=True):
            if left := top.weight - common[-1].weight:
                stack.append(top._replace(weight=left))
    return common, stacks[0][::-1], stacks[1][::-1]


def _weights(rows: Iterable[VoterRow]) -> dict[Ballot, Weight]:
    weights: dict[Ballot, Weight] = defaultdict(int)
    for row in rows:
        weights[row.approves] += row.weight
    return weights


def _marked(rows: Iterable[VoterRow], shared: dict[Ballot, Weight], side: Side) -> list[VoterRow]:
    """Each ballot's shared weight votes in both elections, and the rest only on this side."""
    left, marked = defaultdict(int, shared), []
    for weight, approves, _ in rows:
        both = min(weight, left[approves])
        left[approves] -= both
        marked += [VoterRow(both, approves), VoterRow(weight - both, approves, side)]
    return [row for row in marked if row.weight]
