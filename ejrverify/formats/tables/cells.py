"""Cells that hold a mark or a number."""

import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction

from ejrverify.core.errors import InputError, quoted
from ejrverify.core.exact import parse_number
from ejrverify.formats.options import Options
from ejrverify.formats.tables.table import Column

__all__ = ["approving", "holds_marks", "is_mark", "is_yes", "weights_in"]

_YES = {"1", "x", "y", "yes", "t", "true", "ok", "approve", "approved", "✓", "✔"}
_NO = {"", "0", "-", "n", "no", "f", "false"}
_WHOLE_WITH_ZEROS = re.compile(r"(-?\d+)[.,]00?")
#: 1.200 is twelve hundred or six fifths, and so is 1,200.
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_THOUSANDS = r"[ '’\u00a0\u202f{}]"


def _plain(cell: str) -> str:
    """In one spelling: `YES` is `yes`, and `1.0` is `1`."""
    text = unicodedata.normalize("NFKC", cell).strip().casefold()
    whole = _WHOLE_WITH_ZEROS.fullmatch(text)
    return whole[1] if whole else text


def is_mark(cell: str) -> bool:
    return _plain(cell) in _YES or _plain(cell) in _NO


def holds_marks(column: Column) -> bool:
    return all(map(is_mark, column.values))


def is_yes(cell: str, options: Options) -> bool:
    return _plain(cell) in (map(_plain, options.approve) if options.approve else _YES)


def approving(
    columns: Sequence[Column], options: Options, notes: list[str], advice: str
) -> set[str]:
    """The values of these columns that are approvals. `advice` is for one that is no mark."""
    if (least := options.min_points) is not None:
        points = _numbers(columns, options.decimal, notes)
        return {cell for cell, given in points.items() if given >= least}
    if options.approve:
        _question_unused(columns, options.approve, notes)
    else:
        for column in columns:
            for cell in column.values:
                if not is_mark(cell):
                    raise column.refusal(cell, f"is no mark such as 1, 0, x, yes or no; {advice}")
    return {cell for column in columns for cell in column.values if is_yes(cell, options)}


def _question_unused(columns: Sequence[Column], approve: Sequence[str], notes: list[str]) -> None:
    present = {_plain(cell) for column in columns for cell in column.values}
    if unused := [value for value in approve if _plain(value) not in present]:
        finding = f"no vote is {' or '.join(map(quoted, unused))}, which --approve names"
        if len(unused) == len(approve):
            raise InputError(finding)
        notes.append(finding)


def weights_in(column: Column, decimal: str | None, notes: list[str]) -> list[Fraction]:
    weights = _numbers([column], decimal, notes)
    for cell in column.values:
        if not cell or weights[cell] < 0:
            raise column.refusal(cell, f"is no weight: it is {'negative' if cell else 'empty'}")
    return [weights[cell] for cell in column.cells]


def _numbers(
    columns: Sequence[Column], decimal: str | None, notes: list[str]
) -> dict[str, Fraction]:
    """The number in each cell that is not empty."""
    homes = {cell: column for column in reversed(columns) for cell in column.values if cell}
    if decimal is None:
        _question_thousands(homes, notes)
    numbers = {}
    for cell, column in homes.items():
        try:
            numbers[cell] = parse_number(_with_point(cell, decimal))
        except InputError:
            how = f"with the decimal sign {decimal!r}" if decimal else "like 3, 1/2 or 1.5"
            advice = (
                "; --decimal allows thousands separators"
                if re.search(r"[0-9][., '’][0-9]", cell)
                else ""
            )
            raise column.refusal(cell, f"is no number {how}{'' if decimal else advice}") from None
    return numbers


def _question_thousands(homes: dict[str, Column], notes: list[str]) -> None:
    """A point is a decimal point, unless there are commas too."""
    unclear = [cell for cell in homes if _EITHER_WAY.fullmatch(cell)]
    if unclear and any("," in cell for cell in homes):
        cause = "may have decimals or thousands; say which sign is the decimal one with --decimal"
        raise homes[unclear[0]].refusal(unclear[0], cause)
    if unclear and len(unclear) == sum("." in cell for cell in homes):
        notes.append(f"{unclear[0]} was read with a decimal point; for thousands, give --decimal ,")


def _with_point(cell: str, decimal: str | None) -> str:
    """The number with a decimal point, and without thousands separators."""
    if decimal is None:
        return cell.replace(",", ".")
    other = "," if decimal == "." else "."
    whole, sign, decimals = cell.partition(decimal)
    separator = _THOUSANDS.format(other)
    if re.fullmatch(rf"-?[1-9]\d{{0,2}}({separator}\d{{3}})+", whole):
        whole = re.sub(separator, "", whole)
    if other in whole:
        raise InputError("the thousands are not in groups of three")
    return f"{whole}.{decimals}" if sign else whole
