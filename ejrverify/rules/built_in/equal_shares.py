"""The method of equal shares (Peters and Skowron), completed by seq-Phragmén.

A candidate costs q votes. Its supporters pay equal amounts, or all they have if that is less, and
the candidate with the lowest such amount wins. When nobody can be paid for, seq-Phragmén goes on,
with what each voter has spent as her load.
"""

from collections.abc import Hashable, Iterator
from fractions import Fraction

import numpy as np

from ejrverify.arithmetic import Number
from ejrverify.base.budget import check_time
from ejrverify.rounds.invariants import Family
from ejrverify.rounds.state import State
from ejrverify.rules.completions import new_load, phragmen
from ejrverify.rules.rule import Completion, Rule, Steps

__all__ = ["EQUAL_SHARES"]


def _share(state: State, candidate: str) -> "Number | None":
    """The most that one supporter pays for the candidate (ρ), or None if they cannot pay."""
    if candidate not in state.supported:
        return None
    tally = state.election.tally
    due: Number = state.election.quota * tally.scale
    payers = tally.support[candidate]
    classes = zip(*state.fractions.classes(tally.supporters[candidate]), strict=True)
    for units, fraction in sorted(classes, key=lambda pair: pair[1]):
        if fraction * payers >= due:
            break
        due -= units * fraction
        payers -= units
    return due / payers


def _choices(state: State) -> list[str]:
    if not state.supported:
        return phragmen(state)
    tally = state.election.tally
    shares: dict[str, Number] = {}
    for c in sorted(state.supported, key=tally.support.__getitem__, reverse=True):
        check_time()
        # Nobody pays less than if all supporters could pay alike.
        if shares and state.election.quota * tally.scale / tally.support[c] > min(shares.values()):
            break
        shares[c] = _share(state, c)  # type: ignore[assignment]
    least = min(shares.values())
    return [c for c in state.supported if c in shares and shares[c] == least]


def _elect(state: State, winner: str) -> Iterator[State]:
    supporters = state.election.tally.supporters[winner]
    share = _share(state, winner)
    if share is None:
        yield state.after(winner, state.fractions.filled(supporters, Fraction(0)))
        return
    left = state.fractions.mapped(supporters, lambda f: f - share if f > share else Fraction(0))
    after = state.after(winner, left)
    if not after.supported:
        quota, everyone = state.election.quota, np.arange(len(left))
        after = state.after(winner, left, left.mapped(everyone, lambda f: (1 - f) / quota))
    yield after


def _memory(state: State) -> Hashable:
    return state.fractions.key(), not state.supported and state.loads.key()


EQUAL_SHARES = Rule(
    "equal-shares",
    Steps(
        _choices,
        _elect,
        _memory,
        keeps_fractions=True,
        family=Family.PJR_EXACT,
        score=("share", _share),
        completion=Completion(
            "seq-Phragmén", lambda state: not state.supported, ("load", new_load)
        ),
    ),
    symmetric=True,
    own_code=True,
    summary="The lowest equal share of a quota, and then seq-Phragmén",
    aliases=("mes", "rule-x", "equal-shares-with-seqphragmen-completion"),
)
