"""Shares out work among tasks that compete for it.

This is stride scheduling: the next task is the one that has had the least work for its priority.
So a task of priority 2 gets twice the work of a task of priority 1. The scheduler reads no clock.
If work is counted in steps and not in seconds, a seed gives the same order on any machine.

>>> scheduler = Scheduler("ab", priority={"a": 2, "b": 1}.get)
>>> for task in scheduler:
...     print(task, end="")
...     scheduler.charge(task, 1)
...     if scheduler.work(task) == 4:
...         scheduler.remove(task)
abaababb
"""

import heapq
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Generic, TypeVar

__all__ = ["Scheduler"]

T = TypeVar("T", bound=Hashable)


class Scheduler(Generic[T]):
    """Tasks, each with the work that it has had.

    tasks: any hashable values. Of those that are equally far behind, the earliest added is next.
    priority: gives a task's share of the work, as a positive number. It may change over time.
    """

    def __init__(
        self, tasks: Iterable[T] = (), priority: Callable[[T], float] = lambda task: 1
    ) -> None:
        self._priority = priority
        self._work: dict[T, float] = dict.fromkeys(tasks, 0)
        #: The work of all the tasks together, those that were removed included.
        self.total_work: float = 0

    @property
    def tasks(self) -> list[T]:
        return list(self._work)

    def add(self, task: T, work: float = 0) -> None:
        """Add a task that has had this much work already. A known task stays as it is."""
        self._work.setdefault(task, work)

    def remove(self, task: T) -> None:
        self._work.pop(task, None)

    def charge(self, task: T, work: float) -> None:
        self._work[task] += work
        self.total_work += work

    def work(self, task: T) -> float:
        return self._work[task]

    def next(self, among: Iterable[T] | None = None) -> T | None:
        """The task that is furthest behind, of all or of those given. None if there is none."""
        return min(self._work if among is None else among, key=self._progress, default=None)

    def __iter__(self) -> Iterator[T]:
        """The next task again and again, until all are removed. Charge each before going on."""
        while (task := self.next()) is not None:
            yield task

    def queue(self, among: Iterable[T] | None = None) -> Iterator[T]:
        """As iterating, but fast for thousands of tasks.

        It reads a task's priority only at the start, and after that task has run.
        """
        tasks = self.tasks if among is None else list(among)
        heap = [(self._progress(task), place) for place, task in enumerate(tasks)]
        heapq.heapify(heap)
        while heap:
            place = heapq.heappop(heap)[1]
            if tasks[place] in self._work:
                yield tasks[place]
            if tasks[place] in self._work:
                heapq.heappush(heap, (self._progress(tasks[place]), place))

    def _progress(self, task: T) -> float:
        return self._work[task] / self._priority(task)
