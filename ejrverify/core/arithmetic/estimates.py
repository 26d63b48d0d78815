"""Floats with proved error bounds, which settle most comparisons before any exact work.

A value out of the safe range becomes NaN. Every test on an estimate is written so that NaN fails
it, and the comparison then falls to exact arithmetic.
"""

import math
from fractions import Fraction

import numpy as np

from ejrverify.core.arithmetic.enclosure import Enclosure, Number
from ejrverify.core.elections.tally import Tally

__all__ = ["EPSILON", "estimate", "float_weights", "sum_slack"]

#: Twice the relative error of one rounding.
EPSILON = 2.0**-52
# Weights between 1/_HUGE and _HUGE, times values below _HUGE, neither overflow when added nor
# lose more to underflow than _TINY covers.
_HUGE_BITS = 300
_HUGE = 2.0**_HUGE_BITS
_TINY = 2.0**-600


def estimate(value: Number) -> tuple[float, float]:
    """A float near the value, and a bound on the distance."""
    if isinstance(value, Enclosure):
        near, radius = float(value.ball), 2 * float(value.ball.rad())
    elif value.numerator.bit_length() - value.denominator.bit_length() <= _HUGE_BITS:
        near, radius = value.numerator / value.denominator, 0.0
    else:
        near = radius = math.nan
    if not (abs(near) < _HUGE and radius < _HUGE):
        return math.nan, math.nan
    return near, radius + 2 * EPSILON * abs(near) + _TINY


def float_weights(tally: Tally) -> np.ndarray:
    """Each ballot's weight, within three roundings."""
    if tally.total < _HUGE and tally.scale < _HUGE:
        return tally.units.astype(float) / float(tally.scale)
    weights = np.array(
        [estimate(Fraction(units, tally.scale))[0] for units in tally.units.tolist()]
    )
    return np.where(weights > 1 / _HUGE, weights, math.nan)


def sum_slack(terms: int) -> float:
    """Bounds the error of a float sum of products, relative to the sum of their sizes.

    One rounding for each term and a few for its factors would do. This is four times that, which
    also covers the roundings in applying the bound.
    """
    return 2 * (terms + 16) * EPSILON
