"""A Thiele score while a committee is put together, in integers.

A candidate's *credit* counts each of its voters with the highest weight that she can still reach.
So a set of candidates adds no more than their credits, and credits only fall. Where the weights
fall, a credit is just what the candidate would add now.
"""

import math
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np

from ejrverify.core.elections.election import Election
from ejrverify.core.elections.tally import Tally
from ejrverify.rules.weights import Weights

__all__ = ["Partial", "empty_committee", "highest_conceivable"]

#: Up to this many ballots, bit sets are faster than arrays.
_FEW_BALLOTS = 64
_LARGEST_INT64 = 2**63 - 1


class Partial(Protocol):
    """Some members of a committee."""

    @property
    def score(self) -> int: ...

    def credit(self, candidate: str) -> int: ...

    def joined_by(self, candidate: str) -> "Partial": ...


def empty_committee(weights: Weights, election: Election) -> Partial:
    tally, k = election.tally, election.k
    whole, reachable = _whole(weights, k)
    if len(tally.units) <= _FEW_BALLOTS:
        layers = [(reachable[0], tally.everyone)]
        return _InBits(0, tally, whole, reachable, tally.approving_fewer((), k), layers)
    kind = np.int64 if max(1, sum(whole)) * tally.total <= _LARGEST_INT64 else object
    units, utilities = tally.units.astype(kind), np.zeros(len(tally.units), np.int32)
    tables = np.array(whole, kind), np.array(reachable, kind)
    return _InArrays(0, tally, *tables, units, utilities, units * reachable[0])


def highest_conceivable(weights: Weights, election: Election) -> int:
    """The score if each voter had her own way."""
    tally, k = election.tally, election.k
    totals = list(accumulate(_whole(weights, k)[0], initial=0))
    ballots = zip(tally.units.tolist(), tally.lengths.tolist(), strict=True)
    return sum(units * totals[min(length, k)] for units, length in ballots)


@lru_cache(maxsize=256)
def _whole(weights: Weights, k: int) -> tuple[list[int], list[int]]:
    """The first k weights as integers and then 0, and for each the highest from there on."""
    scale = math.lcm(*(weights(u).denominator for u in range(k)))
    whole = [int(weights(u) * scale) for u in range(k)] + [0]
    return whole, list(accumulate(reversed(whole), max))[::-1]


class _InBits(NamedTuple):
    score: int
    tally: Tally
    weights: list[int]
    reachable: list[int]
    fewer: list[int]
    #: For each utility that occurs, the highest weight in reach, and the voters.
    layers: list[tuple[int, int]]

    def credit(self, candidate: str) -> int:
        return self._sum(self.layers, candidate)

    def joined_by(self, candidate: str) -> "_InBits":
        score = self.score + self._sum(_layers(self.weights, self.fewer), candidate)
        fewer = self.tally.one_more(self.fewer, candidate)
        layers = _layers(self.reachable, fewer)
        return _InBits(score, self.tally, self.weights, self.reachable, fewer, layers)

    def _sum(self, layers: list[tuple[int, int]], candidate: str) -> int:
        weigh, supporters = self.tally.weigh, self.tally.bits[candidate]
        return sum([weight * weigh(voters & supporters) for weight, voters in layers])


def _layers(weights: list[int], fewer: list[int]) -> list[tuple[int, int]]:
    steps = zip(weights, pairwise(fewer), strict=False)
    return [(weight, upper ^ lower) for weight, (lower, upper) in steps if upper != lower]


class _InArrays(NamedTuple):
    score: int
    tally: Tally
    weights: Any
    reachable: Any
    # For each ballot.
    units: np.ndarray
    utilities: np.ndarray
    credits: np.ndarray

    def credit(self, candidate: str) -> int:
        return int(self.credits[self.tally.supporters[candidate]].sum())

    def joined_by(self, candidate: str) -> "_InArrays":
        ballots = self.tally.supporters[candidate]
        units, before = self.units[ballots], self.utilities[ballots]
        utilities, credits = self.utilities.copy(), self.credits.copy()
        utilities[ballots] = before + 1
        credits[ballots] = units * self.reachable[before + 1]
        score = self.score + int(units @ self.weights[before])
        return self._replace(score=score, utilities=utilities, credits=credits)
