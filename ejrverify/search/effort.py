"""How to search, as against what to search for."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from ejrverify.core.errors import InputError, quoted, unknown
from ejrverify.core.scope import Size
from ejrverify.search.engine import Engine
from ejrverify.search.engines import ENGINES

__all__ = ["GOALS", "MEASURES", "Effort", "Measure", "rank"]

#: The ways in which a counterexample can be small. "ballots" counts the distinct ones.
Measure = Literal["seats", "voters", "candidates", "ballots"]
MEASURES: tuple[Measure, ...] = ("seats", "voters", "candidates", "ballots")

#: For each value of `minimize`, the order in which the measures are compared.
GOALS: dict[str, tuple[Measure, ...]] = {
    goal: (goal, *(other for other in MEASURES if other != goal)) for goal in MEASURES
}

_MOST_WORKERS = 1024


@dataclass(frozen=True)
class Effort:
    """How to search. None of it changes what counts as an answer."""

    #: "auto" for all the engines, or the name of one.
    engine: str = "auto"
    #: One of `GOALS`. The search then uses its whole budget, unless it shows that none is smaller.
    minimize: str | None = None
    seed: int = 0
    workers: int | None = None
    #: The names of engines to leave out.
    without: Collection[str] = ()

    def __post_init__(self) -> None:
        names = [engine.name for engine in ENGINES]
        choices = ["auto", *names, *(name for engine in ENGINES for name in engine.also_chosen_by)]
        if self.engine not in choices:
            raise unknown("engine", self.engine, list(dict.fromkeys(choices)))
        for name in set(self.without) - set(names):
            raise unknown("engine", name, names)
        if not self.engines:
            raise InputError(f"the engine {self.engine} is both chosen and left out")
        if self.minimize is not None and self.minimize not in GOALS:
            raise unknown("goal to minimize", self.minimize, GOALS)
        workers = 1 if self.workers is None else self.workers
        if type(workers) is not int or not 1 <= workers <= _MOST_WORKERS:
            cause = f"the number of workers must be from 1 to {_MOST_WORKERS}"
            raise InputError(f"{cause}, not {quoted(workers)}")

    @property
    def engines(self) -> list[Engine]:
        allowed = [engine for engine in ENGINES if engine.name not in self.without]
        if self.engine == "auto":
            return [engine for engine in allowed if engine.priority]
        chosen = (e for e in allowed if self.engine in (e.name, *e.also_chosen_by))
        return [engine._replace(priority=1) for engine in chosen]


def rank(size: Size, goal: str | None, ballots: int = 0) -> tuple[int, ...]:
    """A key by which the better of two counterexamples comes first."""
    values = dict(zip(MEASURES, (*size, ballots), strict=True))
    return tuple(values[measure] for measure in GOALS[goal or "seats"])
