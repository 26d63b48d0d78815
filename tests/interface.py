"""Describes what a release offers. `python tests/interface.py MODULE...` prints it as JSON."""

import dataclasses
import inspect
import json
import sys
from enum import Enum
from importlib import import_module

POSITIONAL = inspect.Parameter.POSITIONAL_OR_KEYWORD


def arguments(function):
    """As in a signature, without the defaults' values: "election rule= * budget="."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return ""
    words = {p: p.name + "=" * (p.default is not p.empty) for p in parameters}
    positional = [words[p] for p in parameters if p.kind is POSITIONAL and p.name != "self"]
    keywords = [words[p] for p in parameters if p.kind is p.KEYWORD_ONLY]
    rest = ["**"] * any(p.kind is p.VAR_KEYWORD for p in parameters)
    return " ".join([*positional, "*", *keywords, *rest])


def attributes(cls):
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    ours = [base for base in cls.__mro__ if base.__module__.startswith("ejrverify")]
    names = [name for base in ours for name in [*vars(base), *inspect.get_annotations(base)]]
    return sorted({name for name in [*names, *(f.name for f in fields)] if name[0] != "_"})


def described(value):
    if inspect.isclass(value):
        # An enumeration's arguments are Python's own, and they differ between its versions.
        call = "" if issubclass(value, Enum) else arguments(value)
        return f"{call} | {' '.join(attributes(value))}"
    return arguments(value) if inspect.isroutine(value) else ""


def flags():
    app = import_module("ejrverify.cli").app
    return {
        name: " ".join(flag for option in command.params for flag in option.opts if flag[0] == "-")
        for name, command in app.commands.items()
    }


if __name__ == "__main__":
    modules = {name: import_module(name) for name in sys.argv[1:]}
    offered = {
        name: {item: described(getattr(module, item)) for item in getattr(module, "__all__", ())}
        for name, module in modules.items()
    }
    print(json.dumps({"commands": flags(), "modules": offered}, indent=0))
