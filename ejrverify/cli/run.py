"""The command `run`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Annotated, Any

from ejrverify import axioms, rules
from ejrverify.axioms import Verdict
from ejrverify.cli.commands import option
from ejrverify.cli.frame import OK, UNDECIDED, Response
from ejrverify.cli.options import (
    File,
    Rule,
    Seats,
    read_election,
)
from ejrverify.cli.verdicts import (
    Axioms,
    Budget,
    Quota,
    as_document,
    asked_axioms,
    run_notes,
    verdict_lines,
)
from ejrverify.core.budget import time_limit
from ejrverify.core.elections.naming import braced
from ejrverify.views.blocks import Block, Line
from ejrverify.views.content import blocks, summary

__all__ = ["run"]

_WORDS = {True: "holds", False: "fails", None: "undecided"}


def run(
    file: File,
    k: Seats = None,
    rule: Rule = "ejr-lr-even",
    ties: Annotated[
        str, option("--ties", metavar="first|all", help="One outcome or all.")
    ] = "first",
    trace: Annotated[bool, option("--trace", help="Show every round in full.")] = False,
    no_invariants: Annotated[bool, option("--no-invariants", help="Skip their checks.")] = False,
    arithmetic: Annotated[
        str, option("--arithmetic", metavar="auto|fractions|enclosures", help="All are exact.")
    ] = "auto",
    axiom: Axioms = None,
    quota: Quota = "hare",
    budget: Budget = 600,
    **reading: Any,
) -> Response:
    """Run a rule exactly, and check its committee against the axioms.

    FILE is an election in any format, or - for standard input.

    \b
    Example:
      ejrverify run votes.cat -k 8 --rule phragmen-stv --trace
    """
    chosen, asked = rules.get_rule(rule), asked_axioms(axiom, quota)
    election = read_election(file, k, reading)
    options: Any = {"invariants": not no_invariants, "arithmetic": arithmetic, "budget": budget}
    result = rules.run(election, chosen, ties=ties, **options)
    notes, by_tie = run_notes(result, chosen)
    verdicts = axioms.check_all(election, result.committee, asked, quota=quota, budget=budget)
    with time_limit(budget):
        tied = [axioms.check_all(election, c, asked, quota=quota) for c in result.committees or ()]
    by_axiom = {name: [each[name] for each in tied] for name in verdicts if tied}

    def document() -> dict[str, Any]:
        outcomes = {name: _tally(each) for name, each in by_axiom.items()}
        failing = {name: found for name, each in by_axiom.items() if (found := _failing(each))}
        return {
            **as_document(verdicts, notes),
            "rule": result.rule,
            "arithmetic": result.arithmetic,
            "decided_by_tie": by_tie,
            **(
                {"committees": result.committees, "outcomes": outcomes, "failing": failing}
                if tied
                else {}
            ),
            "rounds": [round_.to_json(trace=trace) for round_ in result.rounds],
        }

    def shown() -> Iterator[Block]:
        yield from summary(election)
        for thing in [*(result.rounds if trace else ()), result]:
            yield from blocks(thing)
        yield from verdict_lines(verdicts, notes)
        if len(tied) > 1:
            for each in by_axiom.values():
                yield from _tally_lines(each)

    undecided = any(v.holds is None for each in [verdicts, *tied] for v in each.values())
    return Response(UNDECIDED if undecided else OK, document, shown)


def _tally(verdicts: Sequence[Verdict]) -> dict[str, int]:
    counts = Counter(verdict.holds for verdict in verdicts)
    return {word: counts[holds] for holds, word in _WORDS.items()}


def _failing(verdicts: Sequence[Verdict]) -> dict[str, Any] | None:
    for verdict in verdicts:
        if verdict.witness:
            return {"committee": list(verdict.committee), "witness": verdict.witness.to_json()}
    return None


def _tally_lines(verdicts: Sequence[Verdict]) -> Iterator[Line]:
    """One axiom's verdicts on all the tied committees."""
    parts = ", ".join(f"{word} for {n:,}" for word, n in _tally(verdicts).items() if n)
    tally = f"Of all tied committees, {verdicts[0].definition.label} {parts}"
    yield Line(f"{verdicts[0].scope.qualify(tally)}.")
    failing = next((verdict for verdict in verdicts if verdict.holds is False), None)
    if failing is not None:
        election, axiom = failing.election, failing.definition
        committee = braced(election, failing.committee, election.k)
        yield Line(f"  {committee} fails: {axiom.complaint(election, failing.witness)}", "bad")
