"""What a view consists of: lines and tables of plain text, which each medium then escapes."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ejrverify.core.elections.naming import names

if TYPE_CHECKING:
    from ejrverify.views.picture import Picture

__all__ = [
    "Block",
    "Line",
    "Table",
    "Tone",
    "View",
    "names",
    "plotted_by",
    "printable",
    "shortened",
]

Tone = Literal["", "title", "heading", "good", "bad", "note"]


class Line(NamedTuple):
    text: str
    tone: Tone = ""
    #: Another wording for LaTeX and HTML, such as with "seq-Phragmén" for "seq-phragmen".
    typeset: str = ""


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    #: "l" or "r" for each column.
    align: str
    #: The rows to highlight. Each also says in words what marks it.
    marked: frozenset[int] = frozenset()
    #: The row above which a page draws a rule, such as that of the outcomes below the ballots.
    foot: int | None = None


Block = Line | Table


@dataclass(frozen=True)
class View:
    """How one type of result is shown. Each function takes the result.

    The blocks alone give it text, a display in Jupyter, and the files .tex and .html.
    """

    #: What an error message calls the result.
    noun: str
    blocks: Callable[[Any], Iterable[Block]]
    _: KW_ONLY
    #: For the files .png, .svg and .pdf. It imports matplotlib only when it is called.
    picture: "Callable[[Any], Picture] | None" = None
    #: The content of further files, by suffix. An entry for .html replaces the usual page.
    files: Mapping[str, Callable[[Any], str]] = field(default_factory=dict)
    #: The HTML for Jupyter, if it is more than the blocks.
    notebook: Callable[[Any], str] | None = None
    #: The body of the LaTeX, if it is more than the blocks.
    latex: Callable[[Any], str] | None = None


def plotted_by(function: str) -> "Callable[[Any], Picture]":
    """A function of `views.plots`, which is slow to import, to be looked up when it is called."""
    return lambda result: getattr(import_module("ejrverify.views.plots"), function)(result)


def printable(text: str) -> str:
    """With escapes for the characters that would steer a terminal or reorder the text."""
    if text.isprintable():
        return text
    steering = ("Cc", "Cf", "Cs", "Cn", "Zl", "Zp")
    return "".join(
        c.encode("unicode_escape").decode()
        if unicodedata.category(c) in steering and c not in "\u200c\u200d"
        else c
        for c in text
    )


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"
