"""What an election, a rule's run and one of its rounds say."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ejrverify.core.arithmetic import Number
from ejrverify.core.arithmetic.display import counted, readable, show, show_compared
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced, names
from ejrverify.rules import Result, Round
from ejrverify.rules.catalogue import label_of
from ejrverify.views.blocks import Block, Line, Table, Tone, View, plotted_by

__all__ = [
    "MAX_ROWS",
    "VIEWS",
    "ballots_table",
    "candidates_in_words",
    "cut",
    "naming_rule",
    "rounds_legend",
    "rounds_table",
    "size_of",
    "summary",
    "trace",
]

MAX_ROWS = 50
_NAMES_IN_A_TRACE = 8


class _Column(NamedTuple):
    header: str
    align: str
    cells: Sequence[str]


def naming_rule(words: Callable[[str], str], name: str, label: str = "", tone: Tone = "") -> Line:
    """A line about a rule, from a function of what the rule is called.

    A built-in rule goes by its id on a terminal, since that is what one types, and by its label on
    a page. A user's rule goes by the label that she gave it.
    """
    catalogued = label_of(name)
    label = catalogued if label in ("", name) else label
    return Line(words(name if label == catalogued else label), tone, words(label))


def size_of(election: Election, k: int | None = None) -> str:
    """Fractional weights add up to no number of voters."""
    total = "n =" if election.tally.scale == 1 else "total weight"
    return f"k = {k or election.k}, {total} {show(election.n)}, m = {election.m}"


def summary(election: Election) -> Iterator[Block]:
    seats = f", k = {election.k}, q = {readable(election.quota)}" if election.seats else ""
    voters = "voter" if election.n == 1 else "voters"
    yield Line(f"n = {show(election.n)} {voters}, m = {election.m} candidates{seats}")
    if election.read_as:
        yield from (Line(text, "note") for text in election.read_as.lines)
    yield from (Line(f"Note: {note}", "note") for note in election.notes)


def candidates_in_words(election: Election) -> str:
    """All of them, since the ballots do not show those whom nobody approves."""
    numbered = [f"c{i}" for i in range(1, election.m + 1)]
    if election.m > 3 and list(map(election.name, election.candidates)) == numbered:
        return f"c1, …, c{election.m}"
    return names(election, election.candidates)


def cut(table: Table, what: str, most: int = MAX_ROWS) -> Iterator[Block]:
    yield table._replace(rows=table.rows[:most])
    if len(table.rows) > most:
        yield Line(f"… and {len(table.rows) - most:,} more {what}", "note")


def ballots_table(
    election: Election,
    group: Iterable[int] = (),
    most: int = MAX_ROWS,
    numbers: Mapping[str, Mapping[int, int | Fraction]] | None = None,
    partly: Iterable[int] = (),
) -> Iterator[Block]:
    """The ballots in the voters' order, on which a rule may depend.

    group: the positions in `election.ballots` to mark.
    numbers: further columns, each with its heading and its numbers by the ballots' positions.
    partly: those positions of `group` of whose voters only some belong to it.
    """
    marks = dict.fromkeys(group, "in the group") | dict.fromkeys(partly, "partly in the group")
    rows = election.rows[:most]
    ballots = [election.ordered(election.ballots[i].approves) for i, _ in rows]
    columns = [
        _Column("voters", "r", [show(weight) for _, weight in rows]),
        _Column("ballot", "l", [braced(election, ballot, election.m) for ballot in ballots]),
        *(
            _Column(heading, "r", [show(column[i]) if i in column else "" for i, _ in rows])
            for heading, column in (numbers or {}).items()
        ),
        *([_Column("", "l", [marks.get(i, "") for i, _ in rows])] if marks else []),
    ]
    header, align, cells = zip(*columns, strict=True)
    marked = frozenset(row for row, (i, _) in enumerate(rows) if i in marks)
    yield Table(header, list(zip(*cells, strict=True)), "".join(align), marked)
    if len(election.rows) > most:
        yield Line(f"… and {counted(len(election.rows) - most, 'more ballot')}", "note")


def rounds_table(result: Result, rival: str | None = None, *, with_kinds: bool = False) -> Table:
    """Each round's winner, and beside it the `rival`. Empty columns are left out."""
    election, rounds = result.election, result.rounds
    columns = [
        _Column("round", "r", [str(r.number) for r in rounds]),
        _Column("winner", "l", [election.name(r.winner) for r in rounds]),
    ]
    criteria = list(dict.fromkeys(map(_criterion, rounds)))
    if "support" not in criteria and not rival:
        supports = show_compared([[r.support(r.winner)] for r in rounds])
        columns.append(_Column("support", "r", [support for (support,) in supports]))
    for criterion in criteria:
        pairs = [
            _standing(r, rival) if _criterion(r) == criterion else (None, None) for r in rounds
        ]
        of_winners, of_rival = zip(*show_compared(pairs), strict=True)
        columns.append(_Column(f"its {criterion}" if rival else criterion, "r", of_winners))
        columns.append(_Column(f"{criterion} of {election.name(rival or '')}", "r", of_rival))
    columns += [
        _Column("kind of round", "l", [r.kind or "" for r in rounds if with_kinds]),
        _Column("", "l", [_remark(r, rival) for r in rounds]),
    ]
    header, align, cells = zip(*(column for column in columns if any(column.cells)), strict=True)
    return Table(header, list(zip(*cells, strict=True)), "".join(align))


def rounds_legend(result: Result) -> str:
    """What the numbers of `rounds_table` are."""
    criteria = list(dict.fromkeys(map(_criterion, result.rounds)))
    if criteria == ["support"]:
        return "A candidate's support is the weight of its votes that are left before the round."
    return (
        f"The rule ranks candidates by their {', and in the completion by their '.join(criteria)}."
    )


def _criterion(round_: Round) -> str:
    return round_.ranking[0] if round_.ranking else "support"


def _standing(round_: Round, rival: str | None) -> "tuple[Number | None, Number | None]":
    """The winner's and the rival's numbers, by which the rule ranks them."""
    value = round_.score if round_.ranking else round_.support
    return value(round_.winner), value(rival) if rival else None


def _remark(round_: Round, rival: str | None) -> str:
    """Two rounded numbers would not show that they are equal."""
    of_winner, of_rival = _standing(round_, rival) if rival else (None, None)
    are_equal = (
        isinstance(of_rival, Fraction | int)
        and isinstance(of_winner, Fraction | int)
        and of_winner == of_rival
    )
    return ", ".join(["equal"] * are_equal + ["completion"] * round_.is_completion)


def _election(election: Election) -> Iterator[Block]:
    yield from summary(election)
    yield from ballots_table(election)


def _result(result: Result) -> Iterator[Block]:
    election = result.election
    winners = names(election, result.committee, election.k) or "nobody"
    yield naming_rule(lambda rule: f"{rule} elects {winners}", result.rule, result.label, "title")
    if result.rounds:
        yield rounds_table(result, with_kinds=True)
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
        ballots = [election.ballots[i] for i in payers[:MAX_ROWS]]
        fractions = show_compared([[kept[i]] for i in payers[:MAX_ROWS]])
        rows = [
            [show(weight), braced(election, election.ordered(approves), _NAMES_IN_A_TRACE), left]
            for (weight, approves), (left,) in zip(ballots, fractions, strict=True)
        ]
        yield Table(["voters", "ballot", "share of the vote left"], rows, "rlr")
        if payers[MAX_ROWS:]:
            yield Line(f"… and {len(payers) - MAX_ROWS:,} more ballots", "note")


def _candidates(round_: Round) -> Iterator[Block]:
    before = round_.before
    order = sorted(before.remaining, key=lambda c: (c != round_.winner, -round_.levels[c]))
    shown = order[:MAX_ROWS]
    columns = {"support": show_compared([list(map(round_.support, shown))])[0]}
    if round_.ranking:
        columns[round_.ranking[0]] = show_compared([list(map(round_.score, shown))])[0]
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
