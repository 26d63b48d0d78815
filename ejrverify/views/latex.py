"""Blocks as LaTeX that needs no package, and that fits the line of a one-column article.

TeX would let a wide table run into the margin. So widths are estimated here, in em, and a table
that may be too wide gets columns that wrap and that add up to the line.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from ejrverify.views.blocks import Block, Line, Table, printable

__all__ = ["document", "render", "text"]

#: Marks a place inside a long word where a line may break. `printable` lets no user write it.
_BREAK = "\u200b"
_GREEK = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "epsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
]
_SIGNS = {
    **{chr(ord("α") + i): f"\\{name}" for i, name in enumerate(_GREEK)},
    **{"ℓ": r"\ell", "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "·": r"\cdot"},
    **{"←": r"\leftarrow", "→": r"\rightarrow", "⇒": r"\Rightarrow", "×": r"\times", "−": "-"},
    **{"∩": r"\cap", "∪": r"\cup", "⊆": r"\subseteq", "∈": r"\in", "∅": r"\emptyset"},
    **{"⌊": r"\lfloor", "⌋": r"\rfloor", "⌈": r"\lceil", "⌉": r"\rceil", "∧": r"\wedge"},
    **{"✓": r"\surd", "✗": r"\times"},
}
_ESCAPES = {
    **{c: f"\\{c}" for c in "#$%&_{}"},
    **{sign: f"${command}$" for sign, command in _SIGNS.items()},
    # After \\ these would be read as arguments.
    **{c: f"{{{c}}}" for c in "[]*"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": "{`}",
    "…": r"\dots{}",
    "“": "``",
    "”": "''",
    "\u00a0": "~",
    _BREAK: r"\allowbreak{}",
}
#: The first of two characters that would be set as one, such as -- or ''.
_LIGATURE = re.compile(r"([-',])(?=\1)")
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"

# What the views write themselves, and a paper would set as mathematics.
_TERM = r"≈?(?:\(-[0-9/]+\)|-?[0-9]+(?:\.[0-9]+)?|[knmqℓβ])"
_PRODUCT = rf"{_TERM}(?:[/·]{_TERM})*"
_MATH = re.compile(
    rf"(?<![^\s({{])(?:(?P<formula>{_PRODUCT}(?: [=≈≤≥<>+] {_PRODUCT})*)|c(?P<index>[0-9]+))"
    rf"(?=$|[\s)}}]|[,.;:](?:\s|$)|-large)|(?P<note>[{_SUPERSCRIPTS}]+)"
)
_PLAIN_NUMBER = re.compile(r"[0-9./]+")

# In em, for the class article at 10 points.
_LINE, _SMALL_LINE, _PADDING = 34.0, 37.0, 1.3
#: A longer word of a paragraph may be broken anywhere.
_LONGEST_WORD = 12.0
#: Upper bounds for the Computer Modern fonts.
_WIDTHS = {
    **dict.fromkeys("abcdeghknopqsuvxyz", 0.56),
    **dict.fromkeys("acegosz0123456789/{}*", 0.5),
    **dict.fromkeys("ftr()", 0.4),
    **dict.fromkeys(" \u00a0ijl.,:;'-[]!", 0.34),
    **dict.fromkeys("mwABCDEFGHIJKLNOPQRSTUVXYZ", 0.84),
}
_OTHER_WIDTH, _CODE_POINT_WIDTH = 1.05, 5.0
#: A table cannot break across pages, so a longer one is set in parts.
_MOST_LINES = 36

_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
"""


def render(blocks: Iterable[Block]) -> str:
    parts = [_table(block) if isinstance(block, Table) else _line(block) for block in blocks]
    settings = r"\begingroup\sloppy\emergencystretch=0.4\linewidth\parindent=0pt\parskip=1ex"
    return "\n\n".join([settings, *parts, r"\endgroup"]) + "\n"


def document(body: str) -> str:
    """Under pdfLaTeX, a character that it has no glyph for is shown by its code point."""
    fallbacks = "".join(
        rf"\ifdefined\DeclareUnicodeCharacter\ifcsname u8:\detokenize{{{c}}}\endcsname\else"
        rf"\DeclareUnicodeCharacter{{{ord(c):04X}}}{{[U+{ord(c):04X}]}}\fi\fi" + "\n"
        for c in sorted(set(body))
        if ord(c) > 0xFF
    )
    tikz = "\\usepackage{tikz}\n" if r"\begin{tikzpicture}" in body else ""
    return f"{_PREAMBLE}{tikz}{fallbacks}\\begin{{document}}\n\n{body}\n\\end{{document}}\n"


def text(plain: str, longest_word: float = _LONGEST_WORD) -> str:
    """Escaped, with our formulas as mathematics. A word wider than `longest_word` em can break."""
    words = printable(plain).split(" ")
    plain = " ".join(_BREAK.join(word) if _width(word) > longest_word else word for word in words)
    parts, position = [], 0
    for match in _MATH.finditer(plain):
        parts += [_escaped(plain[position : match.start()]), _mathematics(match)]
        position = match.end()
    return "".join([*parts, _escaped(plain[position:])])


def _escaped(plain: str) -> str:
    escaped = "".join(_ESCAPES.get(c, c) for c in _LIGATURE.sub("\\1\0", plain))
    return escaped.replace("\0", "{}")


def _mathematics(match: re.Match[str]) -> str:
    if match["index"]:
        return f"$c_{{{match['index']}}}$"
    if match["note"]:
        return f"$^{{{''.join(str(_SUPERSCRIPTS.index(c)) for c in match['note'])}}}$"
    if _PLAIN_NUMBER.fullmatch(match[0]):
        return match[0]
    formula = "".join(f"{_SIGNS[c]} " if c in _SIGNS else c for c in match[0])
    return f"${' '.join(formula.split())}$"


def _line(line: Line) -> str:
    words = text(line.typeset or line.text)
    if line.tone == "heading":
        return rf"\subsection*{{{words}}}"
    return rf"{{\bfseries\boldmath {words}\par}}" if line.tone == "title" else words


def _width(plain: str) -> float:
    return sum(_WIDTHS.get(c) or _unusual_width(c) for c in plain)


def _unusual_width(character: str) -> float:
    has_glyph = ord(character) < 0x180 or character in _ESCAPES or character in _SUPERSCRIPTS
    return _OTHER_WIDTH if has_glyph else _CODE_POINT_WIDTH


def _table(table: Table) -> str:
    columns = list(zip(table.header, *table.rows, strict=True))
    natural = [max(_width(printable(cell)) for cell in column) for column in columns]
    if sum(natural) + _PADDING * len(columns) > _LINE:
        return _wrapped_table(table, _column_widths(columns, natural))
    header, *rows = (
        " & ".join(text(cell, _LINE) for cell in row) + r" \\"
        for row in (table.header, *table.rows)
    )
    return _tabulars("", table.align, header, [(row, 1) for row in rows])


def _column_widths(columns: Sequence[Sequence[str]], natural: Sequence[float]) -> list[float]:
    """Headings wrap before the cells below them do, and wide columns before narrow ones."""
    room = max(_SMALL_LINE - _PADDING * len(columns), 1)
    needs = [
        max(_width(printable(part)) for part in (*header.split(" "), *cells))
        for header, *cells in columns
    ]
    widths = _shared_out(room, needs)
    wishes = [whole - width for whole, width in zip(natural, widths, strict=True)]
    extras = _shared_out(room - sum(widths), wishes)
    return [width + extra for width, extra in zip(widths, extras, strict=True)]


def _shared_out(room: float, wishes: Sequence[float]) -> list[float]:
    """Each wish is met up to a common limit, which is as high as the room allows."""
    for served, wish in enumerate(sorted(wishes)):
        limit = room / (len(wishes) - served)
        if wish > limit:
            return [min(each, limit) for each in wishes]
        room -= wish
    return list(wishes)


def _wrapped_table(table: Table, widths: Sequence[float]) -> str:
    def set_row(row: Sequence[str]) -> str:
        sides = [r"\raggedleft" if align == "r" else r"\raggedright" for align in table.align]
        cells = zip(row, sides, widths, strict=True)
        return (
            " & ".join(f"{side} {text(cell, width)}" if cell else "" for cell, side, width in cells)
            + r" \tabularnewline"
        )

    def height(row: Sequence[str]) -> int:
        return max(map(_lines_needed, row, widths))

    shares = [(width + _PADDING) / _SMALL_LINE for width in widths]
    layout = "".join(
        rf"p{{\dimexpr{share - 0.0005:.3f}\linewidth-2\tabcolsep}}" for share in shares
    )
    rows = [
        part
        for row in table.rows
        for part in zip_longest(*map(_page_long_parts, row, widths), fillvalue="")
    ]
    return _tabulars(
        r"\small", layout, set_row(table.header), [(set_row(r), height(r)) for r in rows]
    )


def _lines_needed(cell: str, width: float) -> int:
    """With a margin for the space that a ragged line leaves."""
    return 1 if _width(cell) <= width else math.ceil(1.4 * _width(cell) / max(width, 1))


def _page_long_parts(cell: str, width: float) -> Iterator[str]:
    """A cell that would be higher than a page goes on in the next row."""
    while _lines_needed(cell, width) > _MOST_LINES:
        end = max(1, len(cell) * _MOST_LINES // _lines_needed(cell, width))
        end = cell.rfind(" ", 0, end) + 1 or end
        yield cell[:end]
        cell = cell[end:]
    yield cell


def _tabulars(size: str, layout: str, header: str, rows: Iterable[tuple[str, int]]) -> str:
    """`rows` are the LaTeX of each row, and its number of lines."""
    parts: list[list[str]] = [[]]
    lines = 0
    for row, height in rows:
        if lines and lines + height > _MOST_LINES:
            parts.append([])
            lines = 0
        parts[-1].append(row)
        lines += height
    rule = r"\hline\noalign{\smallskip}"
    start = [rf"\begin{{center}}{size}", rf"\begin{{tabular}}{{{layout}}}", rule, header, rule]
    end = [r"\hline", r"\end{tabular}", r"\end{center}"]
    return "\n".join(line for part in parts for line in (*start, *part, *end))
