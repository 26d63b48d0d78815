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
from ejrverify.rules.branching import ends
from ejrverify.rules.compiled import steps
from ejrverify.rules.rule import Rule
from ejrverify.rules.symmetry import Twins
from ejrverify.rules.weights import Weights, family, harmonic, worth

__all__ = ["FAMILY", "REV_SEQ_PAV"]

Members = tuple[str, ...]


def _committees(weights: Weights, election: Election, all_ties: bool) -> Iterator[Members]:
    tally, twins = election.tally, Twins(election, symmetric=True)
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
            for removed in twins.one_of_each(reversed(tied)):
                yield tuple(c for c in members if c != removed)

    return ends(election.candidates, smaller)


def _rule(name: str, weights: Weights, summary: str) -> Rule:
    return Rule(
        name,
        partial(_committees, weights),
        symmetric=True,
        own_code=True,
        step=steps.reverse_thiele(weights),
        summary=summary,
    )


FAMILY = family("rev-seq-thiele", _rule)
REV_SEQ_PAV = replace(
    _rule("rev-seq-pav", harmonic, "From all candidates, drop whom PAV misses least"),
    on_party_lists=party_lists.dhondt,
)
