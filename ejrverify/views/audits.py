"""An audit as a list for a terminal and Jupyter, and as a table in Markdown, LaTeX and HTML.

A table of a few rules has a row for each axiom, and room to spell out each cell. One of many rules
has short cells and, on a screen, a row for each rule.
"""

import base64
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from html import escape
from itertools import zip_longest
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import quote

from ejrverify.core.arithmetic.display import counted
from ejrverify.core.quota import HARE
from ejrverify.core.scope import Scope, Size
from ejrverify.views import html, latex
from ejrverify.views.blocks import Block, Line, Table, View, printable
from ejrverify.views.content import blocks, json_file
from ejrverify.views.findings import least_lines
from ejrverify.views.runs import naming_rule

if TYPE_CHECKING:
    from ejrverify.batch.table import Audit, Cell, Refutation, Row

__all__ = ["AUDIT", "ROW", "Published", "to_markdown"]

#: For a rule and an axiom: the size of a published counterexample, and its source.
Published = Mapping[tuple[str, str], tuple[Size, str]]

#: So many rules fit side by side on a screen, with their cells spelled out.
_RULES_ON_A_SCREEN = 3
#: On paper only one rule has that room, and a table has at most this many with short cells.
_RULES_ON_PAPER = 2
_TITLE = "Rules and axioms"


class _Mark(Enum):
    """The word in a cell, and what the legend says of it."""

    HOLDS = "holds", "a theorem shows it; the note says for which elections, and gives the source"
    FAILS = "fails", "there is a counterexample in which it fails however ties are broken"
    CAN_FAIL = "can fail", "there is a counterexample in which it fails under some tie-breaking"
    UNDECIDED = (
        "undecided",
        "no theorem and no counterexample; a note, if any, says where none exists",
    )
    PUBLISHED = "published", "the size of a counterexample in the literature"

    def __init__(self, word: str, meaning: str) -> None:
        self.word, self.meaning = word, meaning


class _Entry(NamedTuple):
    """One line of a cell."""

    mark: _Mark
    text: str
    #: The number of its footnote.
    note: int | None = None
    refutation: "Refutation | None" = None


class _Grid(NamedTuple):
    title: str
    columns: list[str]
    #: The heading of each row, with the entries of each of its cells.
    rows: list[tuple[str, list[list[_Entry]]]]


class _Page:
    """The textbook's table, before any medium has set it."""

    def __init__(
        self, audit: "Audit", published: Published | None = None, *, on_paper: bool = False
    ):
        self._published = published or {}
        self._has_room = len(audit.rows) <= (1 if on_paper else _RULES_ON_A_SCREEN)
        self._lists_axioms = self._has_room or on_paper
        self._advises = self._has_room and not on_paper
        self._notes: dict[str, int] = {}
        self._marks: set[_Mark] = set()
        #: The counterexamples, in the order in which they are numbered from 1.
        self.refutations: list[Refutation] = []

        self.title = _setting(audit.rows[0]).qualify(_TITLE)
        self.grids = list(self._grids(audit))
        self.footnotes = list(self._notes)
        self.legend = [(mark.word, mark.meaning) for mark in _Mark if mark in self._marks]
        if not self._has_room:
            self.legend.append(("(k, n, m)", "the numbers of seats, voters and candidates"))
        self.remarks = list(_remarks(audit))

    def number(self, refutation: "Refutation") -> int:
        return next(i for i, each in enumerate(self.refutations, 1) if each is refutation)

    def _grids(self, audit: "Audit") -> Iterator[_Grid]:
        axioms = [cell.axiom for cell in audit.rows[0].cells.values()]
        rules = [(_rule(row).typeset, row) for row in audit.rows]
        for title, is_proportional in ("Proportionality", True), ("Other axioms", False):
            group = [
                (a.label.removeprefix("the "), a.name)
                for a in axioms
                if a.proportional == is_proportional
            ]
            if group and self._lists_axioms:
                rows = [(label, [self._cell(row, a) for _, row in rules]) for label, a in group]
                yield _Grid(title, [label for label, _ in rules], rows)
            elif group:
                rows = [(label, [self._cell(row, a) for _, a in group]) for label, row in rules]
                yield _Grid(title, [label for label, _ in group], rows)

    def _cell(self, row: "Row", axiom: str) -> list[_Entry]:
        cell, entries = row[axiom], []
        for mark, found in (_Mark.FAILS, cell.every), (_Mark.CAN_FAIL, cell.some):
            if found:
                self.refutations.append(found)
                entries.append(
                    _Entry(mark, self._sized(mark, found.size, found.least), None, found)
                )
        if cell.finding == "holds":
            word = cell.scope.qualify(_Mark.HOLDS.word) if self._has_room else _Mark.HOLDS.word
            entries.append(_Entry(_Mark.HOLDS, word, self._note(_grounds(cell))))
        elif cell.finding == "undecided":
            parts = [_grounds(cell), cell.advice if self._advises else ""]
            note = self._note(". ".join(_capitalized(part) for part in parts if part))
            entries.append(_Entry(_Mark.UNDECIDED, _Mark.UNDECIDED.word, note))
        if known := self._published.get((row.rule, axiom)):
            size, source = known
            entries.append(
                _Entry(_Mark.PUBLISHED, self._sized(_Mark.PUBLISHED, size), self._note(source))
            )
        self._marks.update(entry.mark for entry in entries)
        return entries

    def _sized(self, mark: _Mark, size: Size, least: Sequence[str] = ()) -> str:
        if self._has_room:
            return f"{mark.word}: {_size_in_words(size, least)}"
        k, n, m = size
        triple = f"({k}{'*' * ('seats' in least)}, {n}{'*' * ('voters' in least)}, {m})"
        return " ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in (mark.word, triple))

    def _note(self, words: str) -> int | None:
        return self._notes.setdefault(_capitalized(words), len(self._notes) + 1) if words else None


def _capitalized(words: str) -> str:
    return words[:1].upper() + words[1:]


def _rule(row: "Row") -> Line:
    return naming_rule(str, row.rule, row.label)


def _setting(row: "Row") -> Scope:
    return Scope(quota=row.quota, domain=row.domain)


def _size_in_words(size: Size, least: Sequence[str] = ()) -> str:
    counts = zip(size, ("seat", "voter", "candidate"), strict=True)
    return ", ".join(counted(count, noun) + "*" * (f"{noun}s" in least) for count, noun in counts)


def _grounds(cell: "Cell") -> str:
    """Where a cell without a counterexample is certain to have none."""
    if cell.finding == "holds":
        return f"{cell.scope}: {cell.source}"
    return f"no failure: {cell.scope}" if cell.scope else ""


def _refutations(row: "Row") -> list["Refutation"]:
    return [found for cell in row.cells.values() for found in (cell.every, cell.some) if found]


def _general_remarks(rows: Sequence["Row"]) -> Iterator[str]:
    refutations = [found for row in rows for found in _refutations(row)]
    if any(found.least for found in refutations):
        yield (
            "A star means that no counterexample for the same ties, quota and domain has fewer "
            "seats, or fewer voters with as many seats. That is proved."
        )
    if any(found.example.unchecked for found in refutations):
        yield "Half checked: the checker takes code that is not built in on trust."
    if rows[0].quota != HARE:
        yield "An axiom that has no quota is judged without one."


def _lost_jobs(row: "Row") -> str:
    return f"{counted(row.lost, 'job')} did not finish, and searched nothing"


def _remarks(audit: "Audit") -> Iterator[str]:
    yield from _general_remarks(audit.rows)
    for row in audit.rows:
        rule = _rule(row).typeset
        if row.shows_no_ties:
            yield f"{rule} showed no ties, so it is judged with its own way of breaking them."
        yield from (f"{rule}: {note}." for note in row.notes)
        if row.lost:
            yield f"{rule}: {_lost_jobs(row)}."
    if audit.interrupted:
        yield "The audit was interrupted."


def _example(found: "Refutation") -> list[Block]:
    example, least = found.example, found.least
    scope = Scope(ties=example.ties, quota=example.quota, domain=example.domain.name)
    proved = least_lines(
        scope, example.election.k, seats="seats" in least, voters="voters" in least
    )
    return [*blocks(example), *proved]


# On a terminal and in Jupyter


def _row(row: "Row") -> Iterator[Block]:
    lines: list[list[str]] = []
    failing = set()
    for cell in row.cells.values():
        axiom = cell.axiom.name if cell.axiom.own_code else cell.axiom.label
        for i, details in enumerate(_details(cell) or [""]):
            if cell.finding == "fails":
                failing.add(len(lines))
            lines.append(["", "", details] if i else [axiom, cell.finding, details])
    yield Table([_rule(row).text, "", _setting(row).limits], lines, "lll", frozenset(failing))
    yield from (Line(remark, "note") for remark in _general_remarks([row]))
    yield from (Line(f"Note: {note}", "note") for note in row.notes)
    if row.lost:
        yield Line(f"{_lost_jobs(row)}.", "bad")


def _details(cell: "Cell") -> list[str]:
    if cell.finding != "fails":
        return list(filter(None, [_grounds(cell), cell.advice]))
    is_one_outcome = cell.every and cell.every.example.shows_no_ties
    every = "the one outcome seen" if is_one_outcome else "every tie-breaking"
    meanings = {every: cell.every, "some tie-breaking": cell.some}
    return [f"{_size_in_words(f.size, f.least)}, for {ties}" for ties, f in meanings.items() if f]


def _audit(audit: "Audit") -> Iterator[Block]:
    for row in audit.rows:
        yield from _row(row)
    if audit.interrupted:
        yield Line("The audit was interrupted.", "bad")


def _in_jupyter(result: "Audit | Row", rows: Sequence["Row"]) -> str:
    """The counterexamples are folded away below the list."""
    parts = [html.render(blocks(result))]
    for found in (found for row in rows for found in _refutations(row)):
        headline, *rest = _example(found)
        assert isinstance(headline, Line)
        summary = f'<summary class="{html.NO_MATH}">{html.text(headline.typeset)}</summary>'
        parts.append(f"<details>{summary}{html.render(rest)}</details>")
    return "\n".join(parts)


# In Markdown


def to_markdown(audit: "Audit", published: Published | None = None) -> str:
    """The table, in which a size links to its certificate. `published` adds sizes to compare."""
    page = _Page(audit, published)
    title = f"**{_markdown(page.title)}**" if page.title != _TITLE else ""
    legend = "\n".join(f"- **{word}**: {meaning}." for word, meaning in page.legend)
    notes = "\n".join(f"{i}. {_markdown(note)}" for i, note in enumerate(page.footnotes, 1))
    parts = [title, legend, *map(_markdown, page.remarks), *map(_markdown_grid, page.grids), notes]
    return "\n\n".join(filter(None, parts)) + "\n"


def _markdown(text: str) -> str:
    """With entities, which no dialect takes for markup, for a link or for mathematics."""
    marks = r"""[\\`*_{}\[\]<>|&$~!#@"]|:(?! )|(?<=www)\."""
    return re.sub(marks, lambda mark: f"&#{ord(mark[0])};", printable(text))


def _markdown_grid(grid: _Grid) -> str:
    def shown(entry: _Entry) -> str:
        text = _markdown(entry.text)
        if entry.refutation and entry.refutation.file:
            return f"[{text}]({quote(entry.refutation.file)})"
        return f"{text}<sup>{entry.note}</sup>" if entry.note else text

    header = [grid.title, *map(_markdown, grid.columns)]
    rows = [
        [_markdown(heading), *("<br>".join(map(shown, cell)) for cell in cells)]
        for heading, cells in grid.rows
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


# In LaTeX

_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def _for_a_paper(audit: "Audit") -> Iterator[Block]:
    """The table, and the counterexamples as its appendix."""
    page = _Page(audit, on_paper=True)
    yield Line(page.title, "heading")
    for grid in page.grids:
        for start in range(0, len(grid.columns), _RULES_ON_PAPER):
            yield _paper_table(page, grid, slice(start, start + _RULES_ON_PAPER))
    legend = [f"“{_capitalized(word)}”: {meaning}." for word, meaning in page.legend]
    if page.refutations:
        legend.append("A number in square brackets is that of the example below.")
    yield Line(" ".join([*legend, *page.remarks]))
    for i, note in enumerate(page.footnotes, 1):
        yield Line(f"{str(i).translate(_SUPERSCRIPTS)} {note}.")
    for i, found in enumerate(page.refutations, 1):
        yield Line(f"Example {i}", "heading")
        yield from _example(found)


def _paper_table(page: _Page, grid: _Grid, columns: slice) -> Table:
    def shown(entry: _Entry | None) -> str:
        if entry and entry.refutation:
            return f"{entry.text} [{page.number(entry.refutation)}]"
        return entry.text + str(entry.note or "").translate(_SUPERSCRIPTS) if entry else ""

    header = [grid.title, *grid.columns[columns]]
    rows = [
        ["" if i else heading, *map(shown, line)]
        for heading, cells in grid.rows
        for i, line in enumerate(zip_longest(*cells[columns]))
    ]
    return Table(header, rows, "l" * len(header))


# As a web page, in which a cell opens its counterexample without any script

_STYLE = """
.grid th, .grid td { border: 1px solid #ddd; text-align: left; }
.grid thead th { position: sticky; top: 0; background: #f4f4f4; vertical-align: bottom; }
.grid td > * { display: block; }
.grid .holds { background: #DCEEF9; }
.grid .fails, .grid .can_fail { background: #FBE3D3; }
.grid sup { line-height: 0; }
.grid tbody th { position: sticky; left: 0; background: white; }
.grid a { color: #8C3A00; }
dl { display: grid; grid-template-columns: max-content auto; gap: 0 1em; }
dt { font-weight: bold; }
dd { margin: 0; }
.example { display: none; position: fixed; inset: 0; background: #0007; overflow: auto; }
.example:target { display: block; }
.example article { background: white; max-width: 50em; margin: 3em auto; padding: 1em 2em; }
.example nav { text-align: right; }
"""


def _web_page(audit: "Audit") -> str:
    page = _Page(audit)
    legend = "".join(f"<dt>{word}</dt><dd>{meaning}</dd>" for word, meaning in page.legend)
    remarks = ["Click a failure to see its counterexample."] * bool(page.refutations) + page.remarks
    parts = [f"<h1>{html.text(page.title)}</h1>", f"<dl>{legend}</dl>"]
    parts += [f"<p>{html.text(remark)}</p>" for remark in remarks]
    parts += [_web_grid(page, grid) for grid in page.grids]
    if page.footnotes:
        notes = "".join(f"<li>{html.text(note)}</li>" for note in page.footnotes)
        parts.append(f"<h2>Notes</h2><ol>{notes}</ol>")
    parts += [_web_example(i, found) for i, found in enumerate(page.refutations, 1)]
    return html.page(page.title, "\n".join(parts), _STYLE)


def _web_grid(page: _Page, grid: _Grid) -> str:
    def shown(entry: _Entry) -> str:
        text = html.text(entry.text)
        if entry.refutation:
            return f'<a href="#example-{page.number(entry.refutation)}">{text}</a>'
        if not entry.note:
            return f"<span>{text}</span>"
        note = escape(printable(page.footnotes[entry.note - 1]))
        return f'<span title="{note}">{text}<sup>{entry.note}</sup></span>'

    def cell(entries: list[_Entry]) -> str:
        return f'<td class="{entries[0].mark.name.lower()}">{"".join(map(shown, entries))}</td>'

    header = "".join(f"<th>{html.text(heading)}</th>" for heading in (grid.title, *grid.columns))
    rows = [
        f"<tr><th>{html.text(heading)}</th>{''.join(map(cell, cells))}</tr>"
        for heading, cells in grid.rows
    ]
    start = f'<table class="grid"><thead><tr>{header}</tr></thead><tbody>'
    return "\n".join([start, *rows, "</tbody></table>"])


def _web_example(number: int, found: "Refutation") -> str:
    data = base64.b64encode(json.dumps(found.example.to_json()).encode()).decode()
    file = f'href="data:application/json;base64,{data}" download="certificate.json"'
    links = f'<nav><a {file}>certificate</a> · <a href="#closed">close</a></nav>'
    article = f"<article>{links}{html.render(_example(found))}</article>"
    return f'<section class="example" id="example-{number}">{article}</section>'


ROW = View("row", _row, notebook=lambda row: _in_jupyter(row, [row]))
AUDIT = View(
    "audit",
    _audit,
    files={".md": to_markdown, ".json": json_file, ".html": _web_page},
    notebook=lambda audit: _in_jupyter(audit, audit.rows),
    latex=lambda audit: latex.render(_for_a_paper(audit)),
)
