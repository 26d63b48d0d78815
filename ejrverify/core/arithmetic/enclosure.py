"""A rational number too long to write out: a rigorous interval, and the recipe that made it.

Comparisons give the answer that Fractions would. Where two intervals overlap, the recipes are
compared, then evaluated with more precision, and at last exactly. The intervals are FLINT's balls,
which round outward.

>>> third = Enclosure.of(Fraction(1, 3))
>>> third * 3 == 1, third + Fraction(1, 10**99) > third, (third / 2).exact()
(True, True, Fraction(1, 6))
"""

import math
import operator
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

from ejrverify.core.budget import check_time
from ejrverify.core.errors import Undecided
from ejrverify.core.limits import MAX_EXACT_BITS

__all__ = ["Enclosure", "Number", "identity", "may_equal", "weighted_sum"]

Number: TypeAlias = "Fraction | Enclosure"
Operand: TypeAlias = "int | Fraction | Enclosure"

_PRECISION = 128
_REFINEMENTS = (512, 4096)


@cache
def _flint() -> Any:
    import flint

    return flint


class Enclosure:
    __slots__ = ("ball", "formula", "operands", "recipe", "value")
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, formula: Callable[..., Any], *operands: Operand) -> None:
        self.formula, self.operands = formula, operands
        self.recipe: _Recipe | None = None
        self.value: Any = None
        self._enclose(_PRECISION)

    @classmethod
    def of(cls, value: Fraction) -> "Enclosure":
        return cls(operator.pos, value)

    def bounds(self) -> tuple[Fraction, Fraction]:
        """A lower and an upper bound."""
        if not self.ball.is_finite():
            return self.exact(), self.exact()
        middle, radius = _dyadic(self.ball.mid()), _dyadic(self.ball.rad())
        return middle - radius, middle + radius

    def exact(self) -> Fraction:
        """The Fraction itself. Raises Undecided if it is too long to compute."""
        value = self._evaluate()
        return Fraction(int(value.p), int(value.q))

    def _enclose(self, precision: int) -> None:
        context = _flint().ctx
        saved, context.prec = context.prec, precision
        try:
            self.ball = self.formula(*map(_ball, self.operands))
        finally:
            context.prec = saved

    def _evaluate(self) -> Any:
        for node in _ancestors(self, lambda node: node.value is not None):
            operands = (x.value if type(x) is Enclosure else _rational(x) for x in node.operands)
            value = node.formula(*operands)
            if value.height_bits() > MAX_EXACT_BITS:
                raise Undecided(
                    f"two numbers agree to {_REFINEMENTS[-1]} bits, and the exact values that "
                    f"would settle the tie have more than {MAX_EXACT_BITS:,} bits"
                )
            node.value = value
        return self.value

    def _compare(self, other: Operand) -> int:
        """The sign of self - other."""
        ball = _ball(other)
        if sign := int(self.ball > ball) - int(self.ball < ball):
            return sign
        difference = Enclosure(operator.sub, self, other)
        if sign := _sign(difference.ball):
            return sign
        if identity(self) == identity(other):
            return 0
        difference = _cancelled(self, other) or difference
        for precision in _REFINEMENTS:
            for node in _ancestors(difference, lambda node: False):
                node._enclose(precision)
            if sign := _sign(difference.ball):
                return sign
        return _sign(difference._evaluate())

    def __add__(self, other: Operand) -> "Enclosure":
        return self if _is(other, 0) else Enclosure(operator.add, self, other)

    def __sub__(self, other: Operand) -> "Enclosure":
        return self if _is(other, 0) else Enclosure(operator.sub, self, other)

    def __mul__(self, other: Operand) -> Number:
        if _is(other, 0):
            return Fraction(0)
        return self if _is(other, 1) else Enclosure(operator.mul, self, other)

    def __truediv__(self, other: Operand) -> "Enclosure":
        return self if _is(other, 1) else Enclosure(operator.truediv, self, _divisor(other))

    def __rsub__(self, other: int | Fraction) -> "Enclosure":
        return Enclosure(operator.sub, other, self)

    def __rtruediv__(self, other: int | Fraction) -> "Enclosure":
        return Enclosure(operator.truediv, other, _divisor(self))

    def __radd__(self, other: int | Fraction) -> "Enclosure":
        return self + other

    def __rmul__(self, other: int | Fraction) -> Number:
        return self * other

    def __neg__(self) -> "Enclosure":
        return 0 - self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, int | Fraction | Enclosure) and self._compare(other) == 0

    def __lt__(self, other: Operand) -> bool:
        return self._compare(other) < 0

    def __le__(self, other: Operand) -> bool:
        return self._compare(other) <= 0

    def __gt__(self, other: Operand) -> bool:
        return self._compare(other) > 0

    def __ge__(self, other: Operand) -> bool:
        return self._compare(other) >= 0

    def __bool__(self) -> bool:
        return self != 0

    def __float__(self) -> float:
        return float(self.ball)

    def __repr__(self) -> str:
        return str(self.ball.str(12, radius=True, more=True)).join(("Enclosure(", ")"))


class _Sum(tuple[int, ...]):
    """The formula that adds its operands with these weights."""

    def __call__(self, *values: Any) -> Any:
        return sum(map(operator.mul, values, self))


def weighted_sum(weights: Sequence[int], values: Sequence[Number]) -> Number:
    by_denominator: Counter[int] = Counter()
    enclosed_weights, enclosed = [], []
    for weight, value in zip(weights, values, strict=True):
        if isinstance(value, Enclosure):
            enclosed_weights.append(weight)
            enclosed.append(value)
        else:
            by_denominator[value.denominator] += weight * value.numerator
    common = math.lcm(*by_denominator)
    known = Fraction(
        sum(top * (common // bottom) for bottom, top in by_denominator.items()), common
    )
    return Enclosure(_Sum([1, *enclosed_weights]), known, *enclosed) if enclosed else known


def may_equal(a: Number, b: Number) -> bool:
    """Equality of Fractions; of enclosures, that their intervals do not rule it out."""
    difference = a - b
    return not _sign(difference.ball if isinstance(difference, Enclosure) else difference)


class _Recipe:
    """One object for all enclosures that were computed in the same way from the same numbers."""


_recipes: WeakValueDictionary[Hashable, _Recipe] = WeakValueDictionary()


def identity(number: Operand) -> Hashable:
    """A key that only equal numbers share. Equal enclosures need not share it."""
    if not isinstance(number, Enclosure):
        return number.numerator, number.denominator
    for node in _ancestors(number, lambda node: node.recipe is not None):
        parts = [x.recipe if type(x) is Enclosure else identity(x) for x in node.operands]
        key: Hashable = (node.formula, *parts)
        if isinstance(node.formula, _Sum):
            terms: Counter[Hashable] = Counter()
            for weight, part in zip(node.formula, parts, strict=True):
                terms[part] += weight
            key = frozenset(terms.items())
        node.recipe = _recipes.setdefault(key, _Recipe())
    return number.recipe


def _cancelled(a: Enclosure, b: Operand) -> "Enclosure | None":
    """A number with the sign of a - b, without the terms that two sums have in common."""
    if not isinstance(b, Enclosure):
        return None
    if a.formula is b.formula is operator.truediv:
        (top_a, bottom_a), (top_b, bottom_b) = a.operands, b.operands
        shared = identity(bottom_a) == identity(bottom_b) and bottom_a > 0
        return _cancelled(top_a, top_b) if shared and isinstance(top_a, Enclosure) else None
    if not (isinstance(a.formula, _Sum) and isinstance(b.formula, _Sum)):
        return None
    weights: Counter[Hashable] = Counter()
    terms = {}
    for weight, term in zip(
        [*a.formula, *(-w for w in b.formula)], a.operands + b.operands, strict=True
    ):
        weights[identity(term)] += weight
        terms[identity(term)] = term
    left = [key for key, weight in weights.items() if weight]
    return Enclosure(_Sum([1, *(weights[key] for key in left)]), 0, *(terms[key] for key in left))


def _ancestors(root: Enclosure, done: Callable[[Enclosure], bool]) -> Iterator[Enclosure]:
    """The enclosures that `root` needs and that are not done, each after its own operands."""
    seen = set()
    stack = [(root, False)]
    while stack:
        node, ready = stack.pop()
        if ready:
            check_time()
            yield node
        elif id(node) not in seen and not done(node):
            seen.add(id(node))
            stack.append((node, True))
            stack.extend((x, False) for x in node.operands if type(x) is Enclosure)


def _is(operand: Operand, value: int) -> bool:
    return type(operand) is not Enclosure and operand == value


def _divisor(operand: Operand) -> Operand:
    if operand == 0:
        raise ZeroDivisionError("division by zero")
    return operand


def _rational(value: Any) -> Any:
    return _flint().fmpq(value.numerator, value.denominator)


def _ball(value: Any) -> Any:
    return value.ball if type(value) is Enclosure else _flint().arb(_rational(value))


def _sign(value: Any) -> int:
    """0 also for a ball that contains 0."""
    return int(value > 0) - int(value < 0)


def _dyadic(point: Any) -> Fraction:
    mantissa, exponent = point.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)
