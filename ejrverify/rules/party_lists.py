"""What rules come down to when each voter approves just one party's k candidates.

Brill, Laslier and Skowron, *Multiwinner approval rules as apportionment methods* (2018). Each
method gives the seats of a rule's default outcome, in which ties go to the earlier party.

>>> votes = [Fraction(60), Fraction(28), Fraction(12)]
>>> lower_quotas(votes, 4), largest_remainders(votes, 4), dhondt(votes, 4)
([2, 1, 0], [2, 1, 1], [3, 1, 0])
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from heapq import heapify, heapreplace

from ejrverify.rules.weights import Weights, harmonic

__all__ = ["dhondt", "highest_averages", "largest_remainders", "lower_quotas"]


def lower_quotas(votes: Sequence[Fraction], k: int) -> list[int]:
    total = sum(votes)
    return [k * party // total for party in votes]


def largest_remainders(votes: Sequence[Fraction], k: int) -> list[int]:
    seats, total = lower_quotas(votes, k), sum(votes)
    by_remainder = sorted(range(len(votes)), key=lambda i: k * votes[i] % total, reverse=True)
    for i in by_remainder[: k - sum(seats)]:
        seats[i] += 1
    return seats


def highest_averages(weights: Weights, votes: Sequence[Fraction], k: int) -> list[int]:
    """Each seat in turn goes to the party whose votes times `weights(its seats)` are highest."""
    seats = [0] * len(votes)
    queue = [(-party * weights(0), i) for i, party in enumerate(votes)]
    heapify(queue)
    for _ in range(k):
        _, i = queue[0]
        seats[i] += 1
        heapreplace(queue, (-votes[i] * weights(seats[i]), i))
    return seats


dhondt = partial(highest_averages, harmonic)
