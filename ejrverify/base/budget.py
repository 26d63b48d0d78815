"""A time limit that long computations consult, without passing it from call to call."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ejrverify.base.errors import InputError, Undecided, quoted

__all__ = ["check_time", "seconds_left", "time_limit"]

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Limit the block's time. An inner limit never extends an outer one."""
    if seconds is not None and not (isinstance(seconds, int | float) and seconds >= 0):
        raise InputError(f"the budget must be a number of seconds, not {quoted(seconds)}")
    end = math.inf if seconds is None else time.monotonic() + seconds
    token = _deadline.set(min(end, _deadline.get()))
    try:
        yield
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    return max(0.0, _deadline.get() - time.monotonic())


def check_time() -> None:
    if time.monotonic() >= _deadline.get():
        raise Undecided("the time budget ran out")
