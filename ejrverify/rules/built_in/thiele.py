"""Thiele rules: the committees with the highest sum, over the voters, of w(0) + … + w(u - 1).

Thiele, *Om flerfoldsvalg* (1895); Lackner and Skowron, *Multi-Winner Voting with Approval
Preferences* (2023), chapter 2.

Branch and bound in integers. Credit a candidate with the highest weight that each of its voters can
still reach. Then the best credits bound what the open seats can add. Where the weights fall, a
credit is just what the candidate would add now.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import accumulate, pairwise
from typing import NamedTuple

from ejrverify.base.budget import check_time
from ejrverify.elections.election import Election
from ejrverify.planted import encodings
from ejrverify.rules.margins import optimal_margin
from ejrverify.rules.optimum import Leaders
from ejrverify.rules.rule import Rule
from ejrverify.rules.symmetry import Twins
from ejrverify.rules.weights import COVERAGE, Weights, family, harmonic, odd_harmonic

__all__ = ["CC", "FAMILY", "PAV", "SLAV"]


class _Branch(NamedTuple):
    #: No committee of the members and some of the options scores more.
    bound: int
    members: tuple[str, ...]
    options: Sequence[str]
    #: The score of the members before the last, and `approving_fewer` of them.
    score: int
    fewer: list[int]


@lru_cache(maxsize=256)
def _whole(weights: Weights, k: int) -> tuple[list[int], list[int]]:
    """The first k weights as integers, and for each the highest from there on."""
    scale = math.lcm(*(weights(u).denominator for u in range(k)))
    whole = [int(weights(u) * scale) for u in range(k)]
    return whole, list(accumulate(reversed(whole), max))[::-1]


def _layers(weights: list[int], fewer: list[int]) -> list[tuple[int, int]]:
    """For each utility that occurs and counts, its weight and its voters."""
    steps = zip(weights, pairwise(fewer), strict=False)
    return [
        (weight, upper ^ lower) for weight, (lower, upper) in steps if weight and upper != lower
    ]


def _gain(election: Election, layers: list[tuple[int, int]], candidate: str) -> int:
    tally = election.tally
    return sum(weight * tally.weigh(voters & tally.bits[candidate]) for weight, voters in layers)


def _score(weights: Weights, election: Election, members: Sequence[str]) -> int:
    """In the units of `_whole`. Given all the candidates, it bounds every committee's score."""
    tally = election.tally
    fewer = tally.approving_fewer(members, election.k)[1:]
    steps = zip(_whole(weights, election.k)[0], fewer, strict=True)
    return sum(weight * tally.weigh(tally.everyone ^ voters) for weight, voters in steps)


def _committees(weights: Weights, election: Election, all_ties: bool) -> Iterator[tuple[str, ...]]:
    """The best committees up to interchangeable candidates, the lexicographically first first."""
    tally, k = election.tally, election.k
    twins, leaders = Twins(election, symmetric=True), Leaders(election, all_ties)
    whole, reachable = _whole(weights, k)
    ceiling = _score(weights, election, election.candidates)
    stack = [_Branch(ceiling, (), election.candidates, 0, tally.approving_fewer((), k))]
    while stack:
        check_time()
        bound, members, options, score, fewer = stack.pop()
        if not leaders.may_join(bound, members, options):
            continue
        if members:
            score += _gain(election, _layers(whole, fewer), members[-1])
            fewer = tally.one_more(fewer, members[-1])
        room = k - len(members)
        if not room:
            leaders.offer(score, members)
            continue
        layers = _layers(reachable, fewer)
        credit = {c: _gain(election, layers, c) for c in options}
        ranked = sorted(options, key=lambda c: (-credit[c], election.position[c]))
        sums = list(accumulate(map(credit.__getitem__, ranked), initial=0))
        for i in reversed(range(len(ranked) - room + 1)):
            most = min(bound, score + sums[i + room] - sums[i])
            if leaders.within_reach(most) and twins.in_turn(ranked[i], members):
                stack.append(_Branch(most, (*members, ranked[i]), ranked[i + 1 :], score, fewer))
    return leaders.committees()


def _rule(name: str, weights: Weights, summary: str) -> Rule:
    method = partial(_committees, weights)
    return Rule(
        name,
        method,
        symmetric=True,
        own_code=True,
        margin=optimal_margin(method, partial(_score, weights)),
        rows=encodings.optimal_thiele(weights),
        summary=summary,
    )


FAMILY = family("thiele", _rule)
PAV = _rule("pav", harmonic, "The highest sum of 1 + 1/2 + … + 1/u over the voters")
SLAV = _rule("slav", odd_harmonic, "The highest sum of 1 + 1/3 + … + 1/(2u − 1) over the voters")
CC = replace(
    _rule("cc", COVERAGE, "The most voters with a winner"), aliases=("chamberlin-courant",)
)
