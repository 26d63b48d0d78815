"""Exact numbers from text and back.

>>> parse_number("1.3"), to_json(Fraction(61, 91)), to_json(Fraction(4, 2))
(Fraction(13, 10), '61/91', 2)
"""

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Integral

from ejrverify.core.errors import InputError, quoted
from ejrverify.core.limits import MAX_DIGITS

__all__ = ["parse_number", "to_json", "to_text"]

_NUMBER = re.compile(r"[+-]?(\d+\s*/\s*\d+|(\d+\.?\d*|\.\d+)([eE](?P<power>[+-]?\d+))?)", re.ASCII)


def parse_number(value: object) -> Fraction:
    """An integer, a Fraction, or text such as 3, 1/2, 1.3 or 1e6. A float means its digits."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, Integral) and not isinstance(value, bool):
        return Fraction(int(value))
    text = str(value).strip()
    match = _NUMBER.fullmatch(text) if len(text) <= MAX_DIGITS else None
    if len(text) > MAX_DIGITS or (match and abs(int(match["power"] or 0)) + len(text) > MAX_DIGITS):
        raise InputError(f"the number {quoted(text)} has more than {MAX_DIGITS} digits")
    if not match:
        raise InputError(f"{quoted(value)} is not a number; write it like 3, 1/2 or 1.5")
    try:
        return Fraction("".join(text.split()))
    except ZeroDivisionError:
        raise InputError(f"{quoted(value)} divides by zero") from None


def to_text(value: Fraction | int) -> str:
    """Every digit of the value. `str` refuses long integers, and Decimal does not."""
    numerator = str(Decimal(value.numerator))
    return numerator if value.denominator == 1 else f"{numerator}/{Decimal(value.denominator)}"


def to_json(value: Fraction | int) -> int | str:
    """A JSON integer where Python's reader can take it back, else text."""
    if value.denominator == 1 and value.numerator.bit_length() <= 3 * MAX_DIGITS:
        return value.numerator
    return to_text(value)
