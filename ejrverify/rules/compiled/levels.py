"""Dissatisfaction levels, and the rules that elect a candidate of the highest."""

from ejrverify.rules.compiled.phragmen import keep_loads, keep_maximin, score_loads
from ejrverify.rules.compiled.steps import START, Count, compilable, excess, has, is_open, ones
from ejrverify.rules.compiled.thiele import score_gains

__all__ = ["greedy_justified", "keep_levels", "sejr_maximin", "sejr_phragmen", "sejr_thiele"]


@compilable
def _deprived(count: Count, candidate: int, level: int) -> float:
    """The weight of her supporters with fewer than `level` winners."""
    weight = 0.0
    for i in range(count.size):
        ballot = count.ballots[i]
        counts = has(ballot, candidate) & (ones(ballot & count.elected) < level)
        weight += count.weights[i] if counts else 0.0
    return weight


@compilable
def keep_levels(count: Count, winner: int) -> None:
    """ℓ(c, W) for each candidate, and 0 for the elected."""
    for c in range(count.m):
        if winner == START:
            count.levels[c] = int(count.approvals[c] * count.k / count.n)
        elif c == winner:
            count.levels[c] = 0
        else:
            while count.levels[c]:
                quotas = int(_deprived(count, c, count.levels[c]) * count.k / count.n)
                if quotas >= count.levels[c]:
                    break
                count.levels[c] = quotas


@compilable
def _top_level(count: Count) -> int:
    top = 0
    for c in range(count.m):
        if is_open(count, c):
            top = max(top, count.levels[c])
    return top


@compilable
def _above(count: Count, top: int) -> float:
    """The cost of the barred candidates whose level is higher than any open one's."""
    cost = 0.0
    for c in range(count.m):
        for level in range(top + 1, count.levels[c] + 1):
            cost += excess(count, _deprived(count, c, level), level * count.quota)
    return cost


@compilable
def _score_levels(count: Count, winner: int) -> float:
    """SEJR's first stage. When it is over, the caller scores the candidates itself."""
    if count.completing:
        return 0.0
    keep_levels(count, winner)
    top = _top_level(count)
    count.completing = top == 0
    for c in range(count.m):
        count.scores[c] = count.levels[c] >= top
    return _above(count, top)


def sejr_thiele(count: Count, winner: int) -> float:
    cost = _score_levels(count, winner)
    if count.completing:
        score_gains(count)
    return cost


def sejr_phragmen(count: Count, winner: int) -> float:
    keep_loads(count, winner)
    cost = _score_levels(count, winner)
    if count.completing:
        score_loads(count)
    return cost


def sejr_maximin(count: Count, winner: int) -> float:
    keep_maximin(count, winner)
    cost = _score_levels(count, winner)
    if count.completing:
        for c in range(count.m):
            count.scores[c] = count.sums[c]
    return cost


def greedy_justified(count: Count, winner: int) -> float:
    keep_levels(count, winner)
    top = _top_level(count)
    count.stopped = top == 0
    for c in range(count.m):
        count.scores[c] = _deprived(count, c, top) if count.levels[c] >= top else 0.0
    return _above(count, top)
