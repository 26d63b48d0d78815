"""A table as columns of text under a header, and how an option names some of them."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

from ejrverify.core.errors import InputError, quoted, unknown
from ejrverify.formats.parsed import listed
from ejrverify.formats.tables.cells import Role, role_of

__all__ = ["MAX_TABLE_CELLS", "Column", "Heading", "SheetRow", "Table", "names_of"]

#: The most cells of a workbook's sheet, and the most that are added to fill a text's short rows.
MAX_TABLE_CELLS = 20_000_000

_POSITIONS = re.compile(r"@([0-9]{1,9})(?:-@?([0-9]{1,9}))?")
_NOBODY = ("", "anonymous")


class SheetRow(NamedTuple):
    line: int
    cells: Sequence[str]


class Heading(NamedTuple):
    """A filled cell of the header. It also spans the empty cells that follow it."""

    text: str
    #: Its row within the header, from 0.
    depth: int
    #: The position of its own column.
    position: int


@dataclass(frozen=True, eq=False)
class Column:
    #: From 1, as in `@3`.
    position: int
    #: From the top down.
    headings: tuple[Heading, ...]
    cells: Sequence[str]
    #: The line of each cell.
    lines: Sequence[int]

    @cached_property
    def name(self) -> str:
        return " ".join(heading.text for heading in self.headings)

    @cached_property
    def labels(self) -> list[str]:
        """Its own cells of the header, without those that span it from the left."""
        return [heading.text for heading in self.headings if heading.position == self.position]

    @cached_property
    def role(self) -> Role | None:
        return next(filter(None, map(role_of, self.labels)), None)

    @cached_property
    def values(self) -> list[str]:
        """The distinct cells, from the top down."""
        return list(dict.fromkeys(self.cells))

    @cached_property
    def voters(self) -> list[str | None]:
        """The cells as voters' ids. A blank or anonymous voter has none."""
        return [None if (id := cell.casefold()) in _NOBODY else id for cell in self.cells]

    @cached_property
    def first_repeat(self) -> tuple[int, int] | None:
        """The indexes of the earliest two rows that name the same voter."""
        seen: dict[str, int] = {}
        for row, voter in enumerate(self.voters):
            if voter and seen.setdefault(voter, row) != row:
                return seen[voter], row
        return None

    def counts_rows(self) -> bool:
        """Whether its cells are 0, 1, 2, … or 1, 2, 3, …"""
        return any(
            all(cell == str(number) for number, cell in enumerate(self.cells, first))
            for first in (0, 1)
        )

    def __str__(self) -> str:
        """As an option would name it."""
        has_name = self.labels and self.name != str(self.position)
        return quoted(self.name) if has_name else f"@{self.position}"

    def refusal(self, cell: str, cause: str) -> InputError:
        """The error for a value, at the line where it first appears."""
        line = self.lines[self.cells.index(cell)]
        return InputError(f"{quoted(cell)} in the column {self} {cause}", line=line)


@dataclass(frozen=True)
class Table:
    header: Sequence[SheetRow]
    #: The rows that hold votes.
    body: Sequence[SheetRow]
    #: The line of each other row, with the reason why it was set aside.
    set_aside: Mapping[int, str] = field(default_factory=dict)
    #: For a workbook, the sheet that this is, and the others that are not empty.
    sheet: str | None = None
    other_sheets: Sequence[str] = ()

    @cached_property
    def columns(self) -> list[Column]:
        """All but those that are blank from top to bottom. With no header, they are 1, 2, …"""
        if not self.body:
            raise InputError("the table has no voters")
        rows = [row.cells for row in (*self.header, *self.body)]
        if len(rows) * max(map(len, rows)) - sum(map(len, rows)) > MAX_TABLE_CELLS:
            raise InputError(f"its short rows lack more than {MAX_TABLE_CELLS:,} cells")
        lines, height = [row.line for row in self.body], len(self.header)
        columns: list[Column] = []
        for position, cells in enumerate(zip_longest(*rows, fillvalue=""), 1):
            labels = cells[:height] or [str(position)]
            if any(labels) or any(cells):
                left = columns[-1].headings if columns else ()
                headings = _headings(labels, position, left)
                columns.append(Column(position, headings, cells[height:], lines))
        return columns

    def without(self, lines: Collection[int], reason: str) -> "Table":
        """With the rows at these lines set aside."""
        if not lines:
            return self
        body = [row for row in self.body if row.line not in lines]
        return replace(
            self, body=body, set_aside={**self.set_aside, **dict.fromkeys(lines, reason)}
        )

    def select(self, name: str) -> list[Column]:
        """The columns that an option means by a name, a spanning heading, `@3` or `@3-8`."""
        name = name.strip()
        if found := self._called(name, str) or self._at(name) or self._called(name, str.casefold):
            return found
        raise unknown("column", name, (column.name for column in self.columns if column.labels))

    def _at(self, name: str) -> list[Column]:
        if not (match := _POSITIONS.fullmatch(name)):
            return []
        first, last = int(match[1]), int(match[2] or match[1])
        width = max(len(row.cells) for row in (*self.header, *self.body))
        if not 1 <= first <= last <= width:
            raise InputError(f"{name} is not within the table's columns, @1-{width}")
        if not (found := [column for column in self.columns if first <= column.position <= last]):
            raise InputError(f"the column {name} is empty")
        return found

    def _called(self, name: str, form: Callable[[str], str]) -> list[Column]:
        """The columns whose whole name, or one of whose headings, has the same `form`."""
        found = [
            column
            for column in self.columns
            if form(name) in map(form, [column.name, *(h.text for h in column.headings)])
        ]
        if len(found) > 1 and not self._are_spanned(found, name):
            positions = listed([f"@{column.position}" for column in found])
            raise InputError(f"{quoted(name)} names the columns {positions}; choose by position")
        return found

    def _are_spanned(self, columns: list[Column], name: str) -> bool:
        """Whether one heading spans them. In an upper row of the header, it may be repeated."""
        headings = [
            next((h for h in c.headings if h.text.casefold() == name.casefold()), None)
            or c.headings[-1]
            for c in columns
            if c.headings
        ]
        start = self.columns.index(columns[0])
        are_neighbours = columns == self.columns[start : start + len(headings)]
        depths = {heading.depth for heading in headings}
        is_repeated = len(depths) == 1 and max(depths) < len(self.header) - 1
        return are_neighbours and (len(set(headings)) == 1 or is_repeated)


def _headings(labels: Sequence[str], position: int, left: Sequence[Heading]) -> tuple[Heading, ...]:
    """An empty cell continues the heading on its left, until a filled cell starts a new one."""
    own = [Heading(text, depth, position) for depth, text in enumerate(labels) if text]
    spanning = [
        heading
        for heading in left
        if (not own or heading.depth < own[0].depth)
        and role_of(heading.text) not in (Role.VOTER, Role.TIME, Role.WEIGHT)
    ]
    return (*spanning, *own)


def names_of(columns: Iterable[Column]) -> str:
    """For a message."""
    return listed(list(map(str, columns)))
