"""A user's code as it is in memory now: a copy for another process, and a digest for the store.

Pickle would send a function's name, and the other process would import whatever file has that name
by then. So a user's functions, classes and modules are sent by value, with their variables.
"""

import dis
import gc
import hashlib
import io
import pickle
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import cache, lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from ejrverify.axioms import Axiom, get_axiom
from ejrverify.axioms.catalogue import BUILT_IN
from ejrverify.core.elections.domains import ANY, Domain, get_domain
from ejrverify.core.user_code import IMPORTED_FILES, is_users_file
from ejrverify.rules import Rule, get_rule, is_built_in

__all__ = ["dumps", "loads", "pack", "source_files", "state_digest", "unpack", "users_modules"]

#: A module's variables.
Namespace = dict[str, Any]

_CachedFunction: Any = type(cache(int))
_FROM_THE_IMPORT_SYSTEM = ("__builtins__", "__loader__", "__spec__")
#: cloudpickle has one list, for all threads, of the modules that it sends by value.
_registry_lock = threading.Lock()


def pack(value: Any) -> bytes:
    """The value with all the user's code that it reaches. Raises if some of that has no copy."""
    packages = {_package(function.__module__) for function in _foreign_functions(value)}
    packages -= {"", *sys.stdlib_module_names}
    modules = users_modules() | {n: m for n, m in _modules().items() if _package(n) in packages}
    stream = io.BytesIO()
    pickler = _Pickler(stream, by_value=modules)
    with _sent_by_value(modules.values()):
        pickler.dump([*modules, "__main__"])
        pickler.dump(value)
        while pickler.imported_later:
            pickler.dump(pickler.imported_later.pop())
    return stream.getvalue()


def unpack(packed: bytes) -> Any:
    stream = io.BytesIO(packed)
    unpickler = _Unpickler(stream)
    unpickler.not_importable = set(unpickler.load())
    value = unpickler.load()
    while stream.tell() < len(packed):
        unpickler.load()
    return value


def dumps(value: Any, shared: Sequence[Any] = ()) -> bytes:
    """A message between two processes. The `shared` values, which both have, go by reference."""
    stream = io.BytesIO()
    _Pickler(stream, shared).dump(value)
    return stream.getvalue()


def loads(message: bytes, shared: Sequence[Any] = ()) -> Any:
    return _Unpickler(io.BytesIO(message), shared).load()


def users_modules() -> dict[str, ModuleType]:
    return {name: module for name, module in _modules().items() if _is_users(vars(module))}


def source_files(value: Any) -> set[str]:
    """The files of the user's modules that the value's functions use, directly or not."""
    return {
        file
        for namespace in _namespaces(value)
        for file in (namespace["__file__"], *namespace.get(IMPORTED_FILES, ()))
    }


def state_digest(value: Any) -> str:
    """Changes with the functions and the plain data of those modules, as they are in memory."""
    described = sorted(_described(_own_variables(namespace)) for namespace in _namespaces(value))
    return hashlib.sha256(ascii(described).encode()).hexdigest()


class _Pickler(cloudpickle.Pickler):
    def __init__(
        self,
        stream: io.BytesIO,
        shared: Sequence[Any] = (),
        by_value: dict[str, ModuleType] | None = None,
    ) -> None:
        self._places = {id(value): place for place, value in enumerate(shared)}
        self._by_value = by_value or {}
        #: The modules that the pickled functions import when they are called.
        self.imported_later: list[ModuleType] = []
        super().__init__(stream)

    def persistent_id(self, value: Any) -> int | None:
        return self._places.get(id(value))

    def reducer_override(self, value: Any) -> Any:
        """What is built in goes by name, since a copy of it would not be built in."""
        if isinstance(value, Rule) and is_built_in(value):
            return get_rule, (value.name,)
        if isinstance(value, Axiom) and BUILT_IN.get(value.name) is value:
            return get_axiom, (value.name,)
        if isinstance(value, Domain) and value.own_code:
            return get_domain, (None if value is ANY else value.name,)
        if isinstance(value, ModuleType) and value.__name__ in self._by_value:
            variables = {k: v for k, v in vars(value).items() if k not in _FROM_THE_IMPORT_SYSTEM}
            return _new_module, (value.__name__,), variables
        if isinstance(value, _CachedFunction) and self._goes_by_value(value.__module__):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, FunctionType) and self._goes_by_value(value.__module__):
            self.imported_later += _imported_by(value, self._by_value)
        return super().reducer_override(value)

    def _goes_by_value(self, module: str) -> bool:
        return module in self._by_value or module == "__main__" or module not in sys.modules


class _Unpickler(pickle.Unpickler):
    def __init__(self, stream: io.BytesIO, shared: Sequence[Any] = ()) -> None:
        super().__init__(stream)
        self._shared = shared
        self.not_importable: set[str] = set()

    def persistent_load(self, place: int) -> Any:
        return self._shared[place]

    def find_class(self, module: str, name: str) -> Any:
        if module in self.not_importable:
            raise pickle.UnpicklingError(f"{module}.{name} can only be sent by its name")
        return super().find_class(module, name)


def _new_module(name: str) -> ModuleType:
    sys.modules[name] = ModuleType(name)
    return sys.modules[name]


def _cached(function: FunctionType, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


@contextmanager
def _sent_by_value(modules: Iterable[ModuleType]) -> Iterator[None]:
    with _registry_lock:
        registered = cloudpickle.list_registry_pickle_by_value()
        added = [module for module in modules if module.__name__ not in registered]
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        try:
            yield
        finally:
            for module in added:
                cloudpickle.unregister_pickle_by_value(module)


def _modules() -> dict[str, ModuleType]:
    """The imported modules, without aliases and without the main program."""
    return {
        name: module
        for name, module in list(sys.modules.items())
        if type(module) is ModuleType and vars(module).get("__name__") == name != "__main__"
    }


def _package(module: str | None) -> str:
    return (module or "").partition(".")[0]


def _is_users(namespace: Namespace) -> bool:
    file = namespace.get("__file__")
    return isinstance(file, str) and is_users_file(file)


def _foreign_functions(value: Any) -> Iterator[Any]:
    """The callables from outside this package that a rule, an axiom or a question holds."""
    seen, pending = {}, [value]
    while pending:
        value = pending.pop()
        if id(value) in seen or isinstance(value, ModuleType | type):
            continue
        seen[id(value)] = value
        package = _package(getattr(value, "__module__", None))
        if callable(value) and package not in ("", "ejrverify", "builtins", "functools"):
            yield value
        elif isinstance(value, FunctionType):
            pending += value.__closure__ or ()
        elif package in ("", "ejrverify", "builtins", "functools"):
            pending += gc.get_referents(value)


def _namespaces(value: Any) -> list[Namespace]:
    """Of the user's modules that the value reaches through variables and import statements."""
    found: dict[int, Namespace] = {}
    modules, pending = users_modules(), list(_foreign_functions(value))
    while pending:
        namespace = _home(pending.pop())
        if id(namespace) not in found and _is_users(namespace):
            found[id(namespace)] = namespace
            for variable in _own_variables(namespace).values():
                pending.append(variable)
                for function in _functions_of(variable):
                    pending += _imported_by(function, modules)
    return list(found.values())


def _home(value: Any) -> Namespace:
    """The module that a value is, or that it was defined in."""
    if isinstance(value, FunctionType) and _is_users(value.__globals__):
        return value.__globals__
    if not isinstance(value, ModuleType):
        value = sys.modules.get(str(getattr(value, "__module__", "")))
    return getattr(value, "__dict__", {})


def _own_variables(namespace: Any) -> Namespace:
    return {name: value for name, value in namespace.items() if not name.startswith("__")}


def _functions_of(value: Any) -> list[FunctionType]:
    """A function itself, what a decorator wraps, or the methods of a class."""
    if isinstance(value, Rule | Axiom):
        members = list(_foreign_functions(value))
    elif isinstance(value, type):
        members = list(vars(value).values())
    else:
        members = [value.__wrapped__ if isinstance(value, _CachedFunction) else value]
    return [f for f in members if isinstance(f, FunctionType) and _is_users(f.__globals__)]


def _imported_by(function: FunctionType, modules: dict[str, ModuleType]) -> list[ModuleType]:
    """Those of the modules that belong to a package which the function's body imports from."""
    names = set(_import_statements(function.__code__))
    packages = {_package(name) for name in names}
    if names:  # a relative import does not name its package
        packages.add(_package(function.__globals__.get("__package__")))
    return [module for name, module in modules.items() if _package(name) in packages]


def _import_statements(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _import_statements(constant)


def _described(value: Any, depth: int = 8) -> str:
    """Text that is the same in every process. What cannot be pickled has only its type."""
    if value is None or isinstance(value, str | bytes | float):
        return repr(value)
    if isinstance(value, int | Fraction):
        return f"{value.numerator:x}/{value.denominator:x}"
    parts: Iterable[Any]
    if isinstance(value, CodeType):
        parts = value.co_code, value.co_names, value.co_consts
    elif isinstance(value, dict):
        parts = value.items()
    elif isinstance(value, list | tuple | set | frozenset):
        parts = value
    elif isinstance(value, FunctionType | type | Rule | Axiom | _CachedFunction):
        parts = [(function.__code__, function.__defaults__) for function in _functions_of(value)]
    else:
        parts = _pickled_parts(value)
    texts = [_described(part, depth - 1) for part in parts] if depth else []
    is_ordered = not isinstance(value, set | frozenset)
    return f"{type(value).__name__}({', '.join(texts if is_ordered else sorted(texts))})"


def _pickled_parts(value: Any) -> list[Any]:
    """The arguments and the state from which pickle would rebuild an array or another object."""
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        return list(value.__reduce_ex__(2)[1:3])
    return []
