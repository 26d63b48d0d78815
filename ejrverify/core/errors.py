"""The ways in which a request ends without an answer."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

__all__ = ["InputError", "RuleError", "Undecided", "quoted", "unknown"]


class InputError(ValueError):
    """Bad input or usage. The command line exits with 2."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause, self.file, self.line = cause, file, line

    def __str__(self) -> str:
        place = [self.file or "", f"line {self.line}" if self.line else ""]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.cause}" if where else self.cause


class RuleError(InputError):
    """A user's code raised, or returned something that is not an answer, on `election`."""

    def __init__(self, cause: str, election: Any) -> None:
        super().__init__(f"{cause}\non the election {election!r}")
        self.args, self.election = (cause, election), election


class Undecided(Exception):
    """The budget ran out, and nothing is claimed either way. The command line exits with 3."""


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    try:
        text = repr(value)
    except ValueError:
        return "a very long number"
    return text if len(text) <= 80 else text[:77] + "..."


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones, with the nearest of them."""
    names = list(known)
    nearest = get_close_matches(str(name)[:80].lower(), names[:5000], n=1, cutoff=0.5)
    listed = ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {listed}"
    return InputError(f"unknown {kind} {quoted(name)}; {hint}")
