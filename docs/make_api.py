"""Writes docs/api.md from the docstrings of the public names. `make api` runs it."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

import ejrverify

PAGE = Path(__file__).with_name("api.md")
MODULES = ("ejrverify", "ejrverify.rules", "ejrverify.testing", "ejrverify.paper")
INTRODUCTION = """# API reference

This page is generated from the docstrings by `make api`. An example assumes that the name
in its heading has been imported."""

#: The start of a line that explains arguments or attributes, such as "k, m: the sizes".
_ENTRY = re.compile(r"(\*{0,2}[a-z_]\w*(?:, \*{0,2}[a-z_]\w*)*): ")


def public_names() -> Iterator[tuple[str, str, Any]]:
    """Each with its module and its value. A name that two modules offer comes once."""
    seen = set()
    for path in MODULES:
        module = import_module(path)
        for name in sorted(module.__all__, key=str.lower):
            if name not in seen:
                seen.add(name)
                yield path, name, getattr(module, name)


def is_function(value: Any) -> bool:
    return inspect.isroutine(inspect.unwrap(value))


def documentation(name: str, value: Any) -> str:
    """The docstring or, for a constant, the `#:` comment above it. "" if there is none."""
    if is_function(value) or inspect.isclass(value):
        written = inspect.cleandoc(value.__doc__ or "")
        return "" if written.startswith(f"{name}(") else written  # as dataclasses make them up
    definition = re.compile(rf"(?m)((?:^#: .*\n)+){name}\b[^=\n]*= ")
    for file in sorted(Path(ejrverify.__file__).parent.rglob("*.py")):
        is_checker = "checker" in file.relative_to(Path(ejrverify.__file__).parent).parts
        if not is_checker and (found := definition.search(file.read_text("utf-8"))):
            return re.sub(r"(?m)^#: ", "", found[1]).strip()
    return ""


def signature(name: str, function: Any) -> str:
    """Without annotations, and without the defaults that have no short spelling."""

    def plain(parameter: inspect.Parameter) -> inspect.Parameter:
        default = parameter.default
        is_short = default in (parameter.empty, None, ()) or isinstance(default, str | int | float)
        return parameter.replace(annotation=parameter.empty, default=default if is_short else ...)

    parameters = [plain(p) for p in inspect.signature(function).parameters.values()]
    parameters = [p for p in parameters if p.name != "self"]
    return f"{name}{inspect.Signature(parameters)}".replace("Ellipsis", "...")


def markdown(docstring: str) -> str:
    """Examples become code blocks, and explanations of arguments become lists."""
    paragraphs = []
    for paragraph in docstring.split("\n\n"):
        if paragraph.startswith(">>>"):
            paragraph = f"```pycon\n{paragraph}\n```"
        elif _ENTRY.match(paragraph):
            paragraph = re.sub(f"(?m)^{_ENTRY.pattern}", r"- `\1`: ", paragraph)
        paragraphs.append(paragraph)
    return "\n\n".join(paragraphs)


def members(cls: type) -> Iterator[str]:
    """A line for each public method or property that has a docstring."""
    for name, member in vars(cls).items():
        is_property = isinstance(member, property | cached_property)
        function = getattr(cls, name, None)
        if name[0] != "_" and (is_property or inspect.isroutine(function)) and function.__doc__:
            usage = name if is_property else signature(name, function)
            summary = " ".join(inspect.cleandoc(function.__doc__).split("\n\n")[0].split())
            yield f"- `.{usage}`: {summary}"


def page() -> str:
    parts, module = [INTRODUCTION], None
    for path, name, value in public_names():
        if path != module:
            module = path
            parts.append(f"## {path}")
        parts.append(f"### {name}")
        if is_function(value) or (inspect.isclass(value) and ">>>" in (value.__doc__ or "")):
            parts.append(f"`{signature(name, value if is_function(value) else value.__init__)}`")
        parts.append(markdown(documentation(name, value)))
        if inspect.isclass(value):
            parts.append("\n".join(members(value)))
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
