"""Thiele rules: the committees with the highest sum, over the voters, of w(0) + … + w(u - 1).

Thiele, *Om flerfoldsvalg* (1895); Lackner and Skowron, *Multi-Winner Voting with Approval
Preferences* (2023), chapter 2.

The search is branch and bound, in integers. A candidate's *credit* counts each of its voters
with the highest weight that she can still reach. So a set of candidates adds no more than their
credits, and credits only fall. Where the weights fall, a credit is what the candidate adds now.
"""

import math
from bisect import insort
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np

from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.tally import Tally
from ejrverify.rules import party_lists
from ejrverify.rules.compiled.steps import (
    CompiledStep,
    Count,
    StepKind,
    ones,
)
from ejrverify.rules.optimum import Leaders
from ejrverify.rules.program import (
    Encoding,
    Program,
    thiele_row,
    winners_up_to,
)
from ejrverify.rules.rule import Rule, Theorem, proved_in_the_manual
from ejrverify.rules.symmetry import Symmetries
from ejrverify.rules.weights import COVERAGE, Weights, family, harmonic, odd_harmonic

__all__ = ["ADDITIVE_THEOREMS", "CC", "FAMILY", "PAV", "SLAV"]

#: Up to this many ballots, bit sets are faster than arrays.
_FEW_BALLOTS = 64
_LARGEST_INT64 = 2**63 - 1

#: They hold for any rule whose score is a sum over the voters, and never falls with an approval.
ADDITIVE_THEOREMS = proved_in_the_manual(
    "consistency", "participation", "candidate-monotonicity", "support-monotonicity-new-voter"
)


class _Partial(Protocol):
    """Some members of a committee."""

    @property
    def score(self) -> int: ...

    def credit(self, candidate: str) -> int: ...

    def joined_by(self, candidate: str) -> "_Partial": ...


def _empty_committee(weights: Weights, election: Election) -> _Partial:
    tally, k = election.tally, election.k
    whole, reachable = _whole(weights, k)
    if len(tally.units) <= _FEW_BALLOTS:
        layers = [(reachable[0], tally.everyone)]
        return _InBits(0, tally, whole, reachable, tally.approving_fewer((), k), layers)
    kind = np.int64 if max(1, sum(whole)) * tally.total <= _LARGEST_INT64 else object
    units, utilities = tally.units.astype(kind), np.zeros(len(tally.units), np.int32)
    tables = np.array(whole, kind), np.array(reachable, kind)
    return _InArrays(0, tally, *tables, units, utilities, units * reachable[0])


def _highest_conceivable(weights: Weights, election: Election) -> int:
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


class _Option(NamedTuple):
    """Sorts the highest credit first, and then the earliest candidate."""

    minus_credit: int
    position: int
    candidate: str


def _committees(weights: Weights, election: Election, all_ties: bool) -> Iterator[tuple[str, ...]]:
    """The best committees up to interchangeable candidates, the lexicographically first first."""
    ceiling, symmetries = (
        _highest_conceivable(weights, election),
        Symmetries(election, symmetric=True),
    )
    leaders = Leaders(election, all_ties)

    def search(members: tuple[str, ...], chosen: _Partial, options: list[_Option]) -> Iterator[Any]:
        """Yields the search of each branch: one for each option as the best of those added.

        A credit only falls, so the options' old credits are upper bounds. Only the top are renewed.
        """
        open_seats, renewed = election.k - len(members), set()
        while len(options) >= open_seats:
            check_time()
            top = options[:open_seats]
            bound = min(ceiling, chosen.score - sum(option[0] for option in top))
            if not leaders.may_join(bound, members, (option.candidate for option in options)):
                return
            if stale := [option for option in top if option.candidate not in renewed]:
                for option in stale:
                    _, position, c = option
                    options.remove(option)
                    insort(options, _Option(-chosen.credit(c), position, c))
                    renewed.add(c)
            elif symmetries.in_turn(c := options.pop(0).candidate, members):
                after = chosen.joined_by(c)
                if open_seats == 1:
                    leaders.offer(after.score, (*members, c))
                else:
                    yield search((*members, c), after, options.copy())

    unknown = [_Option(-ceiling, i, c) for i, c in enumerate(election.candidates)]
    # A stack of its own, since k may exceed Python's limit on recursion.
    stack = [search((), _empty_committee(weights, election), unknown)]
    while stack:
        if branch := next(stack[-1], None):
            stack.append(branch)
        else:
            stack.pop()
    return leaders.committees()


# The compiled step.


def _step(count: Count, committee: int) -> float:
    score = 0.0
    for i in range(count.size):
        score += count.weights[i] * count.total_worth[ones(count.ballots[i] & committee)]
    return score / count.quota


# The linear rows.


def _add_rows(weights: Weights, program: Program, p: int) -> None:
    """No swap of a winner for a loser raises the score. An optimum needs more than that."""
    for j in range(1, program.k + 1):
        others = winners_up_to(program.k) - (1 << j)
        for name, pool in program.rivals(j, later=False):
            program.rows[name] = thiele_row(program, weights, others, j, pool)


def _rule(name: str, weights: Weights) -> Rule:
    return Rule(
        name,
        partial(_committees, weights),
        symmetric=True,
        own_code=True,
        step=CompiledStep(_step, StepKind.OPTIMAL, weights),
        rows=Encoding(partial(_add_rows, weights), has_rounds=False, weights=weights),
        theorems=ADDITIVE_THEOREMS,
    )


def _with_falling_weights(name: str, weights: Weights) -> Rule:
    """If the weights never rise, the greedy choice is best on party lists."""
    seats = partial(party_lists.highest_averages, weights)
    return replace(_rule(name, weights), on_party_lists=seats)


FAMILY = family("thiele", "Thiele", _rule)
PAV = replace(
    _with_falling_weights("pav", harmonic),
    label="PAV",
    summary="The highest sum of 1 + 1/2 + … + 1/u over the voters",
    theorems=(
        Theorem("ejr", "Aziz et al."),
        *proved_in_the_manual("ejr+", "pareto"),
        *ADDITIVE_THEOREMS,
    ),
)
SLAV = replace(
    _with_falling_weights("slav", odd_harmonic),
    label="SLAV",
    summary="The highest sum of 1 + 1/3 + … + 1/(2u − 1) over the voters",
    theorems=proved_in_the_manual("jr", "pareto") + ADDITIVE_THEOREMS,
)
CC = replace(
    _with_falling_weights("cc", COVERAGE),
    label="Chamberlin-Courant",
    summary="The most voters with a winner",
    aliases=("chamberlin-courant",),
    theorems=proved_in_the_manual("jr") + ADDITIVE_THEOREMS,
)
