"""The elections of one size on which a rule must be defined, and the changes between them.

Candidates are the letters a, b, c and so on. A ballot or a committee is its letters in order, so
the hundreds of thousands of elections of one size stay small and quick to look up.

>>> profiles = list(Universe((2, 2, 2)).profiles())
>>> [profile.ballots for profile in profiles]
[('a', 'ab'), ('a', 'b'), ('ab', 'ab'), ('ab', 'b')]
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import combinations, combinations_with_replacement, groupby, permutations, product
from operator import eq
from string import ascii_lowercase
from typing import NamedTuple, Self

from ejrverify.axioms.axiom import Axiom
from ejrverify.axioms.comparisons.changes import Change, OneVoter
from ejrverify.axioms.comparisons.pairs import Move, Pair, VoterRow
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import RuleError
from ejrverify.core.scope import Size

__all__ = [
    "MAX_BYTES",
    "Profile",
    "Universe",
    "committees",
    "election_of",
    "one_naming_suffices",
    "orderings",
    "pair_of",
    "profile_of",
    "related",
    "renamings",
]

#: The checker reads no table of a rule with more.
MAX_CANDIDATES, MAX_VOTERS = 16, 1000
MAX_BYTES = 4 * 2**30

# Peak memory with CaDiCaL and the checker, as measured and rounded up.
_BYTES_OF_AN_ELECTION = 1500
_BYTES_OF_A_BALLOT = 100
_BYTES_OF_A_LINK = 150
_BYTES_OF_A_CLAUSE = 25

_EFFORT_OF_A_JUDGEMENT = 50
#: With more candidates, their permutations are too many to list.
_MOST_RENAMED = 7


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


def one_naming_suffices(axioms: Sequence[Axiom]) -> bool:
    """Whether the axioms ignore names, and relate no elections with different ballots."""
    changes = [axiom.comparison.change for axiom in axioms if axiom.comparison]
    return all(axiom.own_code for axiom in axioms) and all(c.extra_seats for c in changes)


@cache
def renamings(m: int) -> list[dict[str, str]]:
    """For each permutation of the candidates, what it makes of each set of them."""
    tables = (str.maketrans(letters(m), "".join(order)) for order in permutations(letters(m)))
    return [{b: "".join(sorted(b.translate(table))) for b in _ballots(m)} for table in tables]


@dataclass(frozen=True)
class Universe:
    """All elections of one size in which no ballot is empty and k candidates are approved.

    fewer_seats, fewer_voters: whether it also has those with fewer seats, or fewer voters.
    anonymous: whether it has only one order of the voters of each election.
    up_to_renaming: whether it also has only one naming of the candidates.
    """

    size: Size
    #: Those that the axioms make.
    changes: tuple[Change, ...] = ()
    #: Whether all the axioms are built in. A user's axiom may depend on names and on the order.
    built_in: bool = True
    fewer_seats: bool = False
    fewer_voters: bool = False
    anonymous: bool = True
    up_to_renaming: bool = False

    @classmethod
    def for_axioms(cls, axioms: Sequence[Axiom], size: Size) -> Self:
        """With the smaller elections that the axioms' changes start from or lead to."""
        changes = tuple(axiom.comparison.change for axiom in axioms if axiom.comparison)
        unknown = not all(map(is_named, changes))
        movers = [change.voter for change in changes if change.voter]
        joins_or_leaves = any(voter.votes_before != voter.votes_after for voter in movers)
        return cls(
            size,
            changes,
            built_in=all(axiom.own_code for axiom in axioms),
            fewer_seats=unknown or any(change.extra_seats for change in changes),
            fewer_voters=unknown or joins_or_leaves or any(change.unites for change in changes),
            up_to_renaming=one_naming_suffices(axioms) and size[2] <= _MOST_RENAMED,
        )

    def with_voters_in_order(self) -> Self:
        return replace(self, anonymous=False, up_to_renaming=False)

    @property
    def seats(self) -> range:
        return range(1 if self.fewer_seats else self.size[0], self.size[0] + 1)

    @property
    def voters(self) -> range:
        return range(1 if self.fewer_voters else self.size[1], self.size[1] + 1)

    def profiles(self) -> Iterator[Profile]:
        for n in self.voters:
            for ballots in self._lists_of_ballots(n):
                check_time()
                approved = len(set("".join(ballots)))
                yield from (Profile(k, ballots) for k in self.seats if k <= approved)

    def _lists_of_ballots(self, n: int) -> Iterable[tuple[str, ...]]:
        m = self.size[2]
        if self.up_to_renaming:
            return _first_namings(n, m)
        if self.anonymous:
            return combinations_with_replacement(_ballots(m), n)
        return product(_ballots(m), repeat=n)

    @property
    def memory(self) -> float:
        """An estimate in bytes of what deciding it takes, made without listing an election."""
        _, n, m = self.size
        if m > MAX_CANDIDATES or n > MAX_VOTERS:
            return math.inf
        links = sum(map(self._links_of_an_election, self.changes))
        clauses = links * self._most_committees + bool(links) * self._most_committees**2
        each = _BYTES_OF_AN_ELECTION + n * _BYTES_OF_A_BALLOT
        each += links * _BYTES_OF_A_LINK + clauses * _BYTES_OF_A_CLAUSE
        return self._listed_elections * each

    @property
    def effort(self) -> float:
        """A number that grows with the time that deciding it takes, to put sizes in order."""
        k, n, m = self.size
        if m > MAX_CANDIDATES:
            return math.inf
        # A built-in axiom is asked about each pair of ballots, and a user's about each change.
        asked = Universe((k, 1, m)) if self.built_in else self
        moves = asked._listed_elections * sum(map(asked._links_of_an_election, self.changes))
        judgements = (
            self._listed_elections + moves * self._most_committees
        ) * self._most_committees
        renamed = self._listed_elections * math.factorial(m) if self.up_to_renaming else 0
        work = self.memory + judgements * _EFFORT_OF_A_JUDGEMENT + renamed
        # Without the factor, thousands of sizes with a single candidate would come first.
        return work * (k + n + m) ** 2

    @property
    def _listed_elections(self) -> int:
        """Roughly. Some namings coincide, so renaming saves less than a factor of m!."""
        _, n, m = self.size
        ballots = 2**m - 1
        if not self.anonymous:
            return len(self.seats) * sum(ballots**voters for voters in self.voters)
        multisets = len(self.seats) * math.comb(ballots + n - 1 + self.fewer_voters, n)
        return 2 * multisets // math.factorial(m) + m**2 if self.up_to_renaming else multisets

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


def _first_namings(n: int, m: int) -> Iterator[tuple[str, ...]]:
    """The sorted lists of n ballots that no renaming brings earlier in the alphabet.

    Without its last ballot such a list is still one, so only those need to be extended.
    """
    stack: list[list[str]] = [[]]
    while stack:
        check_time()
        cast = stack.pop()
        if any(sorted(map(renaming.__getitem__, cast)) < cast for renaming in renamings(m)):
            continue
        if len(cast) == n:
            yield tuple(cast)
        else:
            stack += [[*cast, new] for new in reversed(_ballots(m)) if [new] >= cast[-1:]]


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
) -> Iterator[tuple[Hashable, tuple[Profile, ...]]]:
    """Each way to make the change, as what is changed and the elections that it relates.

    The profile is the election before the change, or else the union of two electorates. A
    change to an election that no profile describes, as with fractional weights, is left out.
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
            if pair.after.candidates != pair.before.candidates:
                cause = f"the change {change.name} alters the candidates, which one size fixes"
                raise RuleError(cause, pair.before)
            if after := profile_of(pair.after, m):
                yield None, (profile, after)


def pair_of(change: Change, profiles: Sequence[Profile], m: int) -> Pair:
    """The related elections as an axiom's condition gets them."""
    elections = tuple(election_of(profile, m) for profile in profiles)
    if not change.voter:
        return change.between(elections)
    before, after = (list(map(frozenset, profile.ballots)) for profile in profiles)
    place = [*map(eq, before, after), False].index(False)
    move = Move(
        before.pop(place) if change.voter.votes_before else None,
        after[place] if change.voter.votes_after else None,
    )
    others = [VoterRow(1, ballot) for ballot in before]
    return Pair(elections, (*others[:place], *move.rows(), *others[place:]), move)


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
    if election.candidates != tuple(letters(m)) or not is_whole or election.n > MAX_VOTERS:
        return None
    return Profile(election.k, tuple("".join(sorted(ballot)) for ballot in election.voters()))
