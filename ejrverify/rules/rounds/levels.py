"""Dissatisfaction levels, and what they oblige a voter to keep (Definitions 3 and 4).

>>> reserve(3, 1), entitlement(3, 1)
(Fraction(1, 3), Fraction(2, 3))
"""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache

import numpy as np

from ejrverify.core.arithmetic import Column, Number
from ejrverify.core.arithmetic.estimates import EPSILON, estimate, sum_slack
from ejrverify.core.elections.election import Election

__all__ = [
    "can_spare_quota",
    "entitlement",
    "falling_short",
    "initial_levels",
    "lowered_levels",
    "reserve",
    "spare",
    "surely_sparing",
    "top_two_levels",
]


def initial_levels(election: Election) -> dict[str, int]:
    """ℓ_0(c) = ⌊k·n_c/n⌋."""
    tally = election.tally
    return {c: election.k * units // tally.total for c, units in tally.support.items()}


def lowered_levels(
    election: Election, bounds: Mapping[str, int], fewer: list[int]
) -> dict[str, int]:
    """ℓ(c, W): the highest ℓ such that ℓ quotas of c's supporters approve fewer than ℓ winners.

    `bounds` are levels from earlier, and `fewer[ℓ]` the voters with fewer than ℓ winners.
    """
    tally = election.tally
    levels = {}
    for candidate, level in bounds.items():
        while level:
            quotas = election.k * tally.weigh(tally.bits[candidate] & fewer[level]) // tally.total
            if quotas >= level:
                break
            level = quotas
        levels[candidate] = level
    return levels


def top_two_levels(election: Election, levels: Mapping[str, int]) -> tuple[np.ndarray, np.ndarray]:
    """For each ballot, the highest and the next level among the losers that it approves."""
    top, second = np.zeros((2, len(election.ballots)), np.int32)
    for candidate in sorted(filter(levels.__getitem__, levels), key=levels.__getitem__):
        supporters = election.tally.supporters[candidate]
        second[supporters] = top[supporters]
        top[supporters] = levels[candidate]
    return top, second


@lru_cache(maxsize=4096)
def entitlement(level: int, utility: int) -> Fraction:
    """The part of a vote that pays 1/level for each winner still owed (f's bound in Lemma 1)."""
    if level <= utility:
        return Fraction(0)
    return Fraction(level - utility, level)


def reserve(level: int, utility: int) -> Fraction:
    """The part of a vote to keep for later winners (g in Definition 4)."""
    return entitlement(level, utility + 1)


def _float_entitlements(levels: np.ndarray, utilities: np.ndarray) -> np.ndarray:
    return np.maximum(levels - utilities, 0) / np.maximum(levels, 1)


def falling_short(
    fractions: Column, ballots: np.ndarray, levels: np.ndarray, utilities: np.ndarray
) -> tuple[int, Fraction] | None:
    """One of these ballots that has less than its entitlement, and that entitlement."""
    margin = fractions.floats[ballots] - _float_entitlements(levels, utilities)
    doubtful = (levels > utilities) & ~(margin > 2 * fractions.error + 2 * EPSILON)
    if not doubtful.any():
        return None
    ballots, levels, utilities = ballots[doubtful], levels[doubtful], utilities[doubtful]
    tally = fractions.election.tally
    for i in tally.group(ballots, fractions.labels[ballots], levels, utilities)[0].tolist():
        needed = entitlement(int(levels[i]), int(utilities[i]))
        if fractions[ballots[i]] < needed:
            return int(ballots[i]), needed
    return None


def spare(
    fractions: Column, ballots: np.ndarray, levels: np.ndarray, utilities: np.ndarray
) -> Number:
    """What these ballots hold beyond their reserves (x in the paper)."""
    tally = fractions.election.tally
    examples, _, units = tally.group(ballots, levels, utilities)
    reserves = map(reserve, levels[examples].tolist(), utilities[examples].tolist())
    kept = sum((u * g for u, g in zip(units, reserves, strict=True) if g), Fraction(0))
    return fractions.total(ballots) - kept / tally.scale


def can_spare_quota(
    fractions: Column, ballots: np.ndarray, levels: np.ndarray, utilities: np.ndarray
) -> bool:
    """Whether `spare` is at least q."""
    quota = fractions.election.quota
    weights = fractions.weights[ballots]
    free = fractions.floats[ballots] - _float_entitlements(levels, utilities + 1)
    near_quota, quota_error = estimate(quota)
    margin = float((weights * free).sum()) - near_quota
    error = (fractions.slack + sum_slack(len(ballots))) * float(weights.sum()) + 2 * quota_error
    if abs(margin) > error:
        return margin > 0
    return spare(fractions, ballots, levels, utilities) >= quota


def surely_sparing(fractions: Column, levels: np.ndarray, utilities: np.ndarray) -> list[bool]:
    """For each candidate, True only if it can spare q even with reserves for these levels.

    One pass in floats. Given each ballot's highest level, it settles most candidates at once.
    """
    near_quota, quota_error = estimate(fractions.election.quota)
    free = fractions.floats - _float_entitlements(levels, utilities + 1)
    margin = fractions.election.tally.sum_by_candidate(fractions.weights * free) - near_quota
    error = (fractions.slack + sum_slack(len(fractions))) * fractions.approval + 2 * quota_error
    return (margin > error).tolist()
