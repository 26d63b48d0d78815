"""What each result says, once for the terminal, for Jupyter and for LaTeX."""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from ejrverify.core.arithmetic.display import show
from ejrverify.core.elections.naming import braced
from ejrverify.core.errors import InputError
from ejrverify.views import findings, proofs, runs
from ejrverify.views.audits import rows
from ejrverify.views.blocks import Block, Line, Table
from ejrverify.views.runs import trace
from ejrverify.views.tables import cut, summary

if TYPE_CHECKING:
    from ejrverify.axioms.lattice import Lattice

__all__ = ["blocks", "summary", "trace"]

_NAMES_IN_A_NODE = 12


def blocks(thing: Any) -> list[Block]:
    """By the name of the class, so that showing a verdict imports no solver."""
    if type(thing).__name__ not in _VIEWS:
        raise InputError(f"there is no view of a {type(thing).__name__}")
    return list(_VIEWS[type(thing).__name__](thing))


def _lattice(lattice: "Lattice") -> Iterator[Block]:
    election = lattice.election
    yield Line(f"{len(lattice.nodes):,} cohesive nodes, {len(lattice.edges()):,} edges", "title")
    nodes = sorted(lattice.nodes, key=lambda node: (not node.violation, -node.level, -node.weight))
    lines = []
    for node in nodes:
        lines.append(
            [
                braced(election, node.candidates, _NAMES_IN_A_NODE),
                show(node.weight),
                str(node.level),
            ]
        )
        if lattice.committee:
            v = node.violation
            lines[-1].append(
                f"violated: {show(v.weight)} have fewer than {v.ell}" if v else "served"
            )
    header = ["candidates", "weight", "level", *([""] if lattice.committee else [])]
    marked = frozenset(range(len(lattice.violated)))
    yield from cut(Table(header, lines, "lrrl"[: len(header)], marked), "nodes")
    if lattice.committee and lattice.violated:
        yield Line(f"EJR fails at {len(marked):,} of the nodes.", "bad")
    elif lattice.committee:
        yield Line("EJR holds: every node is served.", "good")


_VIEWS: dict[str, Callable[[Any], Iterable[Block]]] = {
    **runs.VIEWS,
    **findings.VIEWS,
    **proofs.VIEWS,
    **rows.VIEWS,
    "Lattice": _lattice,
}
