"""The lattice in layers. An edge leads to the right, to a larger set."""

import textwrap
from collections.abc import Hashable, Sequence
from itertools import pairwise
from statistics import mean
from typing import NamedTuple

import networkx as nx
from matplotlib.patches import FancyBboxPatch, Patch

from ejrverify.axioms.lattice import Lattice, Node
from ejrverify.core.arithmetic.display import show
from ejrverify.core.errors import InputError
from ejrverify.views.lattices import violation_in_words, visible_part
from ejrverify.views.picture import BLUE, PLAIN, VERMILION, Picture, label

__all__ = ["layout", "plot_lattice"]

# In inches, which are also the picture's units.
_CHARACTER, _LINE, _MARGIN = 0.078, 0.16, 0.1
_SERVED, _VIOLATED = "#DCEEF9", "#F5B183"


def plot_lattice(lattice: Lattice, *, most: int = 40) -> Picture:
    """A matplotlib figure of the lattice, in which an edge leads to the right, to a larger set.

    lattice: what `cohesive_lattice` returned.
    most: of more nodes, the violated ones and the highest levels are kept, and the title says so.

    >>> import ejrverify as ev
    >>> plot_lattice(ev.cohesive_lattice(ev.parse("k = 2\\n3 x a b\\n3 x c"))).axes[0].get_title()
    '2 cohesive groups at k = 2'
    """
    if type(most) is not int or not 1 <= most <= 300:
        raise InputError("a picture shows from 1 to 300 nodes")
    nodes, edges = visible_part(lattice, most)
    texts = [_text(lattice, node) for node in nodes]
    sizes = [(_CHARACTER * max(map(len, t)) + _MARGIN, _LINE * len(t) + _MARGIN) for t in texts]
    boxes, lines = layout(sizes, edges)
    right = max((box.left + box.width for box in boxes), default=4) + _MARGIN
    bottom = max((box.top + box.height for box in boxes), default=0) + _MARGIN
    picture = Picture(figsize=(right + _MARGIN, bottom + _MARGIN))
    axes = picture.add_axes((0, 0, 1, 1), xlim=(-_MARGIN, right), ylim=(bottom, -_MARGIN))
    axes.set_axis_off()
    for line in lines:
        axes.plot(*zip(*line, strict=True), color="#888888", linewidth=0.8, zorder=1)
    for i, (x, y, w, h) in enumerate(boxes):
        bad = nodes[i].violation is not None
        box = FancyBboxPatch((x, y), w, h, "round,pad=0,rounding_size=0.06", zorder=2)
        box.set(facecolor=_VIOLATED if bad else _SERVED, edgecolor=VERMILION if bad else BLUE)
        box.set(linewidth=2.5 if bad else 0.6)
        axes.add_patch(box)
        axes.text(
            x + w / 2, y + h / 2, "\n".join(texts[i]), ha="center", va="center", size=9, **PLAIN
        )

    title = f"{len(lattice.nodes):,} cohesive groups at k = {lattice.election.k}"
    if lattice.committee:
        title += f", {len(lattice.violated):,} violated"
        key = [
            Patch(facecolor=_SERVED, edgecolor=BLUE, label="served"),
            Patch(facecolor=_VIOLATED, edgecolor=VERMILION, linewidth=2.5, label="violated"),
        ]
        axes.legend(
            handles=key, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False
        )
    if len(nodes) < len(lattice.nodes):
        title += f"\nCut to {len(nodes)}: the violated ones, then the highest levels and weights"
    axes.set_title(title, fontsize=11)
    return picture


def _text(lattice: Lattice, node: Node) -> list[str]:
    shown = [label(lattice.election, c, 28) for c in node.candidates[:8]]
    more = f", and {len(node.candidates) - 8} more" if node.candidates[8:] else ""
    # A line may break between names only.
    joined = ", ".join(name.replace(" ", "\0") for name in shown) + more
    lines = textwrap.wrap(f"{{{joined}}}", 32, break_long_words=False, break_on_hyphens=False)
    lines = [line.replace("\0", " ") for line in lines]
    lines.append(f"weight {show(node.weight, 12)}, level {node.level}")
    if node.violation:
        lines += textwrap.wrap(f"VIOLATED: {violation_in_words(node.violation)}", 32)
    return lines


# In inches.
_GAP, _BETWEEN, _GRID_WIDTH = 0.1, 0.9, 7.0


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


Point = tuple[float, float]


def layout(
    sizes: Sequence[Point], edges: Sequence[tuple[int, int]]
) -> tuple[list[Box], list[list[Point]]]:
    """A box for each (width, height), and a line for each edge. Lone boxes go in a grid below."""
    columns = list(map(list, nx.topological_generations(nx.DiGraph(edges))))
    depth = {node: i for i, column in enumerate(columns) for node in column}
    # An edge that skips a column gets a place of its own there.
    paths: list[list[Hashable]] = []
    for a, b in edges:
        skipped = range(depth[a] + 1, depth[b])
        paths.append([a, *((a, b, i) for i in skipped), b])
        for i in skipped:
            columns[i].append((a, b, i))
    _untangle(columns, nx.Graph(step for path in paths for step in pairwise(path)))

    def size(node: Hashable) -> Point:
        return sizes[node] if isinstance(node, int) else (0, 0)

    heights = [sum(size(node)[1] + _GAP for node in column) for column in columns]
    boxes: dict[Hashable, Box] = {}
    x, bottom = 0.0, max(heights, default=0)
    for column, height in zip(columns, heights, strict=True):
        width, y = max(size(node)[0] for node in column), (bottom - height) / 2
        for node in column:
            boxes[node] = Box(x, y, width, size(node)[1])
            y += size(node)[1] + _GAP
        x += width + _BETWEEN

    lone = [i for i in range(len(sizes)) if i not in depth]
    if lone:
        width, height = (max(sizes[i][side] for i in lone) for side in (0, 1))
        across = max(1, int(max(x - _BETWEEN, _GRID_WIDTH) / (width + _GAP)))
        for place, i in enumerate(lone):
            row, cell = divmod(place, across)
            top = bottom + 2 * _GAP * bool(bottom) + row * (height + _GAP)
            boxes[i] = Box(cell * (width + _GAP), top, width, height)
    lines = [[p for node in path for p in _sides(boxes[node])][1:-1] for path in paths]
    return [boxes[i] for i in range(len(sizes))], lines


def _sides(box: Box) -> list[Point]:
    middle = box.top + box.height / 2
    return [(box.left, middle), (box.left + box.width, middle)]


def _untangle(columns: list[list[Hashable]], graph: nx.Graph) -> None:
    """Keep each connected part together, and move each node towards its neighbours."""
    part = {node: i for i, nodes in enumerate(nx.connected_components(graph)) for node in nodes}
    for column in (columns + columns[::-1]) * 4:
        place = {n: (i + 0.5) / len(other) for other in columns for i, n in enumerate(other)}
        pull = {n: (part[n], mean(place[other] for other in graph[n])) for n in column}
        column.sort(key=pull.__getitem__)
