"""Keeps compiled code between runs. Whatever goes wrong with a file, the code is compiled again.

Numba's own cache raises on a full disk, loads damaged machine code, and does not notice a change
to a function that the cached one calls. This one keeps its files in the same place.
"""

import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

__all__ = ["Cache"]

_SEAL_BYTES = hashlib.sha256().digest_size


class Cache:
    """For one function with one signature. The methods' names are those that numba calls."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with suppress(Exception):
            keeper, path = self._place()
            content = path.read_bytes()
            seal, code = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
            if seal == _seal(code, context):
                return keeper.rebuild(context, pickle.loads(code))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            keeper, path = self._place()
            code = serialize.dumps(keeper.reduce(compiled))
            with tempfile.TemporaryDirectory(dir=path.parent) as folder:
                draft = Path(folder, path.name)
                draft.write_bytes(_seal(code, compiled.target_context) + code)
                os.replace(draft, path)

    def _place(self) -> tuple[Any, Path]:
        """Raises if there is no folder that can be written to."""
        keeper = caching.CompileResultCacheImpl(self._function)
        module = self._function.__module__.rpartition(".")[2]
        name = f"{module}.{self._function.__name__}.{sys.implementation.cache_tag}.compiled"
        return keeper, Path(keeper.locator.get_cache_path(), name)


def _seal(code: bytes, context: Any) -> bytes:
    """It changes with the code, its sources, the compiler and the processor."""
    origin = numba.__version__, context.codegen().magic_tuple(), _sources()
    return hashlib.sha256(repr(origin).encode() + code).digest()


@cache
def _sources() -> str:
    package = Path(__file__).parents[2]
    paths = sorted([*package.glob("**/compiled/*.py"), *package.glob("axioms/planting/*.py")])
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
