"""SEJR rules: the highest dissatisfaction level while one is above 0, then a completion.

`rules/families.py` has the rounds. The compiled levels here also serve EJR-Exact and GJCR.
"""

from dataclasses import replace

from ejrverify.rules import party_lists
from ejrverify.rules.built_in.maximin_support import keep_maximin, odh
from ejrverify.rules.built_in.seq_phragmen import keep_loads, phragmen, score_loads
from ejrverify.rules.built_in.seq_thiele import rav
from ejrverify.rules.compiled.steps import (
    START,
    CompiledStep,
    Count,
    add,
    compilable,
    excess,
    has,
    is_open,
    ones,
)
from ejrverify.rules.families import PAPER, sejr
from ejrverify.rules.rule import Theorem, proved_in_the_manual
from ejrverify.rules.weights import harmonic

__all__ = [
    "EJR_EXACT_THEOREMS",
    "SEJR_ODH",
    "SEJR_PHRAGMEN",
    "SEJR_RAV",
    "deprived_weight",
    "keep_levels",
    "lead_above",
    "top_level",
]

#: They hold for every EJR-Exact rule, and so for SEJR with any completion.
EJR_EXACT_THEOREMS = (Theorem("ejr", f"{PAPER}, Theorem 3"), *proved_in_the_manual("ejr+"))


@compilable
def deprived_weight(count: Count, candidate: int, level: int) -> float:
    """The weight of her supporters with fewer than `level` winners."""
    weight = 0.0
    for i in range(count.size):
        ballot = count.ballots[i]
        counts = has(ballot, candidate) & (ones(ballot & count.elected) < level)
        weight += count.weights[i] if counts else 0.0
    return weight


@compilable
def keep_levels(count: Count, winner: int) -> None:
    """ℓ(c, W) for each candidate, and 0 for the elected."""
    for c in range(count.m):
        if winner == START:
            count.levels[c] = int(count.approvals[c] * count.k / count.n)
        elif c == winner:
            count.levels[c] = 0
        else:
            while count.levels[c]:
                quotas = int(deprived_weight(count, c, count.levels[c]) * count.k / count.n)
                if quotas >= count.levels[c]:
                    break
                count.levels[c] = quotas


@compilable
def top_level(count: Count) -> int:
    top = 0
    for c in range(count.m):
        if is_open(count, c):
            top = max(top, count.levels[c])
    return top


@compilable
def lead_above(count: Count, top: int) -> float:
    """The cost of the forced losers whose level is higher than any open one's."""
    cost = 0.0
    for c in range(count.m):
        for level in range(top + 1, count.levels[c] + 1):
            cost += excess(count, deprived_weight(count, c, level), level * count.quota)
    return cost


@compilable
def _score_levels(count: Count, winner: int) -> float:
    """SEJR's first stage. When it is over, the caller scores the candidates itself."""
    if count.completing:
        return 0.0
    keep_levels(count, winner)
    top = top_level(count)
    count.completing = top == 0
    for c in range(count.m):
        count.scores[c] = count.levels[c] >= top
    return lead_above(count, top)


@compilable
def _score_gains(count: Count) -> None:
    for c in range(count.m):
        count.scores[c] = 0.0
    for i in range(count.size):
        utility = ones(count.ballots[i] & count.elected)
        add(count.scores, count.ballots[i], count.weights[i] * count.worth[utility])


def _rav_step(count: Count, winner: int) -> float:
    cost = _score_levels(count, winner)
    if count.completing:
        _score_gains(count)
    return cost


def _phragmen_step(count: Count, winner: int) -> float:
    keep_loads(count, winner)
    cost = _score_levels(count, winner)
    if count.completing:
        score_loads(count)
    return cost


def _odh_step(count: Count, winner: int) -> float:
    keep_maximin(count, winner)
    cost = _score_levels(count, winner)
    if count.completing:
        for c in range(count.m):
            count.scores[c] = count.sums[c]
    return cost


SEJR_RAV = replace(
    sejr(rav, name="sejr-rav", label="SEJR-RAV"),
    step=CompiledStep(_rav_step, weights=harmonic),
    on_party_lists=party_lists.dhondt,
    summary="The highest level of dissatisfaction, and then seq-PAV",
    theorems=EJR_EXACT_THEOREMS + proved_in_the_manual("candidate-monotonicity"),
)
SEJR_PHRAGMEN = replace(
    sejr(phragmen, name="sejr-phragmen", label="SEJR-Phragmén"),
    step=CompiledStep(_phragmen_step),
    on_party_lists=party_lists.dhondt,
    summary="The highest level of dissatisfaction, and then seq-Phragmén",
    theorems=EJR_EXACT_THEOREMS,
)
SEJR_ODH = replace(
    sejr(odh, name="sejr-odh", label="SEJR-ODH"),
    step=CompiledStep(_odh_step, most_seats=8, doubles=True),
    on_party_lists=party_lists.dhondt,
    summary="The highest level of dissatisfaction, and then maximin support",
    theorems=EJR_EXACT_THEOREMS + proved_in_the_manual("candidate-monotonicity"),
)
