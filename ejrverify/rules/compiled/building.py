"""Turns plain functions into machine code, each when a search first needs it.

Compiled functions call a rule's step through its address. So the annealer is compiled once for all
rules, and a step once for all axioms.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.core import cgutils
from numba.core.ccallback import CFunc
from numba.extending import intrinsic

from ejrverify.rules.compiled.cache import Cache

__all__ = ["built", "call", "helper", "lowest", "ones"]

#: Nothing here allocates, so no references are counted. Division by 0 gives infinity.
_OPTIONS = {"error_model": "numpy", "_nrt": False}
_INNER_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def helper(function: Callable[..., Any]) -> Any:
    """Lets compiled code call the function."""
    return numba.njit(forceinline=True, **_INNER_OPTIONS)(function)


@cache
def built(function: Callable[..., Any], signature: Any) -> Any:
    """The function with the calling convention of C. It lives as long as the process."""
    compiled: Any = CFunc(function, (signature.args, signature.return_type), {}, dict(_OPTIONS))
    compiled._cache = Cache(function)
    compiled.compile()
    return compiled


def _lowest(typing: Any, mask: Any) -> Any:
    """The position of the lowest bit that is set."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.int64), emit


def _ones(typing: Any, mask: Any) -> Any:
    """The number of bits that are set."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.int64), emit


def _call(typing: Any, address: Any, given: Any) -> Any:
    """Call the function at this address with a tuple of arguments. It returns a float."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = cgutils.unpack_tuple(builder, arguments[1])
        function = cgutils.ir.FunctionType(
            cgutils.ir.DoubleType(), [value.type for value in values]
        )
        return builder.call(builder.inttoptr(arguments[0], function.as_pointer()), values)

    return numba.float64(numba.int64, given), emit


lowest, ones, call = intrinsic(_lowest), intrinsic(_ones), intrinsic(_call)
