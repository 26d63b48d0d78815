"""Thiele weights: what one more winner is worth to a voter who already has u of them.

>>> weights = parse_weights("1, 0.5, 0")
>>> str(weights), weights(1), weights(7)
('1,1/2', Fraction(1, 2), Fraction(0, 1))
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

import numpy as np

from ejrverify.core.arithmetic import Column, Scores
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.exact import parse_number, to_text
from ejrverify.rules.rule import Rule

__all__ = [
    "COVERAGE",
    "Weights",
    "constant",
    "family",
    "harmonic",
    "odd_harmonic",
    "parse_weights",
    "worth",
]

Weights = Callable[[int], Fraction]


@dataclass(frozen=True)
class Listed:
    """Weights that are 0 after the listed ones."""

    values: tuple[Fraction, ...]

    def __call__(self, utility: int) -> Fraction:
        return self.values[utility] if utility < len(self.values) else Fraction(0)

    def __str__(self) -> str:
        return ",".join(map(to_text, self.values)) or "0"


COVERAGE = Listed((Fraction(1),))


def constant(utility: int) -> Fraction:
    return Fraction(1)


def harmonic(utility: int) -> Fraction:
    return Fraction(1, 1 + utility)


def odd_harmonic(utility: int) -> Fraction:
    return Fraction(1, 1 + 2 * utility)


def parse_weights(text: str) -> Listed:
    try:
        values = [parse_number(part) for part in text.split(",")]
    except InputError as error:
        raise InputError(f"Thiele weights are a list like 1,1/2,1/3, and {error}") from None
    if min(values) < 0:
        raise InputError(f"the Thiele weights {quoted(text)} include a negative one")
    while values and not values[-1]:
        values.pop()
    return Listed(tuple(values))


def family(prefix: str, label: str, build: Callable[[str, Weights], Rule]) -> Callable[[str], Rule]:
    """From the text after `prefix:` to `build(name, weights)`. Equal weights give the same rule."""

    @cache
    def member(weights: Listed) -> Rule:
        rule, summary = (
            build(f"{prefix}:{weights}", weights),
            f"The {prefix} rule with these weights",
        )
        return replace(rule, label=f"{label}({weights})", summary=summary)

    return lambda text: member(parse_weights(text))


def worth(zeros: Column, utilities: np.ndarray, weights: Weights) -> Scores:
    """For each candidate, the sum of `weights(u)` over its voters. `zeros` is any column."""
    values = [weights(utility) for utility in range(int(utilities.max()) + 1)]
    return zeros.updated(np.arange(len(utilities)), utilities, values).totals
