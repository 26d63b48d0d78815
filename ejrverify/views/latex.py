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
_WORD = re.compile(r" |[^ ]*?[a-z]-(?=[A-Za-z])|[^ ]+")
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"

# What the views write themselves, and a paper would set as mathematics.
_TERM = r"≈?(?:\((?:-[0-9/]+|u \+ 1)\)|-?[0-9]+(?:\.[0-9]+)?|[knmquyTℓβ])"
_PRODUCT = rf"{_TERM}(?:[/·]{_TERM})*"
_MATH = re.compile(
    rf"(?<![^\s({{])(?:(?P<formula>{_PRODUCT}(?: [=≈≤≥<>+] {_PRODUCT})*)|c(?P<index>[0-9]+))"
    rf"(?=$|[\s)}}]|[,.;:](?:\s|$)|-large)|(?P<note>[{_SUPERSCRIPTS}]+)"
)
_NUMBER = re.compile(r"[0-9./]+")
#: Outside a sentence, such a letter is more likely a candidate than a variable.
_MAYBE_NAMES = frozenset("knmquyT")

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
    "…": 1.4,
    **dict.fromkeys("mwABCDEFGHIJKLNOPQRSTUVXYZ", 0.84),
}
_ROUNDING = 0.001
_OTHER_WIDTH, _CODE_POINT_WIDTH = 1.05, 5.0
#: A table cannot break across pages, so a longer one is set in parts.
_MOST_LINES = 36
_RULE = r"\hline\noalign{\smallskip}"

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
    words = _words(printable(plain))
    plain = "".join(_BREAK.join(w) if _width(w) > longest_word + _ROUNDING else w for w in words)
    parts, position = [], 0
    for match in _MATH.finditer(plain):
        parts += [_escaped(plain[position : match.start()]), _mathematics(match)]
        position = match.end()
    return "".join([*parts, _escaped(plain[position:])])


def _words(plain: str) -> list[str]:
    """The parts between which TeX may break a line: at a space, or after a hyphen in a word."""
    return _WORD.findall(plain) or [""]


def _escaped(plain: str) -> str:
    escaped = "".join(_ESCAPES.get(c, c) for c in _LIGATURE.sub("\\1\0", plain))
    return escaped.replace("\0", "{}")


def _mathematics(match: re.Match[str]) -> str:
    if match["index"]:
        return f"$c_{{{match['index']}}}$"
    if match["note"]:
        return f"$^{{{''.join(str(_SUPERSCRIPTS.index(c)) for c in match['note'])}}}$"
    follows_a_word = re.fullmatch("[a-z] ", match.string[: match.start()][-2:])
    if _NUMBER.fullmatch(match[0]) or (match[0] in _MAYBE_NAMES and not follows_a_word):
        return match[0]
    formula = "".join(f"{_SIGNS[c]} " if c in _SIGNS else c for c in match[0])
    return f"${' '.join(formula.split())}$"


def _line(line: Line) -> str:
    words = text(line.typeset or line.text)
    if line.tone == "heading":
        return rf"\subsection*{{{words}}}"
    return rf"{{\bfseries\boldmath {words}\par}}\nopagebreak" if line.tone == "title" else words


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
    ruled = [(_rule_above(table, i) + row, 1) for i, row in enumerate(rows)]
    return _tabulars("", table.align, header, ruled)


def _rule_above(table: Table, row: int) -> str:
    return f"{_RULE}\n" if row == table.foot else ""


def _column_widths(columns: Sequence[Sequence[str]], natural: Sequence[float]) -> list[float]:
    """The room goes to whole words first, then to whole cells, and last to whole headings."""
    shown = [list(map(printable, column)) for column in columns]
    words = [max(_width(word) for cell in column for word in _words(cell)) for column in shown]
    cells = [max(map(_width, column[1:]), default=0) for column in shown]
    room, widths = max(_SMALL_LINE - _PADDING * len(columns), 1), [0.0] * len(columns)
    for wanted in [min(word, _LONGEST_WORD) for word in words], cells, natural:
        wishes = [max(want - width, 0) for want, width in zip(wanted, widths, strict=True)]
        extras = _shared_out(room - sum(widths), wishes)
        widths = [width + extra for width, extra in zip(widths, extras, strict=True)]
    return widths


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
            " & ".join(
                f"{side} {_wrapped(cell, width)}" if cell else "" for cell, side, width in cells
            )
            + r" \tabularnewline"
        )

    def height(row: Sequence[str]) -> int:
        return max(map(_lines_needed, row, widths))

    shares = [(width + _PADDING) / _SMALL_LINE for width in widths]
    layout = "".join(
        rf"p{{\dimexpr{share - 0.0005:.3f}\linewidth-2\tabcolsep}}" for share in shares
    )
    rows = [
        (("" if j else _rule_above(table, i)) + set_row(part), height(part))
        for i, row in enumerate(table.rows)
        for j, part in enumerate(zip_longest(*map(_page_long_parts, row, widths), fillvalue=""))
    ]
    return _tabulars(r"\small", layout, set_row(table.header), rows)


def _wrapped(cell: str, width: float) -> str:
    """TeX does not break a formula before a relation, so a long cell is set word by word."""
    if _width(printable(cell)) <= width + _ROUNDING:
        return text(cell, width)
    return " ".join(text(word, width) for word in cell.split(" "))


def _lines_needed(cell: str, width: float) -> int:
    """With a margin for the space that a ragged line leaves."""
    needed = _width(printable(cell))
    return 1 if needed <= width + _ROUNDING else math.ceil(1.4 * needed / max(width, 1))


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
    start = [
        rf"\medskip{{\centering{size}",
        rf"\begin{{tabular}}{{{layout}}}",
        _RULE,
        header,
        _RULE,
    ]
    end = [r"\hline", r"\end{tabular}\par}\medskip"]
    tabulars = ("\n".join([*start, *part, *end]) for part in parts)
    return "\\nopagebreak\n" + "\n\n".join(tabulars)
