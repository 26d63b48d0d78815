"""Which of a user's files some files import, read from their import statements.

No code is run. So this also finds a module that a function imports only when it is called, and one
from which nothing but data is taken.
"""

import ast
import sys
from collections.abc import Iterable, Iterator, Sequence
from importlib.machinery import PathFinder
from pathlib import Path

from ejrverify.core.user_code import is_users_file

__all__ = ["with_imported"]


def with_imported(files: Iterable[str]) -> set[str]:
    """The files, and all of the user's files that they import, directly or not."""
    found: set[str] = set()
    pending = list(files)
    while pending:
        if (file := pending.pop()) not in found:
            found.add(file)
            pending += filter(is_users_file, _imported_by(Path(file)))
    return found


def _imported_by(file: Path) -> Iterator[str]:
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):  # a compiled module, for one
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from _absolute(alias.name.split("."), file)
        elif isinstance(node, ast.ImportFrom):
            package = node.module.split(".") if node.module else []
            for alias in node.names:  # each may be a module of the package
                if node.level:
                    folders = [str(folder) for folder in file.parents[node.level - 1 : node.level]]
                    yield from _on_the_way(["__init__"], folders)
                    yield from _on_the_way([*package, alias.name], folders)
                else:
                    yield from _absolute([*package, alias.name], file)


def _absolute(names: Sequence[str], importer: Path) -> Iterator[str]:
    """If the module has namesakes, each that Python could take counts."""
    yield from _on_the_way(names, [str(importer.parent)])
    yield from _on_the_way(names, sys.path)
    if loaded := getattr(sys.modules.get(names[0]), "__file__", None):
        is_package = Path(loaded).stem == "__init__"
        yield from _on_the_way(names, [str(Path(loaded).parents[is_package])])


def _on_the_way(names: Sequence[str], folders: Sequence[str]) -> Iterator[str]:
    """For the names a, b and c, the files of a, a.b and a.b.c, as far as they are modules."""
    for name in names:
        if not (spec := PathFinder.find_spec(name, folders)):
            return
        if spec.origin:
            yield spec.origin
        folders = list(spec.submodule_search_locations or ())
