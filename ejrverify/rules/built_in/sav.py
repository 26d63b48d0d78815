"""Satisfaction approval voting: each voter splits her vote equally among those she approves.

Brams and Kilgour, *Satisfaction approval voting* (2014). The k highest totals win.
"""

from collections.abc import Iterator
from itertools import combinations
from math import lcm

from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.rules.built_in.seq_thiele import RANKING_THEOREMS
from ejrverify.rules.compiled.steps import (
    START,
    CompiledStep,
    Count,
    add,
    ones,
)
from ejrverify.rules.rule import Rule

__all__ = ["SAV"]


def _totals(election: Election) -> dict[str, int]:
    """Each candidate's total, times a factor that makes all of them whole."""
    tally = election.tally
    factor = lcm(*set(tally.lengths.tolist()) - {0})
    totals = dict.fromkeys(election.candidates, 0)
    for units, (_, approves) in zip(tally.units.tolist(), election.ballots, strict=True):
        share = units * factor // max(1, len(approves))
        for candidate in approves:
            totals[candidate] += share
    return totals


def _committees(election: Election, all_ties: bool) -> Iterator[tuple[str, ...]]:
    totals = _totals(election)
    ranked = sorted(totals, key=totals.__getitem__, reverse=True)
    threshold = totals[ranked[election.k - 1]]
    sure = [c for c in ranked if totals[c] > threshold]
    for rest in combinations([c for c in ranked if totals[c] == threshold], election.k - len(sure)):
        check_time()
        yield (*sure, *rest)


# The compiled step.


def _step(count: Count, winner: int) -> float:
    if winner == START:
        for c in range(count.m):
            count.scores[c] = 0.0
        for i in range(count.size):
            add(count.scores, count.ballots[i], count.weights[i] / ones(count.ballots[i]))
    return 0.0


SAV = Rule(
    "sav",
    _committees,
    symmetric=True,
    own_code=True,
    step=CompiledStep(_step, losers_matter=True),
    label="SAV",
    summary="The most votes, where each voter splits hers among those she approves",
    theorems=RANKING_THEOREMS,
)
