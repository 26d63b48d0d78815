"""Runs a campaign's tasks in their order, and stores each result as it arrives."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ejrverify.batch.kinds import KINDS, AnyQuestion, TaskOptions, TaskResult, example_in, rank_of
from ejrverify.batch.plan import CampaignTask, read_plan
from ejrverify.batch.runner import Job, Lost, Reply, Runner
from ejrverify.batch.store import (
    Code,
    Document,
    Store,
    is_confirmed,
    merged,
    needs_confirming,
    still_failing,
    stored_scope,
)
from ejrverify.core.budget import watchdog
from ejrverify.core.errors import InputError, Undecided
from ejrverify.core.exact import to_text
from ejrverify.core.scope import Scope, Size
from ejrverify.questions.certificates import from_document
from ejrverify.questions.proofs import Bound
from ejrverify.questions.question import Question
from ejrverify.search.effort import Effort
from ejrverify.theory.impossibility import Impossibility

__all__ = ["CampaignResult", "Cell", "run_campaign"]

_HEAD = {"format": "ejrverify-task", "version": 1}
#: The statuses that come with a certificate.
_CERTIFIED = ("found", "proved", "refuted", "bounded", "impossible")
_FINISHED = (*_CERTIFIED, "none", "possible", "undecided")
_OF_THE_EFFORT = ("seed", "engine", "budget", "fresh")
#: A task may take twice its budget, as the checker may need as long again, and then this long.
_GRACE_SECONDS = 120


@dataclass(frozen=True)
class Cell:
    """The tasks that ask one question, and the best that any of them reached.

    status: "found" or "none" for a search, "proved" or "refuted" for a proof, "bounded",
        "impossible" or "possible" for several axioms together, or "undecided".
    size: (k, n, m) of the counterexample or of the impossibility, if there is one.
    certificate: the path of its file.
    interval: the two ends of a bound.
    scope: without a counterexample, where there certainly is none. For several axioms without a
        proof, where a rule has them.
    """

    name: str
    status: str
    size: Size | None
    certificate: Path | None
    interval: tuple[str, str] | None = None
    scope: Scope = field(default=Scope(), repr=False)
    #: The name of its tasks' table in the campaign's file.
    kind: str = field(default="search", repr=False)

    def to_json(self) -> dict[str, Any]:
        path = self.certificate and str(self.certificate)
        return vars(self) | {"certificate": path, "scope": self.scope.to_json()}


@dataclass(frozen=True)
class CampaignResult:
    """What a campaign's folder holds after a run.

    ran, skipped: how many tasks this run finished, and how many an earlier run had finished.
    unfinished: (cell, "error" or "lost", why) for each task that the next run will take up again.
    note: says so if the tasks could not run where they were meant to.
    """

    output: Path
    cells: list[Cell]
    ran: int
    skipped: int
    unfinished: list[tuple[str, str, str]]
    note: str = ""

    def to_json(self) -> dict[str, Any]:
        cells = [cell.to_json() for cell in self.cells]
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
    """Run those tasks of a campaign's TOML file that are not finished yet.

    workers: how many run at once; by default one for each core.
    scheduler: the address of a Dask scheduler, to run them there.
    output: the folder for the results, in place of the one that the file names.
    on_task: is called after each task, with the numbers of tasks done and to do.

    >>> _ = Path("plan.toml").write_text('rule = "av"\\naxiom = "jr"\\nengine = "small"')
    >>> [(cell.status, cell.size) for cell in run_campaign("plan.toml").cells]
    [('found', (2, 2, 3))]
    """
    Effort(workers=workers)  # to refuse a bad number of workers
    plan = read_plan(path)
    campaign = _Campaign(plan.tasks, Store(Path(output or plan.output), records="done"))
    with suppress(KeyboardInterrupt):
        campaign.run(workers, scheduler, on_task)
    return campaign.result()


class _Campaign:
    def __init__(self, tasks: list[CampaignTask], store: Store) -> None:
        self._tasks, self._store, self._note = tasks, store, ""
        #: One task of each cell stands for it.
        self._cells = {task.cell: task for task in tasks}
        self._code = {cell: Code(task.question, task.files) for cell, task in self._cells.items()}
        #: The certificates that were in the folder, but of which the user's code says otherwise.
        self._outdated: dict[str, Any] = {}
        self._certificates = self._stored_certificates()
        self._records = {task.id: record for task in tasks if (record := self._finished(task))}
        self._pending = [task for task in tasks if task.id not in self._records]
        self._set_aside_unrecorded_proofs()

    def run(
        self, workers: int | None, scheduler: str | None, on_task: Callable[[int, int], None] | None
    ) -> None:
        if not self._pending:
            return
        self._store.require_writable()
        by_id, waiting = {task.id: task for task in self._pending}, iter(self._pending)

        def next_job(slot: int) -> Job | None:
            # A cluster's workers may not see the folder, so only local proofs keep unfinished work.
            task = next(waiting, None)
            return task and self._job(task, keeps_checkpoint=not scheduler)

        questions = {task.cell: task.question for task in self._pending}
        with Runner([questions], workers, scheduler, reuse=False) as runner:
            for done, (job, reply) in enumerate(runner.run(next_job), 1):
                task = by_id[job.label]
                self._records[task.id], self._note = self._take(task, reply), runner.note
                if on_task:
                    on_task(done, len(self._pending))

    def result(self) -> CampaignResult:
        stopped = {"status": "lost", "reason": "the campaign was interrupted"}
        ends = [(task.cell, self._records.get(task.id, stopped)) for task in self._tasks]
        records: dict[str, list[Document]] = {cell: [] for cell in self._cells}
        for cell, record in ends:
            records[cell].append(record)
        left = [(c, r["status"], r["reason"]) for c, r in ends if r["status"] not in _FINISHED]
        cells = [self._cell(task, records[cell]) for cell, task in self._cells.items()]
        ran, skipped = len(self._pending) - len(left), len(self._tasks) - len(self._pending)
        return CampaignResult(self._store.folder, cells, ran, skipped, left, self._note)

    def _stored_certificates(self) -> dict[str, Any]:
        stored = {cell: self._store.certificate(f"{cell}.json") for cell in self._cells}
        doubted = {
            cell: (task.question, example)
            for cell, task in self._cells.items()
            if isinstance(task.question, Question)
            and needs_confirming(task.question)
            and (example := example_in(stored[cell]))
        }
        for cell, again in zip(doubted, still_failing(list(doubted.values())), strict=True):
            question, example = doubted[cell]
            if not (again and is_confirmed(question, example)):
                self._outdated[cell] = stored.pop(cell)
        return {cell: found for cell, found in stored.items() if found is not None}

    def _set_aside_unrecorded_proofs(self) -> None:
        """The checker takes a user's axiom on trust, so only a record ties a proof to her code."""
        recorded = {
            task.cell
            for task in self._tasks
            if self._records.get(task.id, {}).get("status") == "impossible"
        }
        for cell, found in list(self._certificates.items()):
            is_doubted = (
                isinstance(found, Impossibility) and not self._cells[cell].question.own_code
            )
            if is_doubted and cell not in recorded:
                self._outdated[cell] = self._certificates.pop(cell)

    def _finished(self, task: CampaignTask) -> Document | None:
        """The task's record, unless the task has to run again."""
        record, code = self._store.record(task.id), self._code[task.cell]
        if record.get("status") not in _FINISHED or not isinstance(record.get("reason"), str):
            return None
        if record["status"] in _CERTIFIED and task.cell not in self._certificates:
            return None
        if "code" in record:
            return record if code.matches(record["code"]) else None
        # Older records know only the files that are named in the plan. Those of release 0.1.0,
        # which lack "checked", also said "none" of a user's rule too readily.
        is_unfounded = record["status"] == "none" and task.files and "checked" not in record
        return None if is_unfounded or code.has_imports else record

    def _job(self, task: CampaignTask, keeps_checkpoint: bool) -> Job:
        path = self._store.record_path(task.id, ".unfinished").resolve()
        arguments = task.cell, task.kind, task.options, str(path) if keeps_checkpoint else None
        return Job(_perform, arguments, 2 * task.options["budget"] + _GRACE_SECONDS, task.id)

    def _take(self, task: CampaignTask, reply: Reply) -> Document:
        """The task's record. It is stored after the certificate, so a kill loses nothing."""
        if isinstance(reply.error, InputError):
            return {"status": "error", "reason": str(reply.error)}
        if error := reply.error:
            reason = error if isinstance(error, Lost) else f"{type(error).__name__}: {error}"
            return {"status": "lost", "reason": str(reason)}
        result: TaskResult = reply.value
        code = self._code[task.cell].add(reply.imported)
        if file := code.edited_file():
            return {"status": "lost", "reason": f"{file} was edited while the campaign ran"}
        record = {**_HEAD, "status": result.status, "reason": result.reason}
        record |= {"checked": result.checked, "scope": result.scope.to_json()}
        if result.certificate:
            if not (found := self._keep(task, result.certificate)):
                return {"status": "lost", "reason": "its result could not be confirmed here"}
            record |= {"size": example.size} if (example := example_in(found)) else {}
        record |= {key: task.options[key] for key in _OF_THE_EFFORT if key in task.options}
        record["code"] = code.stamp()
        self._store.update(task.id, lambda old: record)
        return record

    def _keep(self, task: CampaignTask, document: Document) -> Any:
        """The certificate as the checker read it, or None if it does not stand."""

        def stands(certificate: Any) -> bool:
            question, example = task.question, example_in(certificate)
            if example and isinstance(question, Question) and needs_confirming(question):
                return is_confirmed(question, example)
            return True

        def yields_to(stored: Any) -> bool:
            is_as_good = rank_of(stored, task.options) <= rank_of(found, task.options)
            return is_as_good and stored != self._outdated.get(task.cell) and stands(stored)

        try:
            found = from_document(document)
        except Undecided:
            return None
        if not stands(found):
            return None
        better = self._store.offer(f"{task.cell}.json", document, yields_to)
        self._certificates[task.cell] = found if better is None else better
        return found

    def _cell(self, task: CampaignTask, records: list[Document]) -> Cell:
        found = self._certificates.get(task.cell)
        if found is None:
            complete = (r["status"] for r in records if r["status"] in ("none", "possible"))
            scope = _cleared(task.question, records)
            return Cell(task.cell, next(complete, "undecided"), None, None, None, scope, task.kind)
        example, status = example_in(found), KINDS[task.kind].status(found)
        path = self._store.folder / f"{task.cell}.json"
        interval = (
            (to_text(found.lower), to_text(found.upper)) if isinstance(found, Bound) else None
        )
        scope = task.question.scope() if found is example else found.scope
        sized = found if isinstance(found, Impossibility) else example
        size = sized.size if sized else None
        return Cell(task.cell, status, size, path, interval, scope, task.kind)


def _cleared(question: AnyQuestion, records: list[Document]) -> Scope:
    """Where the tasks found that there is no counterexample, or that a rule has the axioms."""
    scope = question.scope()
    for record in records:
        if record["status"] == "none" and "scope" not in record and isinstance(question, Question):
            basis: Any = "proof" if record.get("checked") else "enumeration"
            scope = scope.with_sizes([question.bounds(basis)])
        elif record["status"] in ("none", "possible", "undecided"):
            scope = merged(scope, stored_scope(record.get("scope")))
    return scope


def _perform(
    questions: dict[str, AnyQuestion],
    cell: str,
    kind: str,
    options: TaskOptions,
    checkpoint: str | None,
) -> TaskResult:
    """In a worker. The certificate comes back as JSON, for the parent's own checker to read."""
    overruns = watchdog.overruns
    result = KINDS[kind].run(questions[cell], options, checkpoint)
    if result.certificate is not None:
        return result._replace(certificate=result.certificate.to_json())
    if watchdog.overruns > overruns:
        raise Lost("it hung")
    return result
