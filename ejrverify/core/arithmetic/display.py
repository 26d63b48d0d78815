"""Numbers for people and for JSON. An enclosure is always shown as an interval.

>>> show(Fraction(61, 91)), show(Fraction(2**200, 3**130)), show(Enclosure.of(Fraction(1, 3)))
('61/91', '≈0.0151438', '[0.333333, 0.333334]')
"""

from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from fractions import Fraction

from ejrverify.core import exact
from ejrverify.core.arithmetic.enclosure import Enclosure, Number

__all__ = ["counted", "number_to_json", "readable", "show", "show_compared", "voters_in_words"]

#: A reader compares fractions in her head up to this denominator.
_PLAIN_DENOMINATOR = 9
#: In characters: the longest fraction that still stands beside its decimal.
_WIDTH_BESIDE = 7
_FEWEST_PLACES, _MOST_PLACES = 3, 60
#: A small number gets enough places for this many significant digits.
_SIGNIFICANT_DIGITS = 3


def show(value: "Number | int", width: int = 40) -> str:
    """A Fraction in full if it has about `width` characters at most, else marked as rounded."""
    if isinstance(value, Enclosure):
        low, high = value.bounds()
        return f"[{_rounded(low, 6, ROUND_FLOOR)}, {_rounded(high, 6, ROUND_CEILING)}]"
    if value.numerator.bit_length() + value.denominator.bit_length() <= 3.3 * width:
        return exact.to_text(value)
    return f"≈{_rounded(value, 6, ROUND_HALF_EVEN)}"


def readable(value: "Number | int") -> str:
    """One number for a sentence.

    >>> readable(Fraction(5, 2)), readable(Fraction(61, 91)), readable(Fraction(67705, 14154))
    ('5/2', '61/91 ≈ 0.670', '≈4.783')
    """
    return show_compared([[value]])[0][0]


def show_compared(rows: Sequence[Sequence["Number | int | None"]]) -> list[list[str]]:
    """A table of numbers, with enough decimals to tell those of one row apart. None is blank.

    Simple fractions stay as they are. Longer ones get a decimal beside them, or instead of them.

    >>> show_compared([[Fraction(67705, 14154), Fraction(47834, 10000)], [5, None]])
    [['≈4.7835', '4.7834'], ['5', '']]
    """
    exact_rows = [{Fraction(x) for x in row if isinstance(x, Fraction | int)} for row in rows]
    fractions = {x for row in exact_rows for x in row if x.denominator > 1}
    are_plain = all(x.denominator <= _PLAIN_DENOMINATOR for x in fractions)
    are_short = all(_fits(x, _WIDTH_BESIDE) for x in fractions)
    places = 0 if are_plain else max(map(_places_needed, exact_rows))

    def shown(value: "Number | int | None") -> str:
        if value is None:
            return ""
        if isinstance(value, Enclosure) or value.denominator == 1 or are_plain:
            return show(value)
        decimal, is_exact = _decimal(value, places), 10**places % value.denominator == 0
        if are_short:
            return f"{show(value)} {'=' if is_exact else '≈'} {decimal}"
        return decimal if is_exact else f"≈{decimal}"

    return [list(map(shown, row)) for row in rows]


def _fits(value: Fraction, width: int) -> bool:
    return max(abs(value.numerator), value.denominator) < 10**width and len(str(value)) <= width


def _places_needed(values: set[Fraction]) -> int:
    for places in range(_FEWEST_PLACES, _MOST_PLACES):
        digits = {value: round(value * 10**places) for value in values}
        are_distinct = len(set(digits.values())) == len(values)
        if are_distinct and all(
            abs(digits[x]) >= 10 ** (_SIGNIFICANT_DIGITS - 1) for x in values if x
        ):
            return places
    return _MOST_PLACES


def _decimal(value: Fraction | int, places: int) -> str:
    whole, rest = divmod(round(abs(value) * 10**places), 10**places)
    return f"{'-' if value < 0 else ''}{exact.to_text(whole)}.{rest:0{places}}"


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "seat"), counted(1200, "voter")
    ('1 seat', '1,200 voters')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def voters_in_words(weight: Fraction | int) -> str:
    """To follow "a group of". A fractional weight is no number of voters."""
    if weight.denominator == 1 and _fits(Fraction(weight), 40):
        return counted(weight.numerator, "voter")
    return f"weight {show(weight)}"


def number_to_json(value: "Number | int") -> int | str | dict[str, int | str]:
    if not isinstance(value, Enclosure):
        return exact.to_json(value)
    low, high = value.bounds()
    return {"lower": exact.to_json(low), "upper": exact.to_json(high)}


def _rounded(value: Fraction | int, digits: int, rounding: str) -> str:
    context = Context(prec=digits, rounding=rounding, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return str(context.divide(value.numerator, value.denominator))
