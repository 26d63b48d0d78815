"""A program as arrays: what the solver is given for a part, and what multipliers show there."""

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ejrverify.prover.parts import Count, Cut, Part
from ejrverify.rules.program import Program

__all__ = ["Matrix", "Product", "Vector"]

#: Of floats, or of exact numbers.
Vector = NDArray[Any]


class Product:
    """One round's products. The variable terms[i] is in the sum behind results[owners[i]]."""

    def __init__(self, program: Program, j: int, column: dict[tuple[int, int], int]) -> None:
        classes = program.products[j - 1]
        self.results = np.array([column[j, mask] for mask in classes], int)
        self.terms = np.array([column[v] for form in classes.values() for v in form], int)
        self.owners = np.repeat(np.arange(len(classes)), [len(form) for form in classes.values()])

    def sums(self, values: Vector) -> Vector:
        return np.bincount(self.owners, values[self.terms], len(self.results))


class Matrix:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.variables = [(0, mask) for mask in program.ballots]
        self.variables += [(j, m) for j, classes in enumerate(program.products, 1) for m in classes]
        self.column = {variable: i for i, variable in enumerate(self.variables)}
        self.rounds, self.masks = np.array(self.variables).T
        self.names = list(program.rows)
        rounds = range(1, len(program.products) + 1)
        self.products = [Product(program, j, self.column) for j in rounds]
        self.rows, self.bounds = self._dense(float)
        self._counted: dict[Count, Vector] = {}

    def _dense(self, kind: type) -> tuple[Vector, Vector]:
        rows: Vector = np.zeros((len(self.names), len(self.variables)), kind)
        for i, row in enumerate(self.program.rows.values()):
            rows[i, [self.column[v] for v in row.terms]] = list(row.terms.values())
        return rows, np.array([row.bound for row in self.program.rows.values()], kind)

    @cached_property
    def _exact(self) -> tuple[Vector, Vector]:
        return self._dense(object)

    def counted(self, count: Count) -> Vector:
        """The columns that a count adds up."""
        if count not in self._counted:
            fits = self.masks & (count.yes | count.no) == count.yes
            self._counted[count] = np.flatnonzero(fits & (self.rounds == count.round))
        return self._counted[count]

    def row_names(self, cuts: tuple[Cut, ...]) -> list[str]:
        return self.names + [f"C{i}" for i in range(1, len(cuts) + 1)]

    def margin(self, multipliers: Vector, part: Part) -> float | Fraction:
        """By how much the rows and then the cuts, so weighted, ask for more than the part can give.

        It is exact if the multipliers are Python's own numbers.
        """
        is_exact = multipliers.dtype == object
        rows, bounds = self._exact if is_exact else (self.rows, self.bounds)
        of_rows, of_cuts = multipliers[: len(rows)], multipliers[len(rows) :]
        used = np.flatnonzero(of_rows)
        coefficients, bound = of_rows[used] @ rows[used], of_rows[used] @ bounds[used]
        for i in np.flatnonzero(of_cuts):
            coefficients[self.counted(part.cuts[i].sum)] += part.cuts[i].sign * of_cuts[i]
            bound += part.cuts[i].bound * of_cuts[i]
        # The box's own rows need no multipliers: the best ones follow from the signs.
        for product, side in zip(self.products[::-1], part.box[::-1], strict=True):
            low, high = side if is_exact else map(float, side)
            own = coefficients[product.results]
            coefficients[product.terms] += np.maximum(own * low, own * high)[product.owners]
        return bound - self.program.total * coefficients[: len(self.program.ballots)].max()
