"""An exact simplex method for packing programs whose columns arrive one by one.

The program maximises Σ x[j] over x ≥ 0, subject to Σ x[j]·column[j] ≤ 1 in each row. Its dual gives
each row a price. For a few rows this takes microseconds, which is far less than a solver's start.

>>> packing = Packing(rows=2)
>>> packing.add([3, 1])
>>> packing.add([1, 2])
>>> packing.solve()
({0: 1, 1: 2}, [1, 2])
"""

from collections.abc import Sequence
from functools import cmp_to_key
from operator import mul

from ejrverify.core.budget import check_time

__all__ = ["Packing"]


class Packing:
    """The revised simplex method in integers, which all share one denominator."""

    def __init__(self, rows: int) -> None:
        self._columns: list[Sequence[int]] = []
        #: The column that is basic in each row, or None for a slack.
        self._basis: list[int | None] = [None] * rows
        #: For each row, the value of its basic variable and then its row of the inverse basis.
        self._table = [[1, *(int(i == j) for j in range(rows))] for i in range(rows)]
        self._prices = [0] * rows
        self._denominator = 1

    def add(self, column: Sequence[int]) -> None:
        """Add a column of natural numbers, of which one at least is positive."""
        self._columns.append(column)

    def solve(self) -> tuple[dict[int, int], list[int]]:
        """The best x by column, where it is not 0, and the rows' prices, each up to a factor."""
        while self._improve():
            check_time()
        basic = zip(self._basis, self._table, strict=True)
        return {j: row[0] for j, row in basic if j is not None and row[0]}, self._prices

    def _improve(self) -> bool:
        if (lowest := min(self._prices)) < 0:
            row = self._prices.index(lowest)
            self._pivot(None, [int(i == row) for i in range(len(self._prices))], lowest)
            return True
        costs = [sum(map(mul, self._prices, column)) for column in self._columns]
        if (lowest := min(costs)) < self._denominator:
            entering = costs.index(lowest)
            self._pivot(entering, self._columns[entering], lowest - self._denominator)
            return True
        return False

    def _pivot(self, entering: int | None, column: Sequence[int], reduced_cost: int) -> None:
        table, old = self._table, self._denominator
        entries = [sum(map(mul, row[1:], column)) for row in table]

        def compare(i: int, j: int) -> int:
            """The lexicographic ratio test, with which the method cannot cycle."""
            pairs = zip(table[i], table[j], strict=True)
            return next(filter(None, (x * entries[j] - y * entries[i] for x, y in pairs)))

        leaving = min((i for i, entry in enumerate(entries) if entry > 0), key=cmp_to_key(compare))
        pivot, pivot_row = entries[leaving], table[leaving]

        def eliminated(row: list[int], entry: int, by: list[int]) -> list[int]:
            # The results are minors of the matrix, so the division leaves no remainder.
            return [(x * pivot - entry * y) // old for x, y in zip(row, by, strict=True)]

        self._table = [
            row if i == leaving else eliminated(row, entries[i], pivot_row)
            for i, row in enumerate(table)
        ]
        self._prices = eliminated(self._prices, reduced_cost, pivot_row[1:])
        self._basis[leaving], self._denominator = entering, pivot
