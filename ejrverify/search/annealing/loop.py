"""The annealer in Python, for any objective and any moves.

>>> steps = anneal(40, lambda x, limit: abs(x - 7), lambda x: x - 1, [0.01] * 99, Random(0))
>>> list(steps)[-1]
(7, 0)
"""

import math
from collections.abc import Callable, Iterable, Iterator
from random import Random
from typing import TypeVar

from ejrverify.core.budget import check_time

__all__ = ["anneal", "cooling"]

State = TypeVar("State")


def anneal(
    start: State,
    objective: Callable[[State, float], float],
    move: Callable[[State], State],
    temperatures: Iterable[float],
    random: Random,
    patience: float = math.inf,
) -> Iterator[tuple[State, float]]:
    """The current state and its objective, at the start and after each step. Less is better.

    objective: takes a state and a limit. Once it knows that the value is above the limit, it may
        return any value above the limit.
    temperatures: one for each step.
    patience: the run ends after so many steps without a new least value.
    """
    current, value = start, objective(start, math.inf)
    least, idle = value, 0
    yield current, value
    for temperature in temperatures:
        check_time()
        limit = value - temperature * math.log(1 - random.random())
        trial = move(current)
        if (trial_value := objective(trial, limit)) <= limit:
            current, value = trial, trial_value
        yield current, value
        least, idle = (value, 0) if value < least else (least, idle + 1)
        if idle >= patience:
            return


def cooling(hot: float, cold: float, steps: int) -> Iterator[float]:
    """Temperatures that fall by the same factor at each step."""
    return (hot * (cold / hot) ** (step / steps) for step in range(steps))
