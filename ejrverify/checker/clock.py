"""A deadline, because a small file can ask for an enormous check.

A loop whose length or whose numbers the file decides runs over `timed(...)`, or calls `tick`.
"""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_deadline: ContextVar[float] = ContextVar("checker deadline", default=math.inf)


class OutOfTime(Exception):
    pass


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    token = _deadline.set(min(time.monotonic() + seconds, _deadline.get()))
    try:
        yield
    finally:
        _deadline.reset(token)


def tick() -> None:
    if time.monotonic() > _deadline.get():
        raise OutOfTime


def timed(items: Iterable[T]) -> Iterator[T]:
    """The items, with a look at the clock before each."""
    deadline, now = _deadline.get(), time.monotonic
    for item in items:
        if now() > deadline:
            raise OutOfTime
        yield item
