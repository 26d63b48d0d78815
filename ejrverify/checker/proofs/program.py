"""What all programs share: the ballots, their total weight, and the size of the group.

A ballot is a bit mask: bit j for winner j, and bit 0 and the bits above k for losers. A form is a
sum of variables, none of which is negative. A row is a list of (coefficient, form) pairs and a
bound, and says that their sum is at least the bound.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, islice
from typing import NamedTuple

from ..clock import timed
from .deviations import Deviation, winner_sets

Number = Fraction | int
Form = list[tuple[int, int]]  # a variable is (round, mask), and round 0 holds the weights
Terms = list[tuple[Number, Form]]
Row = tuple[Terms, Number]
Classes = dict[int, Form]
Box = list[tuple[Number, Number]]


class Claim(NamedTuple):
    """No group of ℓ·quota·n/k is deprived or, if `strict`, none of more than that."""

    rule: str
    axiom: str
    k: int
    quota: Fraction
    strict: bool
    #: "some" denies that some outcome fails, and "all" only that all do.
    ties: str
    max_voters: int | None


class Program:
    """For exactly `voters` whole voters if `counted`, and else for that many or more."""

    def __init__(self, claim: Claim, deviation: Deviation, voters: int, counted: bool) -> None:
        self.claim, self.voters, self.counted = claim, voters, counted
        self.k = k = claim.k
        self.total = voters if counted else k
        self.q = Fraction(self.total, k)
        #: The variable (j, mask) is factor j times the form products[j - 1][mask].
        self.products: list[Classes] = []
        self.box: Box = []
        #: Whether all classes have the same factor. Only then may the box be split.
        self.common_factors = True

        losers = [0, *range(k + 1, k + deviation.losers)]
        # Unless voters are counted, only the losers' average has to be beaten.
        self.pools = [[c] for c in losers] if counted else [losers]
        self.losers = sum(1 << c for c in losers)
        ballots = list(winner_sets(k))
        for winners, need in timed(deviation.needs.items()):
            choices = combinations(losers, need)
            for chosen in choices if counted else islice(choices, 1):
                ballots.append(winners + sum(1 << c for c in chosen))
        self.weights: Classes = {mask: [(0, mask)] for mask in ballots}
        #: The variables that are whole numbers.
        self.whole = added(self.weights) if counted else []

        self.group_size: Number = deviation.ell * claim.quota * self.q
        if counted:
            least = math.floor(self.group_size) + 1 if claim.strict else math.ceil(self.group_size)
            self.group_size = least
        self.strict_rows = {"G"} if claim.strict and not counted else set()
        self.rows: dict[str, Row] = {
            "N+": ([(1, added(self.weights))], self.total),
            "N-": ([(-1, added(self.weights))], -self.total),
            "G": ([(1, self.of_group(self.weights))], self.group_size),
        }

    def of_group(self, classes: Classes) -> Form:
        return [x for mask, form in classes.items() if mask & self.losers for x in form]

    def rivals(self, j: int, *, later: bool = True) -> Iterator[tuple[str, list[int]]]:
        """The end of a row's name, and the candidates whose average winner j must match there."""
        for pool in timed(self.pools + [[c] for c in range(j + 1, self.k + 1) if later]):
            yield f"{j}.{pool[0]}", pool


def added(classes: Classes) -> Form:
    return [x for form in classes.values() for x in form]


def approving(classes: Classes, *candidates: int) -> Form:
    """The sum of the candidates' supports. A class counts once for each that it approves."""
    return [x for c in candidates for mask, form in classes.items() if mask >> c & 1 for x in form]


def merged(classes: Classes, j: int, after: Classes) -> Classes:
    """Forget winner j. The classes that approve j carry on with their forms in `after`."""
    result: Classes = {}
    for mask, form in classes.items():
        carried = after.get(mask, []) if mask >> j & 1 else form
        result.setdefault(mask & ~(1 << j), []).extend(carried)
    return result
