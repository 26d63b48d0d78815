"""A table as columns of text, and what a column's name suggests."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from ejrverify.core.errors import InputError, quoted, unknown

__all__ = ["Column", "Role", "Table", "listed", "role_of"]

_MOST_LISTED = 8


class Role(Enum):
    """What a column may hold, with the names that suggest it."""

    VOTER = (
        r"(voter|respondent|response|user|participant) ?(id|no|number|name)?"
        r"|ballot ?(id|no|number|name)|id|name|no|nr|index|row|unnamed 0|e ?mail( address)?"
    )
    TIME = (
        r"time ?stamp|(submitted|created)( at| on)?"
        r"|(date|start|end|completion|submit|recorded|last modified)? ?(time|date)"
    )
    WEIGHT = r"(voter |vote )?weights?|count|stake|multiplicity|frequency|voting power"
    CHOICES = r"choices|approves|approved|approvals?|votes?|ballot|candidates|projects|selections?"
    CANDIDATE = r"(candidate|project|option|choice|alternative)( ?id| name)?"


def role_of(name: str) -> Role | None:
    if name == "#":
        return Role.VOTER
    words = " ".join(re.findall(r"[^\W_]+", name.lower()))
    return next((role for role in Role if re.fullmatch(role.value, words)), None)


@dataclass(frozen=True, eq=False)
class Column:
    #: The header's cells, from the top.
    labels: Sequence[str]
    cells: Sequence[str]
    #: The line of each cell.
    lines: Sequence[int]

    @cached_property
    def name(self) -> str:
        return " ".join(filter(None, self.labels))

    @cached_property
    def role(self) -> Role | None:
        return next(filter(None, map(role_of, self.labels)), None)

    @cached_property
    def values(self) -> list[str]:
        """The distinct cells, from the top."""
        return list(dict.fromkeys(self.cells))

    def numbered(self) -> Iterator[tuple[int, str]]:
        return zip(self.lines, self.cells, strict=True)

    def refusal(self, cell: str, cause: str) -> InputError:
        """The error for a value, at the line where it first appears."""
        line = self.lines[self.cells.index(cell)]
        return InputError(f"{quoted(cell)} in the column {quoted(self.name)} {cause}", line=line)


class Table:
    def __init__(
        self, labels: Sequence[Sequence[str]], rows: Sequence[tuple[int, Sequence[str]]]
    ) -> None:
        """`labels` has an entry for each column. So has each row, beside its line number."""
        if not rows:
            raise InputError("the table has no voters")
        self.labels, self.rows = labels, rows
        lines = [line for line, _ in rows]
        columns = (Column(own, [row[i] for _, row in rows], lines) for i, own in enumerate(labels))
        self.columns = [column for column in columns if column.name or any(column.cells)]

    def named(self, names: Iterable[str]) -> list[Column]:
        """The columns with any of these names, in the table's order."""
        found = {column for name in names for column in self._matching(name.strip())}
        return [column for column in self.columns if column in found]

    def only(self, name: str | None) -> Column | None:
        if name is None:
            return None
        column, *others = self.named([name])
        if others:
            raise InputError(f"{len(others) + 1} columns are called {quoted(name)}")
        return column

    def _matching(self, name: str) -> list[Column]:
        """By the whole name or, failing that, by one cell of the header in any letter case."""
        matches = [column for column in self.columns if column.name == name] or [
            column
            for column in self.columns
            if name.casefold() in map(str.casefold, [column.name, *filter(None, column.labels)])
        ]
        if not matches:
            raise unknown("column", name, (column.name for column in self.columns))
        return matches


def listed(columns: Sequence[Column]) -> str:
    """Their names, for a message."""
    names = ", ".join(quoted(column.name) for column in columns[:_MOST_LISTED])
    more = len(columns) - _MOST_LISTED
    return f"{names} and {more:,} more" if more > 0 else names
