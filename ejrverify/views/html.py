"""Blocks as HTML."""

import base64
from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

from ejrverify.views.blocks import Block, Table, printable

if TYPE_CHECKING:
    from ejrverify.views.picture import Picture

__all__ = ["NO_MATH", "image", "render", "text"]

#: The classes that keep Jupyter from typesetting what is inside.
NO_MATH = "tex2jax_ignore mathjax_ignore"

_STYLES = {
    "": "",
    "title": "font-weight:bold",
    "good": "color:#0072B2;font-weight:bold",
    "bad": "color:#D55E00;font-weight:bold",
    "note": "opacity:0.75",
}


def render(blocks: Iterable[Block]) -> str:
    parts = [
        _table(b) if isinstance(b, Table) else f'<p style="{_STYLES[b.tone]}">{text(b.text)}</p>'
        for b in blocks
    ]
    return f'<div class="{NO_MATH}">\n' + "\n".join(parts) + "\n</div>"


def image(picture: "Picture", description: str) -> str:
    data = base64.b64encode(picture.render("png")).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">'


def text(plain: str) -> str:
    # Jupyter would typeset what stands between two dollar signs of one element.
    return escape(printable(plain)).replace("$", "<span>$</span>")


def _table(table: Table) -> str:
    def row(cells: Iterable[str], tag: str, style: str) -> str:
        sides = ["right" if align == "r" else "left" for align in table.align]
        pairs = zip(cells, sides, strict=True)
        inner = "".join(f'<{tag} style="text-align:{s}">{text(c)}</{tag}>' for c, s in pairs)
        return f'<tr style="{style}">{inner}</tr>' if style else f"<tr>{inner}</tr>"

    body = [row(r, "td", _STYLES["bad"] * (i in table.marked)) for i, r in enumerate(table.rows)]
    head = f"<table><thead>{row(table.header, 'th', '')}</thead><tbody>"
    return "\n".join([head, *body, "</tbody></table>"])
