"""Closing a part: whole multipliers under which its rows contradict each other."""

import math
from fractions import Fraction

import numpy as np

from ejrverify.core.exact import to_json
from ejrverify.prover.matrix import Vector
from ejrverify.prover.parts import Node
from ejrverify.prover.relaxation import TOLERANCE, Relaxation, Solution
from ejrverify.rules.program import TOTAL_ROWS

__all__ = ["leaf"]

#: The multipliers are scaled to each of these margins in turn, and rounded. Small ones read best.
_MARGINS = (2, 6, 20, 100, 10_000)
#: More than the relative error of a margin in floats.
_ERROR = 1e-11


def leaf(relaxation: Relaxation, solution: Solution) -> Node | None:
    """None if the part may hold a solution."""
    matrix = relaxation.matrix
    program, names = matrix.program, matrix.row_names(solution.part.cuts)
    if solution.room > TOLERANCE:
        return None
    multipliers = _rounded(relaxation, solution) if solution.room < -TOLERANCE else None
    # A tie is no contradiction unless the group must exceed its size. Without factors, though,
    # there is no split that could settle a near tie later.
    worth_trying = program.strict or not (program.products and program.common_factors)
    if multipliers is None and worth_trying and not program.counted:
        multipliers = _exact(relaxation, solution)
    if multipliers is None:
        return None
    # The check of a leaf uses the total anyway.
    used = ((n, y) for n, y in zip(names, multipliers, strict=True) if y and n not in TOTAL_ROWS)
    return {"multipliers": {name: to_json(int(y)) for name, y in used}}


def _rounded(relaxation: Relaxation, solution: Solution) -> Vector | None:
    """Floats judge these. The checker has the last word on the whole tree."""
    for margin in _MARGINS:
        multipliers = np.rint(np.maximum(solution.multipliers, 0) * (margin / -solution.room))
        error = _ERROR * multipliers.sum() * np.abs(relaxation.matrix.bounds).max()
        if relaxation.matrix.margin(multipliers, solution.part) > error:
            return multipliers
    return None


def _exact(relaxation: Relaxation, solution: Solution) -> Vector | None:
    if not (exactly := relaxation.exactly(solution)):
        return None
    matrix, multipliers = relaxation.matrix, np.maximum(exactly[1], 0)
    margin = matrix.margin(multipliers, solution.part)
    is_strict = any(matrix.program.is_strict(matrix.names[i]) for i in np.flatnonzero(multipliers))
    if margin > 0 or (margin == 0 and is_strict):
        return multipliers * math.lcm(*(Fraction(y).denominator for y in multipliers))
    return None
