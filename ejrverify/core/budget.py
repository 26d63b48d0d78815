"""A time limit that long computations consult, without passing it from call to call."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ejrverify.core.errors import InputError, Undecided, quoted

__all__ = ["check_time", "interrupting", "seconds_left", "time_limit"]

_RAN_OUT = "the time budget ran out"
#: The package's own code gets this long to stop by itself. The alarm then rings once a second.
_GRACE_SECONDS = 2
_LONGEST_ALARM = 10**8

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


class _Alarm(BaseException):
    """Not an Exception, so that `except Exception` in a user's code lets it through."""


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
        raise Undecided(_RAN_OUT)


@contextmanager
def interrupting(needed: bool = True) -> Iterator[None]:
    """Enforce the time limit on code that does not watch the clock, such as a user's rule.

    That takes SIGALRM and the main thread. Elsewhere the limit is seen only between calls.
    """
    possible = (
        hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    )
    if not (needed and possible and seconds_left() < _LONGEST_ALARM):
        yield
        return

    def ring(*_: object) -> None:
        raise _Alarm

    began = time.monotonic()
    outer_handler = signal.signal(signal.SIGALRM, ring)
    outer_delay, outer_interval = signal.setitimer(
        signal.ITIMER_REAL, seconds_left() + _GRACE_SECONDS, 1
    )
    try:
        yield
    except _Alarm:
        raise Undecided(_RAN_OUT) from None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, outer_handler)
        if outer_delay:
            still_due = max(outer_delay - (time.monotonic() - began), 0.001)
            signal.setitimer(signal.ITIMER_REAL, still_due, outer_interval)
