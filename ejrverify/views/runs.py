"""What an election, a rule's run and one of its rounds say."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ejrverify.core.arithmetic.display import show
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced, names
from ejrverify.rules import Result, Round
from ejrverify.views.blocks import Block, Line, Table, View, plotted_by

__all__ = [
    "MAX_ROWS",
    "VIEWS",
    "ballots_table",
    "cut",
    "number",
    "rounds_table",
    "size_of",
    "summary",
    "trace",
]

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


_NAMES_IN_A_TRACE = 8


def _election(election: Election) -> Iterator[Block]:
    yield from summary(election)
    yield from ballots_table(election)


def _result(result: Result) -> Iterator[Block]:
    election = result.election
    winners = names(election, result.committee, election.k) or "nobody"
    yield Line(f"{result.rule} elects {winners}", "title")
    if result.rounds:
        yield rounds_table(result)
    yield from (Line(note, "note") for note in _notes(result))
    if result.committees is not None:
        rows = [[names(election, committee, election.k)] for committee in result.committees]
        header = f"all {len(rows):,} tied committees" if len(rows) > 1 else "the only outcome"
        yield from cut(Table([header], rows, "l"), "committees")


def _notes(result: Result) -> Iterator[str]:
    k, rounds = result.election.k, result.rounds
    if len(result.committee) < k:
        yield f"It fills {len(result.committee)} of the {k} seats."
    for round_, tied in zip(rounds, result.tied, strict=False):
        if losers := [c for c in tied if c not in result.committee]:
            rivals = names(result.election, losers, _NAMES_IN_A_TRACE)
            yield f"In round {round_.number} the winner tied with {rivals}, who did not win."
            break
    completing = next((r for r in rounds if r.is_completion), None)
    if completing and completing.steps.completion:
        name = completing.steps.completion.name
        yield f"The completion, by {name}, starts in round {completing.number}."
    if rounds and rounds[0].steps.in_paper_s_terms:
        normal = sum(r.lemmas_apply for r in rounds)
        rest = "; after that they no longer apply" if normal < k else ""
        yield f"The lemmas apply through round {normal} of {k}{rest}."
    if start := result.enclosed_from:
        how = f"enclosures [low, high] from round {start}; the committee is that of exact fractions"
        yield f"Arithmetic: {how}."
    elif rounds:
        yield "Arithmetic: exact fractions."


def trace(round_: Round) -> Iterator[Block]:
    election = round_.before.election
    remark = " (completion)" if round_.is_completion else ""
    if round_.kind:
        lemmas = "apply" if round_.lemmas_apply else "no longer apply"
        remark = f" ({round_.kind}); the lemmas {lemmas}"
    yield Line(f"Round {round_.number} elects {election.name(round_.winner)}{remark}", "title")
    yield from _candidates(round_)
    if (kept := round_.after.kept) is not None:
        payers = election.tally.supporters[round_.winner].tolist()
        rows = [
            [
                show(weight),
                braced(election, election.ordered(approves), _NAMES_IN_A_TRACE),
                number(kept[i]),
            ]
            for i in payers[:MAX_ROWS]
            for weight, approves in [election.ballots[i]]
        ]
        yield Table(["voters", "approve", "fraction left"], rows, "rlr")
        if payers[MAX_ROWS:]:
            yield Line(f"… and {len(payers) - MAX_ROWS:,} more ballots", "note")


def _candidates(round_: Round) -> Iterator[Block]:
    before = round_.before
    order = sorted(before.remaining, key=lambda c: (c != round_.winner, -round_.levels[c]))
    shown = order[:MAX_ROWS]
    columns = {"support": [number(round_.support(c)) for c in shown]}
    if round_.ranking:
        columns[round_.ranking[0]] = [number(round_.score(c)) for c in shown]
    if round_.steps.in_paper_s_terms:
        columns["level"] = [str(round_.levels[c]) for c in shown]
    align = "l" + "r" * len(columns)
    if round_.kind:
        columns["state"], align = [before.status(c) for c in shown], align + "l"
    rows = list(zip(map(before.election.name, shown), *columns.values(), strict=True))
    yield Table(["candidate", *columns], rows, align, frozenset([0]))
    if order[MAX_ROWS:]:
        yield Line(f"… and {len(order) - MAX_ROWS:,} more candidates", "note")


VIEWS = {
    Election: View("election", _election, picture=plotted_by("plot_ballots")),
    Round: View("round", trace),
    Result: View("result", _result, picture=plotted_by("plot_supports")),
}
