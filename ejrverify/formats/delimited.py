"""Rows of separated fields with CSV quoting, as Pabulib files and spreadsheets have them."""

import csv
import io
from collections.abc import Iterable, Iterator

from ejrverify.core.errors import InputError

__all__ = ["join_rows", "split_rows"]

_MOST_LINES_IN_A_FIELD = 50


def split_rows(
    text: str, separator: str, *, lenient: bool = False
) -> Iterator[tuple[int, list[str]]]:
    """Each line that is not blank, with its number and its trimmed fields.

    With `lenient`, a line whose quoting is invalid is split as if quotes were plain characters.
    """
    lines = text.split("\n")
    i = 0
    while i < len(lines):
        start, line = i + 1, lines[i]
        i += 1
        fields = line.split(separator)
        if '"' in line:
            following = lines[i : i + _MOST_LINES_IN_A_FIELD]
            reader = csv.reader(
                (f"{part.rstrip(' ')}\n" for part in [line, *following]),
                delimiter=separator,
                skipinitialspace=True,
                strict=True,
            )
            try:
                fields = next(reader)
                i += reader.line_num - 1
            except csv.Error as error:
                if not lenient:
                    raise InputError(f"the quoting is invalid ({error})", line=start) from None
        if line.strip():
            yield start, [field.strip() for field in fields]


def join_rows(rows: Iterable[Iterable[object]], separator: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()
