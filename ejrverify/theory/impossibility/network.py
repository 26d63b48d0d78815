"""The axioms as constraints on a rule: what each election may elect, and what they may together.

An axiom of one committee shortens an election's list of committees. An axiom that compares
elections is a link between two or three of them. A list is a bit mask: bit i stands for the i-th
of `committees(k, m)`.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from itertools import islice, product
from typing import NamedTuple

from ejrverify.axioms.axiom import Axiom
from ejrverify.axioms.comparisons.comparison import Committee, Comparison
from ejrverify.axioms.comparisons.pairs import Pair
from ejrverify.core.budget import check_time
from ejrverify.theory.impossibility.profiles import (
    Profile,
    committees,
    election_of,
    one_naming_suffices,
    pair_of,
    related,
    renamings,
)

__all__ = [
    "Link",
    "Lists",
    "Network",
    "Relation",
    "Strike",
    "build_network",
    "members",
    "strikes_that_matter",
]

#: With more candidates, to list the renamings of an election takes longer than to judge them.
_MOST_SHARING = 6

#: For each election, by its position in the network's profiles, the committees that remain.
Lists = dict[int, int]


@lru_cache(maxsize=2**12)
def members(mask: int) -> tuple[int, ...]:
    return tuple(i for i in range(mask.bit_length()) if mask >> i & 1)


@dataclass(frozen=True, eq=False)
class Relation:
    """The committees that clash. Many links share one relation, and so its cached answers."""

    #: From a committee of each election but the last, those of the last that clash with them.
    clashes: dict[tuple[int, ...], int]

    @lru_cache(maxsize=2**17)  # noqa: B019 (the cache is bounded, and relations are small)
    def supported(self, lists: tuple[int, ...]) -> tuple[int, ...]:
        """Of each list, the committees that do not clash with all that the others have left."""
        kept = [0] * len(lists)
        for chosen in product(*map(members, lists[:-1])):
            if fitting := lists[-1] & ~self.clashes.get(chosen, 0):
                kept[-1] |= fitting
                for place, committee in enumerate(chosen):
                    kept[place] |= 1 << committee
        return tuple(kept)

    @lru_cache(maxsize=2**16)  # noqa: B019
    def clashes_among(self, lists: tuple[int, ...]) -> tuple[tuple[tuple[int, ...], int], ...]:
        """The entries of `clashes`, cut down to these lists."""
        return tuple(
            (chosen, clashing & lists[-1])
            for chosen, clashing in self.clashes.items()
            if clashing & lists[-1] and all(lists[i] >> c & 1 for i, c in enumerate(chosen))
        )


class Link(NamedTuple):
    axiom: Axiom
    #: Before and after a change, or two electorates and their union.
    elections: tuple[int, ...]
    relation: Relation

    def lists(self, lists: Lists) -> tuple[int, ...]:
        return tuple([lists[election] for election in self.elections])


class Strike(NamedTuple):
    """One of a link's elections loses the committees that clash with all that the others have."""

    link: Link
    place: int

    @property
    def election(self) -> int:
        return self.link.elections[self.place]

    def remaining(self, lists: Lists) -> int:
        return self.link.relation.supported(self.link.lists(lists))[self.place]


@dataclass(frozen=True)
class Network:
    profiles: Sequence[Profile]
    m: int
    #: Whether a profile stands for all orders of its voters.
    anonymous: bool
    #: What the axioms of one committee allow, for the elections that belong to the network.
    allowed: Lists
    links: Sequence[Link]

    @cached_property
    def links_at(self) -> dict[int, list[Link]]:
        links_at = defaultdict(list)
        for link in self.links:
            check_time()
            for election in set(link.elections):
                links_at[election].append(link)
        return links_at

    def committees(self, election: int, mask: int) -> tuple[str, ...]:
        every = committees(self.profiles[election].k, self.m)
        return tuple(every[i] for i in members(mask))

    def restricted(self, elections: Collection[int]) -> "Network":
        """Just these elections, with the links among them."""
        allowed = {election: self.allowed[election] for election in elections}
        links = [
            link
            for election in allowed
            for link in self.links_at[election]
            if link.elections[0] == election and all(e in allowed for e in link.elections)
        ]
        return Network(self.profiles, self.m, self.anonymous, allowed, links)

    def strike_out(self, lists: Lists, links: Iterable[Link] | None = None) -> list[Strike]:
        """Shorten the lists in place, until one is empty or no link can strike any more.

        Only `links` are looked at first, by default all. This is arc consistency.
        """
        strikes: list[Strike] = []
        due = deque(self.links if links is None else links)
        waiting = set(map(id, due))
        while due:
            check_time()
            link = due.popleft()
            waiting.remove(id(link))
            before = link.lists(lists)
            after = link.relation.supported(before)
            if after == before:
                continue
            # The shortest list first: if one runs empty, that is the plainest contradiction.
            shortened = (place for place in range(len(after)) if after[place] != before[place])
            place = min(shortened, key=lambda place: before[place].bit_count())
            strikes.append(Strike(link, place))
            lists[link.elections[place]] = after[place]
            if not after[place]:
                break
            woken = [o for o in self.links_at[link.elections[place]] if id(o) not in waiting]
            due += woken
            waiting.update(map(id, woken))
        return strikes


def strikes_that_matter(strikes: Sequence[Strike]) -> list[Strike]:
    """The last strike, and the earlier ones that may have led to it."""
    needed, kept = {strikes[-1].election}, []
    for strike in reversed(strikes):
        if strike.election in needed:
            needed.update(strike.link.elections)
            kept.append(strike)
    return kept[::-1]


def build_network(
    axioms: Sequence[Axiom], profiles: Iterable[Profile], m: int, anonymous: bool
) -> Network:
    """It stops at an election that has no committee, since that alone is a proof.

    Nothing is assumed of a user's axiom: it is asked about each election and each change.
    """
    single = sorted((a for a in axioms if not a.comparison), key=lambda axiom: axiom.costly)
    comparing = [axiom for axiom in axioms if axiom.comparison]
    built_in = _BuiltInAxioms([axiom for axiom in single if axiom.own_code], m)
    users = [axiom for axiom in single if not axiom.own_code]
    has_one_naming = one_naming_suffices(axioms)
    listed, allowed = [], {}
    for election, profile in enumerate(profiles):
        if has_one_naming:
            options = _satisfying(single, profile, m, _by_approvals(profile, m))
        else:
            options = _satisfying(users, profile, m, members(built_in.allowed(profile)))
        # If nothing compares elections, then one committee for each is all that a rule needs.
        chosen = options if comparing else islice(options, 1)
        allowed[election] = sum(1 << i for i in chosen)
        listed.append(profile)
        if not allowed[election]:
            return Network([profile], m, False, {0: 0}, [])
    unlinked = Network(listed, m, anonymous, allowed, [])
    links = [
        link
        for axiom in comparing
        for link in _links(axiom, unlinked)
        if link.relation.clashes_among(link.lists(allowed))
    ]
    return Network(listed, m, anonymous, allowed, links)


class _BuiltInAxioms:
    """They ignore the voters' order and the candidates' names, so one election speaks for many."""

    def __init__(self, axioms: Sequence[Axiom], m: int) -> None:
        self._axioms, self._m = axioms, m
        self._known: dict[Profile, int] = {}

    def allowed(self, profile: Profile) -> int:
        profile = profile.sorted()
        if profile not in self._known:
            self._judge(profile)
        return self._known[profile]

    def _judge(self, profile: Profile) -> None:
        every = committees(profile.k, self._m)
        found = list(_satisfying(self._axioms, profile, self._m, range(len(every))))
        self._known[profile] = sum(1 << i for i in found)
        bits = {committee: 1 << i for i, committee in enumerate(every)}
        for renaming in renamings(self._m) if self._m <= _MOST_SHARING else ():
            renamed = Profile(profile.k, tuple(map(renaming.__getitem__, profile.ballots)))
            self._known[renamed.sorted()] = sum(bits[renaming[every[i]]] for i in found)


def _satisfying(
    axioms: Sequence[Axiom], profile: Profile, m: int, options: Iterable[int]
) -> Iterator[int]:
    """Of the committees at these positions, those that have all the axioms."""
    every = committees(profile.k, m)
    for i in options:
        check_time()
        if not any(a.violation(election_of(profile, m), tuple(every[i])) for a in axioms):
            yield i


def _by_approvals(profile: Profile, m: int) -> list[int]:
    """The committees' positions, with the most approved first."""
    approvals, every = "".join(profile.ballots), committees(profile.k, m)
    return sorted(range(len(every)), key=lambda i: -sum(map(approvals.count, every[i])))


def _links(axiom: Axiom, network: Network) -> Iterator[Link]:
    """A link for each change that stays inside the network."""
    assert axiom.comparison
    position = {profile: i for i, profile in enumerate(network.profiles)}
    known: dict[Hashable, Relation] = {}
    for profile in network.profiles:
        check_time()
        changes = related(profile, axiom.comparison.change, network.m, network.anonymous)
        for changed, profiles in changes:
            listed = [p.sorted() for p in profiles] if network.anonymous else profiles
            if not all(map(position.__contains__, listed)):
                continue
            elections = tuple([position[p] for p in listed])
            key: Hashable
            if axiom.own_code:
                # A built-in axiom looks only at what changes, and at the committees.
                if (key := (profile.k, changed)) not in known:
                    known[key] = Relation(_clashes(axiom, profiles, network.m))
            else:
                lists = [network.allowed[election] for election in elections]
                clashes = _clashes(axiom, profiles, network.m, lists)
                if (key := tuple(clashes.items())) not in known:
                    known[key] = Relation(clashes)
            yield Link(axiom, elections, known[key])


def _clashes(
    axiom: Axiom, profiles: Sequence[Profile], m: int, lists: Sequence[int] = ()
) -> dict[tuple[int, ...], int]:
    """Ask the axiom about each choice of one committee from each list, by default from all."""
    assert axiom.comparison
    pair = pair_of(axiom.comparison.change, profiles, m)
    is_violation: Callable[..., bool] = axiom.comparison.refuses or partial(
        _violates, axiom.comparison
    )
    sets = [_as_sets(profile.k, m) for profile in profiles]
    *options, last_options = list(map(members, lists)) or [tuple(range(len(s))) for s in sets]
    clashes = {}
    for chosen in product(*options):
        check_time()
        elected = [each[i] for each, i in zip(sets, chosen, strict=False)]
        if clashing := [i for i in last_options if is_violation(pair, *elected, sets[-1][i])]:
            clashes[chosen] = sum(1 << i for i in clashing)
    return clashes


def _violates(comparison: Comparison, pair: Pair, *elected: Committee) -> bool:
    return comparison.verdict(pair, [(committee,) for committee in elected], "some") is not None


@cache
def _as_sets(k: int, m: int) -> list[Committee]:
    return list(map(frozenset, committees(k, m)))
