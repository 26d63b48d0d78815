"""Ballots as a matrix of dots, with the winners' columns shaded."""

from collections.abc import Container, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ejrverify.core.elections.election import Election
from ejrverify.views.picture import BLUE, PLAIN, VERMILION, label, symbol

__all__ = ["MAX_BALLOTS", "draw_matrix", "matrix_key", "matrix_size", "shown_columns"]

MAX_BALLOTS, _MAX_COLUMNS = 40, 40
_SHADE, _INK, _RULE = "#DCEEF9", "#333333", "#E4E4E4"
_LONGEST_UPRIGHT_LABEL = 3


def shown_columns(
    election: Election, wanted: Container[str], winners: Container[str]
) -> tuple[str, ...]:
    support = election.tally.support
    ranked = sorted(support, key=lambda c: (c not in wanted, c not in winners, -support[c]))
    return election.ordered(ranked[:_MAX_COLUMNS])


def matrix_size(columns: int, rows: int) -> tuple[float, float]:
    """In inches."""
    return 1.2 + 0.36 * columns, 1 + 0.27 * rows


def draw_matrix(
    axes: Axes,
    election: Election,
    columns: Sequence[str],
    rows: Sequence[tuple[str, frozenset[str] | None]],
    *,
    marked: Container[int],
    winners: Container[str],
    wanted: Container[str] = (),
) -> None:
    """Each row is a label and a ballot. A row without a ballot stays blank."""
    for x, c in enumerate(columns):
        if c in winners:
            axes.axvspan(x - 0.45, x + 0.45, color=_SHADE, linewidth=0, zorder=0)
    for y, (_, ballot) in enumerate(rows):
        if ballot is not None:
            xs = [x for x, c in enumerate(columns) if c in ballot]
            colour, marker = (VERMILION, "D") if y in marked else (_INK, "o")
            axes.axhline(y, color=VERMILION if y in marked else _RULE, linewidth=0.6, zorder=1)
            axes.scatter(xs, [y] * len(xs), s=42, color=colour, marker=marker, zorder=2)
    labels = [label(election, c) for c in columns]
    is_long = max(map(len, labels)) > _LONGEST_UPRIGHT_LABEL
    turned: dict = {"rotation": 60, "ha": "left"} if is_long else {}
    axes.set_xticks(range(len(columns)), labels, fontsize=9, **turned, **PLAIN)
    for tick, c in zip(axes.get_xticklabels(), columns, strict=True):
        tick.set(color=BLUE if c in winners else VERMILION if c in wanted else "black")
    axes.set_yticks(range(len(rows)), [text for text, _ in rows], fontsize=9)
    axes.set(xlim=(-0.6, len(columns) - 0.4), ylim=(len(rows) - 0.4, -0.6))
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)


def matrix_key(marked: str, has_winners: bool) -> list[Any]:
    """`marked` says who the marked voters are, or is empty if there are none."""
    return [
        symbol(_INK, "o", "approval"),
        *([symbol(VERMILION, "D", marked)] if marked else []),
        *([Patch(color=_SHADE, label="committee")] if has_winners else []),
    ]
