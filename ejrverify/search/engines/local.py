"""The `local` engine: anneal many planted violations, and give the promising ones more time."""

import heapq
import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import count
from random import Random
from typing import NamedTuple

import numpy as np

from ejrverify.base.budget import check_time, seconds_left
from ejrverify.compiled.steps import CompiledStep
from ejrverify.elections.election import Election
from ejrverify.questions.question import Question
from ejrverify.search.answers import NOTHING_YET, Proposal, Source
from ejrverify.search.engines import kernel
from ejrverify.search.engines.kernel import MAX_ROWS
from ejrverify.search.engines.plants import Plant, plants
from ejrverify.search.engines.violations import (
    bits,
    group_of,
    planted_election,
)

__all__ = ["anneal_plant", "annealing"]

_SHORTEST, _LONGEST = 4_000, 2_000_000  # steps of one run
_RUNS_A_TURN, _STEPS_A_TURN = 16, 1_000_000
_PATIENCE = 70_000_000  # steps of all runs together


class Run(NamedTuple):
    least_cost: float
    rows: list[list[int]]
    order: list[int]
    tried: int


@dataclass
class _Record:
    plant: Plant
    steps: int = 0
    least_cost: float = math.inf
    hits: int = 0

    def delay(self, turn: int) -> float:
        """The record with the least of this runs next. Handicaps fade as the search goes on."""
        handicap = self.plant.handicap ** max(0.2, 1 - turn / 25)
        return self.steps * (min(self.least_cost, 1) + 0.04) ** 2 * handicap * 16**self.hits


def annealing(
    question: Question, random: Random, rules: Sequence[CompiledStep], strict: bool, workers: int
) -> Source:
    """Elections that break these rules in floats: in every outcome if `strict`, else in one."""
    records: dict[Plant, _Record] = {}
    stop = np.zeros(1, np.int64)
    # An early hit with three losers or more is held back while the plants with fewer get their
    # chance: the shrinker cannot turn one kind into the other.
    held, ceiling = None, math.inf
    with ThreadPoolExecutor(workers) as threads:
        try:
            for turn in count():
                for new in plants(question, rules, strict, turn):
                    records.setdefault(new, _Record(new))
                active = [record for record in records.values() if record.plant.handicap < ceiling]
                batch = list(_batch(active, turn, max(_RUNS_A_TURN, workers)))
                runs = [
                    threads.submit(anneal_plant, record.plant, steps, random.getrandbits(64), stop)
                    for record, steps in batch
                ]
                for (record, _), future in zip(batch, runs, strict=True):
                    while not wait([future], timeout=0.05).done:
                        if held and seconds_left() < 3:
                            yield Proposal(held)
                            held = None
                        check_time()
                    run = future.result()
                    record.least_cost = min(record.least_cost, run.least_cost)
                    if run.least_cost or record.plant.handicap >= ceiling:
                        continue
                    record.hits = min(record.hits + 1, 100)
                    hit = _election(question, record.plant, run)
                    if record.plant.handicap > 2 and len(rules) == 1 and seconds_left() > 10:
                        held, ceiling = hit, record.plant.handicap
                    else:
                        yield Proposal(hit)
                if sum(record.steps for record in records.values()) >= _PATIENCE:
                    yield from [Proposal(held)] if held else []
                    held, ceiling = None, math.inf
                yield NOTHING_YET
        finally:
            stop[0] = 1


def _batch(records: list[_Record], turn: int, runs: int) -> Iterator[tuple[_Record, int]]:
    """A turn's runs. They depend on earlier results alone, so a seed repeats on any cores."""
    queue = [(record.delay(turn), i) for i, record in enumerate(records)]
    heapq.heapify(queue)
    total = 0
    while queue and (runs > 0 or total < _STEPS_A_TURN):
        i = heapq.heappop(queue)[1]
        record, setting = records[i], records[i].plant.setting
        slow = 2**setting.k // 4 if setting.rule == kernel.MAXIMIN else 0
        steps = max(_SHORTEST, min(record.steps, _LONGEST // (1 + slow)))
        record.steps += steps * (1 + slow)
        yield record, steps
        runs, total = runs - 1, total + steps * (1 + slow)
        heapq.heappush(queue, (record.delay(turn), i))


def anneal_plant(plant: Plant, steps: int, seed: int, stop: np.ndarray) -> Run:
    random, setting = Random(seed), plant.setting
    rows, work = np.zeros((MAX_ROWS, 3), np.int64), np.zeros((5, MAX_ROWS))
    rows[: len(plant.rows)] = plant.rows
    # Below about 0.02 a profile stays in its valley. One voter changes the cost by about 1/n.
    hot, cold = random.uniform(0.02, 0.07), random.uniform(0.02, 0.1) / max(setting.n, 8)
    state = np.array([random.getrandbits(64) | 1], np.uint64)
    least, size, tried = kernel.anneal(
        setting, rows, len(plant.rows), steps, hot, cold, state, work, stop
    )
    if not least:
        kernel.cost(setting, rows, size, 0, math.inf, work)
    return Run(least, rows[:size].tolist(), work[4, : setting.k].astype(int).tolist(), tried)


def _election(question: Question, plant: Plant, run: Run) -> Election:
    # In this order, removing the earliest voters is what the kernel did.
    rows = sorted(run.rows, key=lambda row: (row[2] == plant.setting.strict, row[0]))
    if not (template := question.template):
        return planted_election(
            group_of(question), plant.ell, ((row[0], row[1]) for row in rows), run.order
        )
    ballots = [
        (weight, [template.candidates[c] for c in bits(mask)]) for mask, weight, _ in run.rows
    ]
    return Election(ballots, plant.setting.k, template.candidates, names=template.names)
