"""The greedy justified candidate rule, which elects no more than EJR+ demands.

Brill and Peters, *Robust and verifiable proportionality axioms for multiwinner voting* (2023). For
ℓ = k down to 1: while some loser has ℓ quotas of supporters with fewer than ℓ winners, elect one
with the most such weight. Levels only fall, so that ℓ is always the highest level.
"""

from dataclasses import replace
from fractions import Fraction

from ejrverify.rules import party_lists
from ejrverify.rules.compiled import steps
from ejrverify.rules.margins import sequential_margin
from ejrverify.rules.rounds.state import State
from ejrverify.rules.rule import Rule, Steps, by_winners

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


def _merits(state: State) -> dict[str, float]:
    """The deprived weight, as a share of the quotas that the highest level asks for."""
    election, level = state.election, max(1, *state.levels.values())
    asked = level * election.tally.total
    return {c: election.k * units / asked for c, units in _deprived(state, level).items()}


_RULE = Rule(
    "gjcr",
    Steps(_choices, memory=by_winners, score=("level", _level)),
    symmetric=True,
    may_leave_seats=True,
    own_code=True,
    step=steps.GJCR,
    on_party_lists=party_lists.lower_quotas,
    summary="Whoever has the largest group that EJR+ still owes a seat; may leave seats",
    aliases=("greedy-justified-candidate",),
)
GJCR = replace(_RULE, margin=sequential_margin(_RULE, _merits, needed=1))
