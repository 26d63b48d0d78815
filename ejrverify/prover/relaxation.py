"""The linear program of a part, in which each class may take its own factors from the box.

It makes the group as large as it can. The other rows may be eased too, at a high price, so there is
always an optimum. A part starts from the basis of the part around it.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ejrverify.core.budget import check_time, seconds_left
from ejrverify.prover.matrix import Matrix, Vector
from ejrverify.prover.parts import Cut, Part
from ejrverify.rules.program import GROUP_ROW, TOTAL_ROWS, Exact

__all__ = ["TOLERANCE", "Relaxation", "Solution"]

#: Floats cannot tell a smaller amount from 0.
TOLERANCE = 1e-7
#: What it costs to ease the other rows, against 1 for the group's.
_PENALTY = 10_000
# HiGHS's codes for the layout of a matrix, the sense of an objective, and no scaling.
_ROW_WISE, _MINIMISE, _UNSCALED = 2, 1, 0


class Solution(NamedTuple):
    part: Part
    #: How much more the group can weigh than it must. The part is empty if this is negative.
    room: float
    #: In the order of `Matrix.variables` and of `Matrix.row_names`.
    values: Vector
    multipliers: Vector
    basis: Any


class Relaxation:
    """The solver's rows are the program's, two for each product, and the cuts.

    Its columns are the variables, the amount that eases the group's rows, and that for the others.
    """

    def __init__(self, matrix: Matrix) -> None:
        import highspy

        self.matrix = matrix
        self.solved = 0
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_scale_strategy", _UNSCALED)
        self._soft, self._costly = len(matrix.variables), len(matrix.variables) + 1
        self._cost = np.zeros(self._costly + 1)
        self._cost[self._soft :] = 1, _PENALTY
        self._lowest = np.zeros_like(self._cost)
        self._lowest[self._soft] = -np.inf
        self._lay_out()

    def _easing(self, name: str) -> list[int]:
        if name in TOTAL_ROWS:
            return []
        is_soft = name == GROUP_ROW or self.matrix.program.is_strict(name)
        return [self._soft if is_soft else self._costly]

    def _lay_out(self) -> None:
        """The entries of all rows but the cuts. Each is a number, times 1 or an end of the box."""
        matrix = self.matrix
        eased = np.zeros((len(matrix.names), len(self._cost)))
        eased[:, : self._soft] = matrix.rows
        for i, name in enumerate(matrix.names):
            eased[i, self._easing(name)] = 1
        rows, columns = np.nonzero(eased)
        blocks: list[tuple[Any, ...]] = [(rows, columns, eased[rows, columns], 0)]
        height = len(eased)
        for j, product in enumerate(matrix.products):
            for end, sign in (2 * j + 1, 1.0), (2 * j + 2, -1.0):
                own = height + np.arange(len(product.results))
                blocks += [(own, product.results, sign, 0)]
                blocks += [(own[product.owners], product.terms, -sign, end)]
                height += len(own)
        rows, columns, numbers, ends = np.hstack([np.broadcast_arrays(*b) for b in blocks])
        order = np.argsort(rows, kind="stable")
        self._height = height
        self._starts = np.searchsorted(rows[order], np.arange(height + 1)).astype(np.int32)
        self._columns = columns[order].astype(np.int32)
        self._numbers, self._ends = numbers[order], ends[order].astype(int)
        self._bounds = np.append(matrix.bounds, np.zeros(height - len(eased)))

    def solve(self, part: Part, near: Solution | None = None) -> Solution | None:
        """`near` has the same cuts, or all but the last. None if HiGHS finds no optimum."""
        self.solved += 1
        highs = self._highs
        self._load(part, near)
        found = self._run()
        if found and found.col_value[self._costly] > TOLERANCE and highs.getObjectiveValue() <= 0:
            # The group's room has paid for easing other rows. Without that gain, nothing does.
            highs.changeColBounds(self._soft, 0, np.inf)
            found = self._run()
        if not found:
            return self.solve(part) if near else None
        duals = found.row_dual
        multipliers = np.array(duals[: len(self.matrix.names)] + duals[self._height :])
        values = np.array(found.col_value[: self._soft])
        return Solution(part, -highs.getObjectiveValue(), values, multipliers, highs.getBasis())

    def _run(self) -> Any:
        import highspy

        highs = self._highs
        check_time()
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds_left())
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return highs.getSolution()
        check_time()
        return None

    def _load(self, part: Part, near: Solution | None) -> None:
        highs, width, height = self._highs, len(self._cost), self._height
        ends = np.array([1, *(end for side in part.box for end in side)], float)
        entries = self._numbers * ends[self._ends]
        sizes = (width, height, len(entries), _ROW_WISE, _MINIMISE, 0.0)
        columns = (self._cost, self._lowest, np.full(width, np.inf))
        rows = (self._bounds, np.full(height, np.inf), self._starts, self._columns, entries)
        highs.passModel(*sizes, *columns, *rows, np.zeros(width, np.int32))
        known = len(near.part.cuts) if near else 0
        self._add_cuts(part.cuts[:known])
        if near:
            highs.setBasis(near.basis)
        self._add_cuts(part.cuts[known:])

    def _add_cuts(self, cuts: Sequence[Cut]) -> None:
        if not cuts:
            return
        sums = [self.matrix.counted(cut.sum) for cut in cuts]
        sizes = [len(columns) + 1 for columns in sums]
        columns = np.concatenate([piece for columns in sums for piece in (columns, [self._costly])])
        entries = np.repeat([cut.sign for cut in cuts], sizes).astype(float)
        entries[columns == self._costly] = 1
        bounds = np.array([cut.bound for cut in cuts], float)
        starts = np.cumsum([0, *sizes[:-1]])
        self._highs.addRows(
            len(cuts), bounds, np.full(len(cuts), np.inf), len(entries), starts, columns, entries
        )

    def exactly(self, solution: Solution) -> tuple[Vector, Vector] | None:
        """The values and the multipliers at the solution's basis, if it has no cuts.

        The basis comes from floats, so they need not be optimal, or even feasible.
        """
        import highspy
        from flint import fmpq_mat

        basic = highspy.HighsBasisStatus.kBasic
        columns = [i for i, status in enumerate(solution.basis.col_status) if status == basic]
        tight = [i for i, status in enumerate(solution.basis.row_status) if status != basic]
        rows = self._exact_rows(solution.part)
        entries = [_rational(rows[i][0].get(c, 0)) for i in tight for c in columns]
        square = fmpq_mat(len(tight), len(columns), entries)
        bounds = fmpq_mat([[_rational(rows[i][1])] for i in tight])
        costs = fmpq_mat([[int(self._cost[c])] for c in columns])
        values, multipliers = np.zeros(len(self._cost), object), np.zeros(len(rows), object)
        try:
            values[columns] = _fractions(square.solve(bounds))
            multipliers[tight] = _fractions(square.transpose().solve(costs))
        except ZeroDivisionError:
            return None
        return values[: self._soft], multipliers[: len(self.matrix.names)]

    def _exact_rows(self, part: Part) -> list[tuple[dict[int, Exact], Exact]]:
        """Each row's entries and bound."""
        program, column = self.matrix.program, self.matrix.column
        rows = []
        for name, row in program.within(part.box).items():
            easing = dict.fromkeys(self._easing(name) if name in program.rows else (), 1)
            rows.append(({column[v]: c for v, c in row.terms.items()} | easing, row.bound))
        return rows


def _rational(value: Exact) -> Any:
    from flint import fmpq

    return fmpq(value.numerator, value.denominator)


def _fractions(column: Any) -> list[Fraction]:
    return [Fraction(int(entry.p), int(entry.q)) for entry in column.entries()]
