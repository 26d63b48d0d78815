"""Interchangeable candidates: swapping the two in every ballot gives the same election.

A rule that treats candidates alike has, for each run, a mirror image in which interchangeable
candidates are elected in the election's order. So only those runs are followed, and the other
outcomes are recovered by swapping.
"""

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import chain, combinations, product

from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election

__all__ = ["Symmetries"]


class Symmetries:
    """The classes of interchangeable candidates. Unless the rule is `symmetric`, each is alone."""

    def __init__(self, election: Election, *, symmetric: bool) -> None:
        self._election = election
        self._weights = {approves: weight for weight, approves in election.ballots}
        self.classes: list[list[str]] = []
        by_support: defaultdict[int, list[list[str]]] = defaultdict(list)
        for candidate, units in election.tally.support.items():
            check_time()
            peers = by_support[units] if symmetric else []
            members = next((t for t in peers if self._interchangeable(t[0], candidate)), None)
            if members is None:
                members = []
                peers.append(members)
                self.classes.append(members)
            members.append(candidate)
        self._earlier = {
            c: members[i - 1] for members in self.classes for i, c in enumerate(members) if i
        }
        self._leader = {c: members[0] for members in self.classes for c in members}

    def _interchangeable(self, a: str, b: str) -> bool:
        """For candidates of equal support."""
        for i in self._election.tally.supporters[a].tolist():
            weight, approves = self._election.ballots[i]
            if b not in approves and self._weights.get(approves ^ {a, b}) != weight:
                return False
        return True

    def in_turn(self, candidate: str, winners: Container[str]) -> bool:
        return candidate not in self._earlier or self._earlier[candidate] in winners

    def one_of_each(self, candidates: Iterable[str]) -> list[str]:
        """These candidates, without any that is interchangeable with one before it."""
        firsts: dict[str, str] = {}
        for candidate in candidates:
            firsts.setdefault(self._leader[candidate], candidate)
        return list(firsts.values())

    def count_images(self, committee: Sequence[str]) -> int:
        return math.prod(math.comb(len(members), size) for members, size in self._seats(committee))

    def images(self, committee: Sequence[str]) -> Iterator[tuple[str, ...]]:
        for parts in product(*(combinations(t, size) for t, size in self._seats(committee))):
            yield self._election.ordered(chain.from_iterable(parts))

    def _seats(self, committee: Sequence[str]) -> list[tuple[list[str], int]]:
        winners = set(committee)
        return [(members, len(winners.intersection(members))) for members in self.classes]
