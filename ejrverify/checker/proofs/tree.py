"""A tree: its splits cover a program's solutions, and each leaf shows that its part has none."""

from collections import defaultdict
from typing import Any

from ..clock import tick, timed
from ..document import field, number, require, shown
from .program import Box, Number, Program, Row

Node = dict[str, Any]
#: A box of factors, and the rows that the splits of counts have added.
Part = tuple[Box, dict[str, Row]]


def check_tree(program: Program, root: Node) -> int:
    """The number of leaves."""
    leaves = 0
    stack: list[tuple[Node, Part]] = [(root, (program.box, {}))]
    while stack:
        tick()
        node, part = stack.pop()
        if "split" in node:
            below, above = _split_factor(program, node, *part)
        elif "count" in node and "multipliers" not in node:
            below, above = _split_count(program, node, *part)
        else:
            _check_leaf(program, field(node, "multipliers", dict), *part)
            leaves += 1
            continue
        stack += [(field(node, "below", dict), below), (field(node, "above", dict), above)]
    return leaves


def _split_factor(program: Program, node: Node, box: Box, cuts: dict[str, Row]) -> list[Part]:
    """Factor j is at most t, or at least t."""
    j, at = field(node, "split", int), number(field(node, "at", object))
    require(program.common_factors and 1 <= j <= len(box), "a split names no factor")
    low, high = box[j - 1]
    require(low < at < high, "a split is outside its box")
    return [([*box[: j - 1], side, *box[j:]], cuts) for side in [(low, at), (at, high)]]


def _split_count(program: Program, node: Node, box: Box, cuts: dict[str, Row]) -> list[Part]:
    """A sum of whole numbers is at most v, or at least v + 1."""
    j, at = field(node, "count", int), field(node, "at", int)
    yes, no = field(node, "with", int), field(node, "without", int)
    form = [(i, b) for i, b in program.whole if i == j and b & yes == yes and not b & no]
    require(form, "a split counts no whole voters")
    sides: list[Row] = [([(-1, form)], -at), ([(1, form)], at + 1)]
    return [(box, cuts | {f"C{len(cuts) + 1}": side}) for side in sides]


def _check_leaf(program: Program, multipliers: Node, box: Box, cuts: dict[str, Row]) -> None:
    """The rows, so weighted, add up to one that nothing in the box can satisfy."""
    rows = program.rows | cuts
    coefficients: defaultdict[tuple[int, int], Number] = defaultdict(int)
    bound: Number = 0
    strict = False
    for name, given in timed(multipliers.items()):
        multiplier = given if type(given) is int else number(given)
        require(name in rows, f"there is no row {shown(name)}")
        require(multiplier >= 0, f"the multiplier of {shown(name)} is negative")
        strict |= name in program.strict_rows and multiplier > 0
        terms, least = rows[name]
        bound += multiplier * least
        for coefficient, form in timed(terms):
            part = multiplier * coefficient
            for variable in timed(form):
                coefficients[variable] += part
    # Last round first, replace each product by the most it can add: low or high times its form.
    # Integers are faster than fractions, so the whole inequality is scaled to keep the ends whole.
    for j, (low, high) in reversed(list(enumerate(box, 1))):
        scale = low.denominator * high.denominator
        whole_low, whole_high = low.numerator * high.denominator, high.numerator * low.denominator
        scaled = defaultdict(int, {v: c * scale for v, c in timed(coefficients.items())})
        for mask, form in timed(program.products[j - 1].items()):
            part = max(coefficients[j, mask] * whole_low, coefficients[j, mask] * whole_high)
            for variable in timed(form):
                scaled[variable] += part
        coefficients, bound = scaled, bound * scale
    # Only weights are left. They are not negative, and they add up to the total.
    most = program.total * max(coefficients[0, mask] for mask in timed(program.weights))
    require(most <= bound if strict else most < bound, "a leaf's multipliers give no contradiction")
