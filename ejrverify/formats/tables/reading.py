"""Reading a table by its description. Nothing here guesses."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from ejrverify.core.elections.election import natural_order
from ejrverify.core.errors import InputError, quoted
from ejrverify.formats.parsed import Ballots, Parsed, require_one_spelling
from ejrverify.formats.tables.cells import names_in, number_in, plain
from ejrverify.formats.tables.description import Description
from ejrverify.formats.tables.table import Column

__all__ = ["follow"]


def follow(description: Description) -> tuple[Parsed, list[int]]:
    """The election, and the lines that do not count because another row of their voter does."""
    lines, weights = description.votes[0].lines, _weights(description)
    if description.shape == "matrix":
        candidates, named = list(description.candidates), _marked(description)
    else:
        named = _named(description)
        require_one_spelling(zip(lines, named, strict=True), "spell them alike")
        candidates = natural_order({name for names in named for name in names})
    if description.shape == "pairs":
        rows, ballots = _ballots_of_pairs(description, named, weights)
    else:
        rows = _counted_rows(description)
        ballots = [(weights[row], named[row]) for row in rows]
    superseded = sorted(set(lines).difference(lines[row] for row in rows))
    return Parsed(ballots, candidates), superseded


def _marked(description: Description) -> list[list[str]]:
    """The candidates that each row of a matrix approves."""
    approving = _approving(description)
    return [
        [name for name, cell in zip(description.candidates, row, strict=True) if cell in approving]
        for row in zip(*(column.cells for column in description.votes), strict=True)
    ]


def _named(description: Description) -> list[list[str]]:
    """The candidates that each row names."""
    ignored = {"", *map(plain, description.ignored_values)}

    def candidates_in(cell: str) -> list[str]:
        names = [cell]
        if description.shape == "list" and plain(cell) not in ignored:
            names = names_in(cell, description.list_separator, description.in_brackets)
        return [name for name in names if plain(name) not in ignored]

    names = {cell: candidates_in(cell) for column in description.votes for cell in column.values}
    rows = zip(*(column.cells for column in description.votes), strict=True)
    return [[name for cell in row for name in names[cell]] for row in rows]


def _counted_rows(description: Description) -> Sequence[int]:
    """The indexes of the rows that count, where each is a whole ballot."""
    rows = range(len(description.table.body))
    if description.voter is None or description.repeated in (None, "all"):
        return rows
    kept: dict[str | int, int] = {}
    for row in rows if description.repeated == "first" else reversed(rows):
        kept.setdefault(description.voter.voters[row] or row, row)
    return sorted(kept.values())


def _ballots_of_pairs(
    description: Description, named: list[list[str]], weights: Sequence[int | Fraction]
) -> tuple[Sequence[int], Ballots]:
    """The indexes of the rows that count, and the ballots that they make."""
    voter = description.voter
    assert voter is not None
    ballots: dict[str, tuple[int | Fraction, set[str]]] = {}
    for line, name, weight in zip(voter.lines, voter.cells, weights, strict=True):
        if not name:
            raise InputError("this row has no voter", line=line)
        if ballots.setdefault(name, (weight, set()))[0] != weight:
            raise InputError(f"the voter {quoted(name)} has two weights", line=line)
    spellings = ((line, [name]) for line, name in zip(voter.lines, voter.cells, strict=True))
    require_one_spelling(spellings, "spell them alike")

    rows: Sequence[int] = range(len(named))
    approves = [True] * len(named)
    if description.value:
        approving = _approving(description)
        approves = [cell in approving for cell in description.value.cells]
        rows = _counted_answers(voter, description.votes[0], approves, description.repeated)
    for row in rows:
        if approves[row]:
            ballots[voter.cells[row]][1].update(named[row])
    return rows, list(ballots.values())


def _counted_answers(
    voter: Column, candidate: Column, approves: list[bool], repeated: str | None
) -> list[int]:
    """One row for each voter and candidate. With "all", one yes among her answers is enough."""
    counted: dict[tuple[str, str], int] = {}
    for row, pair in enumerate(zip(voter.cells, candidate.cells, strict=True)):
        earlier = counted.setdefault(pair, row)
        if approves[earlier] != approves[row] and repeated is None:
            raise InputError(
                f"the voter {quoted(pair[0])} gave another answer for {quoted(pair[1])} on line "
                f"{voter.lines[earlier]}; give --repeated first or last",
                line=voter.lines[row],
            )
        if repeated == "last" or (repeated == "all" and approves[row]):
            counted[pair] = row
    return list(counted.values())


def _approving(description: Description) -> set[str]:
    if description.min_points is None:
        return set(description.approving)
    points = _numbers(description.answers, description.decimal)
    return {cell for cell in points if points[cell] >= description.min_points}


def _weights(description: Description) -> Sequence[int | Fraction]:
    """The weight in each row."""
    if (column := description.weight) is None:
        return [1] * len(description.table.body)
    weights = _numbers([column], description.decimal)
    for cell in column.values:
        if not cell or weights[cell] < 0:
            raise column.refusal(cell, f"is not a weight: it is {'negative' if cell else 'empty'}")
    return [weights[cell] for cell in column.cells]


def _numbers(columns: Iterable[Column], decimal: str | None) -> dict[str, Fraction]:
    """The number in each cell that is not empty."""
    numbers = {}
    for column in columns:
        for cell in filter(None, column.values):
            try:
                numbers[cell] = number_in(cell, decimal)
            except InputError:
                how = f"with the decimal sign {decimal!r}" if decimal else "like 3, 1/2 or 1.5"
                if not decimal and re.search(r"[0-9][., '’][0-9]", cell):
                    how += "; --decimal allows thousands separators"
                raise column.refusal(cell, f"is not a number {how}") from None
    return numbers
