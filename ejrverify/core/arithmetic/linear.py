"""Systems of linear conditions, and the two free solvers that are asked about them.

HiGHS works in floats, so it only proposes. z3 works in exact rationals.
"""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from ejrverify.core.budget import check_time, seconds_left
from ejrverify.core.errors import Undecided
from ejrverify.core.exact import to_text

__all__ = ["FloatAnswer", "LinearRow", "ask_z3", "solve_exactly", "solve_in_floats"]


class LinearRow(NamedTuple):
    """The sum of coefficient times variable, related to a bound."""

    terms: Mapping[Any, int | Fraction]
    relation: Literal[">=", "==", ">"]
    bound: int | Fraction


class FloatAnswer(NamedTuple):
    #: By how much the soft rows must be eased. Negative if they hold with a margin.
    shortfall: float
    values: dict[Any, float]
    multipliers: dict[Any, float]


def solve_in_floats(
    rows: Mapping[Any, LinearRow], soft: Collection[Hashable], costly: Collection[Hashable] = ()
) -> FloatAnswer | None:
    """Ease all `soft` rows by one amount, as little as can be, over variables that are ≥ 0.

    The `costly` rows may be eased too, at a high price. None if HiGHS finds no optimum.
    """
    import highspy

    check_time()
    column: dict[Hashable, int] = {}
    starts, indices = [0], []
    values: list[float] = []
    soft, costly = set(soft), set(costly)
    for name, row in rows.items():
        indices += [column.setdefault(variable, len(column) + 2) for variable in row.terms]
        values += map(float, row.terms.values())
        if name in soft or name in costly:
            indices.append(0 if name in soft else 1)
            values.append(1.0)
        starts.append(len(indices))
    bounds = [float(row.bound) for row in rows.values()]

    program = highspy.HighsLp()
    program.num_col_, program.num_row_ = len(column) + 2, len(rows)
    program.col_cost_ = np.array([1.0, 100.0] + [0.0] * len(column))
    program.col_lower_ = np.array([-1.0] + [0.0] * (len(column) + 1))
    program.col_upper_ = np.full(len(column) + 2, math.inf)
    program.row_lower_ = np.array(bounds)
    program.row_upper_ = np.where([row.relation == "==" for row in rows.values()], bounds, math.inf)
    matrix = program.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = starts, indices, values

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("time_limit", seconds_left())
    if len(column) > 20_000:
        solver.setOptionValue("solver", "ipm")
    elif len(column) < 2_000:
        solver.setOptionValue("presolve", "off")
    solver.passModel(program)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        check_time()
        return None
    solution = solver.getSolution()
    return FloatAnswer(
        solver.getObjectiveValue(),
        dict(zip(column, solution.col_value[2:], strict=True)),
        dict(zip(rows, solution.row_dual, strict=True)),
    )


def solve_exactly(
    rows: Iterable[LinearRow],
    *,
    signed: bool = False,
    whole: Collection[Hashable] = (),
    effort: int = 0,
) -> dict[Any, Fraction] | None:
    """A solution, or None if there is none. Variables are ≥ 0 unless `signed`.

    Raises Undecided when the time, or `effort` (in z3's repeatable units), is used up.
    """
    import z3

    symbols: dict[Hashable, str] = {}
    assertions = []
    for terms, relation, bound in rows:
        products = [
            f"(* {_smt(coefficient)} {symbols.setdefault(variable, f'v{len(symbols)}')})"
            for variable, coefficient in terms.items()
        ]
        sign = "=" if relation == "==" else relation
        assertions.append(f"(assert ({sign} (+ 0 0 {' '.join(products)}) {_smt(bound)}))")
    declarations = [
        f"(declare-const {symbol} {'Int' if variable in whole else 'Real'})"
        + ("" if signed else f"(assert (>= {symbol} 0))")
        for variable, symbol in symbols.items()
    ]
    solver = z3.Solver(ctx=z3.Context())
    solver.from_string("\n".join(declarations + assertions))
    if not ask_z3(solver, effort):
        return None
    model = solver.model()
    found = {declared.name(): model[declared].as_string() for declared in model.decls()}
    return {variable: _fraction(found.get(symbol, "0")) for variable, symbol in symbols.items()}


def ask_z3(solver: Any, effort: int = 0) -> bool:
    """Whether the solver's assertions can be satisfied. `unknown` raises Undecided."""
    check_time()
    solver.set(rlimit=effort, timeout=math.ceil(1000 * min(seconds_left(), 10**6)))
    answer = str(solver.check())
    if answer == "unknown":
        if "interrupted" in solver.reason_unknown():  # z3 takes Ctrl-C for itself
            raise KeyboardInterrupt
        raise Undecided(f"z3 gave up ({solver.reason_unknown()})")
    return answer == "sat"


def _smt(value: int | Fraction) -> str:
    size = to_text(abs(value.numerator))
    size = size if value.denominator == 1 else f"(/ {size} {to_text(value.denominator)})"
    return f"(- {size})" if value < 0 else size


def _fraction(text: str) -> Fraction:
    numerator, _, denominator = text.partition("/")
    return Fraction(Decimal(numerator)) / Fraction(Decimal(denominator or 1))
