"""Audits rules against axioms, one rule after another and each on all the cores."""

import os
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from pathlib import Path
from typing import Any

from ejrverify.axioms import Axiom, AxiomLike, get_axiom
from ejrverify.axioms.catalogue import BUILT_IN
from ejrverify.batch.audits.agenda import Agenda
from ejrverify.batch.audits.folder import RowFolder
from ejrverify.batch.audits.jobs import Aim, Goal, Job, Report, Subject, perform
from ejrverify.batch.audits.table import Audit, Cell, Finding, Row
from ejrverify.batch.campaigns.executors import Pool, pool
from ejrverify.batch.campaigns.processes import Lost
from ejrverify.core.budget import time_limit
from ejrverify.core.errors import InputError
from ejrverify.core.user_code import pinned
from ejrverify.questions.certificates import from_document
from ejrverify.questions.question import Question, ask
from ejrverify.rules import RuleLike, get_rule, is_built_in
from ejrverify.rules.guarantees import guarantee
from ejrverify.search.driver import Effort
from ejrverify.views import export

__all__ = ["TABLES", "audit"]

#: What an audit writes in its folder, beside the certificates.
TABLES = ("audit.json", "audit.md", "audit.tex", "audit.html")
#: A job is not begun with less time than this.
_LAST_SECONDS = 0.1


def audit(
    *rules: RuleLike | Iterable[RuleLike],
    axioms: Iterable[AxiomLike] | AxiomLike | None = None,
    budget: float = 120,
    output: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    doubt: bool = False,
    tables: bool = True,
    on_row: Callable[[Row], None] | None = None,
) -> Audit:
    """Each rule against each axiom, for up to `budget` seconds a rule. Ctrl-C keeps what is found.

    axioms: by default all that are built in.
    output: a folder for the certificates and the tables. An audit resumes from it.
    scheduler: the address of a Dask scheduler, to work there.
    doubt: also search the cells that a theorem settles.
    tables: whether to write the tables in the folder, or only keep the certificates.
    on_row: called with the row at work, after each step.
    """
    with time_limit(budget):  # only to refuse what is no budget or no number of workers
        Effort(workers=workers)
    specs = list(BUILT_IN) if axioms is None else _listed(axioms)
    folder = None if output is None else Path(output)
    given = dict.fromkeys(rule for item in rules for rule in _listed(item))
    rows = [_RowAtWork(rule, specs, folder, budget, doubt) for rule in given]
    if not rows or not specs:
        raise InputError("an audit needs a rule and an axiom")
    if len({row.rule.name for row in rows}) < len(rows):
        raise InputError("two of the rules have one name; `as_rule` can give another")
    interrupted = False
    try:
        with pool(workers, scheduler) as workforce:
            for state in (state for row in rows for state in row.states(workforce)):
                if on_row:
                    on_row(state)
    except KeyboardInterrupt:
        interrupted = True
    result = Audit(tuple(row.state() for row in rows), interrupted)
    if folder and tables:
        for name in TABLES:
            export(result, folder / name)
    return result


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


class _RowAtWork:
    def __init__(
        self,
        rule: RuleLike,
        axioms: list[AxiomLike],
        folder: Path | None,
        budget: float,
        doubt: bool,
    ) -> None:
        self.rule, self._budget = get_rule(rule), budget
        self._subject, self._cells = self._prepared(rule, axioms)
        self._notes: dict[str, None] = {}
        questions = dict(self._questions())
        _, file = pinned(rule, Path())
        self._folder = folder and RowFolder(folder, self.rule.name, file)
        progress = self._folder.progress() if self._folder else {}
        for goal in progress:
            # Other code may have changed since it was searched, and nothing would tell.
            if not ((is_built_in(self.rule) or file) and goal.axiom in BUILT_IN):
                progress[goal] = replace(progress[goal], covered="")
        self._agenda = Agenda(questions, progress, budget, doubt)
        for question in questions.values():
            if self._folder and (found := self._folder.finding(question)):
                self._cells[question.axiom.name] = self._cells[question.axiom.name].with_refutation(
                    found
                )

    def state(self) -> Row:
        cells = {
            name: replace(cell, seconds=self._agenda.seconds(name))
            for name, cell in self._cells.items()
        }
        return Row(self.rule.name, cells, tuple(self._notes))

    def states(self, workforce: Pool) -> Iterator[Row]:
        """Works until the budget ends or nothing is left to do, and shows each step."""
        deadline = time.monotonic() + self._budget
        running: dict[Future[Report], Job] = {}
        while True:
            yield self.state()
            while len(running) < workforce.slots and (job := self._next_job(running, deadline)):
                running[workforce.executor.submit(perform, job)] = job
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                self._take(running.pop(future), future)

    def _prepared(self, rule: RuleLike, axioms: list[AxiomLike]) -> tuple[Subject, dict[str, Cell]]:
        """What is built in goes to the workers by name, since a copy would not be built in."""
        built_in = is_built_in(self.rule)
        rule, files = pinned(self.rule.name if built_in else rule, Path())
        specs: dict[str, AxiomLike] = {}
        cells: dict[str, Cell] = {}
        for given in dict.fromkeys(axioms):
            axiom: Axiom = get_axiom(given)
            if axiom.name in specs and not axiom.own_code:
                raise InputError(f"two axioms are called {axiom.name}; give them different names")
            specs[axiom.name], digests = pinned(axiom.name if axiom.own_code else given, Path())
            files |= digests
            cells[axiom.name] = Cell(
                axiom, guarantee(self.rule.name, axiom.name) if built_in else None
            )
        return Subject(uuid.uuid4().hex, rule, specs, files), cells

    def _questions(self) -> Iterator[tuple[Goal, Question]]:
        for name, cell in self._cells.items():
            for ties in ("some", "all"):
                try:
                    yield Goal(name, ties), ask(self.rule, cell.axiom, ties)
                except InputError:
                    cause = "the rule cannot list its ties, so nothing is said of all its outcomes"
                    self._notes[cause] = None

    def _next_job(self, running: dict[Future[Report], Job], deadline: float) -> Job | None:
        left = deadline - time.monotonic()
        goal = self._agenda.next_goal(self._cells, (job.goal for job in running.values()))
        if goal is None or left < _LAST_SECONDS:
            return None
        seconds, seed = self._agenda.begin(goal)
        found = self._cells[goal.axiom].findings.get(goal.ties)
        start = found.example.to_json() if found and goal.aim is Aim.SHRINK else None
        return Job(
            self._subject, goal, seed, seconds, left, start, self._agenda.wanted(self._cells)
        )

    def _take(self, job: Job, future: Future[Report]) -> None:
        try:
            report = future.result()
        except Lost as error:
            note = f"the search for {job.goal.axiom} was lost: {error}"
            report = Report([], job.seconds, is_over=True, note=note)
        for document in report.certificates:
            found = Finding(from_document(document))
            cell = self._cells[found.example.axiom]
            if found.beats(cell.findings.get(found.example.ties)):
                kept = self._folder.keep(found) if self._folder else found
                self._cells[cell.axiom.name] = cell.with_refutation(kept)
        self._agenda.end(job.goal, job.seconds, report)
        if report.note:
            self._notes[report.note] = None
        if self._folder:
            self._folder.keep_progress(self._agenda.progress)
