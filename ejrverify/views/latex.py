"""Blocks as LaTeX that needs no package."""

import re
from collections.abc import Iterable

from ejrverify.views.blocks import Block, Table, printable

__all__ = ["document", "render", "text"]

_ESCAPES = {
    **{c: f"\\{c}" for c in "#$%&_{}"},
    # After \\ these would be read as arguments, and the others would form ligatures.
    **{c: f"{{{c}}}" for c in "[]*-`'"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "ℓ": r"$\ell$",
    "β": r"$\beta$",
    "≤": r"$\le$",
    "≈": r"$\approx$",
    "←": r"$\leftarrow$",
    "…": r"\dots{}",
}
# What the views write themselves, and a paper would set as mathematics.
_MATH = re.compile(r"(?<!\S)([knmqℓ] = [0-9/]+)|(?<![^\s{])c([0-9]+)(?![^\s,.}])")

_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage{graphicx}
\usepackage[margin=2cm]{geometry}
"""


def render(blocks: Iterable[Block]) -> str:
    parts = [_table(b) if isinstance(b, Table) else rf"\noindent {text(b.text)}" for b in blocks]
    return "\n\n".join(parts) + "\n"


def document(body: str) -> str:
    return f"{_PREAMBLE}\\begin{{document}}\n\n{body}\n\\end{{document}}\n"


def text(plain: str) -> str:
    parts = _MATH.split(printable(plain))
    for i, part in enumerate(parts):
        if i % 3 == 0:
            parts[i] = "".join(_ESCAPES.get(c, c) for c in part)
        elif part:
            parts[i] = f"$c_{{{part}}}$" if i % 3 == 2 else f"${part}$".replace("ℓ", r"\ell")
    return "".join(filter(None, parts))


def _table(table: Table) -> str:
    header, *rows = (" & ".join(map(text, row)) + r" \\" for row in (table.header, *table.rows))
    start = [
        r"\begin{center}",
        rf"\begin{{tabular}}{{{table.align}}}",
        r"\hline",
        header,
        r"\hline",
    ]
    return "\n".join([*start, *rows, r"\hline", r"\end{tabular}", r"\end{center}"])
