"""Whether a user's rule gives the same answer each time. Nothing but asking again can tell."""

import time
from collections.abc import Iterable

from ejrverify.elections.election import Election
from ejrverify.rules.driver import all_committees, outcomes
from ejrverify.rules.rule import Rule, RuleError

__all__ = ["VARIES", "answers_differently", "require_repeatable"]

VARIES = "answers differently on the same election"

#: A rule is asked again this often, or as often as fits the time, and at least once.
_REPEATS, _SECONDS = 200, 0.5

Committees = Iterable[Iterable[str]]


def answers_differently(
    election: Election, rule: Rule, answer: Committees, *, all_ties: bool
) -> bool:
    """Whether the rule strays from this answer: its default outcome, or all its outcomes."""
    if rule.own_code:
        return False
    expected, end = set(map(frozenset, answer)), time.monotonic() + _SECONDS
    for _ in range(_REPEATS):
        found = outcomes(election, rule, all_ties=all_ties, invariants=False)
        again = all_committees(election, rule, found) if all_ties else [next(found).committee]
        if set(map(frozenset, again)) != expected:
            return True
        if time.monotonic() > end:
            break
    return False


def require_repeatable(election: Election, rule: Rule, committees: Committees) -> None:
    """Before anything is said of all the outcomes."""
    if answers_differently(election, rule, committees, all_ties=True):
        cause = f"the rule {rule.name} {VARIES}, so its outcomes are not all known"
        raise RuleError(f"{cause}; seed it, or return every tied committee", election)
