"""The table in Markdown. A size links to its certificate."""

import re
from urllib.parse import quote

from ejrverify.views.audits.grid import Entry, Grid, Page, Sign
from ejrverify.views.blocks import printable

__all__ = ["SYMBOLS", "render"]

SYMBOLS = {
    Sign.HOLDS: "✓",
    Sign.FAILS: "✗",
    Sign.FAILS_WITH_TIES: "≈",
    Sign.UNDECIDED: "?",
    Sign.PUBLISHED: "§",
}


def render(page: Page) -> str:
    legend = "; ".join(f"{SYMBOLS[sign]} {sign.value}" for sign in page.signs())
    notes = "\n".join(f"{i}. {_text(note)}" for i, note in enumerate(page.footnotes, 1))
    parts = [f"{legend}.", *map(_text, page.remarks), *map(_grid, page.grids), notes]
    return "\n\n".join(filter(None, parts)) + "\n"


def _text(text: str) -> str:
    """As entities, which no dialect takes for markup, for a link or for mathematics."""
    marks = r"""[\\`*_{}\[\]<>|&$~!#@:"]|(?<=www)\."""
    return re.sub(marks, lambda mark: f"&#{ord(mark[0])};", printable(text))


def _grid(grid: Grid) -> str:
    header = [grid.title, *("<br>".join(map(_text, lines)) for lines in grid.headings())]
    rows = [
        [_text(rule), *("<br>".join(map(_entry, cell)) for cell in cells)]
        for rule, cells in grid.rows.items()
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def _entry(entry: Entry) -> str:
    text = SYMBOLS[entry.sign] + entry.text.replace("*", r"\*")
    if entry.finding and entry.finding.file:
        return f"[{text}]({quote(entry.finding.file)})"
    return f"{text}<sup>{entry.note}</sup>" if entry.note else text
