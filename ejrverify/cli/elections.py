"""The commands that take an election: run, check, lattice and convert."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

from ejrverify import axioms, formats, rules, views
from ejrverify.base.budget import time_limit
from ejrverify.base.errors import InputError
from ejrverify.base.exact import to_json, to_text
from ejrverify.base.files import require_apart, require_writable
from ejrverify.cli.commands import argument, option
from ejrverify.cli.frame import OK, REFUTED, UNDECIDED, Answer, alarm, complain
from ejrverify.elections.election import Election
from ejrverify.formats.source import load, naming
from ejrverify.questions.certificates import read_certificate
from ejrverify.views.blocks import Block, Line
from ejrverify.views.content import axiom_label, blocks, summary

__all__ = ["check", "convert", "lattice", "run"]

File = Annotated[str, argument("FILE")]
Seats = Annotated[int | None, option("-k", metavar="K", help="The number of seats.")]
Axioms = Annotated[
    list[str] | None,
    option(
        "--axiom",
        metavar="A",
        help=f"{', '.join(axioms.AXIOMS)} or all. Repeatable; by default the first four.",
    ),
]
Quota = Annotated[
    str, option("--quota", metavar="hare|droop|P/Q", help="What a group needs a seat.")
]
Budget = Annotated[float, option("--budget", metavar="SECONDS", help="For each step.")]
_RULES = f"{', '.join(rules.RULES)}, FILE.py:FUNCTION or abcvoting:RULE_ID."
Rule = Annotated[str, option("--rule", metavar="R", help=_RULES)]
_MEMBERS = 'Ids or names, with "quotes" around a name that has a comma.'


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
) -> Answer:
    """Run a rule exactly, and check its committee against the axioms.

    FILE is an election in any format, or - for standard input.

    \b
    Example:
      ejrverify run votes.cat -k 8 --rule phragmen-stv --trace
    """
    chosen, names = rules.get_rule(rule), _axiom_names(axiom, quota)
    election = _read(file, k, reading)
    with alarm(None if chosen.symmetric else budget):
        options: Any = {"invariants": not no_invariants, "arithmetic": arithmetic, "budget": budget}
        result = rules.run(election, chosen, ties=ties, **options)
    verdicts = axioms.check_all(election, result.committee, names, quota=quota, budget=budget)
    with time_limit(budget):
        tied = [axioms.check_all(election, c, names, quota=quota) for c in result.committees or ()]
    tallies = {
        name: {
            word: sum(each[name].holds is holds for each in tied)
            for word, holds in [("holds", True), ("fails", False), ("undecided", None)]
        }
        for name in (names if tied else ())
    }

    def document() -> dict[str, Any]:
        return {
            **_checked(election, result.committee, verdicts),
            "rule": result.rule,
            "arithmetic": result.arithmetic,
            **({"committees": result.committees, "outcomes": tallies} if tied else {}),
            "rounds": [round_.to_json(trace=trace) for round_ in result.rounds],
        }

    def shown() -> Iterator[Block]:
        yield from summary(election)
        for thing in [*(result.rounds if trace else ()), result, *verdicts.values()]:
            yield from blocks(thing)
        for name, counts in tallies.items():
            parts = ", ".join(f"{word} for {n:,}" for word, n in counts.items() if n)
            yield Line(f"Of all tied committees, {axiom_label(name)} {parts}.")

    undecided = any(v.holds is None for each in [verdicts, *tied] for v in each.values())
    return Answer(UNDECIDED if undecided else OK, document, shown)


def check(
    file: File,
    committee: Annotated[str, option("--committee", metavar="A,B,C", help=_MEMBERS)],
    k: Seats = None,
    axiom: Axioms = None,
    quota: Quota = "hare",
    threshold: Annotated[
        bool, option("--threshold", help="Also give the quota above which each axiom holds.")
    ] = False,
    budget: Budget = 60,
    **reading: Any,
) -> Answer:
    """Check a committee against the axioms, with a witness for each that fails.

    \b
    Example:
      ejrverify check votes.cat --committee 4,5,6,10 --axiom ejr --axiom core
    """
    names, members = _axiom_names(axiom, quota), _members(committee)
    election = _read(file, k, reading, len(members))
    ids = election.committee(members)
    verdicts = axioms.check_all(election, ids, names, quota=quota, budget=budget)
    limits = {
        name: axioms.threshold(election, ids, name, budget=budget)
        for name in names
        if threshold and name != "priceability"
    }

    def document() -> dict[str, Any]:
        checked = _checked(election, ids, verdicts)
        for name, limit in limits.items():
            checked["axioms"][name]["threshold"] = to_json(limit)
        return checked

    def shown() -> Iterator[Block]:
        yield from summary(election)
        for verdict in verdicts.values():
            yield from blocks(verdict)
        for name, limit in limits.items():
            yield Line(f"For {axiom_label(name)} to hold, the quota must exceed {to_text(limit)}.")

    found = {verdict.holds for verdict in verdicts.values()}
    return Answer(
        REFUTED if False in found else UNDECIDED if None in found else OK, document, shown
    )


def lattice(
    file: File,
    k: Seats = None,
    committee: Annotated[str | None, option("--committee", metavar="A,B,C", help=_MEMBERS)] = None,
    rule: Annotated[str | None, option("--rule", metavar="R", help="Use its committee.")] = None,
    output: Annotated[
        str | None, option("-o", "--output", metavar="FILE", help="svg, png, dot, graphml, json…")
    ] = None,
    **reading: Any,
) -> Answer:
    """Show the lattice of cohesive groups, and which of them a committee serves.

    \b
    Example:
      ejrverify lattice votes.cat -k 8 --rule av -o lattice.svg
    """
    from ejrverify.axioms.lattice import cohesive_lattice

    if rule and committee is not None:
        raise InputError("give either --committee or --rule, not both")
    if output:
        views.require_exportable("Lattice", output)
        require_apart([output], [file])
    members: Iterable[str] | None = None if committee is None else _members(committee)
    election = _read(file, k, reading, len(_members(committee)) if committee else None)
    found = cohesive_lattice(election, rules.run(election, rule).committee if rule else members)
    if output:
        views.export(found, output)
    saved = [Line(f"Wrote {output}", "note")] if output else []
    return Answer(OK, found.to_json, lambda: [*summary(election), *blocks(found), *saved])


def convert(
    source: Annotated[str, argument("IN")],
    target: Annotated[str, argument("OUT")],
    k: Seats = None,
    to: Annotated[str | None, option("--to", metavar="NAME", help="The format of OUT.")] = None,
    **reading: Any,
) -> Answer:
    """Write an election in another format, or export a certificate for a paper.

    Elections: .json .txt .cat .pb .abc.yaml .csv .tsv. Views: .tex .py .svg .png .pdf .html.

    \b
    Examples:
      ejrverify convert votes.pb votes.abc.yaml -k 10
      ejrverify convert found.json found.tex
    """
    if target != "-":
        require_writable(target)
        require_apart([target], [source])
    suffix = Path(target).suffix.lower()
    if not to and suffix in views.suffixes("Counterexample"):
        thing = (
            read_certificate(source)
            if _is_certificate(source)
            else formats.read(source, k, **reading)
        )
        views.export(thing, target)
        return Answer(OK, lambda: {"output": target}, lambda: [Line(f"Wrote {target}")])

    election = formats.read(source, k, **reading)
    form = to or ("txt" if target == "-" else suffix)
    lost = formats.lost_in(election, form)
    notes = [
        *election.notes,
        *([f"this format has no place for: {', '.join(lost)}"] if lost else []),
    ]
    if target == "-":
        for note in notes:
            complain(f"Note: {note}")
        return Answer(OK, election.to_json, list, formats.dumps(election, form))
    formats.write(election, target, format=form)
    lines = [Line(f"Wrote {target}"), *(Line(f"Note: {note}", "note") for note in notes)]
    return Answer(OK, lambda: {**_sizes(election), "output": target, "notes": notes}, lambda: lines)


def _is_certificate(path: str) -> bool:
    return path != "-" and '"ejrverify-certificate"' in load(path, "latin-1").text


def _read(
    file: str, k: int | None, reading: Mapping[str, Any], seats: int | None = None
) -> Election:
    """An election that has a k: the one given, or the file's, or else `seats`."""
    election = formats.read(file, k, **reading)
    with naming("standard input" if file == "-" else file):
        return election.with_k(election.seats or seats or election.k)


def _members(text: str) -> list[str]:
    try:
        cells = next(csv.reader([text.strip()], skipinitialspace=True), [])
    except csv.Error:
        raise InputError("the committee must be one line of names, joined by commas") from None
    if not (members := [cell.strip() for cell in cells if cell.strip()]):
        raise InputError("the committee is empty")
    return members


def _axiom_names(given: list[str] | None, quota: str) -> list[str]:
    names = [name for item in given or axioms.DEFAULT_AXIOMS for name in item.split(",")]
    if "all" in names:
        return [name for name in axioms.AXIOMS if name != "priceability" or quota.lower() == "hare"]
    return list(dict.fromkeys(map(axioms.axiom_name, names)))


def _sizes(election: Election) -> dict[str, Any]:
    approvals, k = to_json(election.approvals), election.seats
    return {"voters": to_json(election.n), "candidates": election.m, "approvals": approvals, "k": k}


def _checked(
    election: Election, committee: Iterable[str], verdicts: Mapping[str, axioms.Verdict]
) -> dict[str, Any]:
    return {
        **_sizes(election),
        "committee": list(committee),
        "axioms": {name: verdict.to_json() for name, verdict in verdicts.items()},
        **({"notes": list(election.notes)} if election.notes else {}),
    }
