"""Runs jobs on this machine's cores or on a Dask cluster. Audits and campaigns both use it.

A runner has slots, each with one worker process that lives from job to job. Whenever a slot is
free, the caller is asked what it should do next. So a job may go on where an earlier job in the
same slot paused.
"""

import math
import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from multiprocessing.connection import wait
from typing import Any, Protocol, Self, TypeVar

from ejrverify.batch import snapshots
from ejrverify.batch.cluster import Cluster, ClusterSlot
from ejrverify.batch.worker import POLL_SECONDS, Job, Lost, Reply, Unreachable, Worker, perform
from ejrverify.core.budget import available_cores
from ejrverify.core.errors import Undecided
from ejrverify.questions.question import Question

__all__ = ["Job", "Lost", "Reply", "Runner", "answer_apart"]

T = TypeVar("T")


class _Slot(Protocol):
    def start(self, job: Job) -> None: ...

    def reply(self) -> Reply | None: ...

    def close(self) -> None: ...


class Runner:
    """Use it as a context manager. On leaving, all its processes have ended.

    shared: the first arguments of every job. They hold the user's code, and each worker has a copy.
    workers: the number of slots; by default one for each core, or each thread of the cluster.
    scheduler: the address of a Dask scheduler.
    reuse: whether a worker lives on after a job, or gives its memory back.
    is_quiet: whether what the user's code prints is dropped.
    """

    def __init__(
        self,
        shared: Sequence[Any],
        workers: int | None = None,
        scheduler: str | None = None,
        *,
        reuse: bool = True,
        is_quiet: bool = True,
    ) -> None:
        self._shared, self._workers, self._scheduler = shared, workers, scheduler
        self._reuse, self._is_quiet = reuse, is_quiet
        self._slots: dict[int, _Slot] = {}
        self._running: dict[int, Job] = {}
        self._exits = ExitStack()
        self._cluster: Cluster | None = None
        self._snapshot: bytes | None = None
        self._is_in_process = False
        #: Says so if the jobs could not run where they were meant to.
        self.note = ""

    def __enter__(self) -> Self:
        if os.name != "posix" and not self._scheduler:
            self._fall_back("this system has no worker processes")
        elif self._scheduler or not _prefers_fork():
            try:
                self._snapshot = snapshots.pack(self._shared)
            except Exception as error:
                self._fall_back(f"{type(error).__name__}: {error}")
        if self._scheduler and self._snapshot:
            self._cluster = self._exits.enter_context(Cluster(self._scheduler, self._snapshot))
        return self

    def __exit__(self, *_: object) -> None:
        with self._exits:
            for slot in list(self._slots):
                self._exits.callback(self._close, slot)

    @property
    def slots(self) -> int:
        if self._is_in_process:
            return 1
        return self._workers or (self._cluster.threads() if self._cluster else available_cores())

    def run(
        self, next_job: Callable[[int], Job | None], deadline: float = math.inf
    ) -> Iterator[tuple[Job, Reply]]:
        """Each job with its reply, until none runs and `next_job(slot)` has none for any slot.

        Jobs must keep to the deadline by themselves. But a worker that is compiling then is
        stopped without a reply, and a job that the cluster does not deliver is lost.
        """
        while True:
            for slot in range(self.slots):
                if slot not in self._running and (job := next_job(slot)):
                    self._start(slot, job)
            if not self._running:
                return
            yield from self._next_replies(deadline)

    def call(self, job: Job) -> Reply:
        """Run one job, and wait for it."""
        self._start(0, job)
        return next(self._next_replies(math.inf))[1]

    def interrupt(self) -> Iterator[tuple[Job, Reply]]:
        """Pass on Ctrl-C to the running jobs, and wait for what they then reply."""
        for slot in self._slots.values():
            if isinstance(slot, Worker):
                slot.interrupt()
        return self.run(lambda slot: None)

    def _start(self, slot: int, job: Job) -> None:
        if slot not in self._slots:
            self._slots[slot] = self._new_slot()
        self._running[slot] = job
        self._slots[slot].start(job)

    def _new_slot(self) -> _Slot:
        if self._is_in_process:
            return _InProcess(self._shared)
        if self._cluster:
            return ClusterSlot(self._cluster, self._reuse)
        return Worker(self._shared, self._snapshot, self._is_quiet)

    def _next_replies(self, deadline: float) -> Iterator[tuple[Job, Reply]]:
        """Waits until some job has ended, and gives the replies that are there by then."""
        running = len(self._running)
        while len(self._running) == running:
            for slot, job in list(self._running.items()):
                if reply := self._reply(slot, time.monotonic() - deadline):
                    yield job, reply
            if len(self._running) == running:
                busy = (self._slots[slot] for slot in self._running)
                wait([w.connection for w in busy if isinstance(w, Worker)], POLL_SECONDS)

    def _reply(self, slot: int, overdue: float) -> Reply | None:
        worker = self._slots[slot]
        reply = worker.reply()
        if reply is None:
            if overdue > 0 and isinstance(worker, Worker) and worker.is_compiling:
                self._close(slot)
            elif overdue > 0 and isinstance(worker, ClusterSlot) and worker.is_late(overdue):
                self._close(slot)
                return Reply(error=Lost("no worker of the cluster finished it in time"))
            return None
        job = self._running.pop(slot)
        if not self._reuse or isinstance(reply.error, Lost | Unreachable):
            self._close(slot)
        if isinstance(reply.error, Unreachable):
            self._fall_back(str(reply.error))
            self._start(slot, job)
            return None
        return reply

    def _close(self, slot: int) -> None:
        self._running.pop(slot, None)
        self._slots.pop(slot).close()

    def _fall_back(self, cause: str) -> None:
        """A forked worker needs no copy. Failing that, the jobs run here."""
        self._snapshot = self._cluster = None
        self._is_in_process = not _may_fork()
        if self._is_in_process or self._scheduler:
            place = "in this process, on one core" if self._is_in_process else "on this machine"
            self.note = f"your code could not be copied to a worker ({cause}), so it ran {place}"


def answer_apart(answer: Callable[[Question], T], question: Question) -> T:
    """`answer(question)` in a worker. Raises Undecided if a user's code crashes or hangs there.

    `answer` may be a closure, and may take Ctrl-C as a request to return early.
    """
    # The result refers to the question's parts, and so comes back with the caller's own objects.
    shared = answer, question, question.rule, question.axiom, question.domain
    with Runner(shared, workers=1, is_quiet=False) as runner:
        try:
            reply = runner.call(Job(_answered))
        except KeyboardInterrupt:
            if not (replies := list(runner.interrupt())):
                raise
            reply = replies[0][1]
    if isinstance(reply.error, Lost):
        raise Undecided(f"your code did not answer: {reply.error}")
    return reply.result()


def _answered(answer: Callable[[Question], T], question: Question, *parts: object) -> T:
    return answer(question)


def _may_fork() -> bool:
    """Follows `multiprocessing.set_start_method`. Only on Linux is forking safe by default."""
    method = multiprocessing.get_start_method(allow_none=True)
    return method == "fork" or (method is None and sys.platform == "linux")


def _prefers_fork() -> bool:
    """From another thread, the main thread may hold a lock that the fork would wait for forever."""
    return _may_fork() and threading.current_thread() is threading.main_thread()


class _InProcess:
    def __init__(self, shared: Sequence[Any]) -> None:
        self._shared, self._modules_before = shared, set(sys.modules)

    def start(self, job: Job) -> None:
        self._job = job

    def reply(self) -> Reply:
        return perform(self._job, self._shared, self._modules_before)

    def close(self) -> None:
        pass
