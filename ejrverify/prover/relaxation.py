"""The linear program of one region, in which each class may take its own factors from the box.

It makes the group as large as it can. The other rows may be relaxed too, at a high price, so there
is always an optimum. HiGHS solves it in floats, starting from the basis of the region around it.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ejrverify.core.budget import check_time, seconds_left
from ejrverify.prover.regions import Cut, Region, Subtotal
from ejrverify.rules.program import GROUP_ROW, TOTAL_ROWS, Exact, Program

__all__ = ["TOLERANCE", "Matrix", "Relaxation", "Solution", "Vector"]

#: Of floats, or of exact numbers.
Vector = NDArray[Any]
#: Floats cannot tell a smaller amount from 0.
TOLERANCE = 1e-7
#: What it costs to relax the other rows, against 1 for the group's.
_PENALTY = 10_000
# HiGHS's codes for the layout of a matrix, the sense of an objective, and no scaling.
_ROW_WISE, _MINIMISE, _UNSCALED = 2, 1, 0


class _Product:
    """One round's products. The variable terms[i] is in the sum behind results[owners[i]]."""

    def __init__(self, program: Program, j: int, column: dict[tuple[int, int], int]) -> None:
        classes = program.products[j - 1]
        self.results = np.array([column[j, mask] for mask in classes], int)
        self.terms = np.array([column[v] for form in classes.values() for v in form], int)
        self.owners = np.repeat(np.arange(len(classes)), [len(form) for form in classes.values()])

    def sums(self, values: Vector) -> Vector:
        return np.bincount(self.owners, values[self.terms], len(self.results))


class Matrix:
    """A program as arrays."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.variables = [(0, mask) for mask in program.ballots]
        self.variables += [(j, m) for j, classes in enumerate(program.products, 1) for m in classes]
        self.column = {variable: i for i, variable in enumerate(self.variables)}
        self.rounds, self.masks = np.array(self.variables).T
        self.names = list(program.rows)
        rounds = range(1, len(program.products) + 1)
        self.products = [_Product(program, j, self.column) for j in rounds]
        self.rows, self.bounds = self._dense(float)
        self._columns_of: dict[Subtotal, Vector] = {}

    def _dense(self, kind: type) -> tuple[Vector, Vector]:
        rows: Vector = np.zeros((len(self.names), len(self.variables)), kind)
        for i, row in enumerate(self.program.rows.values()):
            rows[i, [self.column[v] for v in row.terms]] = list(row.terms.values())
        return rows, np.array([row.bound for row in self.program.rows.values()], kind)

    @cached_property
    def _exact(self) -> tuple[Vector, Vector]:
        return self._dense(object)

    def columns_of(self, subtotal: Subtotal) -> Vector:
        """The columns that a subtotal adds up."""
        if subtotal not in self._columns_of:
            fits = self.masks & (subtotal.yes | subtotal.no) == subtotal.yes
            self._columns_of[subtotal] = np.flatnonzero(fits & (self.rounds == subtotal.round))
        return self._columns_of[subtotal]

    def row_names(self, cuts: tuple[Cut, ...]) -> list[str]:
        return self.names + [f"C{i}" for i in range(1, len(cuts) + 1)]

    def margin(self, multipliers: Vector, region: Region) -> float | Fraction:
        """By how much the rows and cuts, so weighted, ask for more than the region can give.

        It is exact if the multipliers are Python's own numbers.
        """
        is_exact = multipliers.dtype == object
        rows, bounds = self._exact if is_exact else (self.rows, self.bounds)
        of_rows, of_cuts = multipliers[: len(rows)], multipliers[len(rows) :]
        used = np.flatnonzero(of_rows)
        coefficients, bound = of_rows[used] @ rows[used], of_rows[used] @ bounds[used]
        for i in np.flatnonzero(of_cuts):
            coefficients[self.columns_of(region.cuts[i].subtotal)] += (
                region.cuts[i].sign * of_cuts[i]
            )
            bound += region.cuts[i].bound * of_cuts[i]
        # The box's own rows need no multipliers: the best ones counterexample_near from the signs.
        for product, side in zip(self.products[::-1], region.box[::-1], strict=True):
            low, high = side if is_exact else map(float, side)
            own = coefficients[product.results]
            coefficients[product.terms] += np.maximum(own * low, own * high)[product.owners]
        return bound - self.program.total * coefficients[: len(self.program.ballots)].max()


class Solution(NamedTuple):
    region: Region
    #: How much more the group can weigh than it must. The region is empty if this is negative.
    slack: float
    #: In the order of `Matrix.variables` and of `Matrix.row_names`.
    values: Vector
    multipliers: Vector
    basis: Any


class Relaxation:
    """The solver's rows are the program's, two for each product, and the cuts.

    Its columns are the variables, and the amounts that relax the group's rows and the others.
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

    def _relaxing(self, name: str) -> list[int]:
        if name in TOTAL_ROWS:
            return []
        is_soft = name == GROUP_ROW or self.matrix.program.is_strict(name)
        return [self._soft if is_soft else self._costly]

    def _lay_out(self) -> None:
        """The entries of all rows but the cuts. Each is a number, times 1 or an end of the box."""
        matrix = self.matrix
        relaxed = np.zeros((len(matrix.names), len(self._cost)))
        relaxed[:, : self._soft] = matrix.rows
        for i, name in enumerate(matrix.names):
            relaxed[i, self._relaxing(name)] = 1
        rows, columns = np.nonzero(relaxed)
        blocks: list[tuple[Any, ...]] = [(rows, columns, relaxed[rows, columns], 0)]
        height = len(relaxed)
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
        self._bounds = np.append(matrix.bounds, np.zeros(height - len(relaxed)))

    def solve(self, region: Region, near: Solution | None = None) -> Solution | None:
        """`near` has the same cuts, or all but the last. None if HiGHS finds no optimum."""
        self.solved += 1
        highs = self._highs
        self._load(region, near)
        found = self._run()
        if found and found.col_value[self._costly] > TOLERANCE and highs.getObjectiveValue() <= 0:
            # The group's slack has paid for relaxing other rows. Without that gain, nothing does.
            highs.changeColBounds(self._soft, 0, np.inf)
            found = self._run()
        if not found:
            return self.solve(region) if near else None
        duals = found.row_dual
        multipliers = np.array(duals[: len(self.matrix.names)] + duals[self._height :])
        values = np.array(found.col_value[: self._soft])
        return Solution(region, -highs.getObjectiveValue(), values, multipliers, highs.getBasis())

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

    def _load(self, region: Region, near: Solution | None) -> None:
        highs, width, height = self._highs, len(self._cost), self._height
        ends = np.array([1, *(end for side in region.box for end in side)], float)
        entries = self._numbers * ends[self._ends]
        sizes = (width, height, len(entries), _ROW_WISE, _MINIMISE, 0.0)
        columns = (self._cost, self._lowest, np.full(width, np.inf))
        rows = (self._bounds, np.full(height, np.inf), self._starts, self._columns, entries)
        highs.passModel(*sizes, *columns, *rows, np.zeros(width, np.int32))
        known = len(near.region.cuts) if near else 0
        self._add_cuts(region.cuts[:known])
        if near:
            highs.setBasis(near.basis)
        self._add_cuts(region.cuts[known:])

    def _add_cuts(self, cuts: Sequence[Cut]) -> None:
        if not cuts:
            return
        sums = [self.matrix.columns_of(cut.subtotal) for cut in cuts]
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
        rows = self._exact_rows(solution.region)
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

    def _exact_rows(self, region: Region) -> list[tuple[dict[int, Exact], Exact]]:
        """Each row's entries and bound."""
        program, column = self.matrix.program, self.matrix.column
        rows = []
        for name, row in program.within(region.box).items():
            relaxing = dict.fromkeys(self._relaxing(name) if name in program.rows else (), 1)
            rows.append(({column[v]: c for v, c in row.terms.items()} | relaxing, row.bound))
        return rows


def _rational(value: Exact) -> Any:
    from flint import fmpq

    return fmpq(value.numerator, value.denominator)


def _fractions(column: Any) -> list[Fraction]:
    return [Fraction(int(entry.p), int(entry.q)) for entry in column.entries()]
