"""Minimax approval voting: the least Hamming distance to the ballot that is furthest away.

Brams, Kilgour and Sanver, *A minimax procedure for electing committees* (2007). Empty ballots
count too, and weights do not matter.
"""

from collections.abc import Sequence
from functools import partial

from ejrverify.core.elections.election import Election
from ejrverify.rules.compiled.steps import (
    CompiledStep,
    Count,
    StepKind,
    ones,
)
from ejrverify.rules.optimum import best_committees
from ejrverify.rules.rule import Rule, proved_in_the_manual

__all__ = ["MINIMAX_AV"]

#: What a unit of distance counts for, in quotas, so that the annealer's temperatures suit it.
_DISTANCE = 0.02


def _nearness(election: Election, members: Sequence[str], options: Sequence[str]) -> int:
    """Minus the greatest distance, if each ballot could fill the open seats as it likes."""
    k, chosen = election.k, frozenset(members)
    open_seats = k - len(members)
    others = frozenset(options if open_seats else ())
    furthest = 0
    for _, approves in election.ballots:
        shared = len(approves & chosen) + min(open_seats, len(approves & others))
        furthest = max(furthest, len(approves) + k - 2 * shared)
    return -furthest


# The compiled step.


def _step(count: Count, committee: int) -> float:
    furthest = 0
    for i in range(count.size):
        furthest = max(furthest, ones(count.ballots[i] ^ committee))
    return -_DISTANCE * furthest


MINIMAX_AV = Rule(
    "minimax-av",
    partial(best_committees, _nearness),
    symmetric=True,
    own_code=True,
    step=CompiledStep(_step, StepKind.OPTIMAL, losers_matter=True),
    label="minimax AV",
    summary="The least Hamming distance to the furthest ballot",
    aliases=("mav",),
    theorems=proved_in_the_manual(
        "candidate-monotonicity", "support-monotonicity-new-voter", "participation"
    ),
)
