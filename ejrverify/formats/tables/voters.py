"""Rows that are no new voter: a second submission, and a row of totals."""

import re
from collections.abc import Sequence

from ejrverify.core.errors import InputError, quoted
from ejrverify.formats.options import Options
from ejrverify.formats.tables.cells import is_yes
from ejrverify.formats.tables.table import Column, Role, Table

__all__ = ["counted_rows", "first_repeat", "names_voters", "refuse_totals", "without_totals"]

_NOBODY = ("", "anonymous")
_TOTALS = re.compile(r"(count|sum|(grand )?totals?):?", re.IGNORECASE)
#: Names of columns that stand for a person, and not for a submission.
_PERSON = re.compile(r"voter|respondent|user|participant|mail", re.IGNORECASE)


def without_totals(table: Table, options: Options, notes: list[str]) -> Table:
    """Without its last row, if that is labelled as a total or counts the approvals above it."""
    line, _ = table.rows[-1]
    filled = [column for column in table.columns if column.cells[-1]]
    if len(filled) < 2:
        return table
    label, *counts = filled
    if _TOTALS.fullmatch(label.cells[-1]) and (not label.name or label.role is Role.VOTER):
        is_total = not any(re.search(r"[^\W\d]", column.cells[-1]) for column in counts)
    else:
        adds_up = all(_ends_in_its_count(column, options) for column in counts)
        is_total = adds_up and not _could_be_votes(counts, options)
    if not is_total:
        return table
    notes.append(f"line {line} adds up the votes above it, and was not read as a voter")
    return Table(table.labels, table.rows[:-1])


def _ends_in_its_count(column: Column, options: Options) -> bool:
    *above, last = column.cells
    return last.isdigit() and last == str(sum(is_yes(cell, options) for cell in above))


def _could_be_votes(counts: list[Column], options: Options) -> bool:
    if options.min_points is not None or options.shape == "list" or len(counts) == 1:
        return True
    if any(column.role or column.name == options.weight_column for column in counts):
        return True
    return all(c.cells[-1] in ("0", "1") or is_yes(c.cells[-1], options) for c in counts)


def refuse_totals(columns: Sequence[Column]) -> None:
    """`columns` are those in which a row would have its label."""
    for column in columns:
        for cell in filter(_TOTALS.fullmatch, column.values):
            raise column.refusal(cell, "starts a row of totals and not a voter; remove the row")


def names_voters(column: Column) -> bool:
    return any(cell.casefold() not in _NOBODY for cell in column.values)


def first_repeat(column: Column, rows: Sequence[int] | None = None) -> tuple[int, int] | None:
    """The earliest two rows, of these or of all, that name the same voter."""
    seen: dict[str, int] = {}
    for row in range(len(column.cells)) if rows is None else rows:
        voter = column.cells[row].casefold()
        if voter not in _NOBODY and seen.setdefault(voter, row) != row:
            return seen[voter], row
    return None


def counted_rows(
    rows: list[int], ids: Sequence[Column], repeated: str | None, notes: list[str]
) -> list[int]:
    """Those of the rows that count, where each is a whole ballot."""
    if repeated == "all":
        return rows
    if repeated:
        rows = _one_for_each_voter(rows, ids, repeated, notes)
    for column in ids:
        if repeat := first_repeat(column, rows):
            first, second = (column.lines[row] for row in repeat)
            notes.append(
                f"lines {first} and {second} both have {quoted(column.cells[repeat[0]])} in the "
                f"column {quoted(column.name)}, and count as two voters; "
                "see --repeated and --voter-column"
            )
            break
    return rows


def _one_for_each_voter(
    rows: list[int], ids: Sequence[Column], repeated: str, notes: list[str]
) -> list[int]:
    if not ids:
        raise InputError("--repeated needs a column that tells voters apart; give --voter-column")
    column = min(ids, key=lambda c: (not _PERSON.search(c.name), not first_repeat(c)))
    kept: dict[str | int, int] = {}
    for row in rows if repeated == "first" else reversed(rows):
        voter = column.cells[row].casefold()
        kept.setdefault(row if voter in _NOBODY else voter, row)
    if dropped := len(rows) - len(kept):
        notes.append(
            f"only the {repeated} row of each voter in the column {quoted(column.name)} counts, "
            f"which leaves out {dropped:,}"
        )
    return sorted(kept.values())
