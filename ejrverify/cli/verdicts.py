"""What `run` and `check` share: their options, and the verdicts on one committee."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Annotated, Any

from ejrverify import axioms, rules
from ejrverify.axioms import Axiom, Verdict
from ejrverify.axioms.catalogue import CLASSICAL
from ejrverify.axioms.checking import distinct_axioms
from ejrverify.cli.commands import option
from ejrverify.cli.options import AXIOM_HELP, sizes
from ejrverify.core.budget import interrupting, time_limit
from ejrverify.core.errors import Undecided
from ejrverify.core.exact import to_json
from ejrverify.core.quota import HARE, parse_quota
from ejrverify.rules import Result
from ejrverify.rules.repeating import VARIES, answers_differently
from ejrverify.rules.result import decided_by_tie, tied_rounds
from ejrverify.views.blocks import Line
from ejrverify.views.findings import committee_notes, verdict_line

__all__ = ["Axioms", "Budget", "Quota", "as_document", "asked_axioms", "run_notes", "verdict_lines"]

_AXIOMS_HELP = (
    f"{AXIOM_HELP} Repeatable. By default JR, PJR, EJR and EJR+; `all` adds PJR+, FJR, the core "
    "and priceability."
)
Axioms = Annotated[list[str] | None, option("--axiom", metavar="A", help=_AXIOMS_HELP)]
Quota = Annotated[
    str, option("--quota", metavar="hare|droop|P/Q", help="The weight that deserves a seat.")
]
Budget = Annotated[
    float, option("--budget", metavar="SECONDS", help="For the rule, and for each axiom.")
]

#: A user's rule is run again, to see whether it is repeatable, only if that is this quick.
_REPEAT_SECONDS = 5


def asked_axioms(given: list[str] | None, quota: str) -> list[Axiom]:
    is_hare = parse_quota(quota) == HARE
    everything = [axiom for axiom in CLASSICAL if axiom.has_quota or is_hare]
    names = [name for item in given or axioms.DEFAULT_AXIOMS for name in item.split(",")]
    return distinct_axioms(a for name in names for a in (everything if name == "all" else [name]))


def run_notes(result: Result, rule: rules.Rule) -> tuple[list[str], bool | None]:
    """What to know of a rule's one committee, and whether a tie decided it."""
    if _varies(result, rule):
        return [f"the rule {VARIES}, so this is one of its outcomes"], None
    by_tie = decided_by_tie(result, rule)
    return _tie_notes(result, by_tie), by_tie


def _varies(result: Result, rule: rules.Rule) -> bool:
    with suppress(Undecided), time_limit(_REPEAT_SECONDS), interrupting(not rule.own_code):
        return answers_differently(result.election, rule, [result.committee], all_ties=False)
    return False


def _tie_notes(result: Result, by_tie: bool | None) -> list[str]:
    if by_tie:
        listed = "" if result.committees else "; --ties all lists them"
        return [f"a tie decided this run, and other committees could have won{listed}"]
    if by_tie is None and (rounds := tied_rounds(result)):
        return [f"a tie in round {rounds[0]} may have decided this run; --ties all would show it"]
    return ["whether a tie decided this run is not known"] if by_tie is None else []


def as_document(verdicts: Mapping[str, Verdict], more_notes: Sequence[str] = ()) -> dict[str, Any]:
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


def verdict_lines(verdicts: Mapping[str, Verdict], more_notes: Sequence[str] = ()) -> list[Line]:
    notes = [*more_notes, *committee_notes(next(iter(verdicts.values())))]
    return [
        *(Line(f"Note: {note}", "note") for note in notes),
        *map(verdict_line, verdicts.values()),
    ]
