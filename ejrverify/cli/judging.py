"""The commands that judge a committee: run and check."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Annotated, Any

from ejrverify import axioms, rules
from ejrverify.axioms import Axiom, Verdict
from ejrverify.axioms.catalogue import CATALOGUE
from ejrverify.axioms.checking import distinct_axioms
from ejrverify.axioms.quota import HARE, parse_quota
from ejrverify.base.budget import interrupting, time_limit
from ejrverify.base.errors import Undecided
from ejrverify.base.exact import to_json, to_text
from ejrverify.cli.commands import option
from ejrverify.cli.frame import OK, REFUTED, UNDECIDED, Answer
from ejrverify.cli.options import (
    AXIOM_HELP,
    MEMBERS_HELP,
    File,
    Rule,
    Seats,
    members,
    read_election,
    sizes,
)
from ejrverify.elections.naming import braced
from ejrverify.rules import Result
from ejrverify.rules.repeating import VARIES, answers_differently
from ejrverify.rules.ties import decided_by_tie, tied_rounds
from ejrverify.views.blocks import Block, Line
from ejrverify.views.content import blocks, summary
from ejrverify.views.findings import committee_notes, verdict_line

__all__ = ["check", "run"]

_AXIOMS_HELP = (
    f"{AXIOM_HELP} Repeatable. By default JR, PJR, EJR and EJR+; `all` is the proportional ones."
)
Axioms = Annotated[list[str] | None, option("--axiom", metavar="A", help=_AXIOMS_HELP)]
Quota = Annotated[
    str, option("--quota", metavar="hare|droop|P/Q", help="The weight that deserves a seat.")
]
Budget = Annotated[float, option("--budget", metavar="SECONDS", help="For each step.")]

#: A user's rule is run again, to see whether it is repeatable, only if that is this quick.
_REPEAT_SECONDS = 5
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
) -> Answer:
    """Run a rule exactly, and check its committee against the axioms.

    FILE is an election in any format, or - for standard input.

    \b
    Example:
      ejrverify run votes.cat -k 8 --rule phragmen-stv --trace
    """
    chosen, asked = rules.get_rule(rule), _axioms(axiom, quota)
    election = read_election(file, k, reading)
    options: Any = {"invariants": not no_invariants, "arithmetic": arithmetic, "budget": budget}
    result = rules.run(election, chosen, ties=ties, **options)
    varies = _varies(result, chosen)
    by_tie = None if varies else decided_by_tie(result, chosen)
    notes = (
        [f"the rule {VARIES}, so this is one of its outcomes"]
        if varies
        else _tie_notes(result, by_tie)
    )
    verdicts = axioms.check_all(election, result.committee, asked, quota=quota, budget=budget)
    with time_limit(budget):
        tied = [axioms.check_all(election, c, asked, quota=quota) for c in result.committees or ()]
    by_axiom = {name: [each[name] for each in tied] for name in verdicts if tied}

    def document() -> dict[str, Any]:
        outcomes = {name: _tally(each) for name, each in by_axiom.items()}
        failing = {name: found for name, each in by_axiom.items() if (found := _failing(each))}
        return {
            **_checked(verdicts, notes),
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
        yield from _verdict_lines(verdicts, notes)
        if len(tied) > 1:
            for each in by_axiom.values():
                yield from _tally_lines(each)

    undecided = any(v.holds is None for each in [verdicts, *tied] for v in each.values())
    return Answer(UNDECIDED if undecided else OK, document, shown)


def check(
    file: File,
    committee: Annotated[str, option("--committee", metavar="A,B,C", help=MEMBERS_HELP)],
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
    asked, given = _axioms(axiom, quota), members(committee)
    election = read_election(file, k, reading, len(given))
    verdicts = axioms.check_all(election, given, asked, quota=quota, budget=budget)
    limits = {
        each: axioms.threshold(election, given, each, budget=budget)
        for each in asked
        if threshold and each.has_quota
    }

    def document() -> dict[str, Any]:
        checked = _checked(verdicts)
        for each, limit in limits.items():
            checked["axioms"][each.name]["threshold"] = to_json(limit)
        return checked

    def shown() -> Iterator[Block]:
        yield from summary(election)
        yield from _verdict_lines(verdicts)
        for each, limit in limits.items():
            yield Line(f"For {each.label} to hold, the quota must exceed {to_text(limit)}.")

    found = {verdict.holds for verdict in verdicts.values()}
    code = REFUTED if False in found else UNDECIDED if None in found else OK
    return Answer(code, document, shown)


def _axioms(given: list[str] | None, quota: str) -> list[Axiom]:
    is_hare = parse_quota(quota) == HARE
    everything = [a for a in CATALOGUE.values() if a.proportional and (a.has_quota or is_hare)]
    names = [name for item in given or axioms.DEFAULT_AXIOMS for name in item.split(",")]
    return distinct_axioms(a for name in names for a in (everything if name == "all" else [name]))


def _varies(result: Result, rule: rules.Rule) -> bool:
    with suppress(Undecided), time_limit(_REPEAT_SECONDS), interrupting(not rule.own_code):
        return answers_differently(result.election, rule, [result.committee], all_ties=False)
    return False


def _tie_notes(result: Result, by_tie: bool | None) -> list[str]:
    if by_tie:
        listed = "" if result.committees else "; --ties all lists them"
        return [f"a tie decided this run, and other committees could have won{listed}"]
    if by_tie is None and (rounds := tied_rounds(result)):
        return [f"a tie in round {rounds[0]} may have decided this run; --ties all tells"]
    return ["whether a tie decided this run is not known"] if by_tie is None else []


def _checked(verdicts: Mapping[str, Verdict], more_notes: Sequence[str] = ()) -> dict[str, Any]:
    one = next(iter(verdicts.values()))
    notes = [*one.election.notes, *committee_notes(one), *more_notes]
    return {
        **sizes(one.election),
        "committee": list(one.committee),
        "quota": str(one.quota),
        "quota_weight": to_json(one.quota.value(one.election)),
        "axioms": {name: verdict.to_json() for name, verdict in verdicts.items()},
        **({"notes": notes} if notes else {}),
    }


def _verdict_lines(verdicts: Mapping[str, Verdict], more_notes: Sequence[str] = ()) -> list[Line]:
    notes = [*more_notes, *committee_notes(next(iter(verdicts.values())))]
    return [
        *(Line(f"Note: {note}", "note") for note in notes),
        *map(verdict_line, verdicts.values()),
    ]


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
    yield Line(f"Of all tied committees, {verdicts[0].definition.label} {parts}.")
    if failing := next((verdict for verdict in verdicts if verdict.holds is False), None):
        election, axiom = failing.election, failing.definition
        committee = braced(election, failing.committee, election.k)
        yield Line(f"  {committee} fails: {axiom.complaint(election, failing.witness)}", "bad")
