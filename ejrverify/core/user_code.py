"""A user's own rule, axiom or domain: loading FILE.py:FUNCTION, and reporting what it raises."""

import hashlib
import importlib
import os
import sys
import sysconfig
import traceback
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from ejrverify.core.budget import check_time
from ejrverify.core.errors import InputError, RuleError, Undecided, quoted, unknown

__all__ = [
    "IMPORTED_FILES",
    "digest",
    "file_of",
    "files_imported_since",
    "function_label",
    "is_users_file",
    "load_function",
    "outside_name",
    "pinned",
    "where_raised",
    "yes_or_no",
]

#: The variable in which a loaded file's module lists the user's files that loading it imported.
IMPORTED_FILES = "__imported_files__"

_PACKAGE = Path(__file__).resolve().parents[1]
_INSTALLED = {"site-packages", "dist-packages"}
#: Of the module that is made for FILE.py:FUNCTION.
_LOADED_PREFIX = "_ejrverify_user_"

#: The modules that users' files imported as they were loaded: each name with its file and digest.
_imported: dict[str, tuple[str, str]] = {}


def file_of(spec: object) -> str | None:
    """The FILE.py of FILE.py:FUNCTION, or None if this is something else."""
    if not isinstance(spec, str):
        return None
    if spec.endswith(".py"):
        raise InputError(f"name the function too, as in {spec}:my_function")
    file = spec.rpartition(":")[0]
    return file if file.endswith(".py") else None


def digest(file: str) -> str:
    """The SHA-256 of the file, or "" if it cannot be read."""
    try:
        return hashlib.sha256(_source(file)).hexdigest()
    except InputError:
        return ""


@cache
def is_users_file(file: str | None) -> bool:
    """Whether a module's file is neither Python's, nor this package's, nor installed."""
    if not (file and os.path.isabs(file)):
        return False
    path = Path(file).resolve()
    libraries = (_PACKAGE, Path(sysconfig.get_path("stdlib")).resolve())
    return _INSTALLED.isdisjoint(path.parts) and not any(map(path.is_relative_to, libraries))


def files_imported_since(modules_before: set[str]) -> tuple[str, ...]:
    """The user's files among the modules that were imported since `sys.modules` had these names."""
    later = (
        module
        for name, module in list(sys.modules.items())
        if name not in modules_before and not name.startswith(_LOADED_PREFIX)
    )
    files = (str(getattr(module, "__file__", "")) for module in later)
    return tuple(file for file in files if is_users_file(file))


def pinned(spec: Any, folder: Path) -> tuple[Any, dict[str, str]]:
    """FILE.py:FUNCTION with an absolute path, and the file's digest. Any other spec stays."""
    if not (file := file_of(spec)):
        return spec, {}
    path = str((folder / file).resolve())
    return path + spec.removeprefix(file), {path: hashlib.sha256(_source(path)).hexdigest()}


def load_function(spec: str) -> tuple[str, Any]:
    """Run the file, and give a label and the value that FILE.py:FUNCTION names.

    The label has only the file's own name: a certificate should not carry its author's folders.
    """
    file, _, name = spec.rpartition(":")
    values = {key: value for key, value in vars(_module(file)).items() if callable(value)}
    if name not in values:
        raise InputError(unknown("function", name, values).cause, file)
    return f"{Path(file).name}:{name}", values[name]


def outside_name(name: str) -> str:
    """The name in a certificate. The checker takes any other form for one of the package's."""
    source = name.partition(":")[0]
    is_marked = ":" in name and (source in ("abcvoting", "function") or source.endswith(".py"))
    return name if is_marked else f"function:{name}"


def function_label(function: Callable[..., Any]) -> str:
    return f"function:{getattr(function, '__name__', type(function).__name__)}"


def yes_or_no(culprit: str, function: Callable[..., Any], election: Any, *more: Any) -> bool:
    """Call a user's test. It must return True or False, so that a missing `return` is an error."""
    try:
        answer = function(election, *more)
    except (Undecided, RuleError):
        raise
    except (Exception, SystemExit) as error:
        check_time()
        raise RuleError(f"{culprit} raised {where_raised(error)}", election) from error
    check_time()
    if not (hasattr(answer, "holds") or (isinstance(answer, Hashable) and answer in (True, False))):
        raise RuleError(f"{culprit} returned {quoted(answer)}, not True or False", election)
    return bool(answer)


def where_raised(error: BaseException) -> str:
    """The error with its last line outside this package. Without one, the call itself failed."""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if not Path(frame.filename).is_relative_to(_PACKAGE)]
    place = "see docs/your-own-rule.md for what a function gets and returns"
    if theirs:
        place = f"{Path(theirs[-1].filename).name}, line {theirs[-1].lineno}"
    return f"{type(error).__name__}: {error} ({place})"


def _source(file: str) -> bytes:
    if not Path(file).is_file():
        raise InputError("no such file", file)
    try:
        return Path(file).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", file) from None


def _module(file: str) -> ModuleType:
    """From the source itself: Python's cache of bytecode can miss an edit within one second."""
    source, path = _source(file), Path(file).resolve()
    module = ModuleType(_LOADED_PREFIX + path.stem)
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        with _importing_from(path.parent):
            modules_before = set(sys.modules)
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
            vars(module)[IMPORTED_FILES] = files_imported_since(modules_before)
    except SyntaxError as error:
        raise InputError(f"syntax error: {error.msg}", error.filename, error.lineno) from None
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == module.__file__]
        cause = f"loading it raised {type(error).__name__}: {error}"
        raise InputError(cause, file, lines[-1] if lines else None) from error
    return module


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Let a user's file import its neighbours as they are now, as a script in the folder would."""
    _forget_outdated_imports(folder)
    known, wrote_bytecode = set(sys.modules), sys.dont_write_bytecode
    sys.path.insert(0, str(folder))
    sys.dont_write_bytecode = True
    try:
        yield
    finally:
        sys.dont_write_bytecode = wrote_bytecode
        if str(folder) in sys.path:
            sys.path.remove(str(folder))
        if str(folder) not in sys.path:  # for imports inside her functions
            sys.path.append(str(folder))
        for name in set(sys.modules) - known:
            if is_users_file(file := getattr(sys.modules[name], "__file__", None)):
                _imported[name] = str(file), digest(str(file))


def _forget_outdated_imports(folder: Path) -> None:
    """If one was edited or has a namesake in the folder, all go: they may import each other."""

    def is_outdated(name: str, file: str, old_digest: str) -> bool:
        namesakes = (folder / f"{name}.py", folder / name / "__init__.py")
        is_shadowed = any(path.is_file() and path != Path(file).resolve() for path in namesakes)
        return is_shadowed or digest(file) != old_digest

    if any(is_outdated(name, *source) for name, source in _imported.items()):
        while _imported:
            sys.modules.pop(_imported.popitem()[0], None)
    importlib.invalidate_caches()
