"""Thiele rules: the committees with the highest sum, over the voters, of w(0) + … + w(u - 1).

Thiele, *Om flerfoldsvalg* (1895); Lackner and Skowron, *Multi-Winner Voting with Approval
Preferences* (2023), chapter 2.

Branch and bound in integers. Credit a candidate with the highest weight that each of its voters can
still reach. Then the best credits bound what the open seats can add. Where the weights fall, a
credit is just what the candidate would add now.
"""

import math
from bisect import insort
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


class _Option(NamedTuple):
    """Sorts the highest credit first, and then the earliest candidate."""

    minus_credit: int
    position: int
    candidate: str


class _Branch(NamedTuple):
    #: No committee of the members and some of the options scores more.
    bound: int
    members: tuple[str, ...]
    #: Sorted, with credits from earlier. A credit only falls, so these are still upper bounds.
    options: list[_Option]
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
    unknown = [_Option(-ceiling, i, c) for i, c in enumerate(election.candidates)]

    def branches(branch: _Branch, score: int, fewer: list[int]) -> Iterator[_Branch]:
        """One for each option as the best of those added. Only credits that count are renewed."""
        members, options = branch.members, branch.options
        room, layers, renewed = k - len(members), _layers(reachable, fewer), set()
        while len(options) >= room:
            check_time()
            best = options[:room]
            bound = min(branch.bound, score - sum(option[0] for option in best))
            if not leaders.within_reach(bound):
                return
            if stale := [option for option in best if option.candidate not in renewed]:
                for option in stale:
                    _, position, c = option
                    options.remove(option)
                    insort(options, _Option(-_gain(election, layers, c), position, c))
                    renewed.add(c)
            elif twins.in_turn(c := options.pop(0).candidate, members):
                yield _Branch(bound, (*members, c), options.copy(), score, fewer)

    stack = [branches(_Branch(ceiling, (), unknown, 0, []), 0, tally.approving_fewer((), k))]
    while stack:
        branch = next(stack[-1], None)
        if branch is None:
            stack.pop()
        elif leaders.may_join(branch.bound, branch.members, (o.candidate for o in branch.options)):
            last = branch.members[-1]
            score = branch.score + _gain(election, _layers(whole, branch.fewer), last)
            if len(branch.members) == k:
                leaders.offer(score, branch.members)
            else:
                stack.append(branches(branch, score, tally.one_more(branch.fewer, last)))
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
