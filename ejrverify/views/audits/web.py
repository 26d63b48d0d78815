"""The table as one web page, in which a cell opens its counterexample. It has no script."""

import base64
import json
from html import escape

from ejrverify.views import html
from ejrverify.views.audits.grid import Entry, Grid, Page
from ejrverify.views.audits.markdown import SYMBOLS
from ejrverify.views.audits.rows import example_blocks
from ejrverify.views.blocks import printable

__all__ = ["render"]

_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Rules and axioms</title>
<style>
body { font: 14px/1.4 system-ui, sans-serif; margin: 1.5em; color: #222; }
table { border-collapse: collapse; margin: 1em 0; }
th, td { padding: 0.2em 0.6em; }
.grid th, .grid td { border: 1px solid #ddd; text-align: center; white-space: nowrap; }
.grid thead th { position: sticky; top: 0; background: #f4f4f4; }
.grid tr > :first-child { text-align: left; white-space: normal; overflow-wrap: anywhere; }
.grid .holds { background: #DCEEF9; }
.grid .fails { background: #FBE3D3; }
.grid a { display: block; color: #8C3A00; }
.example { display: none; position: fixed; inset: 0; background: #0007; overflow: auto; }
.example:target { display: block; }
.example article { background: white; max-width: 50em; margin: 3em auto; padding: 1em 2em; }
.example nav { text-align: right; }
</style>
<h1>Rules and axioms</h1>"""


def render(page: Page) -> str:
    anchors = {id(found): f"example-{i}" for i, found in enumerate(page.findings(), 1)}
    legend = "; ".join(f"{SYMBOLS[sign]} {sign.value}" for sign in page.signs())
    parts = [_HEAD, f"<p>{legend}. Click a size to see its counterexample.</p>"]
    parts += [f"<p>{html.text(remark)}</p>" for remark in page.remarks]
    parts += [_grid(grid, anchors, page.footnotes) for grid in page.grids]
    parts += ["<ol>", *(f"<li>{html.text(note)}</li>" for note in page.footnotes), "</ol>"]
    for found in page.findings():
        data = base64.b64encode(json.dumps(found.example.to_json()).encode()).decode()
        file = f'href="data:application/json;base64,{data}" download="certificate.json"'
        links = f'<nav><a {file}>certificate</a> · <a href="#closed">close</a></nav>'
        article = f"<article>{links}{html.render(example_blocks(found))}</article>"
        parts.append(f'<section class="example" id="{anchors[id(found)]}">{article}</section>')
    return "\n".join([*parts, "</html>", ""])


def _grid(grid: Grid, anchors: dict[int, str], footnotes: list[str]) -> str:
    def entry(line: Entry) -> str:
        text = f"{SYMBOLS[line.sign]} {line.text}"
        if line.finding:
            return f'<a href="#{anchors[id(line.finding)]}">{text}</a>'
        if not line.note:
            return text
        return f"<span {_title(footnotes[line.note - 1])}>{text}<sup>{line.note}</sup></span>"

    def cell(lines: list[Entry]) -> str:
        status = "fails" if lines[0].finding else lines[0].sign.name.lower()
        return f'<td class="{status}">{"".join(map(entry, lines))}</td>'

    columns = "".join(
        f"<th {_title(axiom.label)}>{'<br>'.join(map(html.text, lines))}</th>"
        for axiom, lines in zip(grid.axioms, grid.headings(), strict=True)
    )
    rows = [
        f"<tr><th>{html.text(rule)}</th>{''.join(map(cell, cells))}</tr>"
        for rule, cells in grid.rows.items()
    ]
    head = f'<table class="grid"><thead><tr><th>{grid.title}</th>{columns}</tr></thead><tbody>'
    return "\n".join([head, *rows, "</tbody></table>"])


def _title(text: str) -> str:
    return f'title="{escape(printable(text))}"'
