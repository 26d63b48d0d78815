"""Finds the view of a result from its type.

To show a new type of result, write a module here with a dict `VIEWS` from the type to its `View`,
and list the module in `_VIEW_MODULES`. It is imported only when such a result is shown. A type from
a layer above the views is given its view with `register`.
"""

from importlib import import_module
from typing import Any

from ejrverify.core.errors import InputError
from ejrverify.formats import json_form
from ejrverify.views.blocks import Block, View
from ejrverify.views.runs import summary

__all__ = ["blocks", "json_file", "register", "summary", "view_of"]

#: For each folder of the package, the modules with the views of its types, quickest import first.
_VIEW_MODULES = {
    "ejrverify.core": ["runs"],
    "ejrverify.axioms": ["findings", "lattices"],
    "ejrverify.rules": ["runs"],
    "ejrverify.questions": ["findings", "pairs", "proofs"],
    "ejrverify.prover": ["proofs"],
    "ejrverify.search": ["searches"],
    "ejrverify.theory": ["implications", "impossibility"],
}

_views: dict[type, View] = {}


def register(result_type: type, view: View) -> None:
    _views[result_type] = view


def view_of(result_type: type) -> View:
    """The view of this type, or else that of its nearest base class."""
    for base in result_type.__mro__:
        folder = ".".join(base.__module__.split(".")[:2])
        for module in _VIEW_MODULES.get(folder, ()):
            if base not in _views:
                _views.update(import_module(f"ejrverify.views.{module}").VIEWS)
        if base in _views:
            return _views[base]
    raise InputError(f"there is no view of the type {result_type.__name__}")


def blocks(result: Any) -> list[Block]:
    """What the result says, as lines and tables for any medium."""
    return list(view_of(type(result)).blocks(result))


def json_file(result: Any) -> str:
    """For the entry ".json" of a view's `files`."""
    return json_form.dumps(result.to_json()) + "\n"
