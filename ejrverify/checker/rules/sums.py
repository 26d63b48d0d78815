"""Sums over a candidate's supporters, which the rules are written in."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from ..clock import timed
from ..document import Election, weight_of
from ..twins import Set

#: A number for each voter.
Numbers = tuple[Fraction, ...]

ZERO, ONE = Fraction(0), Fraction(1)


def supporters(e: Election, c: str) -> list[int]:
    return [i for i, ballot in timed(enumerate(e.ballots)) if c in ballot]


def total(e: Election, c: str, values: Sequence[Fraction] | Mapping[int, Fraction]) -> Fraction:
    """The sum of weight times value over c's supporters."""
    return sum((e.weights[i] * values[i] for i in timed(supporters(e, c))), ZERO)


def best(scores: Mapping[str, Any]) -> list[str]:
    """All who tie for the highest score."""
    top = max(timed(scores.values()), default=None)
    return sorted(c for c in timed(scores) if scores[c] == top)


def zeros(e: Election) -> Numbers:
    return (ZERO,) * len(e.ballots)


def ones(e: Election) -> Numbers:
    return (ONE,) * len(e.ballots)


def replaced(old: Numbers, new: Mapping[int, Fraction]) -> Numbers:
    return tuple(new.get(i, value) for i, value in enumerate(old))


def short_of(e: Election, winners: Set, c: str, ell: int) -> Fraction:
    """The weight of c's supporters who approve fewer than ℓ winners."""
    return weight_of(e, lambda ballot: c in ballot and len(ballot & winners) < ell)


def level(e: Election, winners: Set, c: str) -> int:
    """The highest ℓ such that ℓ quotas of c's supporters approve fewer than ℓ winners."""
    most = total(e, c, ones(e)) // e.quota
    return next(ell for ell in range(most, -1, -1) if short_of(e, winners, c, ell) >= ell * e.quota)
