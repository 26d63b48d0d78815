"""Which plant runs next, and for how long: the promising ones get more time.

It depends on earlier results alone, so a seed repeats on any number of cores.
"""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ejrverify.rules.compiled.steps import StepKind
from ejrverify.search.annealing.plants import Plant

__all__ = ["Pace", "Record", "Schedule", "size_of"]

#: Added to a plant's least cost, so that one which comes close does not take all the time.
_DOUBT = 0.04
#: A hit that was no counterexample divides its plant's time by this.
_FALSE_HIT, _MOST_HITS = 16, 100
#: Handicaps fade over so many turns, to this power of themselves.
_FADING_TURNS, _FADED = 25, 0.2
#: Most plants of a pair end at a tie or two, which the doubt above drowns. So every other turn
#: goes to the closest, by this high power of their cost in voters, plus a little.
_CLOSE_POWER, _CLOSE_DOUBT = 4, 0.02
_SWAPS_A_STEP, _SUBSETS_A_STEP = 16, 4


class Pace(NamedTuple):
    """In steps of the annealer."""

    shortest_run: int
    longest_run: int
    turn: int
    runs_a_turn: int


@dataclass
class Record:
    plant: Plant
    work: int = 0
    least_cost: float = math.inf
    #: The least of the cost times n.
    least_gap: float = math.inf
    hits: int = 0

    def note(self, cost: float, voters: int) -> None:
        self.least_cost = min(self.least_cost, cost)
        self.least_gap = min(self.least_gap, cost * voters)

    def delay(self, turn: int) -> float:
        """The record with the least of this runs next."""
        handicap = self.plant.handicap ** max(_FADED, 1 - turn / _FADING_TURNS)
        handicap *= self.plant.model.handicap * _FALSE_HIT ** min(self.hits, _MOST_HITS)
        if turn % 2 and len(self.plant.layout.legs) > 1:
            return (1 + self.work) * (self.least_gap + _CLOSE_DOUBT) ** _CLOSE_POWER * handicap
        return self.work * (min(self.least_cost, 1) + _DOUBT) ** 2 * handicap


def size_of(plant: Plant) -> tuple[int, int]:
    """What the shrinker can hardly lower."""
    return plant.k, plant.bulk


class Schedule:
    def __init__(self, pace: Pace) -> None:
        self._pace = pace
        self._records: dict[Plant, Record] = {}
        #: The steps so far, each counted by its effort.
        self.work = 0

    def add(self, plants: Iterable[Plant]) -> None:
        for plant in plants:
            self._records.setdefault(plant, Record(plant))

    def records(self, below: tuple[int, int] | None = None) -> list[Record]:
        return [r for r in self._records.values() if below is None or size_of(r.plant) < below]

    def batch(self, records: list[Record], turn: int) -> Iterator[tuple[Record, int]]:
        """A turn's runs. Each is as long as all the earlier ones of its plant together."""
        pace = self._pace
        queue = [(record.delay(turn), i) for i, record in enumerate(records)]
        heapq.heapify(queue)
        runs, end = 0, self.work + pace.turn
        while queue and (runs < pace.runs_a_turn or self.work < end):
            i = heapq.heappop(queue)[1]
            record = records[i]
            effort = _effort(record.plant)
            steps = max(pace.shortest_run, min(record.work, pace.longest_run) // effort)
            record.work += steps * effort
            self.work += steps * effort
            runs += 1
            yield record, steps
            heapq.heappush(queue, (record.delay(turn), i))


def _effort(plant: Plant) -> int:
    """About the work of one step, against that for the simplest rules."""
    if not (step := plant.model.step):
        return 1
    swaps = plant.k * (plant.layout.m - plant.k) if step.kind == StepKind.OPTIMAL else 0
    subsets = 2**plant.k if step.doubles else 0
    return step.effort * (1 + swaps // _SWAPS_A_STEP) * (1 + subsets // _SUBSETS_A_STEP)
