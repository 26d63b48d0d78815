"""The Hasse diagram of some implications: its arrows, its layout, and its drawings."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import networkx as nx

from ejrverify.axioms import Axiom, implies
from ejrverify.core.findings import Finding
from ejrverify.core.scope import Scope
from ejrverify.theory.implications.diagram import Implication, Implications
from ejrverify.views import latex
from ejrverify.views.blocks import printable, shortened

if TYPE_CHECKING:
    from ejrverify.views.picture import Picture

__all__ = ["Diagram", "heading"]

#: The names of the axioms of a conjunction, or the name of one.
Node = frozenset[str]

_LONGEST_LABEL = 26
#: In inches: the distance between layers, and between neighbours beyond their labels' width.
_LAYER_HEIGHT, _GAP, _LETTER_WIDTH = 0.8, 0.7, 0.085
#: In inches: what the TikZ picture's outermost nodes may span, so that it fits a line of text.
_TIKZ_WIDTH = 3.6
#: How far an arrow curves that would otherwise cross a box or cover its reverse.
_BEND = 0.25


def heading(axioms: Sequence[Axiom]) -> str:
    """An axiom or a conjunction as a diagram or a table names it."""
    return " and ".join(axiom.label.removeprefix("the ") for axiom in axioms)


class Arrow(NamedTuple):
    start: Node
    end: Node
    finding: Finding
    #: The proved implication needs a condition.
    is_conditional: bool


def _ends(pair: Implication) -> tuple[Node, Node]:
    return frozenset(axiom.name for axiom in pair.premises), frozenset([pair.conclusion.name])


class Diagram:
    """The pairs from which all the others follow, and where each axiom is drawn.

    `proved` is the transitive reduction of the pairs that hold. `open` are the undecided pairs that
    no other would settle by being proved, and `refuted` the failing ones that no other's example
    refutes as well.
    """

    def __init__(self, result: Implications) -> None:
        self.labels = {_ends(pair)[0]: heading(pair.premises) for pair in result}
        self.labels |= {_ends(pair)[1]: heading([pair.conclusion]) for pair in result}
        #: Says the quota, if that is not the usual one.
        self.caption = Scope(quota=result.quota).limits
        self._holding = nx.DiGraph()
        self._holding.add_nodes_from(self.labels)
        self._holding.add_edges_from(_ends(pair) for pair in result if pair.finding == "holds")
        self.graph = nx.transitive_reduction(self._holding)
        self.proved = [pair for pair in result if self.graph.has_edge(*_ends(pair))]
        undecided = [pair for pair in result if pair.finding == "undecided"]
        self.open = [p for p in undecided if not any(self._gives(q, p) for q in undecided)]
        failing = [pair for pair in result if pair.finding == "fails"]
        self.refuted = [p for p in failing if not any(self._gives(p, q) for q in failing)]

    def _gives(self, first: Implication, second: Implication) -> bool:
        """Whether the first implication, if it held, would give the second, which is another."""

        def follows(start: Node, end: Node) -> bool:
            is_implied = all(any(implies(a, b) for a in start) for b in end)
            return is_implied or self._holding.has_edge(start, end)

        (start, end), (other_start, other_end) = _ends(first), _ends(second)
        is_equivalent = follows(start, other_start) and follows(other_end, end)
        return follows(other_start, start) and follows(end, other_end) and not is_equivalent

    def as_text(self) -> Iterator[str]:
        """A line for each axiom that has arrows. Each layer is indented more than the one above."""
        for depth, layer in enumerate(self._layers()):
            for node in layer:
                weaker = [label for end, label in self.labels.items() if end in self.graph[node]]
                if weaker:
                    yield f"{'    ' * depth}  {self.labels[node]} → {', '.join(weaker)}"

    @property
    def arrows(self) -> list[Arrow]:
        """Between built-in axioms a missing arrow is refuted, so only the others' are drawn."""
        refuted = [
            pair
            for pair in self.refuted
            if not all(axiom.own_code for axiom in (*pair.premises, pair.conclusion))
        ]
        return [
            Arrow(
                *_ends(pair), pair.finding, pair.finding == "holds" and bool(pair.scope.conditions)
            )
            for pair in [*self.proved, *self.open, *refuted]
        ]

    def positions(self) -> dict[Node, tuple[float, float]]:
        """In inches, with stronger axioms higher up, and few crossings."""
        layers = self._layers()
        widths = {node: _GAP + _LETTER_WIDTH * len(self._label(node)) for node in self.labels}
        edges = [(arrow.start, arrow.end) for arrow in self.arrows]

        def placed() -> dict[Node, tuple[float, float]]:
            at = {}
            for depth, layer in enumerate(layers):
                left = -sum(widths[node] for node in layer) / 2
                for node in layer:
                    at[node] = left + widths[node] / 2, -depth * _LAYER_HEIGHT
                    left += widths[node]
            return at

        best, has_improved = _untidiness(placed(), edges), True
        while has_improved:
            has_improved = False
            for layer in layers:
                for old, new in [(i, j) for i in range(len(layer)) for j in range(len(layer))]:
                    layer.insert(new, layer.pop(old))
                    if (untidiness := _untidiness(placed(), edges)) < best:
                        best, has_improved = untidiness, True
                    else:
                        layer.insert(old, layer.pop(new))
        return placed()

    def _layers(self) -> list[list[Node]]:
        """From the top down. Each axiom stands above those that it implies, or may imply."""
        graph = self.graph.copy()
        for start, end in map(_ends, self.open):
            if not nx.has_path(graph, end, start):
                graph.add_edge(start, end)
        generations = enumerate(nx.topological_generations(graph.reverse()))
        height = {node: level for level, generation in generations for node in generation}
        # An axiom at the bottom moves up to those that imply it, and takes along its leaves.
        leaves = [
            node for node in graph if (graph.in_degree(node), graph.out_degree(node)) == (0, 1)
        ]
        for node in graph:
            above = [height[other] for other in graph.predecessors(node) if other not in leaves]
            if above and not graph.out_degree(node):
                height[node] = min(above) - 1
        height |= {leaf: height[below] + 1 for leaf in leaves for below in graph[leaf]}
        levels = sorted(set(height.values()), reverse=True)
        return [[node for node in self.labels if height[node] == level] for level in levels]

    def _bend(self, arrow: Arrow, at: dict[Node, tuple[float, float]]) -> float:
        layers_apart = round(abs(at[arrow.start][1] - at[arrow.end][1]) / _LAYER_HEIGHT)
        return 0 if layers_apart == 1 and at[arrow.start][1] > at[arrow.end][1] else _BEND

    def legend(self) -> list[tuple[Arrow, str]]:
        """An arrow of each kind that needs explaining, with its meaning."""
        conditions = {c.words for pair in self.proved for c in pair.scope.conditions}
        meanings = {
            ("holds", False): "proved",
            ("holds", True): f"proved {' and '.join(sorted(conditions))}",
            ("undecided", False): "left to prove",
            ("fails", False): "refuted",
        }
        kinds = {(arrow.finding, arrow.is_conditional): arrow for arrow in self.arrows}
        return [(kinds[kind], meaning) for kind, meaning in meanings.items() if kind in kinds]

    def _label(self, node: Node) -> str:
        return shortened(printable(self.labels[node]), _LONGEST_LABEL)

    def picture(self) -> "Picture":
        from matplotlib.lines import Line2D
        from matplotlib.patches import FancyArrowPatch

        from ejrverify.views.picture import BLUE, GREY, LEGEND, PLAIN, VERMILION, Picture

        def style(arrow: Arrow) -> dict[str, Any]:
            colour, line = {
                "holds": (GREY, "-.") if arrow.is_conditional else ("black", "-"),
                "undecided": (BLUE, "--"),
                "fails": (VERMILION, ":"),
            }[arrow.finding]
            return {"color": colour, "linestyle": line, "linewidth": 1.2}

        at = self.positions()
        xs, ys = zip(*at.values(), strict=True)
        half_width, bottom, top = max(map(abs, xs)) + 1.1, min(ys) - 0.4, max(ys) + 0.4
        picture = Picture(figsize=(2 * half_width, top - bottom))
        axes = picture.add_axes((0, 0, 1, 1), xlim=(-half_width, half_width), ylim=(bottom, top))
        axes.set_axis_off()
        axes.set_title(self.caption, **PLAIN)
        box = {"boxstyle": "round,pad=0.35", "facecolor": "#DCEEF9", "edgecolor": BLUE}
        boxes = {
            node: axes.text(x, y, self._label(node), ha="center", va="center", bbox=box, **PLAIN)
            for node, (x, y) in at.items()
        }
        picture.draw_without_rendering()  # gives the boxes their sizes, at which the arrows stop
        for arrow in self.arrows:
            patch = FancyArrowPatch(
                at[arrow.start],
                at[arrow.end],
                patchA=boxes[arrow.start].get_bbox_patch(),
                patchB=boxes[arrow.end].get_bbox_patch(),
                arrowstyle="-|>",
                mutation_scale=12,
                connectionstyle=f"arc3,rad={self._bend(arrow, at)}",
                zorder=4,
                **style(arrow),
            )
            axes.add_patch(patch)
        if handles := [Line2D([], [], label=text, **style(a)) for a, text in self.legend()]:
            axes.legend(
                handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, **LEGEND
            )
        return picture

    def tikz(self) -> str:
        """A tikzpicture that needs no TikZ library."""

        def style(arrow: Arrow) -> str:
            proved = "gray, dash dot" if arrow.is_conditional else "solid"
            styles = {"holds": proved, "undecided": "blue, dashed", "fails": "red, dotted"}
            return f"-stealth, semithick, {styles[arrow.finding]}"

        at = self.positions()
        names = {node: f"n{i}" for i, node in enumerate(at)}
        xs = [x for x, _ in at.values()]
        unit = _TIKZ_WIDTH / max(max(xs) - min(xs), _TIKZ_WIDTH / 0.8)
        box = r"axiom/.style={draw, rounded corners, font=\footnotesize}"
        lines = [rf"\begin{{tikzpicture}}[x={unit:.2f}in, y=0.75in, {box}]"]
        for node, (x, y) in at.items():
            label = latex.text(self._label(node))
            lines.append(
                rf"  \node[axiom] ({names[node]}) at ({x:.2f}, {y:.2f}) {{\strut {label}}};"
            )
        for arrow in self.arrows:
            way = "to[bend right=25]" if self._bend(arrow, at) else "--"
            lines.append(
                rf"  \draw[{style(arrow)}] ({names[arrow.start]}) {way} ({names[arrow.end]});"
            )
        y = min(y for _, y in at.values()) - 0.3
        for arrow, meaning in self.legend():
            y -= 0.25
            text = rf"node[right, black] {{\footnotesize {latex.text(meaning)}}}"
            lines.append(rf"  \draw[{style(arrow)}] (-1.2, {y:.2f}) -- (-0.7, {y:.2f}) {text};")
        if self.caption:
            lines.append(rf"  \node at (0, {y - 0.3:.2f}) {{{latex.text(self.caption)}}};")
        return "\n".join([*lines, r"\end{tikzpicture}", ""])


def _untidiness(at: dict[Node, tuple[float, float]], edges: Sequence[tuple[Node, Node]]) -> float:
    """The arrows' squared widths, and a penalty for each crossing."""

    def side(edge: tuple[Node, Node], node: Node) -> float:
        (ax, ay), (bx, by), (x, y) = at[edge[0]], at[edge[1]], at[node]
        return (bx - ax) * (y - ay) - (by - ay) * (x - ax)

    def cross(first: tuple[Node, Node], second: tuple[Node, Node]) -> bool:
        orders = pairwise([first, second, first])
        return all(side(edge, other[0]) * side(edge, other[1]) < 0 for edge, other in orders)

    widths = sum((at[start][0] - at[end][0]) ** 2 for start, end in edges)
    return round(widths + 3 * sum(cross(*two) for two in combinations(edges, 2)), 6)
