"""The rules for which the length of a ballot counts."""

from ejrverify.rules.compiled.steps import START, Count, add, ones

__all__ = ["minimax", "satisfaction"]

#: What a unit of distance counts for, in quotas, so that the annealer's temperatures suit it.
_DISTANCE = 0.02


def satisfaction(count: Count, winner: int) -> float:
    if winner == START:
        for c in range(count.m):
            count.scores[c] = 0.0
        for i in range(count.size):
            add(count.scores, count.ballots[i], count.weights[i] / ones(count.ballots[i]))
    return 0.0


def minimax(count: Count, committee: int) -> float:
    furthest = 0
    for i in range(count.size):
        furthest = max(furthest, ones(count.ballots[i] ^ committee))
    return -_DISTANCE * furthest
