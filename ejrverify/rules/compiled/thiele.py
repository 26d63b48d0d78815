"""The three Thiele families, with any weights."""

from ejrverify.rules.compiled.steps import START, Count, add, approves, compilable, ones

__all__ = ["optimal", "reverse", "score_gains", "sequential"]

#: In quotas. Added to each loss, so that a loss of 0 has a finite score.
_LEAST_LOSS = 0.1


@compilable
def score_gains(count: Count) -> None:
    for c in range(count.m):
        count.scores[c] = 0.0
    for i in range(count.size):
        utility = ones(count.ballots[i] & count.elected)
        add(count.scores, count.ballots[i], count.weights[i] * count.worth[utility])


def sequential(count: Count, winner: int) -> float:
    if winner == START:
        for c in range(count.m):
            count.scores[c] = count.approvals[c] * count.worth[0]
        return 0.0
    for i in range(count.size):
        if approves(count, i, winner):
            utility = ones(count.ballots[i] & count.elected)
            change = count.worth[utility] - count.worth[utility - 1]
            add(count.scores, count.ballots[i] & ~count.elected, count.weights[i] * change)
    return 0.0


def reverse(count: Count, removed: int) -> float:
    """The less a candidate would be missed, the higher her score."""
    losses = count.sums
    if removed == START:
        for c in range(count.m):
            losses[c] = _LEAST_LOSS * count.quota
    for i in range(count.size):
        left = count.ballots[i] & ~count.elected
        if left and removed == START:
            add(losses, left, count.weights[i] * count.worth[ones(left) - 1])
        elif left and approves(count, i, removed):
            change = count.worth[ones(left) - 1] - count.worth[ones(left)]
            add(losses, left, count.weights[i] * change)
    for c in range(count.m):
        count.scores[c] = 1 / losses[c]
    return 0.0


def optimal(count: Count, committee: int) -> float:
    score = 0.0
    for i in range(count.size):
        score += count.weights[i] * count.total_worth[ones(count.ballots[i] & committee)]
    return score / count.quota
