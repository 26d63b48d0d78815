"""Reverse sequential Thiele rules: start from all candidates, and remove one whose loss is least.

Thiele, *Om flerfoldsvalg* (1895); Lackner and Skowron, *Multi-Winner Voting with Approval
Preferences* (2023), chapter 2. By default the latest of the tied candidates goes.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from ejrverify.core.arithmetic import Column
from ejrverify.core.elections.election import Election
from ejrverify.rules import party_lists
from ejrverify.rules.compiled.steps import (
    START,
    CompiledStep,
    Count,
    StepKind,
    add,
    approves,
    ones,
)
from ejrverify.rules.driver import final_stages
from ejrverify.rules.rule import Rule, proved_in_the_manual
from ejrverify.rules.symmetry import Symmetries
from ejrverify.rules.weights import Weights, family, harmonic, worth

__all__ = ["FAMILY", "REV_SEQ_PAV"]

Members = tuple[str, ...]

#: In quotas. Added to each loss, so that a loss of 0 has a finite score.
_LEAST_LOSS = 0.1


def _committees(weights: Weights, election: Election, all_ties: bool) -> Iterator[Members]:
    tally, symmetries = election.tally, Symmetries(election, symmetric=True)
    zeros = Column.constant(election, 0, None)
    utilities, counted = tally.lengths.copy(), set(election.candidates)

    def last_weight(utility: int) -> Fraction:
        return weights(utility - 1) if utility else Fraction(0)

    def utilities_of(members: Members) -> np.ndarray:
        """Carried over from the stage before, which mostly differs by one candidate."""
        for c in counted.symmetric_difference(members):
            utilities[tally.supporters[c]] += -1 if c in counted else 1
            counted.symmetric_difference_update([c])
        return utilities

    def smaller(members: Members) -> Iterator[Members]:
        if len(members) > election.k:
            tied = worth(zeros, utilities_of(members), last_weight).lowest(members)
            for removed in symmetries.one_of_each(reversed(tied)):
                yield tuple(c for c in members if c != removed)

    return final_stages(election.candidates, smaller)


# The compiled step.


def _step(count: Count, removed: int) -> float:
    """The less a candidate would be missed, the higher her score."""
    losses = count.sums
    if removed == START:
        for c in range(count.m):
            losses[c] = _LEAST_LOSS * count.quota
    for i in range(count.size):
        left = count.ballots[i] & ~count.elected
        if left and removed == START:
            add(losses, left, count.weights[i] * count.worth[ones(left) - 1])
        elif left and approves(count, i, removed):
            change = count.worth[ones(left) - 1] - count.worth[ones(left)]
            add(losses, left, count.weights[i] * change)
    for c in range(count.m):
        count.scores[c] = 1 / losses[c]
    return 0.0


def _rule(name: str, weights: Weights) -> Rule:
    return Rule(
        name,
        partial(_committees, weights),
        symmetric=True,
        own_code=True,
        step=CompiledStep(_step, StepKind.REMOVING, weights, losers_matter=True),
        theorems=proved_in_the_manual("committee-monotonicity", "support-monotonicity-new-voter"),
    )


FAMILY = family("rev-seq-thiele", "reverse seq-Thiele", _rule)
REV_SEQ_PAV = replace(
    _rule("rev-seq-pav", harmonic),
    on_party_lists=party_lists.dhondt,
    label="reverse seq-PAV",
    summary="From all candidates, drop whom PAV misses least",
)
