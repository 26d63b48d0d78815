"""What an election, a rule's run and one of its rounds say."""

from collections.abc import Iterator

from ejrverify.core.arithmetic.display import show
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced, names
from ejrverify.rules import Result, Round
from ejrverify.views.blocks import Block, Line, Table
from ejrverify.views.tables import MAX_ROWS, ballots_table, cut, number, rounds_table, summary

__all__ = ["VIEWS", "trace"]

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


VIEWS: dict = {"Election": _election, "Round": trace, "Result": _result}
