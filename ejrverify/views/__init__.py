"""Results as text, HTML, LaTeX, Python and pictures. Users' names stay text in all of them."""

import base64
import os
from pathlib import Path
from typing import Any

from ejrverify.axioms import Verdict
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError
from ejrverify.core.files import require_writable, write_atomically
from ejrverify.formats import json_form
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.questions.proofs import Bound, Bounds
from ejrverify.rules import Result
from ejrverify.views import html, latex
from ejrverify.views.audits import markdown, paper, web
from ejrverify.views.audits.grid import page_of
from ejrverify.views.audits.rows import notebook_html
from ejrverify.views.content import blocks
from ejrverify.views.snippet import to_python
from ejrverify.views.terminal import plain

__all__ = [
    "export",
    "require_exportable",
    "suffixes",
    "to_html",
    "to_latex",
    "to_python",
    "to_text",
]

PICTURES = (".png", ".svg", ".pdf")
_MORE_SUFFIXES = {
    "Audit": (".md", ".json"),
    "Election": PICTURES,
    "Verdict": PICTURES,
    "Result": PICTURES,
    "Bound": PICTURES,
    "Bounds": PICTURES,
    "Counterexample": (*PICTURES, ".py"),
    "PairCounterexample": (*PICTURES, ".py"),
    "Lattice": (*PICTURES, ".dot", ".gv", ".graphml", ".json"),
}


def to_text(thing: Any) -> str:
    """As the command line shows it."""
    return plain(blocks(thing))


def to_html(thing: Any) -> str:
    """As Jupyter shows it: tables, for several bounds with a plot; for a lattice its picture."""
    if type(thing).__name__ == "Lattice":
        return _image(thing, f"{len(thing.nodes)} cohesive groups")
    if type(thing).__name__ in ("Audit", "Row"):
        return notebook_html(getattr(thing, "rows", (thing,)))
    plot = _image(thing, "The worst quota for each k") if isinstance(thing, Bounds) else ""
    return html.render(blocks(thing)) + plot


def _image(thing: Any, description: str) -> str:
    picture = base64.b64encode(_picture(thing, "png")).decode()
    return f'<img alt="{description}" src="data:image/png;base64,{picture}">'


def to_latex(thing: Any, *, standalone: bool = False) -> str:
    """To paste into a paper or, if `standalone`, a whole document."""
    if type(thing).__name__ == "Audit":
        return paper.render(page_of(thing), standalone=standalone)
    return latex.render(blocks(thing), standalone=standalone)


def suffixes(kind: str) -> tuple[str, ...]:
    """The files that `export` can write for the class of this name."""
    return (*_MORE_SUFFIXES.get(kind, ()), ".tex", ".html")


def require_exportable(kind: str, path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in suffixes(kind):
        known = ", ".join(suffixes(kind))
        raise InputError(f"the file of this {kind.lower()} must end with one of {known}", str(path))
    require_writable(path)


def export(thing: Any, path: str | os.PathLike[str]) -> None:
    """Write a view atomically, of the kind that the file's name ends with."""
    require_exportable(type(thing).__name__, path)
    write_atomically(path, _content(thing, Path(path).suffix.lower()))


def _content(thing: Any, suffix: str) -> str | bytes:
    if suffix in PICTURES:
        return _picture(thing, suffix[1:])
    if suffix == ".tex":
        return to_latex(thing, standalone=True)
    if suffix == ".md":
        return markdown.render(page_of(thing))
    if suffix == ".html" and type(thing).__name__ == "Audit":
        return web.render(page_of(thing))
    if suffix == ".html":
        return (
            f'<!DOCTYPE html>\n<meta charset="utf-8">\n<title>ejrverify</title>\n{to_html(thing)}\n'
        )
    if suffix == ".py":
        return to_python(thing)
    if suffix == ".json":
        return json_form.dumps(thing.to_json()) + "\n"
    from ejrverify.views.graphs import to_dot, to_graphml

    return to_graphml(thing) if suffix == ".graphml" else to_dot(thing)


def _picture(thing: Any, format: str) -> bytes:
    from ejrverify.views.plots import plot_ballots, plot_bounds, plot_lattice, plot_supports

    if isinstance(thing, Bound | Bounds):
        return plot_bounds(thing).render(format)
    if isinstance(thing, Election | Verdict | Counterexample):
        return plot_ballots(thing).render(format)
    return (plot_supports(thing) if isinstance(thing, Result) else plot_lattice(thing)).render(
        format
    )
