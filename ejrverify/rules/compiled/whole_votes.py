"""The rules that assign whole voters to the winners."""

from ejrverify.rules.compiled.steps import (
    START,
    TRIALS,
    Count,
    add,
    approves,
    compilable,
    ones,
    rank,
    tally,
)

__all__ = ["greedy_monroe", "hare_av", "least_cut"]

_LAST = 1 << 62


@compilable
def _next_to_go(count: Count, winner: int) -> int:
    """A row of the winner's remaining voters, or -1. Half the tie-breakings spare nobody."""
    first, least = -1, 0
    for i in range(count.size):
        if approves(count, i, winner) and count.values[i] > 0:
            place = rank(count.ballots[i], count.ties)
            if count.spared[i] and count.ties < TRIALS // 2:
                place += _LAST
            if first < 0 or place < least:
                first, least = i, place
    return first


@compilable
def _remove_voters(count: Count, winner: int, due: float) -> None:
    if winner == START:
        tally(count, count.scores)
        return
    while due > 0:
        row = _next_to_go(count, winner)
        if row < 0:
            return
        gone = min(due, count.values[row])
        count.values[row] -= gone
        due -= gone
        add(count.scores, count.ballots[row] & ~count.elected, -gone)


def hare_av(count: Count, winner: int) -> float:
    _remove_voters(count, winner, float(-(-count.n // count.k)))
    return 0.0


def greedy_monroe(count: Count, winner: int) -> float:
    one_more = ones(count.elected) <= count.n % count.k
    _remove_voters(count, winner, float(count.n // count.k + one_more))
    return 0.0


def least_cut(count: Count, committee: int) -> float:
    """Monroe's score: the voters of some winners, and all that the other winners can take."""
    share, extra = count.n // count.k, count.n % count.k
    least, subset = float(count.n), committee
    while subset:
        others = count.k - ones(subset)
        cut = float(others * share + min(others, extra))
        for i in range(count.size):
            cut += count.weights[i] if count.ballots[i] & subset else 0.0
        least = min(least, cut)
        subset = (subset - 1) & committee
    return least / count.quota
