"""What the plots share: a figure that shows itself in Jupyter, colours, and plain text."""

import io
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ejrverify.core.elections.election import Election
from ejrverify.views.blocks import printable, shortened

__all__ = [
    "BLUE",
    "GREY",
    "LEGEND",
    "ORANGE",
    "PLAIN",
    "SKY",
    "VERMILION",
    "Picture",
    "label",
    "symbol",
]

# Okabe and Ito's colours, which colour-blind readers can tell apart. A shape or a word always
# repeats what a colour says.
BLUE, SKY, ORANGE, VERMILION, GREY = "#0072B2", "#56B4E9", "#E69F00", "#D55E00", "#999999"

#: For any text that a user wrote, so that $x$ is not typeset.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


class Picture(Figure):
    def render(self, format: str) -> bytes:
        """The content of a png, svg or pdf file. The same picture gives the same bytes."""
        stream = io.BytesIO()
        dates = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
        options: Any = {"svg.fonttype": "none", "svg.hashsalt": "ejrverify"}
        with matplotlib.rc_context(options), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.savefig(
                stream, format=format, dpi=110, bbox_inches="tight", metadata=dates.get(format)
            )
        return stream.getvalue()

    def _repr_png_(self) -> bytes:
        return self.render("png")


LEGEND: dict = {"frameon": False, "fontsize": 9, "handletextpad": 0.3, "columnspacing": 1}


def symbol(colour: str, marker: str, meaning: str) -> Line2D:
    return Line2D([], [], color=colour, marker=marker, linestyle="", label=meaning)


def label(election: Election, candidate: str, width: int = 24) -> str:
    return shortened(printable(election.name(candidate)), width)
