"""The textbook's table, a rule a row and an axiom a column, before any medium has set it."""

import re
from collections.abc import Iterator, Mapping
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

from ejrverify.axioms import Axiom

if TYPE_CHECKING:
    from ejrverify.batch.audits.table import Audit, Cell, Finding

__all__ = ["LEAST", "Entry", "Grid", "Page", "Published", "Sign", "page_of", "size_text"]

LEAST = "A star marks a k that is proved least, or an n that is proved least for its k."

#: For a rule and an axiom: the size of a published counterexample, and its source.
Published = Mapping[tuple[str, str], tuple[tuple[int, int, int], str]]

#: A heading leaves these out, and cuts a longer word than this after two syllables.
_FILLERS, _LONGEST_WORD = {"the", "with", "a", "voter"}, 8
_TWO_SYLLABLES = re.compile(r"[^aeiou]*(?:[aeiou]+[^aeiouy]+){2}")


class Sign(Enum):
    HOLDS = "holds"
    FAILS = "fails for every tie-breaking, at k,n,m"
    FAILS_WITH_TIES = "fails for some tie-breaking"
    UNDECIDED = "undecided; a note says where there is no failure"
    PUBLISHED = "a published size"


class Entry(NamedTuple):
    """One line of a cell."""

    sign: Sign
    text: str = ""
    #: The number of its footnote.
    note: int | None = None
    finding: "Finding | None" = None


class Grid(NamedTuple):
    title: str
    axioms: list[Axiom]
    #: For each rule, the entries of each cell.
    rows: dict[str, list[list[Entry]]]

    def headings(self) -> list[list[str]]:
        """For each column, short lines. A user's axiom keeps its whole name."""
        return [_short_lines(a.label) if a.own_code else [a.label] for a in self.axioms]


class Page(NamedTuple):
    grids: list[Grid]
    footnotes: list[str]
    #: Sentences for below the grids.
    remarks: list[str]

    def entries(self) -> Iterator[Entry]:
        for grid in self.grids:
            yield from (entry for cells in grid.rows.values() for cell in cells for entry in cell)

    def signs(self) -> list[Sign]:
        used = {entry.sign for entry in self.entries()}
        return [sign for sign in Sign if sign in used]

    def findings(self) -> list["Finding"]:
        return [entry.finding for entry in self.entries() if entry.finding]


def page_of(audit: "Audit", published: Published | None = None) -> Page:
    axioms = [cell.axiom for cell in audit.rows[0].cells.values()]
    groups = {
        "Proportionality": [axiom for axiom in axioms if axiom.proportional],
        "Other axioms": [axiom for axiom in axioms if not axiom.proportional],
    }
    notes: dict[str, int] = {}

    def entries(rule: str, cell: "Cell") -> list[Entry]:
        found = list(_entries(cell, notes))
        if known := (published or {}).get((rule, cell.axiom.name)):
            found.append(
                Entry(Sign.PUBLISHED, ",".join(map(str, known[0])), _number(known[1], notes))
            )
        return found

    grids = [
        Grid(
            title, group, {r.rule: [entries(r.rule, r[a.name]) for a in group] for r in audit.rows}
        )
        for title, group in groups.items()
        if group
    ]
    page = Page(grids, list(notes), [])
    return page._replace(remarks=list(_remarks(audit, page)))


def size_text(found: "Finding", comma: str = ",") -> str:
    k, n, m = found.size
    return comma.join(
        [f"{k}{'*' * ('seats' in found.least)}", f"{n}{'*' * ('voters' in found.least)}", str(m)]
    )


def _entries(cell: "Cell", notes: dict[str, int]) -> Iterator[Entry]:
    for sign, found in (Sign.FAILS, cell.every), (Sign.FAILS_WITH_TIES, cell.some):
        if found:
            yield Entry(sign, size_text(found), finding=found)
    if not cell.findings:
        sign = Sign.HOLDS if cell.source else Sign.UNDECIDED
        yield Entry(sign, note=_number(cell.source or cell.covered, notes))


def _number(note: str, notes: dict[str, int]) -> int | None:
    return notes.setdefault(note, len(notes) + 1) if note else None


def _remarks(audit: "Audit", page: Page) -> Iterator[str]:
    if any(found.least for found in page.findings()):
        yield LEAST
    if any(found.example.unchecked for found in page.findings()):
        yield "Half checked: the checker takes code that is not built in on trust."
    for row in (row for row in audit.rows if row.shows_no_ties):
        yield f"{row.rule} showed no ties, so it is judged with its own way of breaking them."
    yield from (f"{row.rule}: {note}." for row in audit.rows for note in row.notes)


def _short_lines(label: str) -> list[str]:
    """
    >>> _short_lines("support monotonicity with a new voter")
    ['support', 'monot.', 'new']
    """
    return [_cut(word) for word in label.replace("-", " ").split() if word not in _FILLERS]


def _cut(word: str) -> str:
    start = _TWO_SYLLABLES.match(word)
    return f"{start[0]}." if start and len(word) > _LONGEST_WORD else word
