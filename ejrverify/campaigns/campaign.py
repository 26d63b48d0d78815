"""Runs a campaign's tasks, on local processes or on Dask, and keeps each result as it arrives."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ejrverify.base.cores import available_cores
from ejrverify.base.errors import InputError
from ejrverify.campaigns.plan import Task, read_plan
from ejrverify.campaigns.store import Store
from ejrverify.campaigns.task import perform
from ejrverify.formats.peers import import_optional
from ejrverify.questions.certificates import Size
from ejrverify.search.driver import Effort

__all__ = ["CampaignResult", "Cell", "run_campaign"]

_FINISHED = ("found", "none", "undecided")


@dataclass(frozen=True)
class Cell:
    name: str
    #: The best that any of its tasks reached: "found", "none" or "undecided".
    status: str
    size: Size | None
    certificate: Path | None


@dataclass(frozen=True)
class CampaignResult:
    output: Path
    cells: list[Cell]
    ran: int
    #: Tasks that an earlier run had finished.
    skipped: int
    #: (cell, "error" or "lost", why) for each task that the next run will take up again.
    unfinished: list[tuple[str, str, str]]

    def to_json(self) -> dict[str, Any]:
        cells = [
            vars(c) | {"certificate": c.certificate and str(c.certificate)} for c in self.cells
        ]
        left = [dict(zip(("cell", "status", "reason"), x, strict=True)) for x in self.unfinished]
        return vars(self) | {"output": str(self.output), "cells": cells, "unfinished": left}


def run_campaign(
    path: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    output: str | os.PathLike[str] | None = None,
    on_task: Callable[[int, int], None] | None = None,
) -> CampaignResult:
    """Run the tasks that are not finished yet. `on_task` gets the numbers done and to do."""
    Effort(workers=workers)
    plan = read_plan(path)
    store = Store(Path(output or plan.output))
    cells = {task.cell: task for task in plan.tasks}
    sizes = {cell: store.size(task) for cell, task in cells.items()}
    records = {
        task.id: record
        for task in plan.tasks
        if (record := store.finished(task)) and (record["status"] != "found" or sizes[task.cell])
    }
    pending = [task for task in plan.tasks if task.id not in records]
    if pending:
        store.require_writable()
        with suppress(KeyboardInterrupt), _executor(workers, scheduler) as executor:
            for done, (task, answer) in enumerate(_answers(executor, pending), 1):
                finished = answer["status"] in _FINISHED
                records[task.id] = store.keep(task, answer) if finished else answer
                if on_task:
                    on_task(done, len(pending))

    stopped = {"status": "lost", "reason": "the campaign was interrupted"}
    ends = [(task.cell, records.get(task.id, stopped)) for task in plan.tasks]
    unfinished = [(c, r["status"], r["reason"]) for c, r in ends if r["status"] not in _FINISHED]
    empty = {cell for cell, record in ends if record["status"] == "none"}
    results = []
    for cell, task in cells.items():
        size = store.size(task)
        status = "found" if size else "none" if cell in empty else "undecided"
        results.append(Cell(cell, status, size, store.certificate(task) if size else None))
    ran, skipped = len(pending) - len(unfinished), len(plan.tasks) - len(pending)
    return CampaignResult(store.folder, results, ran, skipped, unfinished)


def _answers(executor: Executor, tasks: list[Task]) -> Iterator[tuple[Task, dict[str, Any]]]:
    futures = {executor.submit(perform, task.options, task.files): task for task in tasks}
    for future in as_completed(futures):
        try:
            yield futures[future], future.result()
        except Exception as error:  # Dask gave up on a task whose workers kept dying
            yield futures[future], {"status": "lost", "reason": f"{type(error).__name__}: {error}"}


@contextmanager
def _executor(workers: int | None, scheduler: str | None) -> Iterator[Executor]:
    if scheduler is None:
        threads = ThreadPoolExecutor(workers or available_cores())
        try:
            yield threads
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
        return
    distributed = import_optional("distributed", "cluster")
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {scheduler}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
