"""The rules after Phragmén: quota removal, sequential loads and maximin support."""

from ejrverify.rules.compiled.steps import (
    START,
    TIE,
    Count,
    add,
    approves,
    compilable,
    has,
    ones,
    tally,
)

__all__ = [
    "keep_loads",
    "keep_maximin",
    "maximin",
    "quota_removal",
    "remove_quota",
    "score_loads",
    "sequential",
]


@compilable
def remove_quota(count: Count, winner: int) -> None:
    """Scale the winner's votes down by a quota. The scores are the candidates' support."""
    support = count.scores[winner]
    paid = count.quota / support if support > count.quota else 1.0
    for i in range(count.size):
        if approves(count, i, winner):
            payment = count.values[i] * paid
            count.values[i] -= payment
            add(count.scores, count.ballots[i] & ~count.elected, -payment)


def quota_removal(count: Count, winner: int) -> float:
    if winner == START:
        tally(count, count.scores)
    else:
        remove_quota(count, winner)
    return 0.0


@compilable
def keep_loads(count: Count, winner: int) -> None:
    """`loads` has each ballot's whole load, and `sums` that of each candidate's supporters."""
    if winner == START:
        for i in range(count.size):
            count.loads[i] = 0.0
        for c in range(count.m):
            count.sums[c] = 0.0
        return
    each = (1 + count.sums[winner]) / count.approvals[winner]
    for i in range(count.size):
        if approves(count, i, winner):
            load = count.weights[i] * each
            add(count.sums, count.ballots[i] & ~count.elected, load - count.loads[i])
            count.loads[i] = load


@compilable
def score_loads(count: Count) -> None:
    for c in range(count.m):
        count.scores[c] = count.approvals[c] / (1 + count.sums[c])


def sequential(count: Count, winner: int) -> float:
    keep_loads(count, winner)
    score_loads(count)
    return 0.0


@compilable
def keep_maximin(count: Count, winner: int) -> None:
    """`sums` has, for each candidate, the least average support of a set of her and the winners."""
    if winner == START:
        tally(count, count.sums)
        return
    earlier = count.elected & ~(1 << winner)
    for c in range(count.m):
        if has(count.elected, c):
            continue
        least, subset = min(count.sums[c], count.sums[winner]), earlier
        while least > TIE:
            members, covered = subset | 1 << winner | 1 << c, 0.0
            for i in range(count.size):
                covered += count.weights[i] if count.ballots[i] & members else 0.0
            least = min(least, covered / ones(members))
            if not subset:
                break
            subset = (subset - 1) & earlier
        count.sums[c] = least


def maximin(count: Count, winner: int) -> float:
    keep_maximin(count, winner)
    for c in range(count.m):
        count.scores[c] = count.sums[c]
    return 0.0
