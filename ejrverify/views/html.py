"""Blocks as HTML."""

import base64
from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

from ejrverify.views.blocks import Block, Line, Table, printable

if TYPE_CHECKING:
    from ejrverify.views.picture import Picture

__all__ = ["NO_MATH", "image", "page", "render", "text"]

#: The classes that keep Jupyter from typesetting what is inside.
NO_MATH = "tex2jax_ignore mathjax_ignore"

_STYLES = {
    "": "",
    "title": "font-weight:bold",
    "good": "color:#0072B2;font-weight:bold",
    "bad": "color:#B34700;font-weight:bold",
    "note": "opacity:0.75",
}

_RULE_ABOVE = "border-top:1px solid #888"
_PAGE_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; margin: 2em; color: #222; }
p, li, dl { max-width: 50em; overflow-wrap: anywhere; }
table { border-collapse: collapse; margin: 1em 0; border-bottom: 1px solid #888; }
thead { border-top: 1px solid #888; border-bottom: 1px solid #888; }
th, td { padding: 0.2em 0.7em; vertical-align: top; overflow-wrap: break-word; }
"""
_NO_SCRIPTS = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def page(title: str, body: str, style: str = "") -> str:
    """A whole web page, which loads nothing and runs no script."""
    return f"""<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_NO_SCRIPTS}">
<title>{escape(printable(title))}</title>
<style>{_PAGE_STYLE}{style}</style>
{body}
</html>
"""


def render(blocks: Iterable[Block]) -> str:
    parts = [_table(block) if isinstance(block, Table) else _line(block) for block in blocks]
    return f'<div class="{NO_MATH}">\n' + "\n".join(parts) + "\n</div>"


def image(picture: "Picture", description: str) -> str:
    data = base64.b64encode(picture.render("png")).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">'


def text(plain: str) -> str:
    # Jupyter would typeset what stands between two dollar signs of one element.
    return escape(printable(plain)).replace("$", "<span>$</span>")


def _line(line: Line) -> str:
    words = text(line.typeset or line.text)
    if line.tone == "heading":
        return f"<h3>{words}</h3>"
    return f'<p style="{_STYLES[line.tone]}">{words}</p>'


def _table(table: Table) -> str:
    def row(cells: Iterable[str], tag: str, style: str) -> str:
        sides = ["right" if align == "r" else "left" for align in table.align]
        pairs = zip(cells, sides, strict=True)
        inner = "".join(f'<{tag} style="text-align:{s}">{text(c)}</{tag}>' for c, s in pairs)
        return f'<tr style="{style}">{inner}</tr>' if style else f"<tr>{inner}</tr>"

    def style(i: int) -> str:
        styles = [_STYLES["bad"]] * (i in table.marked) + [_RULE_ABOVE] * (i == table.foot)
        return ";".join(styles)

    body = [row(cells, "td", style(i)) for i, cells in enumerate(table.rows)]
    head = f"<table><thead>{row(table.header, 'th', '')}</thead><tbody>"
    return "\n".join([head, *body, "</tbody></table>"])
