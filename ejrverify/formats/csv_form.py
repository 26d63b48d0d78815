"""CSV and TSV files: find the separator and the header, and leave the table to `tables`."""

import re
from collections import Counter
from contextlib import suppress
from itertools import islice, zip_longest

from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError
from ejrverify.core.exact import to_text
from ejrverify.formats.delimited import join_rows, split_rows
from ejrverify.formats.options import Options
from ejrverify.formats.parsed import Parsed
from ejrverify.formats.source import Source
from ejrverify.formats.tables import Table, read_table
from ejrverify.formats.tables.cells import is_mark
from ejrverify.formats.tables.table import Role, role_of

__all__ = ["looks_like_table", "read", "write"]

Rows = list[tuple[int, list[str]]]

# A spreadsheet runs a cell that starts like this as a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
#: Stands for the separator of a table with one column.
_NO_SEPARATOR = "\x1f"
_MOST_HEADER_ROWS = 3


def read(source: Source, options: Options) -> Parsed:
    rows = _rows(source.text)
    header, body = _header_and_body(rows, options.header_rows, source.notes)
    if header:
        _question_header(header, body, options.header_rows is not None, source.notes)
    labels = _labels(header, body)
    voters = _voters(body, header, len(labels))
    _note_empty_rows(rows, (header or body)[0][0], len(labels), source.notes)
    return read_table(Table(labels, voters), options, source.notes)


def _rows(text: str) -> Rows:
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = max("\t;,|", key=lambda s: _fitness(text, s))
        separator = separator if _fitness(text, separator)[1] else _NO_SEPARATOR
    return [(line, list(map(_unguarded, row))) for line, row in split_rows(text, separator)]


def _header_and_body(rows: Rows, height: int | None, notes: list[str]) -> tuple[Rows, Rows]:
    """Both without a title above them, and without empty rows."""
    filled = [(line, row) for line, row in rows if any(row)]
    if not filled:
        raise InputError("the table has no voters")
    if height is None or height == 1:
        start, height = _header_at(filled), 1
    elif height:
        start = next((i for i, (_, row) in enumerate(filled) if any(row[1:])), 0)
    else:
        start = 0
    if start:
        notes.append(f"the text above line {filled[start][0]} was taken as a title")
    return filled[start : start + height], filled[start + height :]


def _question_header(header: Rows, body: Rows, height_given: bool, notes: list[str]) -> None:
    """With a wrong height, a row of the header would vote, or a voter would be lost."""
    line, names = header[0]
    early = enumerate(body[:_MOST_HEADER_ROWS], 1)
    if more := max((i for i, (_, row) in early if _continues(names, row)), default=0):
        finding = f"the header seems to go on down to line {body[more - 1][0]}"
        if not height_given:
            advice = f"give --header-rows {more + 1}, or 1 if those are voters"
            raise InputError(f"{finding}; {advice}", line=body[0][0])
        notes.append(f"{finding}, but voters were read from line {body[0][0]} on")
    if height_given or any(map(_is_known, names)):
        return
    recurs = bool(names[-1]) and any(row[-1] == names[-1] for _, row in body)
    if len(names) == 1 or all(map(is_mark, names)) or recurs:
        notes.append(f"line {line} was taken as the header; if it is a voter, give --header-rows 0")


def _continues(names: list[str], row: list[str]) -> bool:
    """Whether a row below the header is more likely a part of it than a voter."""
    cells = list(filter(None, row))
    roles = [role_of(name) for name in names]
    has_marks = any(map(is_mark, cells))
    names_a_column_again = any(
        role in (Role.VOTER, Role.TIME) and role_of(cell) is role
        for role, cell in zip(roles, row, strict=False)
    )
    is_blank_in_the_corner = not names[0] and not row[0] and len(cells) > 1
    is_json = all(re.match(r'\{"[^"]*" *:', cell) for cell in cells)
    is_a_rule = Role.VOTER in roles and not "".join(cells).strip("-")
    is_names = (names_a_column_again or is_blank_in_the_corner) and not has_marks
    return row != names and (is_names or is_json or is_a_rule)


def _labels(header: Rows, body: Rows) -> list[list[str]]:
    """The header's cells for each column. Without a header, columns are numbered from 1."""
    if not header:
        return [[str(i + 1)] for i in range(max(len(row) for _, row in body))]
    return [list(cells) for cells in zip_longest(*(row for _, row in header), fillvalue="")]


def _voters(body: Rows, header: Rows, width: int) -> Rows:
    """The rows at the header's width. A header recurs where files were joined."""
    recurring = [row for _, row in header if any(map(_is_known, row))]
    voters = []
    for line, row in body:
        if any(row[width:]) or (len(row) < width and row[0].startswith("#")):
            raise InputError(f"this row has {len(row)} cells, the header {width}", line=line)
        if header and len(row) == 1 < width and " " in row[0]:
            raise InputError("this line looks like a remark and not a voter", line=line)
        if row not in recurring:
            voters.append((line, (row + [""] * width)[:width]))
    return voters


def _note_empty_rows(rows: Rows, start: int, width: int, notes: list[str]) -> None:
    """They may be blank ballots, which count towards n."""
    below = [row for line, row in rows if line > start]
    if not all(map(any, below)):
        notes.append("rows without any value were skipped; give a blank ballot an id or a 0")
    elif width == 1 and rows[-1][0] - start > len(below):
        notes.append("blank lines were skipped; write a blank ballot as {}")


def _is_known(name: str) -> bool:
    return role_of(name) is not None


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
    known = max((sum(map(_is_known, row)) for row in split[:10]), default=0)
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
        naming = (Role.CHOICES, Role.CANDIDATE)
        return next((i for i, row in enumerate(early) if role_of(row[0]) in naming), 0)
    for i, (row, width) in enumerate(zip(early, widths, strict=True)):
        later = early[i + 1 : i + 5]
        named = sum(map(_is_known, row))
        if row[0].startswith("# ") or any(sum(map(_is_known, r)) > max(named, 1) for r in later):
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
