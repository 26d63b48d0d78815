"""Whether a rule fails an axiom on one given election.

>>> election = Election([(2, ["a", "b"]), (1, ["a", "c"])], k=2)
>>> check_rule(election, "av", "participation").holds
True
>>> check_rule(election, "pav", "inclusion-strategyproofness").counterexample.size
(2, 3, 3)
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ejrverify.axioms import AxiomLike
from ejrverify.core.budget import interrupting, time_limit
from ejrverify.core.elections.election import Election, require_election
from ejrverify.core.errors import InputError, Undecided
from ejrverify.core.limits import MAX_STATES
from ejrverify.core.quota import QuotaLike, parse_quota
from ejrverify.core.shown import Shown
from ejrverify.questions.comparing import Runs, tied
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.questions.question import Question, ask
from ejrverify.questions.reverifying import checked, rerun
from ejrverify.questions.watching import Watch
from ejrverify.rules import RuleLike
from ejrverify.rules.driver import TooManyTies, outcomes
from ejrverify.rules.repeating import all_outcomes, require_repeatable

__all__ = ["Inspection", "check_rule"]


@dataclass(frozen=True)
class Inspection(Shown):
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

    def __bool__(self) -> bool:
        if self.holds is None:
            raise Undecided(f"{self.question.axiom.name} is undecided: {self.reason}")
        return self.holds

    def to_json(self) -> dict[str, Any]:
        found = self.counterexample
        return {
            "holds": self.holds,
            "changes_tried": self.tried,
            "tried_every_change": self.holds is True,
            **({"reason": self.reason} if self.reason else {}),
            **({"checked": self.checked, "certificate": found.to_json()} if found else {}),
        }


def check_rule(
    election: Election,
    rule: RuleLike,
    axiom: AxiomLike,
    *,
    ties: str = "some",
    quota: QuotaLike = "hare",
    budget: float | None = 60,
) -> Inspection:
    """Try each change that the axiom can make to this election, the least first.

    An axiom on one committee judges the rule's committee instead. A number as quota is a weight.
    """
    question = ask(rule, axiom, ties, quota=_relative(quota, require_election(election)))
    if ties == "all" and not question.axiom.comparison:
        cause = f"{question.axiom.name} judges the rule's one committee"
        raise InputError(f"{cause}; `run --ties all` judges all of them")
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
