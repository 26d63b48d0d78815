"""Results as text, HTML, LaTeX, Python and pictures. Users' names stay text in all of them."""

import os
from importlib import import_module
from pathlib import Path
from typing import Any

from ejrverify.core.errors import InputError
from ejrverify.core.files import require_writable, write_atomically
from ejrverify.rules import Round
from ejrverify.views import html, latex
from ejrverify.views.content import blocks, view_of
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


def to_text(thing: Any) -> str:
    """A result as the command line shows it.

    thing: an election, a rule's result or one of its rounds, a verdict, a counterexample, a proof,
        a lattice, an audit, or any other result of this package.

    >>> import ejrverify as ev
    >>> print(to_text(ev.check(ev.parse("k = 1\\n2 x a"), ["a"], "ejr")))
    EJR  holds
    """
    return plain(blocks(thing))


def to_html(thing: Any) -> str:
    """A result as Jupyter shows it: a piece of HTML, without a page around it."""
    view = view_of(type(thing))
    return view.notebook(thing) if view.notebook else html.render(view.blocks(thing))


def to_latex(thing: Any, *, standalone: bool = False) -> str:
    """A result as LaTeX that needs no package, and that fits the line of a one-column article.

    thing: any result, as for `to_text`.
    standalone: whether to give a whole document, and not a piece to paste into a paper.

    >>> import ejrverify as ev
    >>> "$n = 2$ voters" in to_latex(ev.parse("k = 1\\n2 x a"))
    True
    """
    view = view_of(type(thing))
    body = view.latex(thing) if view.latex else latex.render(view.blocks(thing))
    return latex.document(body) if standalone else body


def suffixes(kind: type | str) -> tuple[str, ...]:
    """The files that `export` can write for a type of result, or for the public type so named."""
    view = view_of(_as_type(kind))
    pictures = PICTURES if view.picture else ()
    return tuple(dict.fromkeys([*pictures, *view.files, ".tex", ".html"]))


def _as_type(kind: type | str) -> type:
    """Any other name stands for a result that has the usual two files, as a round does."""
    return getattr(import_module("ejrverify"), kind, Round) if isinstance(kind, str) else kind


def require_exportable(kind: type | str, path: str | os.PathLike[str]) -> None:
    """Raise an InputError now if `export` would refuse this path after a long computation."""
    if Path(path).suffix.lower() not in suffixes(kind):
        noun, known = view_of(_as_type(kind)).noun, ", ".join(suffixes(kind))
        raise InputError(f"the file of this {noun} must end with one of {known}", str(path))
    require_writable(path)


def export(thing: Any, path: str | os.PathLike[str]) -> None:
    """Write a result to a file, in the format that the file's name ends with.

    thing: any result, as for `to_text`.
    path: ends with .tex or .html for any result; with .png, .svg or .pdf for one that has a
        picture; with .py for a counterexample; with .md or .json for an audit; and with .dot,
        .graphml or .json for a lattice. The file is replaced whole or not at all.

    >>> import ejrverify as ev
    >>> export(ev.parse("k = 1\\n2 x a"), "election.tex")
    """
    require_exportable(type(thing), path)
    write_atomically(path, _file_content(thing, Path(path).suffix.lower()))


def _file_content(thing: Any, suffix: str) -> str | bytes:
    view = view_of(type(thing))
    if suffix in view.files:
        return view.files[suffix](thing)
    if view.picture and suffix in PICTURES:
        return view.picture(thing).render(suffix[1:])
    if suffix == ".tex":
        return to_latex(thing, standalone=True)
    return html.page(view.noun.capitalize(), to_html(thing))
