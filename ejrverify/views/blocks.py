"""What a view consists of: lines and tables of plain text, which each medium then escapes."""

import unicodedata
from collections.abc import Sequence
from typing import Literal, NamedTuple

from ejrverify.core.elections.naming import names

__all__ = ["Block", "Line", "Table", "Tone", "names", "printable", "shortened"]

Tone = Literal["", "title", "good", "bad", "note"]


class Line(NamedTuple):
    text: str
    tone: Tone = ""


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    #: "l" or "r" for each column.
    align: str
    #: The rows to highlight. Each also says in words what marks it.
    marked: frozenset[int] = frozenset()


Block = Line | Table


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
