"""Which search of a row gets the next time slice.

A row should make sense whenever it is stopped. So the searches come in rounds: the corpus for
every cell, then an exhaustive search for every cell, and only then the long searches. Within a
round the scheduler shares out the time.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum

from ejrverify.axioms import implies
from ejrverify.batch.jobs import AuditStage, Goal, Report
from ejrverify.batch.table import Cell
from ejrverify.search.scheduler import Scheduler

__all__ = ["Agenda", "speaks_for"]

#: Priorities, where the search for a cell's first counterexample has 1.
_FOR_EVERY_TIE_BREAKING, _FOR_A_SMALLER_ONE, _FOR_DOUBTING_A_THEOREM = 0.5, 0.2, 0.1
#: Whatever fails an axiom fails the stronger ones, so while one of those stands, it is the easier
#: target. That is not so among axioms that compare elections, where it has more changes to try.
_BEHIND_A_STRONGER_AXIOM = 0.1
#: Counts as time already spent, so that the priorities also order the earliest slices.
_HEAD_START = 0.5
#: In seconds. The slices of a long search grow from the first of these to the second.
_SHORTEST_SLICE, _LONGEST_SLICE = 0.5, 8.0
#: The corpus in its stored order, which finds the most, takes about so many units of work. It comes
#: before all else, but not for longer than so many seconds a cell.
_FIRST_CORPUS_WORK, _FIRST_CORPUS_SECONDS = 2, 2.5
#: Most cells that fail do so on its smallest elections, so every cell first gets a short slice.
_GLANCE_SECONDS = 0.2
#: With a slow rule, the long searches wait no longer than this for one cell's exhaustive search.
_EXHAUSTIVE_SECONDS = 10
#: Of a run's budget, the most for improving one counterexample, or for doubting one theorem.
_MOST_FOR_AN_EXTRA = 1 / 40


class _Round(IntEnum):
    """No search gets time while one of an earlier round is ready."""

    #: The corpus's smallest elections, for each open cell.
    GLANCE = 0
    #: The corpus in its stored order.
    CORPUS = 1
    #: The first slice of each exhaustive search, so that every undecided cell has a scope.
    TINIEST = 2
    #: The shrinking of what the corpus has given.
    SHRINKING = 3
    #: The rest of the exhaustive searches, and the corpus for cells that have a counterexample.
    EXHAUSTIVE = 4
    LONG = 5


@dataclass
class _State:
    """Of one search in this run."""

    seconds: float = 0.0
    work: float = 0.0
    #: The slot whose worker holds the paused search.
    slot: int | None = None
    running: set[int] = field(default_factory=set)
    is_shrinking: bool = False


class Agenda:
    """The searches of one row, with the time that each has had in this run.

    goals: all the searches that may become useful.
    budget: the row's seconds.
    work: if given, each search ends after so many units of work, and runs in one worker only.
    doubt: whether the cells that a theorem settles are searched too.
    """

    def __init__(
        self, goals: Iterable[Goal], budget: float, work: float = math.inf, doubt: bool = False
    ) -> None:
        self._states = {goal: _State() for goal in goals}
        self._allowance, self._work, self._doubt = budget * _MOST_FOR_AN_EXTRA, work, doubt
        self._priorities: dict[Goal, float] = {}
        self._scheduler = Scheduler(priority=self._priorities.__getitem__)
        for goal in self._states:
            self._scheduler.add(goal, _HEAD_START)

    def next(self, cells: Mapping[str, Cell], slot: int) -> Goal | None:
        """The search that this slot should go on with, or None if there is nothing for it to do."""
        self._priorities.update((g, self._priority(g, cells)) for g in self._scheduler.tasks)
        useful = [goal for goal in self._scheduler.tasks if self._priorities[goal]]
        idle = [goal for goal in useful if not self._states[goal].running]
        ready = [goal for goal in idle if self._states[goal].slot in (None, slot)]
        if not ready and self._work == math.inf:
            # It joins another worker's long search, with a seed of its own.
            ready = [goal for goal in useful if goal.stage is AuditStage.LONG]
        earliest = min((self._round(goal, cells) for goal in ready), default=None)
        return self._scheduler.next(g for g in ready if self._round(g, cells) == earliest)

    def begin(self, goal: Goal, slot: int) -> tuple[float, float]:
        """The seconds and the units of work after which the slice pauses."""
        state = self._states[goal]
        is_first = state.slot is None
        state.slot = slot if is_first else state.slot
        state.running.add(slot)
        work = self._work - state.work
        if self._is_in_stored_order(goal):
            work = min(work, _FIRST_CORPUS_WORK - state.work)
            return _GLANCE_SECONDS if is_first else _SHORTEST_SLICE, work
        if goal.stage is AuditStage.LONG:
            return min(max(state.seconds / 2, _SHORTEST_SLICE), _LONGEST_SLICE), work
        return _SHORTEST_SLICE, work

    def end(self, goal: Goal, slot: int, report: Report) -> None:
        state = self._states[goal]
        state.running.discard(slot)
        state.seconds += report.seconds
        state.work += report.work
        state.is_shrinking = report.is_shrinking
        if goal in self._scheduler.tasks:
            self._scheduler.charge(goal, report.seconds)
        if report.is_over or (state.work >= self._work and not state.is_shrinking):
            self._scheduler.remove(goal)

    def _is_in_stored_order(self, goal: Goal) -> bool:
        return goal.stage is AuditStage.CORPUS and self._states[goal].work < _FIRST_CORPUS_WORK

    def _round(self, goal: Goal, cells: Mapping[str, Cell]) -> _Round:
        state, cell = self._states[goal], cells[goal.axiom]
        if state.is_shrinking:
            return _Round.SHRINKING
        if cell.source and not cell.refutations:
            return _Round.LONG
        is_new = state.slot is None
        if self._is_in_stored_order(goal) and state.seconds < _FIRST_CORPUS_SECONDS:
            if not _is_open(cell, goal.ties):
                return _Round.EXHAUSTIVE
            return _Round.GLANCE if is_new and goal.ties == "some" else _Round.CORPUS
        if goal.stage in (AuditStage.LONG, AuditStage.SHRINK) or cell.refutations:
            return _Round.LONG
        if is_new:
            return _Round.TINIEST
        return _Round.EXHAUSTIVE if state.seconds < _EXHAUSTIVE_SECONDS else _Round.LONG

    def _priority(self, goal: Goal, cells: Mapping[str, Cell]) -> float:
        """0 if the search is of no use now."""
        cell, state = cells[goal.axiom], self._states[goal]
        if state.is_shrinking:
            return 1
        has_time = state.seconds < self._allowance or state.slot is None
        if found := cell.refutations.get(goal.ties):
            # Without ties, a smaller failure of some outcome is also one of every outcome.
            is_copy = goal.ties == "all" and found.example.shows_no_ties
            if (
                is_copy
                or len(found.least) == 2
                or goal.stage in (AuditStage.EXHAUSTIVE, AuditStage.LONG)
            ):
                return 0
            if self._is_in_stored_order(goal):
                return 1 if state.slot is None else _FOR_A_SMALLER_ONE
            return _FOR_A_SMALLER_ONE if has_time else 0
        if goal.stage is AuditStage.SHRINK or not _is_open(cell, goal.ties):
            return 0
        if cell.source and not cell.refutations:
            is_doubted = self._doubt and has_time and goal.stage is not AuditStage.EXHAUSTIVE
            return _FOR_DOUBTING_A_THEOREM if is_doubted else 0
        priority = 1 if goal.ties == "some" else _FOR_EVERY_TIE_BREAKING
        if self._is_in_stored_order(goal):
            # A weaker axiom is quicker to judge, and its failure settles this cell too.
            return priority / (1 + _weaker_open_cells(goal, cells)) ** 2
        if not _is_behind_a_stronger_axiom(goal, cells):
            return priority
        if goal.stage is AuditStage.EXHAUSTIVE:
            return 0
        waits = state.slot is not None and not cell.axiom.comparison
        return priority * _BEHIND_A_STRONGER_AXIOM if waits else priority


def _is_open(cell: Cell, ties: str) -> bool:
    """Failure under every tie-breaking is sought once failure under some is known."""
    return not cell.refutations if ties == "some" else bool(cell.refutations) and not cell.every


def _weaker_open_cells(goal: Goal, cells: Mapping[str, Cell]) -> int:
    return sum(
        name != goal.axiom and implies(goal.axiom, name) and not cell.source
        for name, cell in cells.items()
        if _is_open(cell, goal.ties)
    )


def _is_behind_a_stronger_axiom(goal: Goal, cells: Mapping[str, Cell]) -> bool:
    cell = cells[goal.axiom]
    return any(
        other is not cell
        and speaks_for(other, cell)
        and _is_open(other, goal.ties)
        and other.axiom.costly <= cell.axiom.costly
        for other in cells.values()
    )


def speaks_for(stronger: Cell, weaker: Cell) -> bool:
    """Whether the weaker axiom holds wherever a search finds that the stronger one does.

    That needs the same quota, and that the search passes over no election of the weaker one's.
    """
    return (
        implies(stronger.axiom.name, weaker.axiom.name)
        and set(stronger.axiom.conditions) <= set(weaker.axiom.conditions)
        and (stronger.cleared.quota == weaker.cleared.quota or not weaker.axiom.has_quota)
    )
