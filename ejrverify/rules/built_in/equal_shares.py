"""The method of equal shares, bare or completed by seq-Phragmén.

Peters and Skowron, *Proportionality and the limits of welfarism* (2020).

A candidate costs q votes. Its supporters pay equal amounts, or all they have if that is less, and
the candidate with the lowest such amount wins. When nobody can be paid for, seq-Phragmén goes on,
with what each voter has spent as her load.
"""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ejrverify.core.arithmetic import Number
from ejrverify.core.arithmetic.enclosure import weighted_sum
from ejrverify.core.arithmetic.estimates import estimate
from ejrverify.core.budget import check_time
from ejrverify.rules import party_lists
from ejrverify.rules.compiled import steps
from ejrverify.rules.completions import new_load, phragmen
from ejrverify.rules.margins import sequential_margin
from ejrverify.rules.rounds.invariants import Family
from ejrverify.rules.rounds.state import State
from ejrverify.rules.rule import Completion, Rule, Steps, by_fractions

__all__ = ["EQUAL_SHARES", "EQUAL_SHARES_BARE"]


def _share(state: State, candidate: str) -> "Number | None":
    """The most that one supporter pays for the candidate (ρ), or None if they cannot pay.

    Split what is due equally. Those who have less pay all they have, and the rest split again.
    """
    if candidate not in state.supported:
        return None
    tally = state.election.tally
    due: Number = state.election.quota * tally.scale
    payers = tally.support[candidate]
    fractions, ballots = state.fractions, tally.supporters[candidate]
    examples, _, units = tally.group(ballots, fractions.labels[ballots])
    # One ballot of each class that still pays in full, with the units of the class.
    paying = dict(zip(ballots[examples].tolist(), units, strict=True))
    while True:
        share = due / payers
        poor = fractions.below(share, list(paying))
        if not poor:
            return share
        leaving = [paying.pop(ballot) for ballot in poor]
        due -= weighted_sum(leaving, [fractions[ballot] for ballot in poor])
        payers -= sum(leaving)


def _rivals(state: State, share: Number, among: list[str]) -> list[str]:
    """All of these whose supporters might raise q when none pays more than `share`, best last."""
    fractions, position = state.fractions, state.election.position
    (cap, cap_error), (quota, quota_error) = estimate(share), estimate(state.election.quota)
    paid = fractions.weights * np.minimum(fractions.floats, cap)
    raised = state.election.tally.sum_by_candidate(paid)
    most = (raised + (fractions.slack + 2 * cap_error) * fractions.approval).tolist()
    rivals = [c for c in among if not most[position[c]] < quota - quota_error]
    return sorted(rivals, key=lambda c: most[position[c]])


def _cheapest(state: State) -> list[str]:
    rivals = sorted(state.supported, key=state.election.tally.support.__getitem__)
    least: Number | None = None
    tied: list[str] = []
    while rivals:
        check_time()
        candidate = rivals.pop()
        share = _share(state, candidate)
        assert share is not None
        if least is None or share < least:
            least, tied = share, [candidate]
            rivals = rivals and _rivals(state, share, rivals)
        elif share == least:
            tied.append(candidate)
    return list(state.election.ordered(tied))


def _pay(state: State, winner: str) -> Iterator[State]:
    supporters = state.election.tally.supporters[winner]
    share = _share(state, winner)
    if share is None:
        left = state.fractions.filled(supporters, Fraction(0))
    else:
        left = state.fractions.mapped(supporters, lambda f: f - share if f > share else Fraction(0))
    yield state.after(winner, left)


def _merits(state: State) -> dict[str, float]:
    """1/ρ, which is at least 1. If the supporters cannot pay, the part of the price they have."""
    quota = state.election.quota
    return {
        c: float(1 / share if (share := _share(state, c)) else state.support(c) / quota)
        for c in state.remaining
    }


def _choices(state: State) -> list[str]:
    return _cheapest(state) or phragmen(state)


def _elect(state: State, winner: str) -> Iterator[State]:
    """When the money runs out, what was spent becomes the loads."""
    after = next(_pay(state, winner))
    if state.supported and not after.supported:
        left, quota = after.fractions, state.election.quota
        loads = left.mapped(np.arange(len(left)), lambda f: (1 - f) / quota)
        after = state.after(winner, left, loads)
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
    step=steps.EQUAL_SHARES,
    on_party_lists=party_lists.dhondt,
    summary="The lowest equal share of a quota, and then seq-Phragmén",
    aliases=("mes", "rule-x", "equal-shares-with-seqphragmen-completion"),
)
_BARE = Rule(
    "equal-shares-bare",
    Steps(
        _cheapest,
        _pay,
        by_fractions,
        keeps_fractions=True,
        family=Family.PJR_EXACT,
        score=("share", _share),
    ),
    symmetric=True,
    may_leave_seats=True,
    own_code=True,
    step=steps.EQUAL_SHARES_BARE,
    on_party_lists=party_lists.lower_quotas,
    summary="The lowest equal share of a quota, while one can be paid; may leave seats",
    aliases=("equal-shares-without-completion", "rule-x-without-phragmen-phase"),
)
EQUAL_SHARES_BARE = replace(_BARE, margin=sequential_margin(_BARE, _merits, needed=1))
