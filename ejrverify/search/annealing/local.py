"""The compiled annealer's turns: run many plants on all cores, and keep the smallest hit."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from itertools import count
from random import Random
from typing import NamedTuple

from ejrverify.axioms.comparisons.pairs import Case
from ejrverify.core.budget import check_time, seconds_left
from ejrverify.questions.question import Question
from ejrverify.search.annealing.compiled import kernel
from ejrverify.search.annealing.plants import Model, Planter
from ejrverify.search.annealing.plants.cases import case_of
from ejrverify.search.annealing.plants.starts import start
from ejrverify.search.annealing.schedule import Pace, Record, Schedule, size_of
from ejrverify.search.answers import NOTHING_YET, Proposal, Source

__all__ = ["annealing"]

_PACE = Pace(shortest_run=4_000, longest_run=2_000_000, turn=1_000_000, runs_a_turn=16)
#: After a hit, the steps that plants with fewer seats get: so many each, and at most.
_SECOND_CHANCE, _SECOND_CHANCES = 100_000, 6_000_000
#: Where k is given, plants with fewer losers get their chance until the search has done these.
_PATIENCE = 70_000_000
#: A hit is not held back for more than this part of the time that is left, unless so many
#: seconds still remain.
_HOLDING_SHARE, _LONGEST_RESERVE = 0.6, 60.0
_POLLING_SECONDS = 0.05


class _Hit(NamedTuple):
    case: Case
    size: tuple[int, int]


class _Annealer:
    def __init__(self, question: Question, random: Random, workers: int) -> None:
        self.schedule = Schedule(_PACE)
        self._question, self._random = question, random
        self._threads, self._stop = ThreadPoolExecutor(workers), kernel.new_flag()

    def close(self) -> None:
        self._stop[0] = 1
        self._threads.shutdown(cancel_futures=True)

    def turn(self, records: list[Record], turn: int, reserve: float = 0) -> _Hit | None:
        """A counterexample of the least size among the turn's runs.

        It ends early once only `reserve` seconds are left.
        """
        batch = sorted(self.schedule.batch(records, turn), key=lambda run: size_of(run[0].plant))
        runs = list(self._started(batch))
        try:
            for record, future in runs:
                while not wait([future], _POLLING_SECONDS).done:
                    check_time()
                    if seconds_left() < reserve:
                        return None
                if case := self._confirmed(record, future.result()):
                    return _Hit(case, size_of(record.plant))
        finally:
            for _, future in runs:
                future.cancel()
        return None

    def smallest(self, hit: _Hit, turn: int) -> _Hit:
        """Give the smaller plants their chance: the shrinker cannot turn one into another."""
        reserve = min(seconds_left() * (1 - _HOLDING_SHARE), _LONGEST_RESERVE)
        while records := self.schedule.records(below=hit.size):
            end = self.schedule.work + min(_SECOND_CHANCE * len(records), _SECOND_CHANCES)
            end = _PATIENCE if self._question.min_seats == self._question.max_seats else end
            smaller = None
            while not smaller and self.schedule.work < end and seconds_left() > reserve:
                smaller = self.turn(records, turn, reserve)
            if not smaller:
                break
            hit = smaller
        return hit

    def _started(self, batch: list[tuple[Record, int]]) -> Iterator[tuple[Record, Future]]:
        for record, steps in batch:
            check_time()
            step = record.plant.model.step
            assert step is not None
            if begun := start(record.plant, self._question.domain, self._random):
                kernel.prepare(step)
                seed = self._random.getrandbits(64)
                run = self._threads.submit(kernel.anneal, step, *begun, steps, seed, self._stop)
                yield record, run

    def _confirmed(self, record: Record, run: kernel.Run) -> Case | None:
        record.note(run.least_cost, sum(row.weight for row in run.rows))
        if run.least_cost:
            return None
        case = case_of(self._question, record.plant, run.rows, run.order)
        if case and self._question.fits(case) and self._question.confirm(case):
            return case
        record.hits += 1
        return None


def annealing(
    question: Question, random: Random, models: Iterator[Sequence[Model]], workers: int
) -> Source:
    """Counterexamples that were found on the models. Each turn takes the next ones that join."""
    planters: list[Planter] = []
    with closing(_Annealer(question, random, workers)) as annealer:
        for turn in count():
            planters += [Planter(question, model) for model in next(models, ())]
            for planter in planters:
                annealer.schedule.add(planter.plants(turn))
            if hit := annealer.turn(annealer.schedule.records(), turn):
                yield Proposal(annealer.smallest(hit, turn).case)
            yield NOTHING_YET
