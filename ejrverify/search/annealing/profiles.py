"""Profiles, which the annealer in Python works on, and the moves between them.

A profile is an election, or related elections as one table of voters. Where an axiom lets one voter
change, a profile may let a whole *block* of voters make that same change.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from itertools import count
from random import Random
from typing import NamedTuple, TypeVar

from ejrverify.axioms.comparisons.pairs import Ballot, Case, Side, VoterRow, elections_of, rows_of
from ejrverify.questions.question import Question

__all__ = ["Profile", "ProfileMoves", "random_ballot"]

T = TypeVar("T")

#: A move shifts up to one voter in this many.
_STRIDE = 12
_MOST_ROWS, _MOST_LOSERS = 14, 5
#: How many moves are made at once, each number as often as it is listed.
_AT_ONCE = (1, 1, 2, 2, 3)
_SCALES = 0.5, 0.95
#: The chances that voters join an existing row, that they leave their own row and are not new,
#: that both ballots of a block change, and that a new candidate brings a seat.
_JOINING, _LEAVING, _BOTH_BALLOTS, _WITH_A_SEAT = 0.6, 0.7, 0.5, 0.3


class Profile(NamedTuple):
    k: int
    candidates: tuple[str, ...]
    rows: tuple[VoterRow, ...]

    @classmethod
    def of(cls, case: Case) -> "Profile":
        first = elections_of(case)[0]
        return cls(first.k, first.candidates, tuple(rows_of(case)))

    def with_rows(self, rows: Iterable[VoterRow]) -> "Profile":
        return self._replace(rows=tuple(row for row in rows if row.weight > 0))

    @property
    def weight(self) -> int:
        return sum(int(row.weight) for row in self.rows)

    @property
    def block(self) -> int:
        """The number of voters who change, if the change is that of one voter."""
        return max((int(row.weight) for row in self.rows if row.side is not Side.BOTH), default=0)


#: Some moves, each with how often it is made.
_Mix = Mapping[Callable[[Profile], Profile], float]


def random_ballot(candidates: Iterable[T], density: float, random: Random) -> frozenset[T]:
    """It is never empty."""
    options = list(candidates)
    return frozenset([c for c in options if random.random() < density] or [random.choice(options)])


class ProfileMoves:
    """Small random changes to a profile. A block's two rows stay together and equally heavy."""

    def __init__(self, question: Question, random: Random) -> None:
        comparison = question.axiom.comparison
        self._random, self._anonymous = random, question.anonymous
        self._has_block = bool(comparison and comparison.change.voter)
        #: A user's condition may rely on the change being that of a single voter.
        self.block_may_grow = bool(self._has_block and comparison and comparison.violates)

    def of_ballots(self, profile: Profile) -> Profile:
        """A move that keeps the seats and the candidates."""
        moves: _Mix = {
            self.fewer: 1,
            self.more: 1,
            self.flipped: 5,
            self.defected: 2,
            self.shifted: 2,
        }
        return self._several(profile, moves, 1)

    def of_counts(self, profile: Profile) -> Profile:
        """A move that keeps every ballot, as a template asks."""
        moved = self._random.choice([self.fewer, self.more])(profile)
        return moved if len(moved.rows) == len(profile.rows) else profile

    def of_any_kind(self, profile: Profile) -> Profile:
        """A few moves, which tend to make the profile smaller."""
        moves: _Mix = {
            self.fewer: 6,
            self.more: 3,
            self.scaled: 1,
            self.flipped: 3,
            self.defected: 4,
            self.without_candidate: 0.5,
            self.with_clone: 0.3,
        }
        return self._several(profile, moves, self._random.choice(_AT_ONCE))

    def _several(self, profile: Profile, moves: _Mix, number: int) -> Profile:
        for move in self._random.choices(list(moves), list(moves.values()), k=number):
            moved = move(profile)
            if moved.rows and moved.candidates:
                profile = moved
        if not self._anonymous and len(profile.rows) <= _MOST_ROWS:
            return profile
        merged: dict[tuple[Ballot, Side], int] = defaultdict(int)
        for weight, approves, side in profile.rows:
            merged[approves, side] += int(weight)
        return profile.with_rows(VoterRow(weight, *key) for key, weight in merged.items())

    def fewer(self, profile: Profile) -> Profile:
        return self._reweighed(profile, self._row(profile), -self.stride(profile))

    def more(self, profile: Profile) -> Profile:
        return self._reweighed(profile, self._row(profile), self.stride(profile))

    def scaled(self, profile: Profile) -> Profile:
        """All the weights fall by one factor, and are rounded at random."""
        factor, for_block = self._random.uniform(*_SCALES), self._random.random()

        def weighed(row: VoterRow) -> VoterRow:
            if self._is_block(row):
                return row._replace(weight=max(1, int(row.weight * factor + for_block)))
            return row._replace(weight=int(row.weight * factor + self._random.random()))

        return profile.with_rows(map(weighed, profile.rows))

    def flipped(self, profile: Profile) -> Profile:
        """A whole row changes one approval, or a block does so in both its ballots."""
        i, candidate = self._row(profile), {self._random.choice(profile.candidates)}
        both = self._is_block(profile.rows[i]) and self._random.random() < _BOTH_BALLOTS
        return profile.with_rows(
            row._replace(approves=row.approves ^ candidate)
            if j == i or (both and self._is_block(row))
            else row
            for j, row in enumerate(profile.rows)
        )

    def defected(self, profile: Profile) -> Profile:
        """A few voters of one row, or a few new ones, cast a ballot that is nearly that row's."""
        i, some = self._row(profile), self.stride(profile)
        weight, approves, side = profile.rows[i]
        new = approves ^ {self._random.choice(profile.candidates)}
        if self._is_block(profile.rows[i]):
            side = Side.BOTH
        elif self._random.random() < _LEAVING:
            some = min(some, int(weight))
            profile = self._reweighed(profile, i, -some)
        return profile.with_rows([*profile.rows, VoterRow(some, new, side)])

    def shifted(self, profile: Profile, voters: int | None = None) -> Profile:
        """In a single election, a few voters join another row or change one approval."""
        rows, i = list(profile.rows), self._row(profile)
        some = min(int(rows[i].weight), voters or self.stride(profile))
        rows[i] = rows[i]._replace(weight=rows[i].weight - some)
        if len(rows) >= _MOST_ROWS or self._random.random() < _JOINING:
            j = self._row(profile)
            rows[j] = rows[j]._replace(weight=rows[j].weight + some)
        else:
            rows.append(
                VoterRow(some, rows[i].approves ^ {self._random.choice(profile.candidates)})
            )
        return profile.with_rows(rows)

    def without_candidate(self, profile: Profile) -> Profile:
        """Half of the time, a seat goes too."""
        gone, k = self._random.choice(profile.candidates), profile.k - self._random.randrange(2)
        rows = tuple(row._replace(approves=row.approves - {gone}) for row in profile.rows)
        return Profile(k, tuple(c for c in profile.candidates if c != gone), rows)

    def with_clone(self, profile: Profile) -> Profile:
        """A new candidate, whom some supporters of another approve."""
        if len(profile.candidates) - profile.k >= _MOST_LOSERS:
            return profile
        new = next(name for i in count(1) if (name := f"c{i}") not in profile.candidates)
        original, share = self._random.choice(profile.candidates), self._random.random()
        rows = tuple(
            row._replace(approves=row.approves | {new})
            if original in row.approves and self._random.random() < share
            else row
            for row in profile.rows
        )
        k = profile.k + (self._random.random() < _WITH_A_SEAT)
        return Profile(k, (*profile.candidates, new), rows)

    def stride(self, profile: Profile) -> int:
        """How many voters to move."""
        return self._random.randint(1, 1 + profile.weight // _STRIDE)

    def _row(self, profile: Profile) -> int:
        return self._random.randrange(len(profile.rows))

    def _is_block(self, row: VoterRow) -> bool:
        return self._has_block and row.side is not Side.BOTH

    def _reweighed(self, profile: Profile, i: int, by: int) -> Profile:
        def weighed(j: int, row: VoterRow) -> VoterRow:
            if not self._is_block(row):
                return row._replace(weight=row.weight + by) if j == i else row
            is_chosen = self._is_block(profile.rows[i]) and self.block_may_grow
            return row._replace(weight=max(1, row.weight + by)) if is_chosen else row

        return profile.with_rows(weighed(j, row) for j, row in enumerate(profile.rows))
