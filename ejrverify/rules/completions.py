"""Ways to fill the next seat from the winners so far: Alg3. Each returns the tied candidates.

Used from the first seat on, `rav` is seq-PAV, `phragmen` is seq-Phragmén, `odh` is the maximin
support method and `most_approved` is approval voting.
"""

from fractions import Fraction

import numpy as np

from ejrverify.core.arithmetic import Number, Scores
from ejrverify.core.arithmetic.estimates import sum_slack
from ejrverify.rules.maximin import odh
from ejrverify.rules.rounds.state import State
from ejrverify.rules.weights import harmonic, worth

__all__ = [
    "approval_weight",
    "largest_remainders",
    "most_approved",
    "new_load",
    "odh",
    "phragmen",
    "rav",
]


def largest_remainders(state: State) -> list[str]:
    return state.fractions.totals.highest(state.remaining)


def most_approved(state: State) -> list[str]:
    support = state.election.tally.support
    most = max(support[c] for c in state.remaining)
    return [c for c in state.remaining if support[c] == most]


def rav(state: State) -> list[str]:
    """The highest approval weight, where a voter with u winners counts 1/(1 + u)."""
    return _approval_weights(state).highest(state.remaining)


def approval_weight(state: State, candidate: str) -> Number:
    return _approval_weights(state)[candidate]


def _approval_weights(state: State) -> Scores:
    return worth(state.zeros, state.utilities, harmonic)


def phragmen(state: State) -> list[str]:
    """The lowest load that its supporters would have, if they pooled theirs and paid 1 for it."""
    approved = [c for c in state.remaining if state.election.tally.support[c]]
    if not approved:
        return state.remaining
    loads = state.loads
    weights = np.where(loads.approval == 0, 1, loads.approval)
    near = (1 + loads.totals.near) / weights
    error = 2 * loads.totals.error / weights + sum_slack(len(loads)) * near
    scores = Scores(state.election.position, near, error, lambda c: _pooled(state, c))
    return scores.lowest(approved)


def new_load(state: State, candidate: str) -> "Number | None":
    return _pooled(state, candidate) if state.election.tally.support[candidate] else None


def _pooled(state: State, candidate: str) -> Number:
    tally = state.election.tally
    return (1 + state.loads.totals[candidate]) / Fraction(tally.support[candidate], tally.scale)
