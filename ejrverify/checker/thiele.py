"""The names of the Thiele rules: a family, and what a voter's j-th winner is worth to her."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from .document import number, require

Worth = Callable[[int], Fraction]

FAMILIES = ("thiele", "seq-thiele", "rev-seq-thiele")


class Thiele(NamedTuple):
    family: str
    #: For j = 1, 2, …
    worth: Worth


def _constant(j: int) -> Fraction:
    return Fraction(1)


def _harmonic(j: int) -> Fraction:
    return Fraction(1, j)


def _odd(j: int) -> Fraction:
    return Fraction(1, 2 * j - 1)


def _first_only(j: int) -> Fraction:
    return Fraction(j == 1)


NAMED = {
    "av": Thiele("seq-thiele", _constant),
    "pav": Thiele("thiele", _harmonic),
    "seq-pav": Thiele("seq-thiele", _harmonic),
    "rev-seq-pav": Thiele("rev-seq-thiele", _harmonic),
    "slav": Thiele("thiele", _odd),
    "seq-slav": Thiele("seq-thiele", _odd),
    "cc": Thiele("thiele", _first_only),
    "seq-cc": Thiele("seq-thiele", _first_only),
}


def read_thiele(name: str) -> Thiele | None:
    """One of the names above, or a family with its list, as in "thiele:1,1/2"."""
    family, _, listed = name.partition(":")
    if family not in FAMILIES:
        return NAMED.get(name)
    weights = [number(weight) for weight in listed.split(",")]
    require(min(weights) >= 0, "a Thiele weight is negative")
    return Thiele(family, lambda j: weights[j - 1] if j <= len(weights) else Fraction(0))
