"""Runs a campaign's tasks, and keeps each result as it arrives."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, as_completed
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ejrverify.batch.campaigns.executors import pool
from ejrverify.batch.campaigns.kinds import KINDS, Document, size_in
from ejrverify.batch.campaigns.plan import Task, read_plan
from ejrverify.batch.campaigns.store import CERTIFIED, Store
from ejrverify.batch.campaigns.task import perform
from ejrverify.questions.certificates import Size
from ejrverify.search.driver import Effort

__all__ = ["CampaignResult", "Cell", "run_campaign"]

_FINISHED = (*CERTIFIED, "none", "undecided")


@dataclass(frozen=True)
class Cell:
    name: str
    #: The best that any of its tasks reached: "found" or "none" for a search, "proved" or
    #: "refuted" for a proof, "bounded", or "undecided".
    status: str
    size: Size | None
    certificate: Path | None
    #: The two ends of a bound.
    interval: tuple[str, str] | None = None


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
    certified = {cell for cell, task in cells.items() if store.document(task)}
    records = {
        task.id: record
        for task in plan.tasks
        if (record := store.finished(task))
        and (record["status"] not in CERTIFIED or task.cell in certified)
    }
    pending = [task for task in plan.tasks if task.id not in records]
    if pending:
        store.require_writable()
        # A cluster's workers may not see the folder, so only local proofs keep unfinished work.
        checkpoints = None if scheduler else store.checkpoint
        with suppress(KeyboardInterrupt), pool(workers, scheduler) as (executor, _):
            for done, (task, answer) in enumerate(_answers(executor, pending, checkpoints), 1):
                finished = answer["status"] in _FINISHED
                records[task.id] = store.keep(task, answer) if finished else answer
                if on_task:
                    on_task(done, len(pending))

    stopped = {"status": "lost", "reason": "the campaign was interrupted"}
    ends = [(task.cell, records.get(task.id, stopped)) for task in plan.tasks]
    unfinished = [(c, r["status"], r["reason"]) for c, r in ends if r["status"] not in _FINISHED]
    empty = {cell for cell, record in ends if record["status"] == "none"}
    results = [_cell(store, task, task.cell in empty) for task in cells.values()]
    ran, skipped = len(pending) - len(unfinished), len(plan.tasks) - len(pending)
    return CampaignResult(store.folder, results, ran, skipped, unfinished)


def _cell(store: Store, task: Task, is_empty: bool) -> Cell:
    document = store.document(task)
    if not document:
        return Cell(task.cell, "none" if is_empty else "undecided", None, None)
    interval = (document["lower"], document["upper"]) if "lower" in document else None
    status = KINDS[task.kind].status(document)
    return Cell(task.cell, status, size_in(document), store.certificate(task), interval)


def _answers(
    executor: Executor, tasks: list[Task], checkpoints: Callable[[Task], Path] | None
) -> Iterator[tuple[Task, Document]]:
    futures = {
        executor.submit(
            perform, task, str(checkpoints(task).resolve()) if checkpoints else None
        ): task
        for task in tasks
    }
    for future in as_completed(futures):
        try:
            yield futures[future], future.result()
        except Exception as error:  # a fault in the task, or Dask gave up as its workers kept dying
            yield futures[future], {"status": "lost", "reason": f"{type(error).__name__}: {error}"}
