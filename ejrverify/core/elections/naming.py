"""Candidates as people are shown them."""

from collections.abc import Iterable

from ejrverify.core.elections.election import Election

__all__ = ["braced", "names"]

_MOST_NAMES = 60


def names(election: Election, candidates: Iterable[str], most: int = _MOST_NAMES) -> str:
    shown = list(map(election.name, candidates))
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if shown[most:] else "")


def braced(election: Election, candidates: Iterable[str], most: int = _MOST_NAMES) -> str:
    return f"{{{names(election, candidates, most)}}}"
