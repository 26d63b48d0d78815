"""Before a counterexample is reported, the rule is run on it again and the checker reads it."""

from contextlib import suppress
from dataclasses import replace

from ejrverify.core.budget import interrupting, time_limit
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import RuleError, Undecided
from ejrverify.core.limits import MAX_STATES
from ejrverify.formats import dumps, parse
from ejrverify.questions.certificates import Counterexample, PairCounterexample, Report, verify
from ejrverify.questions.question import Question
from ejrverify.rules.driver import broken_invariant
from ejrverify.rules.repeating import VARIES, answers_differently, require_repeatable
from ejrverify.rules.rule import Steps

__all__ = ["checked", "rerun"]

#: For running the rule again, and for the checker. Both come on top of a search's budget.
_RERUN_SECONDS, _CHECK_SECONDS = 30, 20
_CONTRACT_STATES = 5000


def rerun(question: Question, found: Counterexample) -> Counterexample:
    """Run the rule again on the elections as they are read back from their file.

    Raises Undecided if that takes too long to confirm that every outcome fails.
    """
    with time_limit(_RERUN_SECONDS), interrupting(not question.own_code):
        if isinstance(found, PairCounterexample):
            return _rerun_pair(question, found)
        return _rerun_one(question, found)


def _as_saved(election: Election) -> Election:
    return parse(dumps(election, "json"), format="json")


def _rerun_pair(question: Question, found: PairCounterexample) -> Counterexample:
    """Both meanings of ties speak of all the outcomes, so those must be repeatable."""
    saved = found.case._replace(elections=tuple(map(_as_saved, found.elections)))
    # Twice in turn, in case the rule's answer depends on what it was asked last.
    for election, tied in 2 * list(zip(saved.elections, found.outcomes, strict=True)):
        require_repeatable(election, question.rule, tied)
        _require_contract(question, election)
    _require_again(question, found, question.decide(saved, MAX_STATES) is not None)
    return found


def _rerun_one(question: Question, found: Counterexample) -> Counterexample:
    rule, saved = question.rule, _as_saved(found.election)
    if question.ties == "all":
        require_repeatable(saved, rule, [found.committee, *found.others])
    try:
        fails_again = question.confirm(saved) is not None
        _require_contract(question, found.election)
        varies = answers_differently(saved, rule, [rule(saved)], all_ties=False)
        found = question.with_rounds(found) if rule.symmetric else found
    except Undecided:
        return replace(found, remark="There was no time to run the rule again.")
    if varies or (not fails_again and question.axiom.own_code and not rule.own_code):
        return replace(found, remark=f"The rule {VARIES}, so a run may not show this outcome.")
    _require_again(question, found, fails_again)
    return found


def _require_again(question: Question, found: Counterexample, fails_again: bool) -> None:
    if not fails_again and not question.own_code:
        cause = "the axiom or the domain answers differently on the same election"
        raise RuleError(cause, found.election)
    assert fails_again, f"{found!r} is no counterexample once it is saved. Please report this"


def checked(certificate: object) -> Report:
    """The checker's report, which is "valid" or, if it ran out of time, "undecided"."""
    report = verify(certificate, budget=_CHECK_SECONDS)
    if report.valid is False:
        raise AssertionError(f"the checker rejects {certificate!r}: {report}. Please report this")
    return report


def _require_contract(question: Question, election: Election) -> None:
    """A user's rule that breaks its family's contract is an error, and no counterexample.

    The engines skip the invariants for speed, so they are checked here.
    """
    rule = question.rule
    if not rule.own_code and isinstance(rule.method, Steps):
        with suppress(Undecided):
            if error := broken_invariant(election, rule, _CONTRACT_STATES):
                cause = f"the rule {rule.name} left its family: {error}"
                raise RuleError(cause, election) from error
