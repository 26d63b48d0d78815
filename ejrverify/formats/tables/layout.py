"""What each column holds, and so the table's shape. Options decide first, and then names."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ejrverify.core.errors import InputError, quoted
from ejrverify.formats.options import Options
from ejrverify.formats.tables.cells import holds_marks
from ejrverify.formats.tables.lists import holds_lists
from ejrverify.formats.tables.table import Column, Role, Table, listed
from ejrverify.formats.tables.voters import first_repeat, names_voters

__all__ = ["Layout", "find_layout", "shape_of"]

#: Row numbers that could pass for marks.
_SHORT_INDEXES = (["0"], ["1"], ["0", "1"])
_SURELY_AN_ID = re.compile(r"voter|respondent|\bid\b|_id", re.IGNORECASE)
_TELLING_ID = re.compile(r"voter|resp|user|part", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    #: The columns that are candidates, or that name them.
    votes: list[Column]
    #: The columns that tell voters apart, the most telling first.
    ids: list[Column]
    weight: Column | None
    value: Column | None
    #: The columns that are put to no use.
    aside: list[Column]
    #: Whether the votes are merely the columns that were left.
    guessed: bool = False
    #: The columns that were taken for an id or a time, and whose name a candidate might have.
    doubtful: Sequence[Column] = ()


def find_layout(table: Table, options: Options, notes: list[str]) -> Layout:
    voter, weight = table.only(options.voter_column), table.only(options.weight_column)
    candidate, value = table.only(options.candidate_column), table.only(options.value_column)
    ignored = table.named(options.ignore_columns)
    chosen = [column for column in table.named(options.columns) if column not in (candidate, value)]
    said = [*filter(None, [voter, weight, candidate, value]), *chosen, *ignored]
    for column, count in Counter(said).items():
        if count > 1:
            raise InputError(f"two options name the column {quoted(column.name)}")

    # What no option names is judged by its own name.
    free = [column for column in table.columns if column not in said]
    if _is_as_written(free) and said == ignored:
        return Layout(free[2:], free[:1], free[1], None, ignored)
    if weight is None and (weight := next((c for c in free if c.role is Role.WEIGHT), None)):
        notes.append(f"the column {quoted(weight.name)} was read as the voters' weights")
    about_voters = [column for column in free if _is_about_the_voter(column, table)]
    ids = [voter] if voter else _ids(about_voters)
    left = [column for column in free if column is not weight and column not in about_voters]

    votes = chosen if options.columns else left
    if candidate:
        # Without a value, a column that is left may be what tells yes from no.
        votes = [candidate] if value else [candidate, *votes]
    if not votes:
        raise InputError(
            f"none of {listed(table.columns)} seems to hold votes; name one with --column"
        )
    used = {*votes, *ids, weight, value}
    aside = [column for column in table.columns if column not in used]
    doubtful = [c for c in about_voters if c.name and not _SURELY_AN_ID.search(c.name)]
    return Layout(votes, ids, weight, value, aside, not options.columns, doubtful)


def _is_as_written(columns: list[Column]) -> bool:
    """In our own files, a candidate may have any name."""
    names, candidates = [column.name for column in columns[:2]], columns[2:]
    return names == ["voter", "weight"] and bool(candidates) and all(map(holds_marks, candidates))


def _is_about_the_voter(column: Column, table: Table) -> bool:
    """An id or a time. A candidate may be called No or Time too, but its column has marks."""
    if not column.name:
        return column is table.columns[0]
    if column.role not in (Role.VOTER, Role.TIME):
        return False
    if _SURELY_AN_ID.search(column.name):
        return True
    return not (any(column.cells) and holds_marks(column)) or column.cells in _SHORT_INDEXES


def _ids(about_voters: list[Column]) -> list[Column]:
    """A row number says less about who voted than a voter's name does."""
    ids = [c for c in about_voters if c.role is not Role.TIME and names_voters(c)]
    return sorted(ids, key=lambda c: (not _TELLING_ID.match(c.name), not c.name))


def shape_of(layout: Layout, options: Options, notes: list[str]) -> str:
    """The shape that the options imply, or else the one that the columns of votes suggest."""
    if options.shape:
        return options.shape
    if options.candidate_column or options.value_column:
        return "pairs"
    if options.list_separator:
        return "list"

    naming = [column for column in layout.votes if column.role in (Role.CHOICES, Role.CANDIDATE)]
    if len(layout.votes) > 1:
        if layout.guessed and naming and not holds_marks(naming[0]):
            raise _several_columns(layout)
        return "matrix"
    values_given = options.approve or options.min_points is not None
    if values_given or (not naming and holds_marks(layout.votes[0])):
        return "matrix"
    return "list" if options.repeated else _list_or_pairs(layout, notes)


def _several_columns(layout: Layout) -> InputError:
    cause = f"it is not clear what the columns {listed(layout.votes)} hold"
    if layout.ids and first_repeat(layout.ids[0]):
        advice = (
            "voters repeat, so if a row is a voter and a candidate, give --candidate-column and, "
            "for the column that tells yes from no, --value-column"
        )
    else:
        advice = "choose the votes with --column; if several name candidates, add --shape list"
    return InputError(f"{cause}; {advice}", line=layout.votes[0].lines[0])


def _list_or_pairs(layout: Layout, notes: list[str]) -> str:
    """With one column of names, a voter's second row is another approval or a second ballot."""
    if not layout.ids:
        return "list"
    voter, column = layout.ids[0], layout.votes[0]
    one_name_each = not holds_lists(column)
    says_candidate = column.role is Role.CANDIDATE
    if len(voter.values) == len(voter.cells):
        return "pairs" if says_candidate and one_name_each else "list"

    question = f"voters repeat in the column {quoted(voter.name)}"
    advice = "if a row is a whole ballot, give --repeated first, last or all"
    could_be_pairs = one_name_each and all(voter.cells) and first_repeat(voter)
    if not (says_candidate or could_be_pairs):
        cause = f"{question}; {advice}; if it is one approval, give --shape pairs"
        raise InputError(cause, line=voter.lines[0])
    if layout.aside or not (says_candidate and one_name_each):
        notes.append(f"{question}, so each row was read as one approval; {advice}")
    return "pairs"
