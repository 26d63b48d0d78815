"""Branch and bound on one region of one program.

A region is closed by a leaf: whole multipliers under which its rows contradict each other. One that
stays open is split, within a factor's interval or at a subtotal that is not whole. Any split is
sound. The choices here, and their constants, gave the smallest trees for the Phragmén rules.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ejrverify.core.errors import Undecided
from ejrverify.core.exact import to_json
from ejrverify.prover.regions import Node, Region
from ejrverify.prover.relaxation import TOLERANCE, Matrix, Relaxation, Solution, Vector
from ejrverify.rules.program import TOTAL_ROWS, Program

__all__ = ["FeasibleSolution", "Subtree", "grow"]

#: After this many linear programs, a solution's factors are rounded and tried as they are.
_ROUND_EVERY = 32
#: The largest denominators that are tried for that, in turn.
_DENOMINATORS = (8, 50, 2000)
#: The multipliers are scaled to each of these margins in turn, and rounded. Small ones read best.
_MARGINS = (2, 6, 20, 100, 10_000)
#: More than the relative error of a margin in floats.
_ERROR = 1e-11
#: A factor this loose is halved before any subtotal is split, unless a voter exceeds a quota.
_VERY_LOOSE = 0.15
#: A factor this loose is pinned, once the subtotals that determine it are whole.
_LOOSE = 0.005
#: To pin a factor is to split this share of its interval away from its value.
_PIN_DISTANCE = 0.008
#: A box this narrow that is still open holds a tie which floats cannot settle.
_NARROWEST = 2.0**-30
#: Among factors that are equally loose, the one with the wider interval is halved.
_WEIGHT_OF_WIDTH = 0.001
#: A subtotal is taken to be whole if it is so to this many decimals.
_DECIMALS = 5


class FeasibleSolution(NamedTuple):
    """A solution in floats that may stand for a counterexample.

    It is in whole voters, or else its box is a point.
    """

    relaxation: Relaxation
    solution: Solution

    @property
    def program(self) -> Program:
        return self.relaxation.matrix.program

    def weights(self) -> dict[int, Fraction] | None:
        """For each ballot, exactly. None if the floats were wrong."""
        if self.program.counted:
            values = [round(value) for value in self.solution.values]
        elif exactly := self.relaxation.exactly(self.solution):
            values = list(exactly[0])
        else:
            return None
        weights = dict(zip(self.program.ballots, map(Fraction, values), strict=False))
        return weights if min(values) >= 0 and sum(weights.values()) == self.program.total else None


class OpenNode(NamedTuple):
    """An open node that can be split further."""

    slack: float
    node: Node
    region: Region


@dataclass
class Subtree:
    """What one call of `grow` has built and found."""

    tree: Node = field(default_factory=dict)
    open_nodes: list[OpenNode] = field(default_factory=list)
    feasible: FeasibleSolution | None = None
    solved: int = 0


def grow(matrix: Matrix, region: Region, effort: int) -> Subtree:
    """Solve about `effort` linear programs: depth first, and into the half with more slack.

    It stops early at a feasible solution, or when time is up.
    """
    subtree, relaxation = Subtree(), Relaxation(matrix)
    stack: list[tuple[Node, Solution]] = []

    def visit(node: Node, region: Region, near: Solution | None) -> list[tuple[Node, Solution]]:
        if solution := relaxation.solve(region, near):
            node |= _leaf(relaxation, solution) or {}
        return [(node, solution)] if solution and not node else []

    with suppress(Undecided):
        stack += visit(subtree.tree, region, None)
        next_rounding = min(_ROUND_EVERY, effort // 2)
        while stack and relaxation.solved < effort and not subtree.feasible:
            node, solution = stack.pop()
            split, is_whole = _choose_split(matrix, solution)
            if is_whole or not split:
                subtree.feasible = FeasibleSolution(relaxation, solution)
            elif relaxation.solved >= next_rounding and not matrix.program.counted:
                subtree.feasible, next_rounding = (
                    _with_rounded_factors(relaxation, solution),
                    next_rounding + _ROUND_EVERY,
                )
            if split:
                node |= split | {"below": {}, "above": {}}
                below, above = solution.region.halves(split)
                halves = visit(node["below"], below, solution)
                halves += visit(node["above"], above, solution)
                stack += sorted(halves, key=lambda half: half[1].slack)
    subtree.open_nodes = [
        OpenNode(solution.slack, node, solution.region) for node, solution in stack
    ]
    subtree.solved = relaxation.solved
    return subtree


def _with_rounded_factors(relaxation: Relaxation, solution: Solution) -> FeasibleSolution | None:
    """With fixed factors the linear program is the rule's run itself."""
    averages = [Fraction(f.average) for f in _factors(relaxation.matrix, solution)]
    for denominator in _DENOMINATORS:
        point = [average.limit_denominator(denominator) for average in averages]
        found = relaxation.solve(Region(tuple(zip(point, point, strict=True))), solution)
        least = TOLERANCE if relaxation.matrix.program.strict else -TOLERANCE
        if found and found.slack > least:
            return FeasibleSolution(relaxation, found)
    return None


def _leaf(relaxation: Relaxation, solution: Solution) -> Node | None:
    """None if the region may hold a solution."""
    matrix = relaxation.matrix
    program, names = matrix.program, matrix.row_names(solution.region.cuts)
    if solution.slack > TOLERANCE:
        return None
    multipliers = _rounded(relaxation, solution) if solution.slack < -TOLERANCE else None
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
        multipliers = np.rint(np.maximum(solution.multipliers, 0) * (margin / -solution.slack))
        error = _ERROR * multipliers.sum() * np.abs(relaxation.matrix.bounds).max()
        if relaxation.matrix.margin(multipliers, solution.region) > error:
            return multipliers
    return None


def _exact(relaxation: Relaxation, solution: Solution) -> Vector | None:
    if not (exactly := relaxation.exactly(solution)):
        return None
    matrix, multipliers = relaxation.matrix, np.maximum(exactly[1], 0)
    margin = matrix.margin(multipliers, solution.region)
    is_strict = any(matrix.program.is_strict(matrix.names[i]) for i in np.flatnonzero(multipliers))
    if margin > 0 or (margin == 0 and is_strict):
        return multipliers * math.lcm(*(Fraction(y).denominator for y in multipliers))
    return None


class _Factor(NamedTuple):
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

        The other half no longer holds this average, and so whole subtotals often rule it out.
        """
        distance = _PIN_DISTANCE * self.width
        is_low = self.average < self.low + self.width / 2
        aim = self.average + distance if is_low else self.average - distance
        denominator = 2 ** math.ceil(-math.log2(distance))
        return {"split": self.round, "at": to_json(Fraction(round(aim * denominator), denominator))}


class _SplitChoice(NamedTuple):
    #: None if no split would cut the solution off.
    split: Node | None
    #: Whether the solution is whole voters, and close to a real run.
    is_whole: bool = False


def _factors(matrix: Matrix, solution: Solution) -> list[_Factor]:
    found, quota = [], float(matrix.program.quota)
    for j, (low, high) in enumerate(solution.region.box, 1):
        product = matrix.products[j - 1]
        sums, results = product.sums(solution.values), solution.values[product.results]
        total = sums.sum()
        average = results.sum() / total if total > TOLERANCE else float(low + high) / 2
        average = min(max(average, float(low)), float(high))
        found.append(_Factor(j, low, high, average, np.abs(results - average * sums).sum() / quota))
    return found


def _choose_split(matrix: Matrix, solution: Solution) -> _SplitChoice:
    program = matrix.program
    wide = [
        f for f in _factors(matrix, solution) if program.common_factors and f.width > _NARROWEST
    ]
    loosest = max(wide, key=lambda f: f.looseness + _WEIGHT_OF_WIDTH * f.width, default=None)
    is_very_loose = loosest and loosest.looseness > _VERY_LOOSE and program.quota >= 1
    if not program.counted or is_very_loose:
        return _SplitChoice(loosest.halving() if loosest else None)
    whole_rounds, counting = _fractional_subtotal(matrix, solution)
    for factor in wide:
        if factor.round <= whole_rounds and factor.looseness > _LOOSE:
            return _SplitChoice(factor.pinning())
    if counting:
        return _SplitChoice(counting)
    is_exact = not loosest or loosest.looseness <= TOLERANCE
    return _SplitChoice(loosest.halving() if loosest and not is_exact else None, is_whole=True)


def _fractional_subtotal(matrix: Matrix, solution: Solution) -> tuple[int, Node | None]:
    """The number of rounds whose subtotals are whole, and a split of the first that is not."""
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
