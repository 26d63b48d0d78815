"""An audit as a table: on a terminal, in Jupyter, in Markdown, in LaTeX and as a web page."""

from ejrverify.views.audits import markdown, paper, rows, web
from ejrverify.views.audits.grid import page_of
from ejrverify.views.blocks import View
from ejrverify.views.content import json_file

__all__ = ["AUDIT", "ROW"]

ROW = View("row", rows.row_blocks, notebook=lambda row: rows.notebook_html((row,)))
AUDIT = View(
    "audit",
    rows.audit_blocks,
    files={
        ".md": lambda audit: markdown.render(page_of(audit)),
        ".json": json_file,
        ".html": lambda audit: web.render(page_of(audit)),
    },
    notebook=lambda audit: rows.notebook_html(audit.rows),
    latex=lambda audit: paper.render(page_of(audit)),
)
