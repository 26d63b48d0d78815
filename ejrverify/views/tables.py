"""The tables that several views share: an election's ballots, and a run's rounds."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ejrverify.core.arithmetic.display import show
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced
from ejrverify.rules import Result, Round
from ejrverify.views.blocks import Block, Line, Table

__all__ = ["MAX_ROWS", "ballots_table", "cut", "number", "rounds_table", "size_of", "summary"]

MAX_ROWS = 50
_NUMBER_WIDTH = 16


class _Column(NamedTuple):
    header: str
    align: str
    cells: Sequence[str]


def number(value: Any) -> str:
    return "" if value is None else show(value, _NUMBER_WIDTH)


def size_of(election: Election, k: int | None = None) -> str:
    """Fractional weights add up to no number of voters."""
    total = "n =" if election.tally.scale == 1 else "total weight"
    return f"k = {k or election.k}, {total} {show(election.n)}, m = {election.m}"


def summary(election: Election) -> Iterator[Block]:
    seats = f", k = {election.k}, q = {show(election.quota)}" if election.seats else ""
    yield Line(f"n = {show(election.n)} voters, m = {election.m} candidates{seats}")
    yield from (Line(f"Note: {note}", "note") for note in election.notes)


def cut(table: Table, what: str, most: int = MAX_ROWS) -> Iterator[Block]:
    yield table._replace(rows=table.rows[:most])
    if len(table.rows) > most:
        yield Line(f"… and {len(table.rows) - most:,} more {what}", "note")


def ballots_table(
    election: Election, group: Iterable[int] = (), most: int = MAX_ROWS
) -> Iterator[Block]:
    """In the voters' order, which a rule may depend on. `group` are positions in `ballots`."""
    deprived = {election.ballots[i].approves for i in group}
    voters = election.in_order()
    rows = [
        [show(weight), braced(election, election.ordered(approves), election.m)]
        + (["deprived" if approves in deprived else ""] if deprived else [])
        for weight, approves in voters[:most]
    ]
    header = ["voters", "approve", *([""] if deprived else [])]
    marked = frozenset(i for i, (_, approves) in enumerate(voters[:most]) if approves in deprived)
    yield Table(header, rows, "rll"[: len(header)], marked)
    if len(voters) > most:
        yield Line(f"… and {len(voters) - most:,} more ballots", "note")


def rounds_table(result: Result, rival: str | None = None, wrong: Round | None = None) -> Table:
    """Columns that a rule has no use for are left out."""
    election, rounds = result.election, result.rounds
    columns = [
        _Column("round", "r", [str(r.number) for r in rounds]),
        _Column("winner", "l", [election.name(r.winner) for r in rounds]),
        _Column("support", "r", [number(r.support(r.winner)) for r in rounds]),
    ]
    for name in dict.fromkeys(r.ranking[0] for r in rounds if r.ranking):
        scores = [r.score(r.winner) if r.ranking and r.ranking[0] == name else None for r in rounds]
        columns.append(_Column(name, "r", list(map(number, scores))))
    if rival:
        values = [number(r.score(rival) if r.ranking else r.support(rival)) for r in rounds]
        columns.append(_Column(f"{election.name(rival)} has", "r", values))
    columns += [
        _Column("kind", "l", [r.kind or "" for r in rounds]),
        _Column("", "l", ["completion" if r.is_completion else "" for r in rounds]),
        _Column("", "l", ["← goes wrong" if r is wrong else "" for r in rounds]),
    ]
    header, align, cells = zip(*(column for column in columns if any(column.cells)), strict=True)
    marked = frozenset([wrong.number - 1] if wrong else [])
    return Table(header, list(zip(*cells, strict=True)), "".join(align), marked)
