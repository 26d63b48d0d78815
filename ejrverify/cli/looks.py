"""How a function's parameter looks on the command line."""

from typing import NamedTuple

__all__ = ["argument", "option"]


class _Look(NamedTuple):
    #: Empty for a positional argument.
    flags: tuple[str, ...]
    metavar: str | None
    help: str


def option(*flags: str, metavar: str | None = None, help: str) -> _Look:
    return _Look(flags, metavar, help)


def argument(metavar: str) -> _Look:
    return _Look((), metavar, "")
