"""Numbers for people and for JSON. An enclosure is always shown as an interval.

>>> show(Fraction(61, 91)), show(Fraction(2**200, 3**130)), show(Enclosure.of(Fraction(1, 3)))
('61/91', '≈0.0151438', '[0.333333, 0.333334]')
"""

from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from fractions import Fraction

from ejrverify.core import exact
from ejrverify.core.arithmetic.enclosure import Enclosure, Number

__all__ = ["number_to_json", "show"]


def show(value: "Number | int", width: int = 40) -> str:
    """A Fraction in full if it has about `width` characters at most, else marked as rounded."""
    if isinstance(value, Enclosure):
        low, high = value.bounds()
        return f"[{_rounded(low, 6, ROUND_FLOOR)}, {_rounded(high, 6, ROUND_CEILING)}]"
    if value.numerator.bit_length() + value.denominator.bit_length() <= 3.3 * width:
        return exact.to_text(value)
    return f"≈{_rounded(value, 6, ROUND_HALF_EVEN)}"


def number_to_json(value: "Number | int") -> int | str | dict[str, int | str]:
    if not isinstance(value, Enclosure):
        return exact.to_json(value)
    low, high = value.bounds()
    return {"lower": exact.to_json(low), "upper": exact.to_json(high)}


def _rounded(value: Fraction | int, digits: int, rounding: str) -> str:
    context = Context(prec=digits, rounding=rounding, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return str(context.divide(value.numerator, value.denominator))
