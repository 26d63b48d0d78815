"""The changes that an axiom can make to an election. A voter is a weight of 1.

Each keeps the order of the other voters, on which a rule may depend.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import ClassVar

from ejrverify.axioms.comparisons.pairs import (
    Ballot,
    Case,
    Move,
    Pair,
    Side,
    VoterRow,
    Weight,
    aligned,
    move_in,
    rows_of,
    swapped,
)
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced
from ejrverify.core.exact import to_text

__all__ = [
    "ABSTAINING",
    "ADDING_ONE",
    "ADDING_SOME",
    "ANOTHER_BALLOT",
    "CHANGES",
    "NEW_VOTER",
    "NEW_VOTER_FOR_ONE",
    "ONE_MORE_SEAT",
    "UNITING",
    "Build",
    "Change",
    "OneVoter",
    "Pool",
]

#: From a voter's ballot, the candidates on whom she may change her mind, the likeliest first.
Pool = Callable[[Ballot | None], Sequence[str]]
Names = Mapping[str, str] | None
#: From rows, k and an election whose candidates it has, an election. It may remember them.
Build = Callable[[Iterable[VoterRow], int, Election], Election]

_USE_WHOLE_WEIGHTS = "give whole numbers of voters as weights to settle it"


@dataclass(frozen=True)
class Change:
    """The base of all changes, and what an engine may ask of one."""

    name: str
    #: What each election of a pair is called.
    titles: ClassVar[tuple[str, ...]] = ("before", "after")
    extra_seats: ClassVar[int] = 0
    #: Whether a pair is two electorates and their union.
    unites: ClassVar[bool] = False

    @property
    def voter(self) -> "OneVoter | None":
        """The change itself, if it is one voter's."""
        return None

    @property
    def extra_voters(self) -> int:
        return 0

    def pairs(
        self, election: Election, pool: Pool, anonymous: bool, build: Build
    ) -> Iterator[Pair]:
        """Every way to make the change. Unless `anonymous`, each voter's place counts."""
        raise NotImplementedError

    def why_incomplete(self, election: Election, anonymous: bool) -> str | None:
        """Why `pairs` leaves out some ways to change this election, or None if it has them all."""
        return None

    def pair(
        self, rows: Iterable[VoterRow], k: int, candidates: Sequence[str], names: Names = None
    ) -> Case | None:
        """None unless the rows describe just this change."""
        raise NotImplementedError

    def parts(self, rows: Sequence[VoterRow], k: int) -> list[tuple[list[VoterRow], int]]:
        """The rows and the k of each election."""
        first = [row for row in rows if row.side is not Side.SECOND]
        second = [row for row in rows if row.side is not Side.FIRST]
        union = [(list(rows), k)] if self.unites else []
        return [(first, k), (second, k + self.extra_seats), *union]

    def _elections(
        self, rows: Sequence[VoterRow], k: int, candidates: Sequence[str], names: Names
    ) -> tuple[Election, ...]:
        return tuple(
            Election((row[:2] for row in part), seats, candidates, names=names)
            for part, seats in self.parts(rows, k)
        )

    def between(self, elections: Sequence[Election]) -> Pair:
        """For elections that are known to differ by this change."""
        return Pair(tuple(elections), aligned(elections[0], elections[1]))

    def recast(self, pair: Pair) -> Pair | None:
        """The elections of a weaker axiom's pair as a pair of this change, if they are one.

        They may swap places: a voter who joins one election abstains from the other. This turns
        a counterexample to an axiom into one to each axiom that implies it.
        """
        first = pair.before
        for rows in pair.rows, swapped(pair.rows):
            made = self.pair(rows, first.k, first.candidates, first.names)
            if isinstance(made, Pair) and set(made.elections) == set(pair.elections):
                return made
        return None

    def redrawn(self, case: Case) -> list[VoterRow]:
        """The rows from which `pair` builds this case again."""
        return rows_of(case)

    def words(self, pair: Pair) -> str:
        """What happens, to follow "when"."""
        return "the election is changed"


class _OneMoreSeat(Change):
    extra_seats = 1

    def pairs(
        self, election: Election, pool: Pool, anonymous: bool, build: Build
    ) -> Iterator[Pair]:
        if election.k < election.m:
            yield Pair((election, election.with_k(election.k + 1)), tuple(rows_of(election)))

    def pair(
        self, rows: Iterable[VoterRow], k: int, candidates: Sequence[str], names: Names = None
    ) -> Pair | None:
        rows = tuple(row for row in rows if row.weight)
        if not rows or k >= len(candidates) or any(row.side is not Side.BOTH for row in rows):
            return None
        return Pair(self._elections(rows, k, candidates, names), rows)

    def words(self, pair: Pair) -> str:
        return f"k grows from {pair.before.k} to {pair.after.k}"


@dataclass(frozen=True)
class OneVoter(Change):
    """One voter changes her ballot, abstains, or joins as the last voter."""

    votes_before: bool = True
    votes_after: bool = True
    only_adds: bool = False
    #: Whether she changes her mind on just one candidate.
    on_one: bool = False

    @property
    def voter(self) -> "OneVoter":
        return self

    @property
    def extra_voters(self) -> int:
        return int(not self.votes_before)

    def allows(self, move: Move) -> bool:
        old, new = move
        if (old is not None, new is not None) != (self.votes_before, self.votes_after):
            return False
        if new is None:
            return True
        changed = new ^ (old or frozenset())
        is_short = len(changed) == 1 if self.on_one else len(changed) >= 1
        return is_short and (changed <= new or not self.only_adds)

    def moves(self, old: Ballot | None, pool: Sequence[str], size: int) -> Iterator[Move]:
        """Those that change her mind on `size` candidates. Abstaining counts as one."""
        if size > 1 and (self.on_one or not self.votes_after):
            return
        if not self.votes_after:
            yield from [Move(old, None)] if pool else []
            return
        ballot = old or frozenset()
        options = [c for c in pool if c not in ballot] if self.only_adds else pool
        for changed in combinations(options, size):
            yield Move(old, ballot.symmetric_difference(changed))

    def pairs(
        self, election: Election, pool: Pool, anonymous: bool, build: Build
    ) -> Iterator[Pair]:
        """The least changes come first."""
        if election.n <= 1 and not self.votes_after:
            return
        rows = _voters(election, anonymous)
        for size in range(1, election.m + 1):
            for row, earlier, old in self._places(rows, anonymous):
                check_time()
                for move in self.moves(old, pool(old), size):
                    made = tuple(_moved(rows, row, earlier, move))
                    after = (row for row in made if row.side is not Side.FIRST)
                    yield Pair((election, build(after, election.k, election)), made, move)

    def why_incomplete(self, election: Election, anonymous: bool) -> str | None:
        if not self.votes_before:
            return None
        # Where order matters, she could also stand at a fractional place within her row.
        for weight, _, _ in _voters(election, anonymous):
            if weight < 1 or (weight.denominator > 1 and not anonymous):
                cause = f"a voter has weight 1, and a ballot has weight {to_text(weight)}"
                return f"{cause}, so not every voter's change was tried; {_USE_WHOLE_WEIGHTS}"
        return None

    def _places(
        self, rows: Sequence[VoterRow], anonymous: bool
    ) -> Iterator[tuple[int, int, Ballot | None]]:
        """A row, the number of its voters who come before her, and her ballot."""
        if not self.votes_before:
            yield len(rows), 0, None
            return
        for i, (weight, approves, _) in enumerate(rows):
            whole = int(weight)
            yield from ((i, j, approves) for j in range(min(whole, 1) if anonymous else whole))

    def pair(
        self, rows: Iterable[VoterRow], k: int, candidates: Sequence[str], names: Names = None
    ) -> Pair | None:
        rows = tuple(row for row in rows if row.weight)
        move = move_in(rows)
        start = next((i for i, row in enumerate(rows) if row.side is not Side.BOTH), 0)
        hers = tuple(move.rows())
        is_one_voter = tuple(row for row in rows if row.side is not Side.BOTH) == hers
        if not (is_one_voter and rows[start : start + len(hers)] == hers and self.allows(move)):
            return None
        if len(rows) == 1:  # one of the elections would have no voters
            return None
        return Pair(self._elections(rows, k, candidates, names), rows, move)

    def between(self, elections: Sequence[Election]) -> Pair:
        """Another program may have written her new ballot elsewhere than her old one."""
        pair = super().between(elections)
        move = move_in(pair.rows)
        others = [row for row in pair.rows if row.side is Side.BOTH]
        place = next((i for i, row in enumerate(pair.rows) if row.side is not Side.BOTH), 0)
        return Pair(pair.elections, (*others[:place], *move.rows(), *others[place:]), move)

    def words(self, pair: Pair) -> str:
        def shown(ballot: Ballot | None) -> str:
            return braced(pair.before, pair.before.ordered(ballot or ()), pair.before.m)

        if pair.old is None:
            return f"a new voter approves {shown(pair.new)}"
        voter = f"a voter who approves {shown(pair.old)}"
        if pair.new is None:
            return f"{voter} abstains"
        if self.only_adds:
            return f"{voter} adds {shown(pair.move.added)}"
        return f"{voter} reports {shown(pair.new)}"


def _voters(election: Election, anonymous: bool) -> list[VoterRow]:
    """Equal ballots are merged if the voters' order does not matter."""
    return [VoterRow(*ballot) for ballot in election.ballots] if anonymous else rows_of(election)


def _moved(rows: Sequence[VoterRow], i: int, earlier: int, move: Move) -> list[VoterRow]:
    if move.old is None:
        return [*rows, *move.rows()]
    split = [
        VoterRow(earlier, move.old),
        *move.rows(),
        VoterRow(rows[i].weight - earlier - 1, move.old),
    ]
    return [*rows[:i], *(row for row in split if row.weight), *rows[i + 1 :]]


class _Uniting(Change):
    titles = ("first", "second", "union")
    unites = True

    def pairs(
        self, election: Election, pool: Pool, anonymous: bool, build: Build
    ) -> Iterator[Pair]:
        """The splits into two electorates, the most lopsided first."""
        rows = _voters(election, anonymous)
        if not _are_whole(rows):
            splits = _fractional_splits(rows)
        elif anonymous:
            splits = _splits(rows, [1] * len(rows))
        else:
            single = [VoterRow(1, ballot) for ballot in election.voters()]
            splits = _splits(single, [1] * len(single))
        for split in splits:
            parts = (build(*part, election) for part in self.parts(split, election.k)[:2])
            yield Pair((*parts, election), split)

    def why_incomplete(self, election: Election, anonymous: bool) -> str | None:
        if _are_whole(_voters(election, anonymous)):
            return None
        cause = "fractional weights can be split into two electorates in endless ways"
        return f"{cause}, and only some were tried; {_USE_WHOLE_WEIGHTS}"

    def pair(
        self, rows: Iterable[VoterRow], k: int, candidates: Sequence[str], names: Names = None
    ) -> Pair | None:
        rows = tuple(row for row in rows if row.weight)
        if {row.side for row in rows} != {Side.FIRST, Side.SECOND}:
            return None
        return Pair(self._elections(rows, k, candidates, names), rows)

    def between(self, elections: Sequence[Election]) -> Pair:
        parts = zip(elections, (Side.FIRST, Side.SECOND), strict=False)
        rows = (VoterRow(*row, side) for part, side in parts for row in part.in_order())
        return Pair(tuple(elections), tuple(rows))

    def words(self, pair: Pair) -> str:
        return "the two electorates unite"


def _are_whole(rows: Iterable[VoterRow]) -> bool:
    return all(row.weight.denominator == 1 for row in rows)


def _fractional_splits(rows: Sequence[VoterRow]) -> Iterator[tuple[VoterRow, ...]]:
    """First those that keep each row together, then those by the weights' common fraction."""
    yield from _splits(rows, [row.weight for row in rows])
    unit = Fraction(1, math.lcm(*(row.weight.denominator for row in rows)))
    for split in _splits(rows, [unit] * len(rows)):
        if len(split) > len(rows):
            yield split


def _splits(rows: Sequence[VoterRow], units: Sequence[Weight]) -> Iterator[tuple[VoterRow, ...]]:
    """The first electorate takes a multiple of each row's unit, and at most half of all units."""
    counts = [int(row.weight // unit) for row, unit in zip(rows, units, strict=True)]
    for size in range(1, sum(counts) // 2 + 1):
        for taken in _takings(counts, size):
            split = []
            for i, (weight, approves, _) in enumerate(rows):
                first = taken.get(i, 0) * units[i]
                split.append(VoterRow(first, approves, Side.FIRST))
                split.append(VoterRow(weight - first, approves, Side.SECOND))
            yield tuple(row for row in split if row.weight)


def _takings(limits: Sequence[int], size: int) -> Iterator[dict[int, int]]:
    """The ways to take `size` voters from rows of these weights, as counts by row."""
    stack: list[tuple[int, int, dict[int, int]]] = [(0, size, {})]
    while stack:
        check_time()
        row, due, taken = stack.pop()
        if not due:
            yield taken
        elif row < len(limits):
            stack.append((row + 1, due, taken))
            counts = range(1, min(limits[row], due) + 1)
            stack += [(row + 1, due - some, {**taken, row: some}) for some in counts]


ONE_MORE_SEAT = _OneMoreSeat("one-more-seat")
ADDING_ONE = OneVoter("add-approval", only_adds=True, on_one=True)
ADDING_SOME = OneVoter("add-approvals", only_adds=True)
NEW_VOTER_FOR_ONE = OneVoter("new-voter-for-one", votes_before=False, only_adds=True, on_one=True)
NEW_VOTER = OneVoter("new-voter", votes_before=False, only_adds=True)
ANOTHER_BALLOT = OneVoter("another-ballot")
ABSTAINING = OneVoter("abstain", votes_after=False)
UNITING = _Uniting("unite")

#: Those on which a user can put a condition on two committees.
CHANGES = {
    change.name: change
    for change in (
        ONE_MORE_SEAT,
        ADDING_ONE,
        ADDING_SOME,
        NEW_VOTER_FOR_ONE,
        NEW_VOTER,
        ANOTHER_BALLOT,
        ABSTAINING,
    )
}
