"""A table of ballots, from a spreadsheet, a form or a data frame, in one of three shapes.

| Shape | A row is | Candidates are |
| matrix | a voter | the columns, marked 1/0, x, yes or TRUE |
| list | a voter | joined in one cell |
| pairs | an approval | named one a row, beside the voter |
"""

import re
from dataclasses import dataclass
from fractions import Fraction

from ejrverify.base.errors import InputError, quoted, unknown
from ejrverify.elections.election import parse_weight
from ejrverify.formats.parsed import Parsed, require_one_spelling
from ejrverify.formats.source import Options, at_line

__all__ = ["SHAPES", "is_known_column", "read_sheet"]

SHAPES = ("matrix", "list", "pairs")

_YES = {"1", "1.0", "1,0", "1.00", "x", "y", "yes", "t", "true", "approve", "approved", "✓", "✔"}
_NO = {"", "0", "0.0", "0,0", "0.00", "-", "n", "no", "f", "false"}
_ROLES = {
    "voter": r"((voter|respondent|response|ballot|user|participant) ?(id|no|number|name)?|id|name"
    r"|no|nr|index|row|unnamed 0|(e ?mail)( address)?|username|)(?<!ballot)",
    "time": r"time ?stamp|date|time|date ?time|submitted( at| on)?|(start|completion|end) time",
    "weight": r"(voter |vote )?weights?|count|stake|multiplicity|frequency",
    "list": r"choices|approves|approved|approvals?|votes?|ballot|candidates|projects|selections?",
    "pairs": r"(candidate|project|option|choice|alternative)( ?id| name)?",
}


@dataclass(frozen=True)
class _Column:
    name: str
    cells: list[str]

    @property
    def role(self) -> str | None:
        return _role(self.name)

    @property
    def marked(self) -> bool:
        return {cell.lower() for cell in set(self.cells)} <= _YES | _NO


def _role(name: str) -> str | None:
    words = " ".join(re.findall(r"[^\W_]+", name.lower()))
    if not words and name not in ("", "#"):
        return None
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, words)), None)


def is_known_column(name: str) -> bool:
    return bool(name) and _role(name) is not None


def read_sheet(
    header: list[str], rows: list[tuple[int, list[str]]], options: Options, notes: list[str]
) -> Parsed:
    """`rows` have their line numbers, and as many cells as the header."""
    if options.shape not in (None, *SHAPES):
        raise unknown("shape", options.shape, SHAPES)
    if not rows:
        raise InputError("the table has no voters")
    lines = [line for line, _ in rows]
    columns = [_Column(name, [row[i] for _, row in rows]) for i, name in enumerate(header)]
    for name in options.ignore_columns:
        if name.lower() not in map(str.lower, header):
            raise unknown("column", name, header)
    ignored = {name.lower() for name in options.ignore_columns}
    columns = [c for c in columns if c.name.lower() not in ignored and (c.name or any(c.cells))]
    ids, weight, rest = _sort_columns(columns, notes)
    weights = _weights(weight, lines)
    for line, label in zip(lines, ids or [], strict=False):
        if label.lower().rstrip(":") in ("total", "totals", "sum", "grand total"):
            raise InputError("this is a row of totals and not a voter; remove it", line=line)

    named = [c for c in rest if c.role in ("list", "pairs")]
    one_text = len(rest) == 1 and (named or not rest[0].marked)
    if options.shape == "matrix" or not (
        options.shape or one_text or (named and not named[0].marked)
    ):
        return _matrix(rest, weights, lines, notes)
    if len(rest) != 1:
        cause = (
            f"one column should hold the approvals, not {', '.join(quoted(c.name) for c in rest)}"
        )
        raise InputError(f"{cause}; set the others aside with --ignore-column", line=lines[0] - 1)
    if (options.shape or _shape(rest[0], ids, lines)) == "pairs":
        return _pairs(rest[0], ids, weights, lines)
    return _lists(rest[0], weights, lines, notes)


def _sort_columns(
    columns: list[_Column], notes: list[str]
) -> tuple[list[str] | None, _Column | None, list[_Column]]:
    """The voters' ids, the weight column, and the columns that hold approvals."""
    if [c.name for c in columns[:2]] == ["voter", "weight"] and all(c.marked for c in columns[2:]):
        return columns[0].cells, columns[1], columns[2:]
    ids, weight, rest = [], None, []
    for column in columns:
        # A candidate may be called No or Time. Its column has marks, and not just 0 then 1.
        marks = column.name and column.marked and column.cells not in (["0"], ["1"], ["0", "1"])
        if column.role == "weight" and weight is None:
            weight = column
            notes.append(f"the column {quoted(column.name)} was read as the voters' weights")
        elif column.role not in ("voter", "time") or (
            marks and any(column.cells) and _free(column)
        ):
            rest.append(column)
        elif not column.name and column is not columns[0]:
            raise InputError("a column has values but no name", line=1)
        elif column.role == "voter":
            ids.append(column)
    # A row number says less about who voted than a voter's name does.
    ids.sort(key=lambda c: (not re.match("voter|resp|user|part", c.name.lower()), not c.name))
    return ids[0].cells if ids else None, weight, rest


def _free(column: _Column) -> bool:
    return not re.search(r"voter|respondent|\bid\b|_id", column.name.lower())


def _weights(column: _Column | None, lines: list[int]) -> list[int | Fraction]:
    if column is None:
        return [1] * len(lines)
    weights = []
    for line, cell in zip(lines, column.cells, strict=True):
        with at_line(line):
            if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell):
                raise InputError(
                    f"the weight {cell} may have a decimal comma or not; remove the comma"
                )
            weights.append(parse_weight(re.sub(r"^(\d+),(\d+)$", r"\1.\2", cell)))
    return weights


def _shape(column: _Column, ids: list[str] | None, lines: list[int]) -> str:
    if ids is None:
        return "list"
    if len(set(ids)) == len(ids):
        return "pairs" if column.role == "pairs" and not _separator(column) else "list"
    if column.role == "pairs" or not (_separator(column) or "" in ids):
        return "pairs"
    cause = "voters repeat and cells hold several names; choose --shape pairs or --shape list"
    raise InputError(cause, line=lines[0])


def _separator(column: _Column) -> str | None:
    return next((s for s in ";|\n," if any(s in cell for cell in column.cells)), None)


def _matrix(
    columns: list[_Column], weights: list[int | Fraction], lines: list[int], notes: list[str]
) -> Parsed:
    approvals: list[list[str]] = [[] for _ in lines]
    for column in columns:
        for line, approved, cell in zip(lines, approvals, column.cells, strict=True):
            if cell.lower() in _YES:
                approved.append(column.name)
            elif cell.lower() not in _NO:
                raise InputError(
                    f"{quoted(cell)} in the column {quoted(column.name)} is no mark such as 1, 0, "
                    "x, yes or no; if the column is no candidate, use --ignore-column",
                    line=line,
                )
    if columns and all(column.name in ("0", "1") for column in columns):
        notes.append("the first row was read as the candidates' names, though it looks like marks")
    return Parsed(list(zip(weights, approvals, strict=True)), [column.name for column in columns])


def _lists(
    column: _Column, weights: list[int | Fraction], lines: list[int], notes: list[str]
) -> Parsed:
    separator = _separator(column)
    approvals = []
    for cell in column.cells:
        if cell[:1] + cell[-1:] == "{}":
            cell = cell[1:-1]
        approvals.append([n for n in map(str.strip, cell.split(separator or "\0")) if n])
    if any(re.search("[,;|]" if separator else r"\s", n) for names in approvals for n in names):
        how = f"split at {separator!r} only" if separator else "each read as one name"
        notes.append(f"the cells of {quoted(column.name)} were {how}")
    require_one_spelling(zip(lines, approvals, strict=True), "spell them alike")
    return Parsed(list(zip(weights, approvals, strict=True)))


def _pairs(
    column: _Column, ids: list[str] | None, weights: list[int | Fraction], lines: list[int]
) -> Parsed:
    if ids is None:
        raise InputError("a row for each approval needs a column `voter`", line=lines[0] - 1)
    voters: dict[str, tuple[int | Fraction, set[str]]] = {}
    for line, voter, weight, cell in zip(lines, ids, weights, column.cells, strict=True):
        known, approved = voters.setdefault(voter, (weight, set()))
        if not voter or known != weight:
            cause = (
                f"the voter {quoted(voter)} has two weights" if voter else "the voter is missing"
            )
            raise InputError(cause, line=line)
        approved.update([cell] if cell else [])
    for cells in (ids, column.cells):
        require_one_spelling(zip(lines, zip(cells), strict=True), "spell them alike")
    return Parsed(list(voters.values()))
