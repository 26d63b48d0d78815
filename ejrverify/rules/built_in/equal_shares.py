"""The method of equal shares, bare or completed by seq-Phragmén.

Peters and Skowron, *Proportionality and the limits of welfarism* (2020).

A candidate costs q votes. Its supporters pay equal amounts, or all they have if that is less, and
the candidate with the lowest such amount wins. When nobody can be paid for, seq-Phragmén goes on,
with what each voter has spent as her load.
"""

from collections.abc import Hashable, Iterator
from fractions import Fraction

import numpy as np

from ejrverify.core.arithmetic import Number
from ejrverify.core.arithmetic.enclosure import weighted_sum
from ejrverify.core.arithmetic.estimates import estimate
from ejrverify.core.budget import check_time
from ejrverify.rules import party_lists
from ejrverify.rules.built_in.seq_phragmen import keep_loads, new_load, phragmen, score_loads
from ejrverify.rules.compiled.steps import (
    START,
    TIE,
    CompiledStep,
    Count,
    add,
    approves,
    compilable,
    excess,
    has,
    is_open,
    tally,
)
from ejrverify.rules.rounds.invariants import Family
from ejrverify.rules.rounds.state import State
from ejrverify.rules.rule import (
    Completion,
    Rule,
    Steps,
    by_fractions,
    proved_in_the_manual,
)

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


# The compiled step. `values` has each ballot's money, and `sums` each candidate's.


@compilable
def _float_share(count: Count, candidate: int) -> float:
    """The most that one supporter pays (ρ). Each pass lets those who have less pay all of it."""
    share = count.quota / count.approvals[candidate]
    while True:
        due, payers = count.quota, count.approvals[candidate]
        for i in range(count.size):
            if approves(count, i, candidate) and count.values[i] < share * count.weights[i] - TIE:
                due -= count.values[i]
                payers -= count.weights[i]
        if not payers or due / payers < share + TIE:
            return share
        share = due / payers


@compilable
def _buy(count: Count, winner: int) -> bool:
    """Pay for the winner and score by 1/ρ. Returns whether an open candidate can be paid for."""
    if winner == START:
        tally(count, count.sums)
    else:
        share = 1 / count.scores[winner]
        for i in range(count.size):
            if approves(count, i, winner):
                payment = min(count.values[i], share * count.weights[i])
                count.values[i] -= payment
                add(count.sums, count.ballots[i] & ~count.elected, -payment)
    goes_on = False
    for c in range(count.m):
        count.scores[c] = 0.0
        if not has(count.elected, c) and count.sums[c] > count.quota - TIE:
            count.scores[c] = 1 / _float_share(count, c)
            goes_on |= is_open(count, c)
    return goes_on


@compilable
def _unspent(count: Count) -> float:
    """The cost of stopping while a forced loser can be paid for."""
    cost = 0.0
    for c in range(count.m):
        if has(count.forced_losers, c):
            cost += excess(count, count.sums[c], count.quota)
    return cost


def _bare_step(count: Count, winner: int) -> float:
    if _buy(count, winner):
        return 0.0
    count.stopped = 1
    return _unspent(count)


def _completed_step(count: Count, winner: int) -> float:
    """When the money runs out, what was spent becomes the loads of seq-Phragmén."""
    cost = 0.0
    if count.completing:
        keep_loads(count, winner)
    elif _buy(count, winner):
        return 0.0
    else:
        count.completing = 1
        cost = _unspent(count)
        for i in range(count.size):
            count.loads[i] = (count.weights[i] - count.values[i]) / count.quota
        for c in range(count.m):
            count.sums[c] = (count.approvals[c] - count.sums[c]) / count.quota
    score_loads(count)
    return cost


_THEOREMS = proved_in_the_manual(
    "ejr+", "sub-core", "weak-efficiency", "priceability", "candidate-monotonicity"
)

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
    step=CompiledStep(_completed_step),
    on_party_lists=party_lists.dhondt,
    label="Equal Shares",
    summary="The lowest equal share of a quota, and then seq-Phragmén",
    aliases=("mes", "rule-x", "equal-shares-with-seqphragmen-completion"),
    theorems=_THEOREMS,
)
EQUAL_SHARES_BARE = Rule(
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
    step=CompiledStep(_bare_step),
    on_party_lists=party_lists.lower_quotas,
    label="Equal Shares without completion",
    summary="The lowest equal share of a quota, while one can be paid; may leave seats",
    aliases=("equal-shares-without-completion", "rule-x-without-phragmen-phase"),
    theorems=_THEOREMS,
)
