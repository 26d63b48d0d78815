"""How to search, as against what to search for."""

from dataclasses import dataclass

from ejrverify.core.errors import InputError, quoted, unknown
from ejrverify.questions.counterexamples import Size

__all__ = ["ENGINES", "GOALS", "Effort", "rank"]

ENGINES = ("auto", "small", "hypothesis", "z3", "local")

#: The order in which `minimize` compares the parts of (k, n, m).
GOALS = {"seats": (0, 1, 2), "voters": (1, 0, 2), "candidates": (2, 0, 1)}

_MOST_WORKERS = 1024


@dataclass(frozen=True)
class Effort:
    """How to search. None of it changes what counts as an answer."""

    engine: str = "auto"
    minimize: str | None = None
    seed: int = 0
    workers: int | None = None
    #: Whether the tiniest elections come before the other engines, or only take turns with them.
    small_first: bool = True

    def __post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise unknown("engine", self.engine, ENGINES)
        if self.minimize is not None and self.minimize not in GOALS:
            raise unknown("goal to minimize", self.minimize, GOALS)
        workers = 1 if self.workers is None else self.workers
        if type(workers) is not int or not 1 <= workers <= _MOST_WORKERS:
            cause = f"the number of workers must be from 1 to {_MOST_WORKERS}"
            raise InputError(f"{cause}, not {quoted(workers)}")


def rank(size: Size, goal: str | None) -> tuple[int, ...]:
    """Less is better."""
    return tuple(size[i] for i in GOALS[goal or "seats"])
