"""Equal Shares. `values` has each ballot's money, and `sums` that of a candidate's supporters."""

from ejrverify.rules.compiled.phragmen import keep_loads, score_loads
from ejrverify.rules.compiled.steps import (
    START,
    TIE,
    Count,
    add,
    approves,
    compilable,
    excess,
    has,
    is_open,
    tally,
)

__all__ = ["bare", "completed"]


@compilable
def _share(count: Count, candidate: int) -> float:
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
            count.scores[c] = 1 / _share(count, c)
            goes_on |= is_open(count, c)
    return goes_on


@compilable
def _unspent(count: Count) -> float:
    """The cost of stopping while a barred candidate can be paid for."""
    cost = 0.0
    for c in range(count.m):
        if has(count.forced_losers, c):
            cost += excess(count, count.sums[c], count.quota)
    return cost


def bare(count: Count, winner: int) -> float:
    if _buy(count, winner):
        return 0.0
    count.stopped = 1
    return _unspent(count)


def completed(count: Count, winner: int) -> float:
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
