"""A rule's row as a list of its axioms, for a terminal and for Jupyter."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ejrverify.views import html
from ejrverify.views.audits.grid import LEAST, size_text
from ejrverify.views.blocks import Block, Line, Table
from ejrverify.views.content import blocks
from ejrverify.views.findings import headline

if TYPE_CHECKING:
    from ejrverify.batch.audits.table import Audit, Cell, Finding, Row

__all__ = ["audit_blocks", "example_blocks", "findings_of", "notebook_html", "row_blocks"]


def row_blocks(row: "Row") -> Iterator[Block]:
    cells = list(row.cells.values())
    every = "the one outcome seen" if row.shows_no_ties else "every tie-breaking"
    lines = [[cell.axiom.name, cell.status, _details(cell, every)] for cell in cells]
    failing = frozenset(i for i, cell in enumerate(cells) if cell.findings)
    yield Table([row.rule, "", "sizes are (k, n, m)"], lines, "lll", failing)
    if any(found.least for found in findings_of(row)):
        yield Line(LEAST, "note")
    if any(found.example.unchecked for found in findings_of(row)):
        yield Line("Half checked: the checker takes your own code on trust.", "note")
    yield from (Line(f"Note: {note}", "note") for note in row.notes)


def _details(cell: "Cell", every: str) -> str:
    if not cell.findings:
        return cell.source or (f"no failure: {cell.covered}" if cell.covered else "")
    meanings = {every: cell.every, "some tie-breaking": cell.some}
    return "; ".join(f"({size_text(f, ', ')}) for {words}" for words, f in meanings.items() if f)


def audit_blocks(audit: "Audit") -> Iterator[Block]:
    for row in audit.rows:
        yield from row_blocks(row)
    if audit.interrupted:
        yield Line("The audit was interrupted.", "bad")


def findings_of(row: "Row") -> list["Finding"]:
    return [found for cell in row.cells.values() for found in (cell.every, cell.some) if found]


def example_blocks(found: "Finding") -> list[Block]:
    shown = blocks(found.example)
    proved = " and then its ".join(found.least)
    return [*shown, Line(f"Its {proved} are proved to be the fewest.", "note")] if proved else shown


def notebook_html(rows: "tuple[Row, ...]") -> str:
    """Each row, with its counterexamples folded away below it."""
    parts = []
    for row in rows:
        parts.append(html.render(row_blocks(row)))
        for found in findings_of(row):
            title = (
                f'<summary class="{html.NO_MATH}">{html.text(headline(found.example))}</summary>'
            )
            parts.append(f"<details>{title}{html.render(example_blocks(found)[1:])}</details>")
    return "\n".join(parts)
