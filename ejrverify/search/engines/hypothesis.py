"""Draw elections with Hypothesis, and let it shrink those that fail.

Drawn elections hardly ever break a rule that splits votes. So for such a rule, if this engine was
chosen by name, Hypothesis draws the z3 engine's guesses instead, and z3 finds the counts.

Hypothesis's own generator mixes in the constants of whatever modules are imported, so a seed would
not repeat. The examples are therefore drawn from seeded bytes, through its interface for fuzzers.
"""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from contextvars import copy_context
from itertools import count
from random import Random
from threading import Thread
from typing import Any, Generic, TypeVar

from hypothesis import (
    HealthCheck,
    Phase,
    Verbosity,
    currently_in_test_context,
    given,
    seed,
    settings,
)
from hypothesis import strategies as st
from hypothesis.database import InMemoryExampleDatabase
from hypothesis.errors import Flaky

from ejrverify.axioms.comparisons.pairs import elections_of
from ejrverify.core.budget import check_time
from ejrverify.core.elections import strategies
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError, Undecided
from ejrverify.questions.counterexamples import Counterexample, size_of
from ejrverify.questions.question import Question
from ejrverify.questions.shrinking import Failure
from ejrverify.search.engine import NothingYet, Proposal, Proposals, Task
from ejrverify.search.engines.z3 import FACTORS, MAX_SEATS, Guess, applies, solve
from ejrverify.search.stages import Stage, stages
from ejrverify.search.violations import group_of, least_shared, with_counts

__all__ = ["search", "smallest_drawn"]

F = TypeVar("F", bound=Failure)

_BYTES_AN_EXAMPLE = 8192
#: A strategy may reject its own draws.
_DRAWS_AN_EXAMPLE = 20
_GUESSES_A_UNIT, _ELECTIONS_A_UNIT = 30, 40
#: Where guesses are drawn, one unit of work in so many still draws elections.
_ELECTIONS_EVERY = 4


def search(task: Task) -> Proposals:
    question, random = task.question, task.random("hypothesis")
    if question.axiom.comparison and not task.is_alone:
        return  # drawn pairs hardly ever fail, and each costs many runs of the rule

    def failing(election: Election | None) -> Counterexample | None:
        found = question.confirm(election) if election and task.fits(election) else None
        return found if found and task.fits(found.case) else None

    def failing_guess(guess: Guess) -> Counterexample | None:
        return failing(solve(question, guess))

    draws_guesses = task.is_alone and _splits_votes(question)
    for unit in count():
        sizes = stages(question, unit)
        stage = random.choice([*sizes, sizes[-1]])
        if draws_guesses and stage.seats[0] <= MAX_SEATS and unit % _ELECTIONS_EVERY:
            guesses = _guesses(question, sizes[-1]._replace(voters=question.max_voters))
            found, elections = smallest_drawn(guesses, failing_guess, _GUESSES_A_UNIT, random), 0
        else:
            elections = _ELECTIONS_A_UNIT
            found = smallest_drawn(_elections(question, stage), failing, elections, random)
        if found:
            yield Proposal(found.case)
        yield NothingYet(elections=elections)


def _splits_votes(question: Question) -> bool:
    rows = question.rule.rows
    splits_votes = bool(rows and rows.guessable and not rows.removed)
    return splits_votes and question.allows_any_ballots and applies(question)


def _elections(question: Question, stage: Stage) -> st.SearchStrategy[Election]:
    if template := question.template:
        size = len(template.ballots)
        weights = st.integers(int(stage.voters >= size), max(1, 2 * stage.voters // size))
        lists = st.lists(weights, min_size=size, max_size=size).filter(any)
        return lists.map(lambda drawn: with_counts(template, question.min_seats, drawn))
    bounds: dict[str, Any] = {
        "k": stage.seats[0] if len(stage.seats) == 1 else None,
        "max_seats": stage.seats[-1],
        "max_voters": stage.voters,
        "max_candidates": min(question.max_candidates, stage.seats[-1] + 4),
    }
    kinds = strategies.party_list_elections, strategies.planted_elections, strategies.elections
    return st.one_of([kind(**bounds) for kind in kinds]).map(question.domain.fitted)


@st.composite
def _guesses(draw: st.DrawFn, question: Question, stage: Stage) -> Guess:
    # More seats fail more often, and Hypothesis favours what is listed first.
    k = draw(st.sampled_from([k for k in reversed(stage.seats) if k <= MAX_SEATS][:3]))
    ell = draw(
        st.sampled_from(sorted(group_of(question).ells(k), key=lambda ell: abs(ell - 2.4))[:3])
    )
    factors = draw(st.lists(st.sampled_from(FACTORS), min_size=1, max_size=min(k, 3)))
    shared = least_shared(question, k, ell)
    return Guess(k, ell, stage.voters, sorted(factors, reverse=True), range(1, ell), shared)


class _Failed(Exception):
    """Tells Hypothesis that this is an example to shrink."""


class _Escape(BaseException):
    """Carries an error past Hypothesis, which would take it for a failure and shrink it."""


class _Trial(Generic[F]):
    def __init__(self, failing: Callable[[Any], F | None]) -> None:
        self._failing = failing
        self.tried = 0
        self.failures: list[F] = []

    def __call__(self, drawn: Any) -> None:
        self.tried += 1
        try:
            check_time()
            found = self._failing(drawn)
        except Exception as error:
            raise _Escape from error
        if found:
            self.failures.append(found)
            raise _Failed


def smallest_drawn(
    strategy: st.SearchStrategy[Any],
    failing: Callable[[Any], F | None],
    examples: int,
    random: Random,
) -> F | None:
    """The smallest failure among so many examples, and among what Hypothesis shrinks them to.

    It also works inside a user's own `@given` test.
    """
    trial = _Trial(failing)
    try:
        _outside_any_test(lambda: _draw_and_shrink(strategy, trial, examples, random))
    except _Escape as escape:
        if not (trial.failures and isinstance(escape.__cause__, Undecided)):
            raise escape.__cause__ or escape from None
    if not trial.tried:
        raise InputError("the strategy gave no example")
    return min(trial.failures, key=_size, default=None)


def _size(found: Failure) -> tuple[Any, ...]:
    return *size_of(found.case), elections_of(found.case)[0].approvals


def _draw_and_shrink(
    strategy: st.SearchStrategy[Any], trial: _Trial[Any], examples: int, random: Random
) -> None:
    @settings(
        database=InMemoryExampleDatabase(),
        deadline=None,
        derandomize=False,
        phases=[Phase.reuse, Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @seed(random.getrandbits(64))
    @given(strategy)
    def test(drawn: Any) -> None:
        trial(drawn)

    with suppress(_Failed):
        for _ in range(examples * _DRAWS_AN_EXAMPLE):
            check_time()
            test.hypothesis.fuzz_one_input(random.randbytes(_BYTES_AN_EXAMPLE))  # type: ignore[attr-defined]
            if trial.tried >= examples:
                break
    if trial.failures:
        with suppress(_Failed, Flaky):
            test()


def _outside_any_test(work: Callable[[], None]) -> None:
    """Hypothesis refuses a test within a test, and keeps that knowledge for each thread."""
    if not currently_in_test_context():
        work()
        return
    ended: Future[None] = Future()

    def report() -> None:
        try:
            work()
            ended.set_result(None)
        except BaseException as error:
            ended.set_exception(error)

    Thread(target=copy_context().run, args=[report], daemon=True).start()
    ended.result()
