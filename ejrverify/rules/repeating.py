"""Whether a user's rule gives the same answer each time. Nothing but asking again can tell."""

import random
import time
from collections.abc import Iterable

import numpy as np

from ejrverify.core.elections.election import Election
from ejrverify.rules.driver import all_committees, outcomes
from ejrverify.rules.rule import Rule, RuleError

__all__ = ["VARIES", "all_outcomes", "answers_differently", "require_repeatable"]

VARIES = "answers differently on the same election, or draws random numbers"

#: A rule is asked again this often, or as often as fits the time, and at least twice.
_REPEATS, _SECONDS = 200, 0.5

Committees = Iterable[Iterable[str]]


def all_outcomes(election: Election, rule: Rule) -> list[tuple[str, ...]]:
    found = outcomes(election, rule, all_ties=True, invariants=False)
    return all_committees(election, rule, found)


def answers_differently(
    election: Election, rule: Rule, answer: Committees, *, all_ties: bool, repeats: int = _REPEATS
) -> bool:
    """Whether the rule strays from this answer: its default outcome, or all its outcomes.

    A rule that uses up the shared generators' numbers may stray only rarely, so that counts too.
    One that seeds them leaves them as it did the time before.
    """
    if rule.own_code:
        return False
    expected, end = set(map(frozenset, answer)), time.monotonic() + _SECONDS
    generators = set()
    for repeat in range(max(repeats, 2)):
        again = all_outcomes(election, rule) if all_ties else [rule(election)]
        generators.add(_state_of_generators())
        if set(map(frozenset, again)) != expected or len(generators) > 1:
            return True
        if repeat and time.monotonic() > end:
            break
    return False


def require_repeatable(election: Election, rule: Rule, committees: Committees) -> None:
    """Before anything is said of all the outcomes."""
    if answers_differently(election, rule, committees, all_ties=True):
        cause = f"the rule {rule.name} {VARIES}, so its outcomes are not all known"
        raise RuleError(f"{cause}; seed it, or return every tied committee", election)


def _state_of_generators() -> int:
    state = np.random.get_state(legacy=False)["state"]
    return hash((random.getstate(), state["key"].tobytes(), state["pos"]))
