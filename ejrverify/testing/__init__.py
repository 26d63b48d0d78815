"""Assertions and Hypothesis strategies for the test suites of users' own rules.

>>> assert_satisfies("ejr-lr-even", "ejr", examples=20)
>>> assert_invariants("sejr-rav", examples=20)

An assertion that passes is a test and not a proof: it means that these elections broke nothing.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from random import Random
from typing import NamedTuple

from hypothesis import strategies as st

from ejrverify.base.budget import time_limit
from ejrverify.base.errors import InputError, Undecided, quoted
from ejrverify.elections.election import Election
from ejrverify.elections.strategies import elections, party_list_elections, planted_elections
from ejrverify.questions.question import Problem
from ejrverify.questions.shrinking import F, shrink
from ejrverify.rounds.invariants import InvariantError
from ejrverify.rules import RuleLike, get_rule
from ejrverify.rules.driver import broken_invariant
from ejrverify.rules.rule import Steps
from ejrverify.search.driver import problem_of
from ejrverify.search.engines.drawing import smallest_drawn
from ejrverify.testing.known import hard_elections
from ejrverify.views import to_text

__all__ = [
    "assert_invariants",
    "assert_satisfies",
    "elections",
    "hard_elections",
    "party_list_elections",
    "planted_elections",
]

_SHRINKING_SECONDS = 20


class _Broken(NamedTuple):
    election: Election
    error: InvariantError


def assert_satisfies(
    rule: RuleLike,
    axiom: str,
    *,
    examples: int = 300,
    seed: int = 0,
    known: bool = True,
    strategy: st.SearchStrategy[Election] | None = None,
) -> None:
    """Fail, with a shrunk election, if an outcome of the rule violates the axiom.

    The known hard elections are tried first unless `known` is false, and then `examples` from the
    `strategy`, which by default mixes planted, party-list and general elections.
    """
    __tracebackhide__ = True
    problem = problem_of(rule, axiom, "some", None, None, None)
    if found := _failure(problem, problem.confirm, examples, seed, known, strategy):
        raise AssertionError(f"{to_text(found)}\n\n{_pasteable(found.election)}")


def assert_invariants(
    rule: RuleLike,
    *,
    examples: int = 300,
    seed: int = 0,
    known: bool = True,
    strategy: st.SearchStrategy[Election] | None = None,
) -> None:
    """Fail, with a shrunk election, if a round breaks its family's contract or a lemma."""
    __tracebackhide__ = True
    chosen = get_rule(rule)
    if not (isinstance(chosen.method, Steps) and chosen.method.family):
        cause = f"{chosen.name} has no invariants to keep"
        raise InputError(f"{cause}; build the rule with pjr_exact, ejr_exact or sejr")

    def broken(election: Election) -> _Broken | None:
        error = broken_invariant(election, chosen, max_states=30)
        return _Broken(election, error) if error else None

    if found := _failure(Problem(chosen, "ejr"), broken, examples, seed, known, strategy):
        raise AssertionError(f"{found.error}\n\n{_pasteable(found.election)}")


def _failure(
    problem: Problem,
    test: Callable[[Election], F | None],
    examples: int,
    seed: int,
    known: bool,
    strategy: st.SearchStrategy[Election] | None,
) -> F | None:
    if type(examples) is not int or examples < (0 if known else 1):
        raise InputError(f"examples must be a positive whole number, not {quoted(examples)}")
    hard: Iterable[Election] = hard_elections().values() if known else ()
    found = next(filter(None, map(test, hard)), None)
    if not found and examples:
        if strategy is None:
            strategy = planted_elections() | party_list_elections() | elections()
        drawn = smallest_drawn(strategy, lambda e: e if test(e) else None, examples, Random(seed))
        found = test(drawn) if drawn else None
        if drawn and not found:
            raise AssertionError(f"the rule failed once, and not again\n\n{_pasteable(drawn)}")
    if found and found.election.tally.scale == 1:
        with suppress(Undecided), time_limit(_SHRINKING_SECONDS):
            for smaller in shrink(problem, found, test):
                found = smaller
    return found


def _pasteable(election: Election) -> str:
    return f"To reproduce it:\n\nfrom ejrverify import Election\nelection = {election!r}"
