"""The ways to damage code: all of mutmut's, and those that switch a demand off, which it lacks."""

from collections.abc import Iterator

import libcst as cst
from mutmut.mutation.mutators import mutation_operators

OPPOSITES = {"all": "any", "any": "all", "min": "max", "max": "min"}


def damaged(node: cst.CSTNode) -> Iterator[cst.CSTNode]:
    for kind, _, operator in mutation_operators:
        if isinstance(node, kind):
            yield from operator(node)
    yield from _weakened(node)


def _weakened(node: cst.CSTNode) -> Iterator[cst.CSTNode]:
    match node:
        case cst.BinaryOperation() | cst.BooleanOperation():
            yield from (node.left, node.right)
        case cst.Comparison(comparisons=[first, second]):
            yield node.with_changes(comparisons=[first])
            yield node.with_changes(left=first.comparator, comparisons=[second])
        case cst.Expr(value=cst.Call()) | cst.Raise():
            yield cst.Pass()
        case cst.Integer():
            yield cst.parse_expression(str(node.evaluated_value - 1))
        case cst.Name(value=name) if name in OPPOSITES:
            yield node.with_changes(value=OPPOSITES[name])


def forced(condition: cst.CSTNode, parent: cst.CSTNode) -> Iterator[cst.CSTNode]:
    """The condition of an `if`, always or never met."""
    if isinstance(parent, cst.If | cst.CompIf) and parent.test is condition:
        yield from (cst.Name("True"), cst.Name("False"))
