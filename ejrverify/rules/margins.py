"""Margins: how far a committee is from winning, as a float that guides a search."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ejrverify.core.elections.election import Election
from ejrverify.core.limits import LONG_FRACTION_BITS
from ejrverify.rules.driver import start_state
from ejrverify.rules.rounds.state import State
from ejrverify.rules.rule import Margin, Rule, Steps

__all__ = ["Merits", "optimal_margin", "sequential_margin"]

#: A score for each candidate who may be elected in this round. The highest wins.
Merits = Callable[[State], Mapping[str, Any]]


def sequential_margin(rule: Rule, merits: Merits, *, needed: float | None = None) -> Margin:
    """Elect the committee's best member in each round, and add up by how much each one trails.

    A rule that may leave seats gives the merit that is `needed` for it to go on.
    """
    steps = rule.method
    assert isinstance(steps, Steps)
    bar = [] if needed is None else [needed]

    def margin(election: Election, committee: Sequence[str]) -> float:
        state = start_state(election, rule, LONG_FRACTION_BITS)
        waiting, behind = list(committee), 0.0
        while waiting:
            merit = merits(state)
            eligible = [c for c in waiting if c in merit]
            if not eligible:
                return behind + len(waiting)
            winner = max(eligible, key=merit.__getitem__)
            behind += _gap(max([*merit.values(), *bar]), merit[winner])
            waiting.remove(winner)
            state = next(steps.elect(state, winner))
        if len(committee) < election.k and (merit := merits(state)):
            behind += 1.0 if needed is None else _gap(max(merit.values()), needed)
        return behind

    return margin


def optimal_margin(
    method: Callable[[Election, bool], Iterable[Sequence[str]]],
    score: Callable[[Election, Sequence[str]], Any],
) -> Margin:
    """By how much the committee's score trails that of the rule's outcome."""

    def margin(election: Election, committee: Sequence[str]) -> float:
        best = next(iter(method(election, False)))
        return _gap(score(election, best), score(election, election.ordered(committee)))

    return margin


def _gap(ahead: Any, behind: Any) -> float:
    """The difference as a share of the larger size. Tuples count where they first differ."""
    if behind is None:
        return 1.0
    if not ahead > behind:
        return 0.0
    if isinstance(ahead, tuple):
        return next((_gap(a, b) for a, b in zip(ahead, behind, strict=False) if a != b), 1.0)
    size = max(abs(ahead), abs(behind))
    return 1.0 if size == math.inf else float((ahead - behind) / size)
