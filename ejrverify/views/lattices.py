"""The lattice as a table, as DOT and as GraphML, and the part of it that a picture has room for."""

import json
from collections.abc import Iterator

import networkx as nx

from ejrverify.axioms import Witness
from ejrverify.axioms.lattice import Lattice, Node
from ejrverify.core.arithmetic.display import show, voters_in_words
from ejrverify.core.elections.naming import braced
from ejrverify.core.exact import to_text
from ejrverify.views import html
from ejrverify.views.blocks import Block, Line, Table, View, names, plotted_by, printable
from ejrverify.views.content import json_file
from ejrverify.views.runs import cut

__all__ = ["VIEWS", "to_dot", "to_graphml", "violation_in_words", "visible_part"]

_NAMES_IN_A_NODE = 12


def visible_part(lattice: Lattice, most: int) -> tuple[list[Node], list[tuple[int, int]]]:
    """The violated nodes, then the sets within them, then the highest levels and weights."""
    if len(lattice.nodes) <= most:
        return list(lattice.nodes), lattice.edges()
    violated = sorted(lattice.violated, key=lambda node: (len(node.candidates), -node.weight))
    within = set().union(*(nx.ancestors(lattice.graph, node.key) for node in violated[:most]))
    rest = sorted(lattice.nodes, key=lambda n: (n.key not in within, -n.level, -n.weight))
    kept = set(list(dict.fromkeys(node.key for node in [*violated, *rest]))[:most])
    nodes = [node for node in lattice.nodes if node.key in kept]
    pairs = [(i, j) for i, a in enumerate(nodes) for j, b in enumerate(nodes) if a.key < b.key]
    return nodes, sorted(nx.transitive_reduction(nx.DiGraph(pairs)).edges)


def violation_in_words(witness: Witness) -> str:
    has = "no winner" if witness.ell == 1 else f"fewer than {witness.ell} winners"
    return f"a group of {voters_in_words(witness.weight)} with {has} each"


def _label(lattice: Lattice, node: Node) -> str:
    return printable(f"{{{names(lattice.election, node.candidates, lattice.election.m)}}}")


def to_dot(lattice: Lattice) -> str:
    lines = ["digraph lattice {", "  rankdir=LR;", '  node [shape=box, style="rounded,filled"];']
    for i, node in enumerate(lattice.nodes):
        # Graphviz reads backslashes and HTML entities in a quoted label.
        label = (
            _label(lattice, node).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
        )
        label += f"\\nweight {show(node.weight)}, level {node.level}"
        label += "\\nviolated" if node.violation else ""
        colour = "#F5B183" if node.violation else "#DCEEF9"
        lines.append(f'  n{i} [label="{label}", fillcolor="{colour}"];')
    lines += [f"  n{a} -> n{b};" for a, b in lattice.edges()]
    return "\n".join([*lines, "}", ""])


def to_graphml(lattice: Lattice) -> str:
    graph = nx.DiGraph()
    for i, node in enumerate(lattice.nodes):
        marks = {"violated": bool(node.violation)} if lattice.committee else {}
        ids = printable(json.dumps(node.candidates, ensure_ascii=False))
        label, weight = _label(lattice, node), to_text(node.weight)
        graph.add_node(i, label=label, candidates=ids, weight=weight, level=node.level, **marks)
    graph.add_edges_from(lattice.edges())
    return "\n".join(['<?xml version="1.0" encoding="utf-8"?>', *nx.generate_graphml(graph), ""])


def _lattice(lattice: Lattice) -> Iterator[Block]:
    election = lattice.election
    yield Line(f"{len(lattice.nodes):,} cohesive nodes, {len(lattice.edges()):,} edges", "title")
    nodes = sorted(lattice.nodes, key=lambda node: (not node.violation, -node.level, -node.weight))
    lines = []
    for node in nodes:
        candidates = braced(election, node.candidates, _NAMES_IN_A_NODE)
        lines.append([candidates, show(node.weight), str(node.level)])
        if lattice.committee:
            violation = node.violation
            lines[-1].append(
                f"violated: {violation_in_words(violation)}" if violation else "served"
            )
    header = ["candidates", "supporters", "level", *([""] if lattice.committee else [])]
    marked = frozenset(range(len(lattice.violated)))
    yield from cut(Table(header, lines, "lrrl"[: len(header)], marked), "nodes")
    if lattice.committee and lattice.violated:
        yield Line(f"EJR fails at {len(marked):,} of the nodes.", "bad")
    elif lattice.committee:
        yield Line("EJR holds: every node is served.", "good")


_plot = plotted_by("plot_lattice")

VIEWS = {
    Lattice: View(
        "lattice",
        _lattice,
        picture=_plot,
        files={".dot": to_dot, ".gv": to_dot, ".graphml": to_graphml, ".json": json_file},
        notebook=lambda lattice: html.image(
            _plot(lattice), f"{len(lattice.nodes)} cohesive groups"
        ),
    )
}
