"""Assertions that try a rule on known and on drawn elections."""

import math
from collections.abc import Callable
from contextlib import suppress
from random import Random
from typing import Any, NamedTuple, TypeVar

from hypothesis import strategies as st

from ejrverify.axioms import DEFAULT_AXIOMS, AxiomLike
from ejrverify.axioms.comparisons.pairs import Pair
from ejrverify.core.budget import check_time, interrupting, time_limit
from ejrverify.core.elections.domains import DomainLike
from ejrverify.core.elections.election import Election, require_election
from ejrverify.core.elections.strategies import elections, party_list_elections, planted_elections
from ejrverify.core.errors import InputError, Undecided, quoted
from ejrverify.core.quota import QuotaLike
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.questions.question import Question, ask
from ejrverify.questions.reverifying import rerun
from ejrverify.questions.shrinking import Failure, shrink
from ejrverify.rules import RuleLike
from ejrverify.rules.driver import broken_invariant
from ejrverify.rules.rounds.invariants import InvariantError
from ejrverify.rules.rule import Steps
from ejrverify.search.annealing.pairs import proposed_cases
from ejrverify.search.engines.corpus import hard_cases
from ejrverify.search.engines.hypothesis import smallest_drawn
from ejrverify.views import to_text

__all__ = ["assert_invariants", "assert_satisfies"]

F = TypeVar("F", bound=Failure)

_SHRINKING_SECONDS = 20
_STATES_AN_ELECTION = 30
#: For an axiom that compares elections, which needs every outcome of each.
_SIZES_TO_COMPARE = {"max_seats": 4, "max_voters": 12, "max_candidates": 6}
_CHANGES_AN_ELECTION, _STEPS_AN_EXAMPLE = 10, 20


class _Broken(NamedTuple):
    case: Election
    error: InvariantError


class _Trials(NamedTuple):
    """Which elections to try."""

    examples: int
    seed: int
    known: bool | None
    strategy: st.SearchStrategy[Election] | None
    budget: float | None

    @property
    def tries_known(self) -> bool:
        return self.strategy is None if self.known is None else self.known


def assert_satisfies(
    rule: RuleLike,
    axiom: AxiomLike,
    *,
    quota: QuotaLike = "hare",
    domain: DomainLike = None,
    ties: str = "some",
    examples: int = 300,
    seed: int = 0,
    known: bool | None = None,
    strategy: st.SearchStrategy[Election] | None = None,
    budget: float | None = None,
) -> None:
    """Fail, with a small election, if an outcome of the rule violates the axiom.

    It tries the corpus of known hard elections, and then elections that Hypothesis draws. For an
    axiom that compares elections it tries changes of those, and also a short random search.

    rule, axiom, quota, domain, ties: as in a `Question`.
    examples, seed: how many elections are drawn, and which.
    known: whether to try the corpus. By default it is tried unless there is a `strategy`.
    strategy: your own Hypothesis strategy. Nothing outside it is drawn, even for shrinking.
    budget: if so many seconds are not enough, it raises Undecided and does not pass.

    >>> assert_satisfies("pav", "ejr", examples=10, known=False)
    >>> assert_satisfies("av", "jr")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    AssertionError: An outcome of av fails JR...
    """
    __tracebackhide__ = True
    question = ask(rule, axiom, ties, quota=quota, domain=domain)
    trials = _Trials(examples, seed, known, strategy, budget)
    if found := _violation(question, trials):
        found = rerun(question, found)
        raise AssertionError(f"{to_text(found)}\n\n{_pasteable(*found.elections)}")


def assert_invariants(
    rule: RuleLike,
    *,
    domain: DomainLike = None,
    examples: int = 300,
    seed: int = 0,
    known: bool | None = None,
    strategy: st.SearchStrategy[Election] | None = None,
    budget: float | None = None,
) -> None:
    """Fail, with a small election, if a round breaks its family's contract or a lemma.

    rule: one that was built with `pjr_exact`, `ejr_exact` or `sejr`, or a built-in one of those.
    The other arguments are those of `assert_satisfies`.

    >>> assert_invariants("sejr-rav", examples=10, known=False)
    """
    __tracebackhide__ = True
    question = ask(rule, DEFAULT_AXIOMS[0], domain=domain)  # the axiom plays no part
    chosen = question.rule
    if not (isinstance(chosen.method, Steps) and chosen.method.family):
        cause = f"{chosen.name} has no invariants to keep"
        raise InputError(f"{cause}; build the rule with pjr_exact, ejr_exact or sejr")

    def broken(election: Election) -> _Broken | None:
        if not question.admits(election):
            return None
        error = broken_invariant(election, chosen, _STATES_AN_ELECTION)
        return _Broken(election, error) if error else None

    if found := _failure(question, broken, _Trials(examples, seed, known, strategy, budget)):
        raise AssertionError(f"{found.error}\n\n{_pasteable(found.case)}")


def _violation(question: Question, trials: _Trials) -> Counterexample | None:
    if not question.axiom.comparison or trials.strategy is not None:
        return _failure(question, question.confirm, trials)
    # Each drawn election stands for many pairs, and those hardly ever fail. So most of the work
    # goes to the search's engine.
    examples = _examples(trials)
    with time_limit(trials.budget), interrupting(not question.own_code):
        fewer = trials._replace(examples=math.ceil(examples / _CHANGES_AN_ELECTION))
        if found := _failure(question, question.confirm, fewer):
            return found
        cases = proposed_cases(question, trials.seed, examples * _STEPS_AN_EXAMPLE)
        found = next(filter(None, map(question.confirm, cases)), None)
        return found and _shrunk(question, found, question.confirm)


def _examples(trials: _Trials) -> int:
    if type(trials.examples) is not int or trials.examples < (0 if trials.tries_known else 1):
        raise InputError(f"examples must be a positive whole number, not {quoted(trials.examples)}")
    return trials.examples


def _failure(question: Question, test: Callable[[Election], F | None], trials: _Trials) -> F | None:
    examples, admitted = _examples(trials), 0

    def counted(case: Any) -> F | None:
        nonlocal admitted
        check_time()
        admitted += question.admits(case if isinstance(case, Pair) else require_election(case))
        return test(case)

    with time_limit(trials.budget), interrupting(not question.own_code):
        hard = hard_cases(question.axiom) if trials.tries_known else ()
        found = next(filter(None, map(counted, hard)), None)
        if not found and examples:
            strategy = _drawn(question) if trials.strategy is None else trials.strategy
            found = smallest_drawn(strategy, counted, examples, Random(trials.seed))
        if not admitted:
            raise InputError("none of the elections tried is one that the question speaks of")
        may_leave_strategy = trials.strategy is None
        return _shrunk(question, found, test) if found and may_leave_strategy else found


def _drawn(question: Question) -> st.SearchStrategy[Election]:
    sizes = _SIZES_TO_COMPARE if question.axiom.comparison else {}
    mixed = planted_elections(**sizes) | party_list_elections(**sizes) | elections(**sizes)
    return mixed.map(question.domain.fitted)


def _shrunk(question: Question, found: F, test: Callable[[Election], F | None]) -> F:
    with suppress(Undecided), time_limit(_SHRINKING_SECONDS), interrupting(not question.own_code):
        for smaller in shrink(question, found, test):
            found = smaller
    return found


def _pasteable(*elections: Election) -> str:
    code = f"election = {elections[0]!r}" if len(elections) == 1 else f"elections = {elections!r}"
    return f"To reproduce it:\n\nfrom ejrverify import Election\n{code}"
