"""Where to split a part that stays open: within a factor's interval, or at a fractional count.

Any choice is sound. These, and their constants, gave the smallest trees for the Phragmén rules.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ejrverify.core.exact import to_json
from ejrverify.prover.matrix import Matrix
from ejrverify.prover.parts import Node
from ejrverify.prover.relaxation import TOLERANCE, Solution
from ejrverify.rules.program import Program

__all__ = ["Choice", "Factor", "choose_split", "factors"]

#: A factor this loose is halved before any count is split, unless a voter is more than a quota.
_VERY_LOOSE = 0.15
#: One this loose is pinned, once the counts that determine it are whole.
_LOOSE = 0.005
#: A pin lies about this share of the interval away from the factor.
_PIN_DISTANCE = 0.008
#: A box this narrow that is still open holds a tie which floats cannot settle.
_NARROWEST = 2.0**-30
#: Among factors that are equally loose, the one with the wider interval is halved.
_WEIGHT_OF_WIDTH = 0.001
#: A count is whole if it is to so many decimals.
_DECIMALS = 5


class Factor(NamedTuple):
    round: int
    low: Fraction
    high: Fraction
    #: Over the round's classes, in a solution.
    average: float
    #: By how many quotas, in all, their products differ from what the average would give.
    looseness: float

    @property
    def width(self) -> float:
        return float(self.high) - float(self.low)

    def halving(self) -> Node:
        return {"split": self.round, "at": to_json((self.low + self.high) / 2)}

    def pinning(self) -> Node:
        """With the average at an end of its interval, all classes have about that factor.

        The other half no longer holds this average, and so whole counts often rule it out.
        """
        distance = _PIN_DISTANCE * self.width
        is_low = self.average < self.low + self.width / 2
        aim = self.average + distance if is_low else self.average - distance
        denominator = 2 ** math.ceil(-math.log2(distance))
        return {"split": self.round, "at": to_json(Fraction(round(aim * denominator), denominator))}


class Choice(NamedTuple):
    #: None if no split would cut the solution off.
    split: Node | None
    #: Whether the solution is whole voters, and close to a real run.
    is_whole: bool = False


def factors(matrix: Matrix, solution: Solution) -> list[Factor]:
    found, quota = [], float(matrix.program.quota)
    for j, (low, high) in enumerate(solution.part.box, 1):
        product = matrix.products[j - 1]
        sums, results = product.sums(solution.values), solution.values[product.results]
        total = sums.sum()
        average = results.sum() / total if total > TOLERANCE else float(low + high) / 2
        average = min(max(average, float(low)), float(high))
        found.append(Factor(j, low, high, average, np.abs(results - average * sums).sum() / quota))
    return found


def choose_split(matrix: Matrix, solution: Solution) -> Choice:
    program = matrix.program
    wide = [f for f in factors(matrix, solution) if program.common_factors and f.width > _NARROWEST]
    loosest = max(wide, key=lambda f: f.looseness + _WEIGHT_OF_WIDTH * f.width, default=None)
    is_very_loose = loosest and loosest.looseness > _VERY_LOOSE and program.quota >= 1
    if not program.counted or is_very_loose:
        return Choice(loosest.halving() if loosest else None)
    whole_rounds, counting = _fractional_count(matrix, solution)
    for factor in wide:
        if factor.round <= whole_rounds and factor.looseness > _LOOSE:
            return Choice(factor.pinning())
    if counting:
        return Choice(counting)
    is_exact = not loosest or loosest.looseness <= TOLERANCE
    return Choice(loosest.halving() if loosest and not is_exact else None, is_whole=True)


def _fractional_count(matrix: Matrix, solution: Solution) -> tuple[int, Node | None]:
    """The number of rounds whose counts are whole, and a split of the first count that is not."""
    used = np.flatnonzero(solution.values > TOLERANCE)
    values = [(matrix.variables[i], solution.values[i]) for i in used]
    for whole_rounds, round_, seen in _groupings(matrix.program):
        sums: defaultdict[int, float] = defaultdict(float)
        for (j, mask), value in values:
            if j == round_:
                sums[mask & seen] += value
        distances = ((round(abs(x - round(x)), _DECIMALS), yes) for yes, x in sums.items())
        distance, yes = max(distances, default=(0, 0))
        if distance:
            count = {"count": round_, "with": yes, "without": seen - yes}
            return whole_rounds, count | {"at": math.floor(sums[yes])}
    return matrix.program.k, None


def _groupings(program: Program) -> Iterator[tuple[int, int, int]]:
    """The rounds before it, the round of its variables, and the bits by which they are grouped."""
    seen = program.loser_bits
    for j in range(1, program.k + 1):
        seen |= 1 << j
        yield j - 1, 0, 1 << j
        yield j - 1, 0, seen
    if not program.common_factors:
        yield from ((program.k, j, seen) for j in range(1, len(program.products) + 1))
