"""What each column holds, and which values approve.

Each part of the description comes from its option. Without one it is guessed, or the table is
refused with the option that would settle it.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ejrverify.core.errors import InputError, quoted
from ejrverify.formats.options import Options
from ejrverify.formats.parsed import listed
from ejrverify.formats.tables.cells import (
    BRACKETED,
    PRINTED_LIST,
    Role,
    is_mark,
    is_numeral,
    is_vote,
    is_yes,
    names_in,
    plain,
    split_names,
)
from ejrverify.formats.tables.description import Description
from ejrverify.formats.tables.header import is_surely_an_id
from ejrverify.formats.tables.table import Column, Table, names_of

__all__ = ["describe", "is_our_own", "possible_ids"]

_TOTALS = re.compile(r"(count|sum|(grand )?totals?):?", re.IGNORECASE)
#: Names of columns that say more about who voted than a row's number does.
_TELLING_ID = re.compile(r"voter|resp|user|part", re.IGNORECASE)
#: Names of columns that stand for a person, and not for one of her submissions.
_PERSON = re.compile(r"voter|respondent|user|participant|mail", re.IGNORECASE)
#: A later one is likelier to be part of a name.
_LIST_SEPARATORS = ";|\n,"

#: The options that apply to every table.
_ALWAYS = (
    *("shape", "skip_rows", "header_rows", "footer_rows", "separator", "sheet"),
    *("columns", "ignore_columns", "voter_column", "weight_column"),
)


class _Roles(NamedTuple):
    votes: list[Column]
    voter: Column | None
    weight: Column | None
    value: Column | None


def describe(table: Table, options: Options) -> Description:
    """Settle the rows of totals, then the columns, then the shape, and then the cells."""
    table = table.without(_totals(table, options), "totals")
    roles = _roles(table, options)
    shape = options.shape or _shape(roles, options)
    _require_applicable(options, shape, roles)
    if options.repeated in ("first", "last") and not roles.voter:
        raise InputError("--repeated needs a column that tells voters apart; give --voter-column")
    description = Description(
        table,
        shape,
        *roles,
        min_points=options.min_points,
        decimal=options.decimal,
        ignored_values=options.ignore_values,
        repeated=options.repeated,
    )
    if shape == "list":
        return _with_list_syntax(description, options)
    if shape == "matrix":
        description = replace(description, candidates=_candidates(table, roles.votes, options))
    else:
        description = replace(description, votes=[_candidate_column(roles)])
    return replace(description, approving=_approving(description, options))


# Rows of totals


def _totals(table: Table, options: Options) -> set[int]:
    """The lines of rows that are labelled as totals, or else of a last row that counts votes."""
    if options.footer_rows is not None or len(table.body) < 2:
        return set()
    labelled = {}
    for line, cells in table.body:
        label, *counts = [cell for cell in cells if cell] or [""]
        if _TOTALS.fullmatch(label) and counts and not re.search(r"[^\W\d]", "".join(counts)):
            labelled[line] = cells.index(label) + 1
    if 0 < len(labelled) < len(table.body):
        # In a column of votes, "Total" is a candidate.
        votes = {c.position for c in _roles(table.without(labelled, "totals"), options).votes}
        return {line for line, position in labelled.items() if position not in votes}
    return {table.body[-1].line} if _ends_in_counts(table, options) else set()


def _ends_in_counts(table: Table, options: Options) -> bool:
    """Whether the last row could not be a ballot, and has the number of approvals above it."""
    counts = [column for column in table.columns[1:] if column.cells[-1]]
    if len(counts) < 2 or options.shape in ("list", "pairs") or options.value_column:
        return False
    if all(is_mark(c.cells[-1]) or is_vote(c.cells[-1], options) for c in counts):
        return False
    approves = partial(is_vote, options=options) if options.approve else is_yes
    weights = table.select(options.weight_column) if options.weight_column else []
    return all(
        c.cells[-1] == str(sum(map(approves, c.cells[:-1])))
        and c.role not in (Role.WEIGHT, Role.CHOICES)
        and c not in weights
        for c in counts
    )


# What each column holds


def _roles(table: Table, options: Options) -> _Roles:
    """The options take their columns first. Only the columns that stay free are guessed at."""
    single = (
        options.voter_column,
        options.weight_column,
        options.candidate_column,
        options.value_column,
    )
    voter, weight, candidate, value = (_one_column(table, name) for name in single)
    ignored = {column for name in options.ignore_columns for column in table.select(name)}
    said = [*filter(None, [voter, weight, candidate, value]), *ignored]
    chosen = [table.select(name) for name in options.columns]
    chosen_singly = {c for c, *others in chosen if not others} - {candidate, value}
    for column, count in Counter([*said, *chosen_singly]).items():
        if count > 1:
            raise InputError(f"two options name the column {column}")

    votes_given = {column for columns in chosen for column in columns}.difference(said)
    named = votes_given.union(said)
    free = [column for column in table.columns if column not in named]
    if is_our_own(free) and len(said) == len(ignored) and not chosen:
        return _Roles(free[2:], free[0], free[1], None)
    weight = weight or next(filter(_holds_weights, free), None)
    about_voters = _about_voters(table, [c for c in free if c is not weight], options)
    left = [column for column in free if column is not weight and column not in about_voters]
    votes = [column for column in table.columns if column in votes_given] if chosen else left
    if candidate:
        # Without a value, a column that is left over may be what tells yes from no.
        votes = [candidate] if value else [candidate, *votes]
    if not votes:
        cause = f"none of the columns {names_of(table.columns)} seems to hold votes"
        raise InputError(f"{cause}; name one with --column")
    return _Roles(votes, voter or _voter_column(about_voters, options), weight, value)


def _one_column(table: Table, name: str | None) -> Column | None:
    if name is None:
        return None
    column, *others = table.select(name)
    if others:
        positions = f"@{column.position}-{others[-1].position}"
        raise InputError(f"{quoted(name)} is the columns {positions}; choose one by position")
    return column


def is_our_own(columns: list[Column]) -> bool:
    """In the files that we write, a candidate may have any name."""
    names, candidates = [column.name for column in columns[:2]], columns[2:]
    return names == ["voter", "weight"] and bool(candidates) and all(map(_holds_marks, candidates))


def _holds_marks(column: Column) -> bool:
    return all(map(is_mark, column.values))


def _holds_own_name(column: Column) -> bool:
    """Whether each filled cell repeats the end of the column's label, as survey tools write."""
    endings = [f" {plain(label)}" for label in column.labels]
    cells = filter(None, column.values)
    return all(any(ending.endswith(f" {plain(cell)}") for ending in endings) for cell in cells)


def _holds_weights(column: Column) -> bool:
    is_candidate = _holds_marks(column) or _holds_own_name(column)
    holds_numbers = all(map(is_numeral, filter(None, column.values)))
    return column.role is Role.WEIGHT and (holds_numbers or not is_candidate)


def _about_voters(table: Table, free: list[Column], options: Options) -> list[Column]:
    """The ids and times. A candidate may be called "No" or "Time" too, so the cells decide."""
    first = table.columns[0]
    others = [c for c in free if c is not first and c.role not in (Role.VOTER, Role.TIME)]
    # Besides marks, these cells are answers.
    answers = set(map(plain, options.approve))
    if options.says_what_approves and not options.value_column:
        answers.update(plain(cell) for column in others for cell in column.values)
    is_matrix = len(others) > 1 and (bool(answers) or all(map(_holds_marks, others)))

    def is_answer(cell: str) -> bool:
        return is_mark(cell) or plain(cell) in answers

    def is_about_voters(column: Column) -> bool:
        if column.role in (Role.VOTER, Role.TIME):
            is_answered = all(map(is_answer, column.values)) or _holds_own_name(column)
            is_row_number = column.counts_rows() and (column is first or len(column.cells) > 2)
            is_candidate = any(column.cells) and is_answered and not is_row_number
            return any(map(is_surely_an_id, column.labels)) or not is_candidate
        if column is not first or column.role:
            return False
        names_the_rows = (
            is_matrix and _holds_names(column) and not any(map(is_answer, column.cells))
        )
        return names_the_rows or not column.labels

    return list(filter(is_about_voters, free))


def _holds_names(column: Column) -> bool:
    """Whether each row has a text of its own."""
    return len(column.values) == len(column.cells) > 1 and not any(map(is_numeral, column.cells))


def possible_ids(columns: Sequence[Column]) -> list[Column]:
    """Of some columns about the voters, those that name at least one."""
    return [column for column in columns if column.role is not Role.TIME and any(column.voters)]


def _voter_column(about_voters: list[Column], options: Options) -> Column | None:
    def rank(column: Column) -> tuple[bool, ...]:
        telling = not _TELLING_ID.match(column.name), not column.name
        if options.repeated and not options.value_column:
            return not _PERSON.search(column.name), not column.first_repeat, *telling
        return telling

    return min(possible_ids(about_voters), key=rank, default=None)


# The shape


def _shape(roles: _Roles, options: Options) -> str:
    if options.candidate_column or options.value_column:
        return "pairs"
    if len(roles.votes) > 1:
        return _shape_of_several_columns(roles, options)
    [column] = roles.votes
    if options.says_what_approves:
        return "matrix"
    if options.list_separator:
        return "list"
    if _holds_marks(column) and not _names_candidates(column) and not options.ignore_values:
        return "matrix"
    return _list_or_pairs(roles.voter, column, options)


def _names_candidates(column: Column) -> bool:
    return column.role in (Role.CHOICES, Role.CANDIDATE)


def _shape_of_several_columns(roles: _Roles, options: Options) -> str:
    if _are_one_question(roles.votes) and not all(map(_holds_marks, roles.votes)):
        return "matrix" if options.says_what_approves else "list"
    is_said_to_be_a_list = options.list_separator or options.ignore_values
    if options.columns or options.header_rows == 0:
        return "list" if is_said_to_be_a_list else "matrix"

    voters_repeat = bool(roles.voter and roles.voter.first_repeat)

    def is_a_candidate(column: Column) -> bool:
        """A column called "Project" may be one candidate, or may name the candidates."""
        has_votes = not voters_repeat and any(is_vote(cell, options) for cell in column.values)
        return has_votes or _holds_marks(column) or _holds_own_name(column)

    doubtful = roles.votes if is_said_to_be_a_list else filter(_names_candidates, roles.votes)
    if all(map(is_a_candidate, doubtful)):
        return "matrix"
    advice = "choose the votes with --column; if several name candidates, add --shape list"
    if voters_repeat:
        advice = (
            "voters repeat, so if a row is a voter and a candidate, give --candidate-column and, "
            "for the column that tells yes from no, --value-column"
        )
    cause = f"it is not clear what the columns {names_of(roles.votes)} hold; {advice}"
    raise InputError(cause, line=roles.votes[0].lines[0])


def _are_one_question(columns: Sequence[Column]) -> bool:
    """Whether one heading spans several columns, and no row below it tells them apart."""
    return len(columns) > 1 and len({column.headings for column in columns}) == 1


def _list_or_pairs(voter: Column | None, column: Column, options: Options) -> str:
    """With one column of names, a voter's second row is another approval or a second ballot."""
    if voter is None or options.repeated:
        return "list"
    one_name_each = not _holds_lists(column)
    repeat = voter.first_repeat if len(voter.values) < len(voter.cells) else None
    if column.role is Role.CANDIDATE and (one_name_each or repeat):
        return "pairs"
    if not repeat:
        return "list"
    if one_name_each and all(voter.cells):
        return "pairs"
    raise InputError(
        f"voters repeat in the column {voter}; if a row is a whole ballot, give --repeated first, "
        "last or all; if it is one approval, give --shape pairs",
        line=voter.lines[repeat[1]],
    )


def _candidate_column(roles: _Roles) -> Column:
    line, columns = roles.votes[0].lines[0], roles.votes
    if not roles.voter:
        raise InputError(
            "a table of pairs needs a column of voters; give --voter-column", line=line
        )
    if roles.value:
        columns = [column for column in columns if column.role is Role.CANDIDATE] or columns
    if len(columns) > 1:
        advice = "give --candidate-column"
        if not roles.value:
            advice += ", and --value-column for one that tells yes from no, or else --column"
        cause = f"one of the columns {names_of(columns)} should name the candidate; {advice}"
        raise InputError(cause, line=line)
    return columns[0]


def _require_applicable(options: Options, shape: str, roles: _Roles) -> None:
    answers, pairs = ["approve", "min_points", "repeated"], ["candidate_column", "ignore_values"]
    if shape == "matrix":
        what, allowed = "a column for each candidate", answers
    elif shape == "list":
        what, allowed = "lists of candidates", ["list_separator", "ignore_values", "repeated"]
    elif roles.value:
        what, allowed = "a row for each voter and candidate", [*pairs, *answers, "value_column"]
    else:
        what, allowed = "a row for each approval, and no --value-column", pairs
    options.allow(*_ALWAYS, *allowed, "decimal", to=f"a table with {what}")
    if roles.weight is None and options.min_points is None:
        options.allow(*_ALWAYS, *allowed, to="a table without weights or --min-points")


# The candidates of a matrix, and the values that approve


def _candidates(table: Table, columns: list[Column], options: Options) -> list[str]:
    """The columns' names. A question that spans them is left out, if they stay distinct."""
    for column in columns:
        if not column.labels:
            advice = "has no candidate's name above it; see --column, --header-rows and --shape"
            raise column.refusal(max(column.values), advice)
    spanning = {h for c in table.columns for h in c.headings if h.position != c.position}
    shared = spanning.intersection(*(column.headings for column in columns))
    named = {name.strip().casefold() for name in options.columns}
    questions = shared | {heading for heading in spanning if heading.text.casefold() in named}
    for left_out in (questions, shared, set()):
        names = [" ".join(h.text for h in c.headings if h not in left_out) for c in columns]
        if all(names) and len(set(names)) == len(names):
            return names
    [(name, _)] = Counter(names).most_common(1)
    positions = ", ".join(f"@{column.position}" for column in columns if column.name == name)
    raise InputError(
        f"the columns {positions} are all called {quoted(name)}; choose by position with --column, "
        "or give --header-rows (0 for none) or --shape list"
    )


def _approving(description: Description, options: Options) -> list[str]:
    columns = description.answers
    values = list(dict.fromkeys(cell for column in columns for cell in column.values))
    if options.min_points is not None:
        return []
    if options.approve:
        if not any(is_vote(cell, options) for cell in values):
            wanted = " or ".join(map(quoted, options.approve))
            raise InputError(f"no vote is {wanted}, which --approve names")
        return [cell for cell in values if is_vote(cell, options)]
    if all(map(is_mark, values)):
        return list(filter(is_yes, values))
    if description.shape == "matrix" and all(map(_holds_own_name, columns)):
        return list(filter(None, values))

    column = min((c for c in columns if not _holds_marks(c)), key=_holds_own_name)
    cell = next(cell for cell in column.values if not is_mark(cell))
    advice = ["If it is an answer, say which ones approve with --approve or --min-points."]
    if description.shape == "matrix":
        placed = listed([f"@{c.position} {quoted(c.name)}" for c in columns])
        advice += [
            "If the cells of these columns name candidates, give --shape list.",
            f"If not all of them hold votes, choose with --column or --ignore-column: {placed}",
        ]
    raise column.refusal(
        cell, " ".join(["is not a yes or a no, like 1, 0, x or a blank.", *advice])
    )


# How a cell lists names


def _with_list_syntax(description: Description, options: Options) -> Description:
    columns = description.votes
    ignored = set(map(plain, options.ignore_values))
    cells = [cell for column in columns for cell in column.values if plain(cell) not in ignored]
    cells = [cell for cell in cells if not PRINTED_LIST.fullmatch(cell)]
    in_brackets = _are_in_brackets(cells)
    if options.list_separator:
        separator = None if options.list_separator == "none" else options.list_separator
    else:
        texts = [
            text for cell in dict.fromkeys(cells) for text in names_in(cell, None, in_brackets)
        ]
        separator = _list_separator(columns, texts)
    return replace(description, list_separator=separator, in_brackets=in_brackets)


def _holds_lists(column: Column) -> bool:
    """Whether any cell is written as a list, and not as one name."""
    cells, in_brackets = column.values, _are_in_brackets(column.values)
    is_wrapped = any(names_in(cell, None, in_brackets) != [cell] for cell in cells if cell)
    return is_wrapped or bool(_separators_in(cells))


def _are_in_brackets(cells: Sequence[str]) -> bool:
    """Whether the cells are lists like `[1, 2]`, and not names like `[red]`."""
    return all(BRACKETED.fullmatch(cell) for cell in cells if cell) and any(
        re.search(r"[,;]|^.[\d\s]*.$", cell) for cell in cells
    )


def _separators_in(texts: Sequence[str]) -> list[str]:
    """Those that appear outside brackets."""
    outside = "".join(BRACKETED.sub("", text) for text in texts)
    return [separator for separator in _LIST_SEPARATORS if separator in outside]


def _list_separator(columns: Sequence[Column], texts: list[str]) -> str | None:
    """What separates the names in the `texts` of these columns, or None if each is one name."""
    # A question gets several columns so that each holds one name.
    if _are_one_question(columns) or not (found := _separators_in(texts)):
        return None
    separator, *rivals = found
    for rival in rivals:
        if not _is_borne_out(separator, rival, texts):
            raise InputError(
                f"the cells of {names_of(columns)} have both {separator!r} and {rival!r}; "
                "say which one separates candidates with --list-separator",
                line=columns[0].lines[0],
            )
    return separator


def _is_borne_out(separator: str, rival: str, texts: list[str]) -> bool:
    """A separator is in as many cells as its rival, or gives names that other cells have too."""
    divided = [text for text in texts if separator in text]
    if len(divided) >= sum(rival in text for text in texts):
        return True
    uses = Counter(name for text in texts for name in split_names(text, separator))
    recurs = [uses[name] > 1 for text in divided for name in split_names(text, separator)]
    pieces = Counter(piece for name in uses for piece in split_names(name, rival))
    rival_gives_names = any(count > 1 for count in pieces.values())
    return sum(recurs) > (len(recurs) / 2 if rival_gives_names else 0)
