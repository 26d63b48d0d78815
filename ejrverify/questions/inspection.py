"""Whether a rule fails an axiom on one given election."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from ejrverify.axioms import AxiomLike
from ejrverify.core.budget import interrupting, time_limit
from ejrverify.core.elections.domains import DomainLike
from ejrverify.core.elections.election import Election, require_election
from ejrverify.core.errors import InputError, Undecided
from ejrverify.core.findings import Finding, finding_json, finding_of
from ejrverify.core.limits import MAX_STATES
from ejrverify.core.quota import QuotaLike, parse_quota
from ejrverify.core.scope import Condition, Scope, Sizes
from ejrverify.core.shown import Shown
from ejrverify.questions.comparing import Runs, tied
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.questions.question import Question, ask
from ejrverify.questions.reverifying import checked, rerun
from ejrverify.rules import RuleLike
from ejrverify.rules.driver import TooManyTies, outcomes
from ejrverify.rules.repeating import Watch, all_outcomes, require_repeatable

__all__ = ["Inspection", "check_rule"]

_DEFAULT_OUTCOME = Condition("default-outcome", "for the rule's default tie-breaking")


@dataclass(frozen=True)
class Inspection(Shown):
    """What `check_rule` found on one election. It is true if the axiom holds there.

    finding: "holds", "fails" or "undecided". `holds` says the same with True, False and None.
    scope: this election, with the ties, quota and domain that the finding is about.
    certificate: the counterexample, or None. `counterexample` is the same.
    tried: the number of changes to the election that were tried.
    reason: why it is undecided.
    """

    question: Question = field(repr=False)
    election: Election = field(repr=False)
    #: True only if every change was tried. None if some were not, and none failed.
    holds: bool | None
    #: The changes that were tried. Those that cannot violate the axiom need no run.
    tried: int = 0
    counterexample: Counterexample | None = None
    #: Why it is undecided.
    reason: str = ""
    #: Whether the checker accepted the counterexample.
    checked: bool = False

    @property
    def finding(self) -> Finding:
        return finding_of(self.holds)

    @property
    def scope(self) -> Scope:
        if self.holds is None:
            return self.question.scope()
        scope = self.question.scope(Sizes("election"))
        is_of_one_outcome = self.holds and not self.question.axiom.comparison
        return scope.with_conditions(_DEFAULT_OUTCOME) if is_of_one_outcome else scope

    @property
    def certificate(self) -> Counterexample | None:
        return self.counterexample

    def __bool__(self) -> bool:
        if self.holds is None:
            raise Undecided(f"{self.question.axiom.name} is undecided: {self.reason}")
        return self.holds

    def to_json(self) -> dict[str, Any]:
        found = self.counterexample
        return {
            "holds": self.holds,
            **finding_json(self),
            "changes_tried": self.tried,
            "tried_every_change": self.holds is True,
            **({"reason": self.reason} if self.reason else {}),
            **({"checked": self.checked, "certificate": found.to_json()} if found else {}),
        }


def check_rule(
    election: Election,
    rule: RuleLike | Question,
    axiom: AxiomLike | None = None,
    *,
    ties: str = "some",
    quota: QuotaLike = "hare",
    domain: DomainLike = None,
    budget: float | None = 60,
) -> Inspection:
    """Whether the rule fails the axiom on this election.

    An axiom of one committee judges the committee that the rule elects. An axiom that compares
    elections is tried on each change that it can make to this one, the least change first.

    rule, axiom, ties, domain: as in `Question`, or give a `Question` in their place. The election
        must be in the domain, and changes that leave it are not tried.
    quota: "hare", "droop", or the weight that deserves one seat.
    budget: after so many seconds the finding is "undecided".

    >>> election = Election([(2, ["a", "b"]), (1, ["a", "c"])], k=2)
    >>> check_rule(election, "av", "participation").finding
    'holds'
    >>> check_rule(election, "pav", "inclusion-strategyproofness").certificate.size
    (2, 3, 3)
    """
    quota = _relative(quota, require_election(election))
    question = _about(election, ask(rule, axiom, ties, quota=quota, domain=domain))
    tried, found = 0, None
    try:
        with time_limit(budget), interrupting(not question.own_code):
            for found in _trials(question, election):
                tried += 1
                if found:
                    break
        found = found and rerun(question, found)
    except Undecided as stop:
        return Inspection(question, election, None, tried, reason=str(stop))
    except TooManyTies:
        return Inspection(question, election, None, tried, reason="there are too many ties")
    is_checked = bool(found and checked(found))
    return Inspection(question, election, not found, tried, found, checked=is_checked)


def _about(election: Election, question: Question) -> Question:
    """The question for this one election. A search would pass over some that are judged here."""
    if question.ties == "all" and not question.axiom.comparison:
        cause = f"{question.axiom.name} judges the one committee that the rule elects"
        raise InputError(f"{cause}; `run --ties all` judges all the tied ones")
    if question.template or not question.fits(election):
        raise InputError("the election is outside the question's bounds or template")
    if not question.domain.contains(election):
        raise InputError(f"this election is not in the domain {question.domain.name}")
    if question.axiom.proviso:
        return question.replaced(axiom=replace(question.axiom, proviso=None))
    return question


def _relative(quota: QuotaLike, election: Election) -> QuotaLike:
    parsed = parse_quota(quota)
    return parsed if parsed.given is None else parsed.given / election.quota


def _trials(question: Question, election: Election) -> Iterator[Counterexample | None]:
    rule = question.rule
    if not question.axiom.comparison:
        yield question.judge(election, outcomes(election, rule))
        return
    if not rule.own_code:
        require_repeatable(election, rule, all_outcomes(election, rule))
    yield from Runs(question, partial(tied, rule, MAX_STATES), watch=Watch(rule)).trials(election)
    if reason := question.axiom.comparison.change.why_incomplete(election, question.anonymous):
        raise Undecided(reason)
