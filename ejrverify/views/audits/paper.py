"""The table in LaTeX, with the counterexamples as an appendix. It needs graphicx."""

from ejrverify.views import latex
from ejrverify.views.audits.grid import Entry, Grid, Page, Sign
from ejrverify.views.audits.rows import example_blocks

__all__ = ["render"]

_SYMBOLS = {
    Sign.HOLDS: r"$\surd$",
    Sign.FAILS: r"$\times$",
    Sign.FAILS_WITH_TIES: r"$\approx$",
    Sign.UNDECIDED: "?",
    Sign.PUBLISHED: r"\S",
}
#: Shrinks what is wider than the page, and leaves the rest.
_FITTED = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"


def render(page: Page) -> str:
    numbers = {id(found): i for i, found in enumerate(page.findings(), 1)}
    legend = "; ".join(f"{_SYMBOLS[sign]}~{latex.text(sign.value)}" for sign in page.signs())
    notes = (f"$^{{{i}}}${latex.text(note)}" for i, note in enumerate(page.footnotes, 1))
    parts = [_grid(grid, numbers) for grid in page.grids]
    parts += [rf"\noindent {legend}. A number in brackets is that of the example in the appendix."]
    parts += [rf"\noindent {line}" for line in (*map(latex.text, page.remarks), *notes)]
    if numbers:
        parts.append(r"\section*{Appendix: the counterexamples}")
    for found in page.findings():
        parts.append(rf"\subsection*{{Example {numbers[id(found)]}}}")
        parts.append(latex.render(example_blocks(found)))
    return "\n\n".join(parts) + "\n"


def _grid(grid: Grid, numbers: dict[int, int]) -> str:
    def entry(line: Entry) -> str:
        text = f"{_SYMBOLS[line.sign]}\\,{latex.text(line.text)}"
        if line.finding:
            return rf"{text}\,{{\scriptsize[{numbers[id(line.finding)]}]}}"
        return f"{text}$^{{{line.note}}}$" if line.note else text

    header = [grid.title, *(_stacked(list(map(latex.text, lines))) for lines in grid.headings())]
    rows = [
        [latex.text(rule), *(_stacked(list(map(entry, cell))) for cell in cells)]
        for rule, cells in grid.rows.items()
    ]
    lines = "".join(" & ".join(row) + " \\\\ \\hline\n" for row in (header, *rows))
    table = f"\\begin{{tabular}}{{l{'c' * len(grid.axioms)}}}\n\\hline\n{lines}\\end{{tabular}}"
    return f"\\begin{{center}}\n{_FITTED}{{%\n{table}}}\n\\end{{center}}"


def _stacked(lines: list[str]) -> str:
    stack = r" \\ ".join(lines)
    return rf"\begin{{tabular}}{{@{{}}c@{{}}}}{stack}\end{{tabular}}" if lines[1:] else stack
