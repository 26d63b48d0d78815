"""Notes on a table that was read, where its description alone would not alert the user.

A note changes nothing in the election. It names the option that would.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from ejrverify.core.errors import quoted
from ejrverify.formats.options import Options
from ejrverify.formats.parsed import Parsed, listed
from ejrverify.formats.tables.cells import Role, StoredNumber, is_numeral, plain, role_of
from ejrverify.formats.tables.description import Description
from ejrverify.formats.tables.guessing import is_our_own, possible_ids
from ejrverify.formats.tables.table import names_of

__all__ = ["doubts"]

_NO_CANDIDATE = re.compile(
    r"(under|over) ?-?votes?|write ?-?ins?( \d+)?|blank|empty|skipped|invalid|spoil(ed|t)"
    r"|abstain(ed)?|abstention|no (vote|answer|selection)|none( of (the above|these))?"
    r"|-+|-99|#?n/a|na|nan|null"
)
#: 1.200 is twelve hundred or six fifths, and so is 1,200.
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
#: From this many ballots on, two names that are never apart are worth a note.
_INSEPARABLE = 3


def doubts(description: Description, parsed: Parsed, options: Options) -> Iterator[str]:
    yield from _about_rows(description, options)
    yield from _about_voters(description, options)
    yield from _about_candidates(description, parsed, options)
    yield from _about_values(description, options)


def _about_rows(description: Description, options: Options) -> Iterator[str]:
    table = description.table
    if table.header and options.header_rows is None and description.shape != "matrix":
        line, names = table.header[0]
        if not any(map(role_of, names)):
            yield f"line {line} was read as the header; if it is a voter, give --header-rows 0"
    totals = [line for line, reason in table.set_aside.items() if reason == "totals"]
    if totals and max(totals) < table.body[-1].line:
        yield f"the rows below the totals on line {max(totals)} count as voters; see --footer-rows"
    first, last = (table.header or table.body)[0].line, table.body[-1].line
    if any(reason == "empty" and line > first for line, reason in table.set_aside.items()):
        yield "empty rows were not counted as voters; give a blank ballot an id or a 0"
    elif len(table.columns) == 1 and last - first >= len(table.header) + len(table.body):
        yield "blank lines were not counted as voters; write a blank ballot as {}"


def _about_voters(description: Description, options: Options) -> Iterator[str]:
    voter = description.voter
    if voter is None:
        return
    is_unexplained = not (options.voter_column or voter.labels or description.weight)
    if is_unexplained and all(map(is_numeral, voter.values)) and not voter.counts_rows():
        yield (
            f"the numbers in the column {voter} were read as the voters' ids; "
            f"if they count voters, give --weight-column {voter}"
        )
    if options.repeated:
        return
    if description.shape == "pairs":
        is_plain = description.votes[0].role is Role.CANDIDATE
        is_said = options.shape or options.candidate_column or options.value_column
        if voter.first_repeat and not (is_plain or is_said):
            yield (
                f"voters repeat in the column {voter}, so each row was read as one approval; "
                "if a row is a whole ballot, give --repeated first, last or all"
            )
        return
    others = [] if options.voter_column else description.set_aside
    for column in possible_ids(
        [voter, *(c for c in others if c.labels and role_of(c.labels[0]) is Role.VOTER)]
    ):
        if repeat := column.first_repeat:
            first, second = (column.lines[row] for row in repeat)
            yield (
                f"lines {first} and {second} both have {quoted(column.cells[repeat[0]])} in the "
                f"column {column}, and count as two voters; see --repeated and --voter-column"
            )
            return


def _about_candidates(description: Description, parsed: Parsed, options: Options) -> Iterator[str]:
    is_matrix = description.shape == "matrix"
    odd = [name for name in parsed.candidates or () if _NO_CANDIDATE.fullmatch(plain(name))]
    if odd:
        were = "was read as a candidate" if len(odd) == 1 else "were read as candidates"
        option = "--ignore-column" if is_matrix else "--ignore-value"
        yield f"{listed(list(map(quoted, odd)))} {were}; to leave one out, give {option}"
    names = set(() if is_matrix else parsed.candidates or ())
    for name in sorted(names):
        if (bare := name.rstrip(".!?")) != name and bare in names:
            yield f"{quoted(bare)} and {quoted(name)} were read as two candidates"
    if is_matrix and not options.columns and not is_our_own(description.table.columns):
        several = len(description.table.body) > 1
        same = [c for c in description.votes if len(c.values) == 1 and (several or not c.cells[0])]
        if same:
            yield (
                f"read as candidates, though empty or the same for all voters: {names_of(same)}; "
                "see --ignore-column"
            )
    if description.list_separator == "," and not options.list_separator:
        ballots = [list(names) for _, names in parsed.ballots]
        uses = Counter(name for names in ballots for name in names)
        neighbours = Counter(pair for names in ballots for pair in pairwise(names))
        for (first, second), count in neighbours.items():
            if count == uses[first] == uses[second] >= _INSEPARABLE:
                yield (
                    f"{quoted(first)} is always followed by {quoted(second)}; they were read as "
                    "two candidates, and not as one name with a comma; see --list-separator"
                )
                return


def _about_values(description: Description, options: Options) -> Iterator[str]:
    present = set(map(plain, description.approving))
    if unused := [value for value in options.approve if plain(value) not in present]:
        yield f"no vote is {' or '.join(map(quoted, unused))}, which --approve names"
    if options.decimal:
        return
    weights = [description.weight] if description.weight else []
    for columns in weights, () if options.min_points is None else description.answers:
        typed = {
            cell: c for c in columns for cell in c.values if not isinstance(cell, StoredNumber)
        }
        unclear = list(filter(_EITHER_WAY.fullmatch, typed))
        if unclear and any("," in cell for cell in typed):
            cause = (
                "may have decimals or thousands; say which sign is the decimal one with --decimal"
            )
            raise typed[unclear[0]].refusal(unclear[0], cause)
        if unclear and len(unclear) == sum("." in cell for cell in typed):
            yield f"{unclear[0]} was read with a decimal point; for thousands, give --decimal ,"
