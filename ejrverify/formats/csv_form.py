"""CSV and TSV files: find the separator and the header, and leave the table to `sheet`."""

import re
from collections import Counter
from contextlib import suppress
from itertools import islice

from ejrverify.base.errors import InputError
from ejrverify.base.exact import to_text
from ejrverify.elections.election import Election
from ejrverify.formats.delimited import join_rows, split_rows
from ejrverify.formats.parsed import Parsed
from ejrverify.formats.sheet import is_known_column, read_sheet
from ejrverify.formats.source import Options, Source

__all__ = ["looks_like_table", "read", "write"]

Rows = list[tuple[int, list[str]]]

# A spreadsheet runs a cell that starts like this as a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def read(source: Source, options: Options) -> Parsed:
    text = source.text
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = max("\t;,|", key=lambda s: _fitness(text, s))
        separator = separator if _fitness(text, separator)[1] else "\x1f"
    rows = [(line, list(map(_unguarded, row))) for line, row in split_rows(text, separator)]
    filled = [(line, row) for line, row in rows if any(row)]
    if not filled:
        raise InputError("the table has no voters")
    start = _header_at(filled)
    first_line, header = filled[start]
    if start:
        source.notes.append(f"the text above line {first_line} was taken as a title")
    if any(line > first_line and not any(row) for line, row in rows):
        source.notes.append("rows without any value were skipped; give a blank ballot an id or a 0")
    body = []
    for line, row in filled[start + 1 :]:
        if any(row[len(header) :]) or (len(row) < len(header) and row[0].startswith("#")):
            raise InputError(f"this row has {len(row)} cells, the header {len(header)}", line=line)
        if len(row) == 1 and len(header) > 1 and " " in row[0]:
            raise InputError("this line looks like a remark and not a voter", line=line)
        if row != header or not any(map(is_known_column, header)):
            body.append((line, (row + [""] * len(header))[: len(header)]))
    if len(header) == 1 and not is_known_column(header[0]):
        source.notes.append(f"line {first_line} was taken as the header and not as a voter")
    if len(header) == 1 and filled[-1][0] - first_line > len(body):
        source.notes.append("blank lines were skipped; write a blank ballot as {}")
    return read_sheet(header, body, options, source.notes)


def looks_like_table(text: str) -> bool:
    """For a file whose name does not tell: known column names, or rows of marks under a header."""
    if re.search(r"^\s*((k|candidates)\s*[=:]|[\d/.]+\s*([×:]|x\s)|\{)", text, re.I | re.M):
        return False
    marks = r'^("?(0|1|x|yes|no|true|false)?"?[,;\t]){1,}+"?(0|yes|no|true|false)?"?$'
    return any(_fitness(text, s)[0] for s in "\t;,") or bool(re.search(marks, text, re.I | re.M))


def _fitness(text: str, separator: str) -> tuple[int, int]:
    """The column names that this separator reveals, then the early rows that it splits alike."""
    rows: Rows = []
    with suppress(InputError):
        rows.extend(islice(split_rows(text[:200_000], separator), 60))
    split = [row for _, row in rows if len(row) > 1]
    alone = any(len(row) == 1 and _is_list_header(row[0]) for _, row in rows[:10])
    known = max((sum(map(is_known_column, row)) for row in split[:10]), default=0)
    if not split or (alone and not known):
        return 0, 0
    return known, max(Counter(map(len, split)).values())


def _is_list_header(cell: str) -> bool:
    return cell.lower() in ("choices", "approves", "approved", "approvals", "vote", "ballot")


def _header_at(rows: Rows) -> int:
    """The first row that is no title. A title is narrower than what follows it."""
    early = [row for _, row in rows[:20]]
    widths = [max(i + 1 for i, cell in enumerate(row) if cell) for row in early]
    if max(map(len, early)) == 1:
        return next((i for i, row in enumerate(early) if is_known_column(row[0])), 0)
    for i, (row, width) in enumerate(zip(early, widths, strict=True)):
        later = early[i + 1 : i + 5]
        named = sum(map(is_known_column, row))
        if row[0].startswith("# ") or any(
            sum(map(is_known_column, r)) > max(named, 1) for r in later
        ):
            continue
        if width > 2 or (width == 2 and max(widths[i : i + 4]) == 2) or (width == 2 and named == 2):
            return i
    return 0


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
