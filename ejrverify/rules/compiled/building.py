"""Turns plain functions into machine code when a search first needs it, and keeps that code.

The annealer calls a rule's step through its address. So the annealer is compiled once for all
rules, and a step once for all axioms.

Numba's own cache raises on a full disk, loads damaged machine code, and does not notice a change to
a function that the cached one calls. So this module puts its own in that place. That uses private
parts of numba, which is why pyproject.toml bounds numba's version.
"""

import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
from numba.core import caching, cgutils, serialize
from numba.core.ccallback import CFunc
from numba.extending import intrinsic, overload, register_jitable

from ejrverify.core.budget import compiling
from ejrverify.rules.compiled.steps import COMPILABLE, COUNT, CompiledStep, lowest, ones

__all__ = ["built", "call", "step_address"]

#: Nothing here allocates, so no references are counted. Division by 0 gives infinity.
_OPTIONS = {"error_model": "numpy", "_nrt": False}
_INLINED = {**_OPTIONS, "forceinline": True}
_SEAL_BYTES = hashlib.sha256().digest_size


def step_address(step: CompiledStep) -> int:
    """The address of the step's machine code, for `call`."""
    return built(step.function, numba.float64(numba.from_dtype(COUNT), numba.int64)).address


@cache
def built(function: Callable[..., Any], signature: Any) -> Any:
    """The function with the calling convention of C. It lives as long as the process."""
    functions = _reachable(function)
    for callee in functions[1:]:
        _register(callee)
    compiled: Any = CFunc(function, (signature.args, signature.return_type), {}, dict(_OPTIONS))
    compiled._cache = _Cache(function, _fingerprint(functions, signature))
    with compiling():
        compiled.compile()
    return compiled


@cache
def _register(function: Callable[..., Any]) -> None:
    register_jitable(**_INLINED)(function)


def _reachable(function: Callable[..., Any]) -> list[Callable[..., Any]]:
    """The function, and then each compilable one that it may come to call."""
    found = [function]
    for caller in found:
        for value in _globals_used(caller):
            if callable(value) and value in COMPILABLE and value not in found:
                found.append(value)
    return found


def _globals_used(function: Callable[..., Any]) -> Iterator[Any]:
    """The values of the global names in it. Of a module, those of the attributes that it names."""
    names = function.__code__.co_names
    for value in (function.__globals__[name] for name in names if name in function.__globals__):
        if isinstance(value, ModuleType):
            yield from (vars(value)[name] for name in names if name in vars(value))
        else:
            yield value


def _fingerprint(functions: list[Callable[..., Any]], signature: Any) -> str:
    """All that the machine code is made from: the functions, their constants, and this file."""
    parts: list[object] = [numba.__version__, str(signature), Path(__file__).read_bytes()]
    for function in functions:
        used = [
            getattr(value, "__name__", "") if callable(value) else value
            for value in _globals_used(function)
        ]
        parts += [_instructions(function.__code__), function.__defaults__, used]
    return repr(parts)


def _instructions(code: CodeType) -> list[object]:
    constants = [_instructions(c) if isinstance(c, CodeType) else c for c in code.co_consts]
    return [code.co_code, code.co_names, constants]


class _Cache:
    """For one function. Whatever goes wrong with its file, the function is compiled again.

    The public methods are those that numba calls.
    """

    def __init__(self, function: Callable[..., Any], fingerprint: str) -> None:
        self._function, self._fingerprint = function, fingerprint

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with suppress(Exception):
            keeper, path = self._place()
            content = path.read_bytes()
            seal, code = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
            if seal == self._seal(code, context):
                return keeper.rebuild(context, pickle.loads(code))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            keeper, path = self._place()
            code = serialize.dumps(keeper.reduce(compiled))
            with tempfile.TemporaryDirectory(dir=path.parent) as folder:
                draft = Path(folder, path.name)
                draft.write_bytes(self._seal(code, compiled.target_context) + code)
                os.replace(draft, path)

    def _place(self) -> tuple[Any, Path]:
        """Raises if there is no folder that can be written to."""
        keeper = caching.CompileResultCacheImpl(self._function)
        module = self._function.__module__.rpartition(".")[2]
        name = f"{module}.{self._function.__name__}.{sys.implementation.cache_tag}.compiled"
        return keeper, Path(keeper.locator.get_cache_path(), name)

    def _seal(self, code: bytes, context: Any) -> bytes:
        """It changes with the machine code, what that was made from, and the processor."""
        origin = self._fingerprint, context.codegen().magic_tuple()
        return hashlib.sha256(repr(origin).encode() + code).digest()


@intrinsic
def _trailing_zeros(typing: Any, mask: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.int64), emit


@intrinsic
def _population(typing: Any, mask: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.int64), emit


overload(lowest, _INLINED)(lambda mask: lambda mask: _trailing_zeros(mask))
overload(ones, _INLINED)(lambda mask: lambda mask: _population(mask))


def _call(typing: Any, address: Any, given: Any) -> Any:
    """`call(address, arguments)` calls the function at this address, which returns a float."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = cgutils.unpack_tuple(builder, arguments[1])
        function = cgutils.ir.FunctionType(
            cgutils.ir.DoubleType(), [value.type for value in values]
        )
        return builder.call(builder.inttoptr(arguments[0], function.as_pointer()), values)

    return numba.float64(numba.int64, given), emit


call = intrinsic(_call)
