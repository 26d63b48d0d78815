"""The elections of one size on which a rule must be defined, and the changes between them.

Candidates are the letters a, b, c and so on. A ballot or a committee is its letters in order, so
the hundreds of thousands of elections of one size stay small and quick to look up.

>>> profiles = list(Universe((2, 2, 2)).profiles())
>>> [profile.ballots for profile in profiles]
[('a', 'ab'), ('a', 'b'), ('ab', 'ab'), ('ab', 'b')]
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import combinations, combinations_with_replacement, groupby, product
from string import ascii_lowercase
from typing import NamedTuple, Self

from ejrverify.axioms.comparisons.changes import Change, OneVoter
from ejrverify.axioms.comparisons.pairs import Move
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.scope import Size

__all__ = [
    "MAX_BYTES",
    "Profile",
    "Universe",
    "committees",
    "election_of",
    "is_named",
    "orderings",
    "profile_of",
    "related",
]

#: The checker reads no table of a rule with more.
MAX_CANDIDATES = 16
MAX_BYTES = 4 * 2**30

# Peak memory with CaDiCaL and the checker, as measured and rounded up.
_BYTES_OF_AN_ELECTION = 1500
_BYTES_OF_A_BALLOT = 100
_BYTES_OF_A_LINK = 150
_BYTES_OF_A_CLAUSE = 25

_EFFORT_OF_A_VERDICT = 500


class Profile(NamedTuple):
    """An election with one ballot for each voter, in the voters' order."""

    k: int
    ballots: tuple[str, ...]

    def sorted(self) -> "Profile":
        """The one that stands for all orders of the voters."""
        return Profile(self.k, tuple(sorted(self.ballots)))


def letters(m: int) -> str:
    return ascii_lowercase[:m]


@cache
def committees(k: int, m: int) -> tuple[str, ...]:
    return tuple(map("".join, combinations(letters(m), k)))


@cache
def _ballots(m: int) -> tuple[str, ...]:
    return tuple(sorted(ballot for size in range(1, m + 1) for ballot in committees(size, m)))


@lru_cache(maxsize=2**13)
def election_of(profile: Profile, m: int) -> Election:
    rows = [(1, list(ballot)) for ballot in profile.ballots]
    return Election(rows, profile.k, list(letters(m)))


def is_named(change: Change) -> bool:
    """Whether it is one of the package's changes. Only a user's function knows any other."""
    return bool(change.voter or change.extra_seats or change.unites)


@dataclass(frozen=True)
class Universe:
    """All elections of one size in which no ballot is empty and k candidates are approved.

    fewer_seats, fewer_voters: whether it also has those with fewer seats, or fewer voters.
    anonymous: whether it has only one order of the voters of each election.
    """

    size: Size
    fewer_seats: bool = False
    fewer_voters: bool = False
    anonymous: bool = True

    @classmethod
    def for_changes(cls, size: Size, changes: Sequence[Change]) -> Self:
        """With the smaller elections that these changes start from or lead to."""
        unknown = not all(map(is_named, changes))
        movers = [change.voter for change in changes if change.voter]
        joins_or_leaves = any(voter.votes_before != voter.votes_after for voter in movers)
        return cls(
            size,
            fewer_seats=unknown or any(change.extra_seats for change in changes),
            fewer_voters=unknown or joins_or_leaves or any(change.unites for change in changes),
        )

    @property
    def seats(self) -> range:
        return range(1 if self.fewer_seats else self.size[0], self.size[0] + 1)

    @property
    def voters(self) -> range:
        return range(1 if self.fewer_voters else self.size[1], self.size[1] + 1)

    def profiles(self) -> Iterator[Profile]:
        ballots = _ballots(self.size[2])
        for n in self.voters:
            multisets = combinations_with_replacement(ballots, n)
            for cast in multisets if self.anonymous else product(ballots, repeat=n):
                check_time()
                approved = len(set("".join(cast)))
                yield from (Profile(k, cast) for k in self.seats if k <= approved)

    def memory(self, changes: Sequence[Change]) -> float:
        """An estimate in bytes of what deciding it takes, made without listing an election."""
        _, n, m = self.size
        if m > MAX_CANDIDATES:
            return math.inf
        ballots = 2**m - 1
        if not self.anonymous:
            elections = sum(ballots**voters for voters in self.voters)
        elif self.fewer_voters:
            elections = math.comb(ballots + n, n)
        else:
            elections = math.comb(ballots + n - 1, n)
        choices = self._most_committees
        links = sum(self._links_of_an_election(change) for change in changes)
        clauses = links * choices + bool(links) * choices**2
        each = _BYTES_OF_AN_ELECTION + n * _BYTES_OF_A_BALLOT
        each += links * _BYTES_OF_A_LINK + clauses * _BYTES_OF_A_CLAUSE
        return elections * len(self.seats) * each

    def effort(self, changes: Sequence[Change]) -> float:
        """A number that grows with the time that deciding it takes, to put sizes in order."""
        k, n, m = self.size
        if m > MAX_CANDIDATES:
            return math.inf
        alone = Universe((k, 1, m))
        moves = 2**m * sum(alone._links_of_an_election(change) for change in changes)
        verdicts = moves * self._most_committees**2
        # Without the factor, thousands of sizes with a single candidate would come first.
        return self.memory(changes) * n**2 + verdicts * _EFFORT_OF_A_VERDICT

    @property
    def _most_committees(self) -> int:
        k, _, m = self.size
        return math.comb(m, min(k, max(m // 2, self.seats[0])))

    def _links_of_an_election(self, change: Change) -> int:
        _, n, m = self.size
        voters = min(n, 2**m - 1) if self.anonymous else n
        if change.unites:
            return (n // voters + 1) ** voters // 2
        if not change.voter:
            return 1 if change.extra_seats else voters * m
        if not change.voter.votes_after or not change.voter.votes_before:
            return voters
        changeable = (m + 1) // 2 if change.voter.only_adds else m
        return voters * (changeable if change.voter.on_one else 2**changeable)


def orderings(profile: Profile) -> Iterator[Profile]:
    """Each different order of its voters."""
    stack: list[tuple[tuple[str, ...], tuple[str, ...]]] = [((), profile.ballots)]
    while stack:
        check_time()
        placed, left = stack.pop()
        if not left:
            yield Profile(profile.k, placed)
        for i in map(left.index, dict.fromkeys(left)):
            stack.append(((*placed, left[i]), left[:i] + left[i + 1 :]))


def related(
    profile: Profile, change: Change, m: int, anonymous: bool
) -> Iterator[tuple[Hashable, tuple[Profile | None, ...]]]:
    """Each way to make the change, as what is changed and the elections that it relates.

    The profile is the election before the change, or else the union of two electorates. None
    stands for an election that no profile describes, such as one with other candidates.
    """
    k, ballots = profile
    if change.voter:
        for old, new, changed in _with_one_voter_changed(ballots, change.voter, m, anonymous):
            yield (old, new), (profile, Profile(k, changed))
    elif change.extra_seats:
        yield None, (profile, Profile(k + change.extra_seats, ballots))
    elif change.unites:
        for first, second in _splits(ballots):
            yield None, (Profile(k, first), Profile(k, second), profile)
    else:
        for pair in change.pairs(election_of(profile, m), lambda old: (), False, _built):
            yield None, (profile, profile_of(pair.after, m))


def _with_one_voter_changed(
    ballots: tuple[str, ...], change: OneVoter, m: int, anonymous: bool
) -> Iterator[tuple[str | None, str | None, tuple[str, ...]]]:
    """Her old ballot, her new one, and all the ballots afterwards."""
    if not change.votes_before:
        yield from ((None, new, (*ballots, new)) for new in _new_ballots(change, None, m))
        return
    for place, old in enumerate(ballots):
        if anonymous and old in ballots[:place]:
            continue
        earlier, later = ballots[:place], ballots[place + 1 :]
        if change.votes_after:
            yield from ((old, new, (*earlier, new, *later)) for new in _new_ballots(change, old, m))
        else:
            yield old, None, earlier + later


@lru_cache(maxsize=2**10)
def _new_ballots(change: OneVoter, old: str | None, m: int) -> list[str]:
    before = None if old is None else frozenset(old)
    return [new for new in _ballots(m) if change.allows(Move(before, frozenset(new)))]


def _splits(ballots: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], tuple[str, ...]]]:
    """Into two electorates, each of which keeps the voters' order. No split comes mirrored too."""
    runs = [tuple(run) for _, run in groupby(ballots)]
    for counts in product(*(range(len(run) + 1) for run in runs)):
        check_time()
        first = tuple(b for run, count in zip(runs, counts, strict=True) for b in run[:count])
        second = tuple(b for run, count in zip(runs, counts, strict=True) for b in run[count:])
        if first and first <= second:
            yield first, second


def _built(rows: Iterable[tuple], k: int, like: Election) -> Election:
    return Election((row[:2] for row in rows), k, like.candidates)


def profile_of(election: Election, m: int) -> Profile | None:
    """None unless its weights count voters, and its candidates are the first m letters."""
    is_whole = all(weight.denominator == 1 for _, weight in election.rows)
    if election.candidates != tuple(letters(m)) or not is_whole or election.n > 10**4:
        return None
    return Profile(election.k, tuple("".join(sorted(ballot)) for ballot in election.voters()))
