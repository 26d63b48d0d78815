"""The time and the cores that a computation may use.

The time limit is ambient: long computations consult it, and nobody passes it from call to call.
"""

import math
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ejrverify.core.errors import InputError, Undecided, quoted

__all__ = [
    "Watchdog",
    "available_cores",
    "check_time",
    "compiling",
    "interrupting",
    "seconds_left",
    "time_limit",
    "watchdog",
]

_RAN_OUT = "the time budget ran out"
#: Code gets this long after its deadline to stop by itself. The alarm then rings once a second.
_GRACE_SECONDS = 2
_LONGEST_ALARM = 10**8

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)
#: The deadline of the innermost `interrupting` block.
_enforced: ContextVar[float] = ContextVar("enforced", default=math.inf)


class _Alarm(BaseException):
    """Not an Exception, so that `except Exception` in a user's code lets it through."""


class Watchdog:
    """What this process knows about code that may fail to stop.

    A worker process replaces `report`, so that its parent can kill it when no alarm gets through.
    """

    def __init__(self) -> None:
        #: How often a user's code had to be interrupted, because it ran on after its deadline.
        self.overruns = 0
        #: The time that went into compiling, which is not counted as searching.
        self.compile_seconds = 0.0
        self.is_compiling = False

    def report(self, deadline: float, is_compiling: bool) -> None:
        """Is called whenever the enforced deadline changes, or compiling starts or ends."""


watchdog = Watchdog()


def available_cores() -> int:
    """How many cores this process may use, which on a cluster's node is fewer than it has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Limit the block's time. An inner limit never extends an outer one.

    A user's rule may itself call `check` or `run_search`, which answer "undecided" when time is up.
    If it was the caller's time that ran out, the rule must not see that as an answer. So leaving
    the block then unwinds all the way to the `interrupting` block that called the rule.
    """
    if seconds is not None and not (isinstance(seconds, int | float) and seconds >= 0):
        raise InputError(f"the budget must be a number of seconds, not {quoted(seconds)}")
    end = math.inf if seconds is None else time.monotonic() + seconds
    token = _deadline.set(min(end, _deadline.get()))
    try:
        yield
    except Undecided:
        _check_enforced_deadline()
        raise
    else:
        _check_enforced_deadline()
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    return max(0.0, _deadline.get() - time.monotonic())


def check_time() -> None:
    """Raise Undecided if the time is up."""
    if time.monotonic() >= _deadline.get():
        raise Undecided(_RAN_OUT)


@contextmanager
def interrupting(needed: bool = True) -> Iterator[None]:
    """Enforce the time limit on code that does not watch the clock, such as a user's rule.

    That takes SIGALRM and the main thread. Elsewhere the limit is seen only between calls.
    """
    if not (needed and seconds_left() < _LONGEST_ALARM):
        yield
        return
    token = _enforced.set(_deadline.get())
    try:
        _report()
        with _alarm_after(seconds_left() + _GRACE_SECONDS):
            yield
    except _Alarm:
        raise Undecided(_RAN_OUT) from None
    finally:
        _enforced.reset(token)
        _report()


@contextmanager
def compiling() -> Iterator[None]:
    """Mark the block as the compiler's work, which is neither searching nor a rule that hangs."""
    if watchdog.is_compiling:
        yield
        return
    began, watchdog.is_compiling = time.monotonic(), True
    try:
        _report()
        yield
    finally:
        watchdog.compile_seconds += time.monotonic() - began
        watchdog.is_compiling = False
        _report()


def _check_enforced_deadline() -> None:
    if time.monotonic() >= _enforced.get():
        raise _Alarm


def _report() -> None:
    watchdog.report(_enforced.get(), watchdog.is_compiling)


@contextmanager
def _alarm_after(seconds: float) -> Iterator[None]:
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not (hasattr(signal, "setitimer") and is_main_thread):
        yield
        return

    def ring(*_: object) -> None:
        watchdog.overruns += not watchdog.is_compiling
        raise _Alarm

    began = time.monotonic()
    outer_handler = signal.signal(signal.SIGALRM, ring)
    outer_delay, outer_interval = signal.setitimer(signal.ITIMER_REAL, seconds, 1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, outer_handler)
        if outer_delay:
            still_due = max(outer_delay - (time.monotonic() - began), 0.001)
            signal.setitimer(signal.ITIMER_REAL, still_due, outer_interval)
