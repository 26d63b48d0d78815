"""CSV and TSV files: text becomes rows here, and `tables` reads the rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError
from ejrverify.core.exact import to_text
from ejrverify.formats.options import Options
from ejrverify.formats.parsed import Parsed
from ejrverify.formats.source import Source
from ejrverify.formats.tables import SheetRow, find_table, read_table
from ejrverify.formats.tables.cells import is_mark, role_of
from ejrverify.formats.tables.header import is_column_name

__all__ = ["join_rows", "looks_like_table", "read", "split_rows", "write"]

#: A spreadsheet runs a cell that starts like this as a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_SEPARATORS = "\t;,|"
#: Stands for the separator of a table with one column.
_NO_SEPARATOR = "\x1f"
_SEPARATOR_NAMES = {"tab": "\t", "none": _NO_SEPARATOR}
#: Alone on an early line, such a name is the header of a table with one column.
_LIST_HEADERS = ("choices", "approves", "approved", "approvals", "vote", "ballot")
_MOST_LINES_IN_A_FIELD = 50
#: The separator is guessed from this much of the text, and the header is among the first rows.
_SAMPLE_CHARACTERS, _SAMPLE_ROWS, _FIRST_ROWS = 200_000, 60, 10


def read(source: Source, options: Options) -> Parsed:
    options.refuse("sheet", to="a text file")
    table = find_table(_rows(source.text, options), options)
    return read_table(table, options, source.notes)


def _rows(text: str, options: Options) -> list[SheetRow]:
    separator = options.separator and _SEPARATOR_NAMES.get(options.separator, options.separator)
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    # The lines to skip need not be valid CSV, and must not sway the guess of the separator.
    *skipped, rest = text.split("\n", min(options.skip_rows or 0, len(text)))
    text = "\n" * len(skipped) + rest
    rows = split_rows(text, separator or _guess_separator(text, options))
    return [
        *(SheetRow(number, [line]) for number, line in enumerate(skipped, 1) if line.strip()),
        *(SheetRow(number, list(map(_unguarded, cells))) for number, cells in rows),
    ]


def _guess_separator(text: str, options: Options) -> str:
    fitness = {separator: _fitness(text, separator, options) for separator in _SEPARATORS}
    best = max(fitness, key=fitness.__getitem__)
    return best if any(fitness[best]) else _NO_SEPARATOR


def _fitness(text: str, separator: str, options: Options) -> tuple[bool, int]:
    """Whether the separator reveals a usual header, and how many early rows it splits alike."""
    rows = _sample(text, separator)
    split = [row for row in rows if len(row) > 1]
    is_header_first = options.skip_rows is not None and options.header_rows != 0
    if not split or (is_header_first and len(rows[0]) == 1):
        return False, 0
    headers = [row for row in split[:_FIRST_ROWS] if is_column_name(row[0] or row[1])]
    list_headers = {*_LIST_HEADERS, *map(str.lower, options.columns)}
    if any(len(row) == 1 and row[0].lower() in list_headers for row in rows[:_FIRST_ROWS]):
        # That line is a title only if a header follows, whose names are on no ballot.
        uses = Counter(cell for row in rows for cell in row if not is_mark(cell))
        if not headers or any(uses[cell] > 1 for cell in headers[0]):
            return False, 0
    return bool(headers), max(Counter(map(len, split)).values())


def _sample(text: str, separator: str) -> list[list[str]]:
    """The first rows, as far as their quoting is valid with this separator."""
    rows: list[tuple[int, list[str]]] = []
    with suppress(InputError):
        rows.extend(islice(split_rows(text[:_SAMPLE_CHARACTERS], separator), _SAMPLE_ROWS))
    return [cells for _, cells in rows]


def looks_like_table(text: str) -> bool:
    """For a file whose name does not tell: it has usual names of columns, or rows of marks."""
    if re.search(r"^\s*((k|candidates)\s*[=:]|[\d/.]+\s*([×:]|x\s)|\{)", text, re.I | re.M):
        return False
    rows = [row for s in "\t;," for row in _sample(text, s)[: 2 * _FIRST_ROWS] if len(row) > 1]
    marks = r'^("?(0|1|x|yes|no|true|false)?"?[,;\t]){1,}+"?(0|yes|no|true|false)?"?$'
    has_marks = bool(re.search(marks, text, re.I | re.M))
    return has_marks or any(role_of(cell) for row in rows for cell in row)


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


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def write(election: Election, separator: str = ",") -> str:
    """A row for each run of voters with one ballot, and a column for each candidate."""
    header = [
        "voter",
        "weight",
        *(f"'{c}" if _FORMULA.match(c) else c for c in election.candidates),
    ]
    rows = (
        [i, to_text(weight), *(int(c in approves) for c in election.candidates)]
        for i, (weight, approves) in enumerate(election.in_order(), 1)
    )
    return join_rows([header, *rows], separator)
