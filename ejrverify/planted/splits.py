"""Where to split a part that stays open: at a factor's midpoint, or at a fractional count."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ejrverify.base.exact import to_json
from ejrverify.planted.matrix import Matrix
from ejrverify.planted.parts import Node
from ejrverify.planted.program import Program
from ejrverify.planted.relaxation import TOLERANCE, Solution

__all__ = ["Choice", "Factor", "choose_split", "factors"]

#: While a factor is this loose it is split before any count. Smaller and larger values both give
#: larger trees.
_LOOSE = 0.1
#: A box this narrow that is still open holds a tie which floats cannot settle.
_NARROWEST = 2.0**-30
#: Among factors that are equally loose, the one with the wider interval is split.
_WEIGHT_OF_WIDTH = 0.001
_NEARLY_WHOLE = 1e-6


class Factor(NamedTuple):
    #: Over the round's classes, in a solution.
    average: float
    #: By how many quotas, in all, their products differ from what the average would give.
    looseness: float


class Choice(NamedTuple):
    #: None if no split would cut the solution off.
    split: Node | None
    #: Whether the solution is whole voters, and close to a real run.
    is_whole: bool = False


def factors(matrix: Matrix, solution: Solution) -> list[Factor]:
    found, quota = [], float(matrix.program.quota)
    for product, (low, high) in zip(matrix.products, solution.part.box, strict=True):
        sums, results = product.sums(solution.values), solution.values[product.results]
        total = sums.sum()
        average = results.sum() / total if total > TOLERANCE else float(low + high) / 2
        found.append(Factor(average, np.abs(results - average * sums).sum() / quota))
    return found


def choose_split(matrix: Matrix, solution: Solution) -> Choice:
    halving, looseness = _loosest_factor(matrix, solution)
    if not matrix.program.counted or looseness > _LOOSE:
        return Choice(halving)
    if counting := _fractional_count(matrix, solution):
        return Choice(counting)
    return Choice(halving if looseness > TOLERANCE else None, is_whole=True)


def _loosest_factor(matrix: Matrix, solution: Solution) -> tuple[Node | None, float]:
    box = solution.part.box
    widths = [float(high - low) for low, high in box] if matrix.program.common_factors else []
    wide = [i for i, width in enumerate(widths) if width > _NARROWEST]
    if not wide:
        return None, 0.0
    looseness = [factor.looseness for factor in factors(matrix, solution)]
    i = max(wide, key=lambda i: looseness[i] + _WEIGHT_OF_WIDTH * widths[i])
    low, high = box[i]
    return {"split": i + 1, "at": to_json((low + high) / 2)}, looseness[i]


def _fractional_count(matrix: Matrix, solution: Solution) -> Node | None:
    used = np.flatnonzero(solution.values > TOLERANCE)
    values = [(matrix.variables[i], solution.values[i]) for i in used]
    for round_, seen in _groupings(matrix.program):
        sums: defaultdict[int, float] = defaultdict(float)
        for (j, mask), value in values:
            if j == round_:
                sums[mask & seen] += value
        for yes, total in sorted(sums.items(), reverse=True):
            if abs(total - round(total)) > _NEARLY_WHOLE:
                return {
                    "count": round_,
                    "with": yes,
                    "without": seen - yes,
                    "at": math.floor(total),
                }
    return None


def _groupings(program: Program) -> Iterator[tuple[int, int]]:
    """A round, and the bits by which to group its variables. Early winners decide most."""
    seen = 0
    for candidate in (*range(1, program.k + 1), *program.losers):
        seen |= 1 << candidate
        yield 0, 1 << candidate
        yield 0, seen
    if not program.common_factors:
        yield from ((j, seen) for j in range(1, len(program.products) + 1))
