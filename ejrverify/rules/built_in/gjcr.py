"""The greedy justified candidate rule, which elects no more than EJR+ demands.

Brill and Peters, *Robust and verifiable proportionality axioms for multiwinner voting* (2023). For
ℓ = k down to 1: while some loser has ℓ quotas of supporters with fewer than ℓ winners, elect one
with the most such weight. Levels only fall, so that ℓ is always the highest level.
"""

from fractions import Fraction

from ejrverify.rules import party_lists
from ejrverify.rules.built_in.sejr import deprived_weight, keep_levels, lead_above, top_level
from ejrverify.rules.compiled.steps import (
    CompiledStep,
    Count,
)
from ejrverify.rules.rounds.state import State
from ejrverify.rules.rule import Rule, Steps, by_winners, proved_in_the_manual

__all__ = ["GJCR"]


def _deprived(state: State, level: int) -> dict[str, int]:
    """For each loser, the units of its supporters with fewer than `level` winners."""
    tally, voters = state.election.tally, state.fewer[level]
    return {c: tally.weigh(tally.bits[c] & voters) for c in state.remaining}


def _choices(state: State) -> list[str]:
    level = max(state.levels.values())
    if not level:
        return []
    units = _deprived(state, level)
    most = max(units.values())
    return [c for c in units if units[c] == most]


def _level(state: State, candidate: str) -> Fraction:
    return Fraction(state.levels[candidate])


# The compiled step.


def _step(count: Count, winner: int) -> float:
    keep_levels(count, winner)
    top = top_level(count)
    count.stopped = top == 0
    for c in range(count.m):
        count.scores[c] = deprived_weight(count, c, top) if count.levels[c] >= top else 0.0
    return lead_above(count, top)


GJCR = Rule(
    "gjcr",
    Steps(_choices, memory=by_winners, score=("level", _level)),
    symmetric=True,
    may_leave_seats=True,
    own_code=True,
    step=CompiledStep(_step),
    on_party_lists=party_lists.lower_quotas,
    label="GJCR",
    summary="Whoever has the largest group that EJR+ still owes a seat; may leave seats",
    aliases=("greedy-justified-candidate",),
    theorems=proved_in_the_manual("ejr+", "candidate-monotonicity"),
)
