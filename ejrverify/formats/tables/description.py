"""The description of a table, which says all that is needed to read it, and how it is shown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ejrverify.core.arithmetic.display import counted
from ejrverify.core.errors import quoted
from ejrverify.core.exact import to_json, to_text
from ejrverify.formats.parsed import Parsed, ReadAs, listed
from ejrverify.formats.tables.table import Column, Table, names_of

__all__ = ["Description", "read_as"]

_SHAPES = {
    "matrix": "a matrix (a column for each candidate)",
    "list": "a list (of candidates, for each voter)",
    "pairs": "pairs (of a voter and a candidate)",
}
#: More columns than this that are set aside are shown by their positions.
_MOST_NAMED_COLUMNS = 30


@dataclass(frozen=True)
class Description:
    #: The header, the rows that hold votes, and the rows that are set aside.
    table: Table
    #: "matrix", "list" or "pairs".
    shape: str
    #: In a matrix, the candidates' columns. Otherwise the columns whose cells name candidates.
    votes: Sequence[Column]
    voter: Column | None
    weight: Column | None
    #: In pairs, the column that says yes or no.
    value: Column | None
    #: In a matrix, the candidate of each column of `votes`.
    candidates: Sequence[str] = ()
    #: The cells that approve, in a matrix or in `value`. If there is `min_points`, it decides.
    approving: Sequence[str] = ()
    min_points: Fraction | None = None
    #: None if either `.` or `,` is the decimal sign.
    decimal: str | None = None
    #: In a list, what separates the names in a cell, and whether brackets surround each cell.
    list_separator: str | None = None
    in_brackets: bool = False
    #: The values that are not candidates, in a list or in pairs.
    ignored_values: Sequence[str] = ()
    #: Whether the "first", the "last" or "all" of a voter's rows count. None is "all", but refuses
    #: pairs that contradict each other.
    repeated: str | None = None

    @property
    def answers(self) -> Sequence[Column]:
        """The columns whose cells say yes or no."""
        return self.votes if self.shape == "matrix" else [self.value] if self.value else []

    @property
    def set_aside(self) -> list[Column]:
        used = {*self.votes, self.voter, self.weight, self.value}
        return [column for column in self.table.columns if column not in used]


def read_as(description: Description, parsed: Parsed, superseded: Sequence[int]) -> ReadAs:
    """The description in words and as JSON. `superseded` are the lines that --repeated drops."""
    rows_aside = {**description.table.set_aside, **dict.fromkeys(superseded, "repeated voter")}
    rows_aside = dict(sorted(rows_aside.items()))
    lines = [_what_was_read(description, parsed), _what_was_set_aside(description, rows_aside)]
    return ReadAs(tuple(filter(None, lines)), _document(description, parsed, rows_aside))


def _what_was_read(description: Description, parsed: Parsed) -> str:
    table, candidates = description.table, parsed.candidates or []
    sheet = f" in the sheet {quoted(table.sheet)}" if table.sheet else ""
    header = (
        f"the header on {_lines([row.line for row in table.header])}"
        if table.header
        else "no header"
    )
    span = _lines([table.body[0].line, table.body[-1].line], is_range=True)
    voters = f"{counted(len(parsed.ballots), 'voter')} on {span}"
    if description.voter:
        voters += f", named in {description.voter}"
    if description.weight:
        voters += f", weighted by {description.weight} ({to_text(parsed.total_weight)} in all)"
    if blank := sum(not approved for _, approved in parsed.ballots):
        voters += f", {blank:,} with a blank ballot"
    named = f"{counted(len(candidates), 'candidate')} ({listed(list(map(quoted, candidates)))})"
    if description.shape != "matrix":
        named += f" from {names_of(description.votes)}"
    if description.list_separator:
        named += f", split at {quoted(description.list_separator)}"
    parts = filter(None, [header, voters, named, _approval(description)])
    return f"Read as {_SHAPES[description.shape]}{sheet}: {'; '.join(parts)}."


def _approval(description: Description) -> str:
    where = f" in {description.value}" if description.value else ""
    if description.min_points is not None:
        return f"approval is {to_text(description.min_points)} or more{where}"
    if not description.answers:
        return ""
    approving = listed(list(map(quoted, description.approving))) or "no value"
    others = listed([quoted(cell) if cell else "blank" for cell in _not_approving(description)])
    return f"approval is {approving}{where}" + (f", and not {others}" if others else "")


def _not_approving(description: Description) -> list[str]:
    approving = set(description.approving)
    values = dict.fromkeys(cell for column in description.answers for cell in column.values)
    return [cell for cell in values if cell not in approving]


def _what_was_set_aside(description: Description, rows: Mapping[int, str]) -> str:
    parts = []
    if columns := description.set_aside:
        named, rest = columns[:_MOST_NAMED_COLUMNS], columns[_MOST_NAMED_COLUMNS:]
        shown = [*map(str, named), *(f"@{run}" for run in _runs([c.position for c in rest]))]
        parts.append(f"the column{'s' * (len(columns) > 1)} {', '.join(shown)}")
    for reason in dict.fromkeys(rows.values()):
        parts.append(f"{_lines([line for line in rows if rows[line] == reason])} ({reason})")
    for what, texts in (
        ("value", description.ignored_values),
        ("sheet", description.table.other_sheets),
    ):
        if texts:
            parts.append(f"the {what}{'s' * (len(texts) > 1)} {listed(list(map(quoted, texts)))}")
    return f"Read as no votes, and set aside: {'; '.join(parts)}." if parts else ""


def _lines(lines: Sequence[int], is_range: bool = False) -> str:
    if len(set(lines)) == 1:
        return f"line {lines[0]}"
    return f"lines {lines[0]}-{lines[-1]}" if is_range else f"lines {listed(_runs(lines))}"


def _runs(numbers: Sequence[int]) -> list[str]:
    """
    >>> _runs([1, 2, 3, 7])
    ['1-3', '7']
    """
    present = set(numbers)
    firsts = [number for number in numbers if number - 1 not in present]
    lasts = [number for number in numbers if number + 1 not in present]
    return [f"{a}-{b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True)]


def _document(description: Description, parsed: Parsed, rows: Mapping[int, str]) -> dict[str, Any]:
    def column(one: Column | None) -> dict[str, Any] | None:
        return {"position": one.position, "name": one.name} if one else None

    table, least = description.table, description.min_points
    return {
        "shape": description.shape,
        "sheet": table.sheet,
        "header_lines": [row.line for row in table.header],
        "voters": to_json(parsed.total_weight),
        "ballots": len(parsed.ballots),
        "candidates": list(parsed.candidates or ()),
        "vote_columns": list(map(column, description.votes)),
        "voter_column": column(description.voter),
        "weight_column": column(description.weight),
        "value_column": column(description.value),
        "approve": list(description.approving),
        "min_points": None if least is None else to_json(least),
        "list_separator": description.list_separator,
        "set_aside": {
            "columns": list(map(column, description.set_aside)),
            "rows": [{"line": line, "reason": reason} for line, reason in rows.items()],
            "values": list(description.ignored_values),
            "sheets": list(table.other_sheets),
        },
    }
