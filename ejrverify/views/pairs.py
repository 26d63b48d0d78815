"""A pair as one table: a column for each election, with its outcomes at the foot."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

from ejrverify.axioms.comparisons.changes import Change
from ejrverify.axioms.comparisons.pairs import Ballot, Side
from ejrverify.core.arithmetic.display import counted, show
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced
from ejrverify.questions.counterexamples import PairCounterexample
from ejrverify.questions.inspection import Inspection
from ejrverify.rules import Result, get_rule
from ejrverify.rules.driver import run_giving
from ejrverify.views.blocks import Block, Line, Table, View, plotted_by
from ejrverify.views.findings import found_blocks, headline, remarks, requirement
from ejrverify.views.runs import MAX_ROWS, candidates_in_words, naming_rule, rounds_table
from ejrverify.views.snippet import to_python

__all__ = ["VIEWS", "Voters", "column_titles", "shown_voters"]

_MOST_OUTCOMES = _MOST_ROUNDS = 12


class Voters(NamedTuple):
    weight: int | Fraction
    #: In each election, or None where they do not vote.
    ballots: tuple[Ballot | None, ...]
    #: What they do, if they are the change.
    act: str = ""


def _change(found: PairCounterexample) -> Change:
    assert found.definition.comparison
    return found.definition.comparison.change


def _all_voters(found: PairCounterexample) -> list[Voters]:
    unites, others = _change(found).unites, len(found.elections) - 2
    voters: list[Voters] = []
    for weight, approves, side in found.case.rows:
        first = None if side is Side.SECOND else approves
        second = None if side is Side.FIRST else approves
        if unites or side is Side.BOTH:
            voters.append(Voters(weight, (first, second, *[approves] * others)))
        elif side is Side.FIRST:
            voters.append(Voters(weight, (first, None, *[None] * others), "abstains"))
        elif voters and voters[-1].act == "abstains" and voters[-1].weight == weight:
            old = voters.pop().ballots[0]
            voters.append(Voters(weight, (old, second, *[None] * others), "changes her ballot"))
        else:
            voters.append(Voters(weight, (None, second, *[None] * others), "is new"))
    return voters


def shown_voters(found: PairCounterexample, most: int) -> tuple[list[Voters], int]:
    """In their order, and the number of rows left out. Those who change are the last to go."""
    voters = _all_voters(found)
    ranked = sorted(range(len(voters)), key=lambda i: (not voters[i].act, -voters[i].weight))
    return [voters[i] for i in sorted(ranked[:most])], len(ranked[most:])


def column_titles(found: PairCounterexample) -> list[str]:
    titles = [*_change(found).titles, *["also"] * len(found.elections)][: len(found.elections)]
    if len({election.k for election in found.elections}) == 1:
        return titles
    return [f"{title}, k = {e.k}" for title, e in zip(titles, found.elections, strict=True)]


def _cell(election: Election, candidates: Ballot | tuple[str, ...] | None) -> str:
    return "" if candidates is None else braced(election, election.ordered(candidates), election.m)


def _pair_table(found: PairCounterexample) -> Iterator[Block]:
    voters, left_out = shown_voters(found, MAX_ROWS)
    rows = [
        [show(weight), *map(_cell, found.elections, ballots), f"← {act}" if act else ""]
        for weight, ballots, act in voters
    ]
    if left_out:
        rows.append(["…", f"{left_out:,} more ballots", *[""] * len(found.elections)])
    foot = len(rows)
    # The committees that show the violation come first.
    tied = [
        [committee, *(other for other in outcomes if other != committee)]
        for committee, outcomes in zip(found.committees, found.outcomes, strict=True)
    ]
    for i, committees in enumerate(zip_longest(*(each[:_MOST_OUTCOMES] for each in tied))):
        rows.append(["or" if i else "outcome", *map(_cell, found.elections, committees), ""])
    if any(more := [len(each[_MOST_OUTCOMES:]) for each in tied]):
        rows.append(["or", *(f"{count:,} more" if count else "" for count in more), ""])
    header = ["voters", *column_titles(found), ""]
    marked = frozenset(i for i, row in enumerate(voters) if row.act)
    width = len(header) if marked else len(header) - 1
    yield Table(header[:width], [row[:width] for row in rows], "r".ljust(width, "l"), marked, foot)


def _pair(found: PairCounterexample) -> Iterator[Block]:
    yield headline(found)
    election = max(found.elections, key=lambda each: each.m)
    candidates = candidates_in_words(election)
    yield Line(f"The candidates are {candidates}. Each column is an election, with its outcomes.")
    yield from _pair_table(found)
    if found.built_in and found.election.k <= _MOST_ROUNDS:
        yield from _runs(found)
    yield from _argument(found)
    yield from remarks(found)


def _runs(found: PairCounterexample) -> Iterator[Block]:
    """A run on each election, beside a loser who wins in another. Only for a rule with rounds."""
    rule, elected = get_rule(found.rule), set().union(*found.committees)
    for title, election, committee in zip(
        _run_titles(found), found.elections, found.committees, strict=True
    ):
        result = Result.of(election, rule, run_giving(election, rule, committee))
        rivals = election.ordered(elected.intersection(election.candidates).difference(committee))
        if result.rounds:
            yield Line(f"The rounds {title}:")
            yield rounds_table(result, next(iter(rivals), None))


def _run_titles(found: PairCounterexample) -> list[str]:
    if _change(found).unites:
        return ["in the first electorate", "in the second electorate", "in their union"]
    return [
        "before the change",
        "after the change",
        *["in a further election"] * len(found.elections[2:]),
    ]


def _argument(found: PairCounterexample) -> Iterator[Block]:
    axiom, change = found.definition, _change(found)
    if definition := requirement(axiom):
        yield Line(definition)
    start = "Here," if definition else "It fails:"
    complaint = axiom.complaint(found.election, found.witness).strip().removesuffix(".")
    if change.unites:
        yield Line(f"{start} {complaint}.", "bad")
        return
    before, after, *_ = map(_cell, found.elections, found.committees)
    event = f"when {change.words(found.case)}, the outcome goes from {before} to {after}"
    joint = ":" if definition else ", and"
    yield Line(f"{start} {event}{joint} {complaint}.", "bad")
    if max(map(len, found.outcomes)) > 1:
        yield Line(_with_ties(found, before, after), "note")


def _with_ties(found: PairCounterexample, before: str, after: str) -> str:
    if found.ties == "all":
        return "The axiom fails likewise for every outcome before and every outcome after."
    comparison, clash = found.definition.comparison, found.witness
    if not (comparison and comparison.violates):
        return "One of these two outcomes fails likewise with every outcome on the other side."
    if all(comparison.violates(clash.pair.move, clash.committees[0], v) for v in clash.outcomes[1]):
        return f"The axiom fails likewise for {before} and every outcome after the change."
    return f"The axiom fails likewise for every outcome before the change and {after}."


def _inspection(inspection: Inspection) -> Iterator[Block]:
    axiom, rule = inspection.question.axiom, inspection.question.rule
    changes = counted(inspection.tried, "change")

    def holds(name: str) -> str:
        claim = f"{axiom.label} holds for the committee of {name}"
        if axiom.comparison:
            every = f"every change that could violate it was tried ({changes})"
            claim = f"{axiom.label} holds for {name} on {inspection.scope}"
            return f"{claim}: {every}"
        return inspection.scope.qualify(claim)

    if inspection.counterexample:
        yield from found_blocks(inspection.counterexample, inspection.checked)
    elif inspection.holds is None:
        not_all = f" after {changes}, which are not all" if axiom.comparison else ""
        yield Line(f"{axiom.label} is undecided{not_all}: {inspection.reason}", "note")
    else:
        yield naming_rule(holds, rule.name, rule.label, "good")
        change = axiom.comparison.change if axiom.comparison else None
        if (
            change
            and inspection.election.tally.scale > 1
            and not (change.extra_seats or change.unites)
        ):
            yield Line("Note: a voter is a weight of 1, and no smaller weight was moved", "note")


VIEWS = {
    PairCounterexample: View(
        "counterexample", _pair, picture=plotted_by("plot_ballots"), files={".py": to_python}
    ),
    Inspection: View("inspection", _inspection),
}
