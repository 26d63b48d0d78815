"""Drawing from a Hypothesis strategy so that a seed repeats, also inside a user's `@given` test.

Hypothesis's own generator mixes in the constants of whatever modules are imported. So the examples
are drawn from seeded bytes, through its interface for fuzzers, and Hypothesis only shrinks them.
"""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from contextvars import copy_context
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
from ejrverify.core.errors import InputError, Undecided
from ejrverify.questions.counterexamples import size_of
from ejrverify.questions.shrinking import Failure

__all__ = ["smallest_drawn"]

F = TypeVar("F", bound=Failure)

_BYTES_AN_EXAMPLE = 8192
#: A strategy may reject its own draws.
_DRAWS_AN_EXAMPLE = 20


class _Hit(Exception):
    """Tells Hypothesis that this is an example to shrink."""


class _Escape(BaseException):
    """Carries an error past Hypothesis, which would take it for a failure and shrink it."""


class _Trial(Generic[F]):
    def __init__(self, failing: Callable[[Any], F | None]) -> None:
        self._failing = failing
        self.tried = 0
        self.hits: list[F] = []

    def __call__(self, drawn: Any) -> None:
        self.tried += 1
        try:
            check_time()
            found = self._failing(drawn)
        except Exception as error:
            raise _Escape from error
        if found:
            self.hits.append(found)
            raise _Hit


def smallest_drawn(
    strategy: st.SearchStrategy[Any],
    failing: Callable[[Any], F | None],
    examples: int,
    random: Random,
) -> F | None:
    """The smallest failure that is met while drawing, and then shrinking within the strategy."""
    trial = _Trial(failing)
    try:
        _outside_any_test(lambda: _draw_and_shrink(strategy, trial, examples, random))
    except _Escape as escape:
        if not (trial.hits and isinstance(escape.__cause__, Undecided)):
            raise escape.__cause__ or escape from None
    if not trial.tried:
        raise InputError("the strategy gave no example")
    return min(trial.hits, key=_size, default=None)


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

    with suppress(_Hit):
        for _ in range(examples * _DRAWS_AN_EXAMPLE):
            check_time()
            test.hypothesis.fuzz_one_input(random.randbytes(_BYTES_AN_EXAMPLE))  # type: ignore[attr-defined]
            if trial.tried >= examples:
                break
    if trial.hits:
        with suppress(_Hit, Flaky):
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
