"""Audits rules against axioms, one rule after another and each on all the cores.

An audit is a campaign that chooses its next job: the agenda picks a search, the runner gives it a
time slice, and the row takes in what comes back.
"""

import math
import os
import sys
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ejrverify.axioms import Axiom, AxiomLike, get_axiom, implies
from ejrverify.axioms.catalogue import AUDITED, BUILT_IN
from ejrverify.batch.agenda import Agenda, speaks_for
from ejrverify.batch.folder import RowFolder, StoredProgress
from ejrverify.batch.jobs import AuditStage, Bench, Goal, Report, Slice, carried_over
from ejrverify.batch.runner import Job, Lost, Reply, Runner
from ejrverify.batch.store import Code, Document, is_confirmed, merged
from ejrverify.batch.table import Audit, Cell, Refutation, Row
from ejrverify.core.budget import interrupting, time_limit
from ejrverify.core.elections.domains import ANY, DomainLike, get_domain
from ejrverify.core.errors import InputError, RuleError, Undecided, quoted
from ejrverify.core.quota import HARE, QuotaLike, parse_quota
from ejrverify.core.scope import Scope, Size
from ejrverify.core.user_code import pinned
from ejrverify.prover.cases import MAX_K
from ejrverify.prover.reach import obstacle
from ejrverify.questions.certificates import from_document
from ejrverify.questions.question import Question
from ejrverify.questions.reverifying import checked, rerun
from ejrverify.rules import RuleLike, get_rule, is_built_in
from ejrverify.rules.guarantees import theorem_for
from ejrverify.rules.repeating import VARIES, has_varied
from ejrverify.search.effort import Effort
from ejrverify.views import export

__all__ = ["TABLES", "RowAtWork", "Settings", "audit", "require_budget"]

#: What an audit writes in its folder, beside the certificates.
TABLES = ("audit.json", "audit.md", "audit.tex", "audit.html")
#: A slice is not begun with less time than this.
_LAST_SECONDS = 0.1
#: A slice that has not paused so long after its time is stopped. A long search may have to compile.
_PATIENCE, _PATIENCE_WHILE_COMPILING = 15, 300
#: Beyond that, for starting a worker and for the checker. Then the worker is killed.
_GRACE_SECONDS = 120
#: After so many jobs have crashed or hung, the rest of the row is given up.
_MOST_LOSSES = 4
#: For carrying a counterexample over to a stronger axiom.
_SECONDS_FOR_AN_IMPLICATION = 5
#: The seeds of two audits with different `seed` are this far apart.
_SEEDS_AN_AUDIT = 10**6
_ADVISED_SECONDS = 600

_HIDES_TIES = "the rule cannot list its ties, so nothing is said of all its outcomes"
_NOT_REPEATABLE = f"the rule {VARIES}, so no election is counted as cleared"
_SLOW_RULE = "the rule is slow with many candidates, so the searches kept to about m ≤ {}"
_UNCONFIRMED = "a worker's counterexample did not fail again in this process, and was dropped"


def audit(
    *rules: RuleLike | Iterable[RuleLike],
    axioms: Iterable[AxiomLike] | AxiomLike | None = None,
    quota: QuotaLike = "hare",
    domain: DomainLike = None,
    budget: float = 120,
    seed: int = 0,
    fresh: bool = False,
    output: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    doubt: bool = False,
    tables: bool = True,
    on_row: Callable[[Row], None] | None = None,
) -> Audit:
    """Test each rule against each axiom. Ctrl-C ends it, and keeps what has been found.

    rules: names, "FILE.py:FUNCTION", "abcvoting:RULE_ID" or functions, or a list of them.
    axioms: by default the usual columns of the table, which docs/audit.md lists.
    quota: "hare", "droop", or a number in units of n/k. It applies to the axioms that have a quota.
    domain: keep to these elections, such as "party-list", or those that a function accepts.
    budget: the most seconds for each rule.
    seed: for the random searches.
    fresh: leave out the corpus of known hard elections.
    output: a folder for the certificates and the tables. An audit resumes from it.
    workers: how many searches run at once; by default one for each core.
    scheduler: the address of a Dask scheduler, to work there.
    doubt: also search the cells that a theorem settles.
    tables: whether to write the tables in the folder, or only the certificates.
    on_row: is called with the row so far, after each step.

    >>> row = audit("pav", axioms=["jr", "pareto"], domain="party-list")["pav"]
    >>> row["jr"].finding, str(row["jr"].scope)
    ('holds', 'every election (in the domain party-list)')
    """
    require_budget(budget)
    Effort(workers=workers)  # to refuse a bad number of workers
    if type(seed) is not int:
        raise InputError(f"the seed must be a whole number, not {quoted(seed)}")
    specs = list(AUDITED) if axioms is None else _listed(axioms)
    given = [rule for item in rules for rule in _listed(item)]
    if not given or not specs:
        raise InputError("an audit needs a rule and an axiom")
    settings = Settings(specs, quota, domain, budget, seed, fresh, doubt)
    rows = [RowAtWork(rule, settings) for rule in _distinct(given)]
    if len({row.rule.name for row in rows}) < len(rows):
        raise InputError("two of the rules have the same name; `as_rule` can give one another")
    interrupted = False
    try:
        if output is not None:
            for row in rows:
                row.resume(Path(output))
        for row in rows:
            with closing(row.states(workers, scheduler)) as states:
                for state in states:
                    if on_row:
                        on_row(state)
    except KeyboardInterrupt:
        interrupted = True
    result = Audit(tuple(row.state() for row in rows), interrupted)
    if output is not None and tables and all(row.has_folder for row in rows):
        for name in TABLES:
            export(result, Path(output) / name)
    return result


def require_budget(budget: float) -> None:
    if not (isinstance(budget, int | float) and 0 <= budget < sys.float_info.max):
        raise InputError(f"the budget must be a finite number of seconds, not {quoted(budget)}")


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _distinct(values: list[Any]) -> list[Any]:
    """A user's callable need not be hashable."""
    return [value for place, value in enumerate(values) if value not in values[:place]]


@dataclass(frozen=True)
class Settings:
    """What the rows of an audit have in common. `audit` explains most of it."""

    axioms: list[AxiomLike]
    quota: QuotaLike = "hare"
    domain: DomainLike = None
    budget: float = math.inf
    seed: int = 0
    fresh: bool = False
    doubt: bool = False
    #: The units of work after which each search ends.
    work: float = math.inf


class _Loaded(NamedTuple):
    """A rule, an axiom or a domain, and where it came from."""

    value: Any
    #: The digest of its file, by the file's path.
    files: dict[str, str]
    #: Whether a later run can tell that it has the same code.
    is_traceable: bool


def _loaded(spec: Any, load: Callable[[Any], Any], is_ours: Callable[[Any], bool]) -> _Loaded:
    _, files = pinned(spec, Path())
    value = load(spec)
    return _Loaded(value, files, bool(files) or is_ours(value))


class RowAtWork:
    """One rule's row, which grows as the replies of its jobs come in."""

    def __init__(self, rule: RuleLike, settings: Settings) -> None:
        self._settings, self._quota = settings, parse_quota(settings.quota, relative=True)
        self._rule = _loaded(rule, get_rule, is_built_in)
        self._domain = _loaded(settings.domain, get_domain, lambda domain: domain.own_code)
        self.rule = self._rule.value
        self._cells: dict[str, Cell] = {}
        self._questions: dict[tuple[str, str], Question] = {}
        self._code: dict[str, Code] = {}
        self._notes: dict[str, None] = {}
        self._progress: dict[Goal, StoredProgress] = {}
        self._folder: RowFolder | None = None
        self._losses, self._max_candidates, self._is_unreliable = 0, 0, False
        #: The axioms on which this run has done some work.
        self.searched: set[str] = set()
        for spec in _distinct(settings.axioms):
            self._add_cell(
                _loaded(spec, get_axiom, lambda axiom: BUILT_IN.get(axiom.name) is axiom)
            )
        if not any(cell.axiom.has_quota for cell in self._cells.values()):
            next(iter(self._cells.values())).axiom.require_quota(self._quota)

    @property
    def has_folder(self) -> bool:
        return self._folder is not None

    def resume(self, path: Path) -> None:
        """Take in what the folder has for this row, and store all that is found from now on."""
        digests = (self._rule.files | self._domain.files).values()
        folder = RowFolder(path, self.rule.name, digests, self._quota, self._domain.value)
        self._progress = folder.progress(self._code)
        stored = folder.refutations(self._questions.values())
        self._folder = folder
        for found in stored:
            self._add(found)
        for found in stored:
            self._carry_to_stronger_axioms(found)
        if has_varied(self.rule) or any(
            progress.rule_varies for progress in self._progress.values()
        ):
            self._distrust(_NOT_REPEATABLE)

    def state(self) -> Row:
        cells = {name: self._summarized(cell) for name, cell in self._cells.items()}
        notes, domain = tuple(self._notes), self._domain.value.name
        return Row(self.rule.name, cells, notes, self._losses, self._quota, domain, self.rule.label)

    def states(self, workers: int | None, scheduler: str | None) -> Generator[Row, None, None]:
        """Work until the budget ends or nothing is left to do. Gives the row after each step."""
        settings = self._settings
        agenda = Agenda(self._goals(), settings.budget, settings.work, settings.doubt)
        yield self.state()
        with Runner([Bench(self._questions, settings.fresh)], workers, scheduler) as runner:
            deadline = time.monotonic() + settings.budget
            for job, reply in runner.run(partial(self._next_job, agenda, deadline), deadline):
                goal, slot = job.label
                agenda.end(goal, slot, self._take(goal, reply))
                if runner.note:
                    self._notes[runner.note] = None
                yield self.state()

    def _add_cell(self, loaded: _Loaded) -> None:
        axiom: Axiom = loaded.value
        if axiom.name in self._cells and not axiom.own_code:
            raise InputError(f"two axioms are called {axiom.name}; give them different names")
        quota, domain = self._quota if axiom.has_quota else HARE, self._domain.value
        self._cells[axiom.name] = Cell(axiom, cleared=Scope(quota=quota, domain=domain.name))
        for ties in "some", "all":
            if self.rule.hides_ties and (ties == "all" or axiom.comparison):
                self._notes[_HIDES_TIES] = None
                continue
            self._questions[axiom.name, ties] = Question(
                self.rule, axiom, quota=quota, domain=domain, ties=ties
            )
        if question := self._questions.get((axiom.name, "some")):
            source, scope = theorem_for(question) or (None, question.scope())
            self._cells[axiom.name] = Cell(axiom, source, cleared=scope)
            parts = self._rule, self._domain, loaded
            files = {file: digest for part in parts for file, digest in part.files.items()}
            self._code[axiom.name] = Code(question, files, all(p.is_traceable for p in parts))

    def _goals(self) -> Iterator[Goal]:
        """The cheap axioms first. They are also the weak ones, whose failures settle the most."""
        stages = [
            stage
            for stage in AuditStage
            if not (self._settings.fresh and stage is AuditStage.CORPUS)
        ]
        for axiom, ties in sorted(
            self._questions, key=lambda key: self._cells[key[0]].axiom.costly
        ):
            for goal in (Goal(axiom, ties, stage) for stage in stages):
                is_finished = self._progress.get(goal, StoredProgress()).is_finished
                if not (is_finished and goal.stage is AuditStage.EXHAUSTIVE):
                    yield goal

    def _next_job(self, agenda: Agenda, deadline: float, slot: int) -> Job | None:
        left = deadline - time.monotonic()
        if left < _LAST_SECONDS or self._losses >= _MOST_LOSSES:
            return None
        if not (goal := agenda.next(self._cells, slot)):
            return None
        seconds, work = agenda.begin(goal, slot)
        progress = self._progress.get(goal, StoredProgress())
        self._progress[goal] = replace(progress, slices=progress.slices + 1)
        seed = self._settings.seed * _SEEDS_AN_AUDIT + progress.slices
        may_compile = goal.stage in (AuditStage.LONG, AuditStage.SHRINK)
        limit = min(left, seconds + (_PATIENCE_WHILE_COMPILING if may_compile else _PATIENCE))
        found = self._cells[goal.axiom].refutations.get(goal.ties)
        start = found.example.to_json() if found else None
        piece = Slice(goal, seed, seconds, work, limit, start, self._wanted())
        return Job(Bench.advance, (piece,), limit + _GRACE_SECONDS, label=(goal, slot))

    def _wanted(self) -> dict[tuple[str, str], Size | None]:
        """Where a counterexample is worth trying, each with the size to beat."""
        return {
            (axiom, ties): found.size if (found := cell.refutations.get(ties)) else None
            for axiom, ties in self._questions
            if not (cell := self._cells[axiom]).source or self._settings.doubt
        }

    def _take(self, goal: Goal, reply: Reply) -> Report:
        """Take in a job's reply. Only its certificates count if it crashed or hung."""
        report: Report = Report() if isinstance(reply.error, Lost) else reply.result()
        for code in self._code.values():
            code.add(reply.imported)
        if report.rule_varies:
            self._distrust(_NOT_REPEATABLE)
        if report.max_candidates and not self._max_candidates:
            self._max_candidates = report.max_candidates
            self._notes[_SLOW_RULE.format(report.max_candidates)] = None
        self._take_certificates(report.certificates)
        if reply.error or report.has_hung:
            self._losses += 1
            cause = reply.error or "it hung"
            self._notes[f"a search for {goal.axiom} was lost, and counts for nothing: {cause}"] = (
                None
            )
            return Report()
        if report.has_searched:
            self.searched.add(goal.axiom)
        old = self._progress[goal]
        self._progress[goal] = StoredProgress(
            old.seconds + report.seconds,
            old.slices,
            merged(old.cleared or report.cleared, report.cleared),
            report.is_finished,
            self._is_unreliable,
        )
        if self._folder:
            self._folder.keep_progress(goal, self._progress[goal], self._code[goal.axiom])
        return report

    def _take_certificates(self, certificates: Iterable[tuple[Document, str]]) -> None:
        taken = []
        for document, remark in certificates:
            certificate = from_document(document)
            found = Refutation(replace(certificate, remark=remark) if remark else certificate)
            example = found.example
            if not found.beats(self._cells[example.axiom].refutations.get(example.ties)):
                continue
            if is_confirmed(self._questions[example.axiom, example.ties], example):
                taken.append(self._keep(found))
            else:
                self._distrust(_UNCONFIRMED)
        for found in taken:
            self._carry_to_stronger_axioms(found)

    def _carry_to_stronger_axioms(self, found: Refutation) -> None:
        """Each gets a certificate of its own, for each meaning of ties that the example shows."""
        example = found.example
        for (axiom, ties), question in self._questions.items():
            known = self._cells[axiom].refutations.get(ties)
            if not implies(axiom, example.axiom) or (known and known.size <= example.size):
                continue
            with suppress(Undecided, RuleError), time_limit(_SECONDS_FOR_AN_IMPLICATION):
                with interrupting(not question.own_code):
                    carried = question.confirm(carried_over(question, example))
                if carried:
                    carried = rerun(question, replace(carried, found_by=example.found_by))
                    if Refutation(carried).beats(known) and checked(carried):
                        self._keep(Refutation(carried))

    def _keep(self, found: Refutation) -> Refutation:
        question = self._questions[found.example.axiom, found.example.ties]
        kept = self._folder.keep(question, found) if self._folder else found
        self._add(kept)
        return kept

    def _add(self, found: Refutation) -> None:
        self._cells[found.example.axiom] = self._cells[found.example.axiom].with_refutation(found)

    def _distrust(self, note: str) -> None:
        """If the rule's answers vary, the elections that it has passed show nothing."""
        self._notes[note], self._is_unreliable = None, True

    def _summarized(self, cell: Cell) -> Cell:
        """The cell with its time and, if it is undecided, with what is cleared and what to try."""
        own = {goal: p for goal, p in self._progress.items() if goal.axiom == cell.axiom.name}
        cell = replace(cell, seconds=sum(progress.seconds for progress in own.values()))
        question = self._questions.get((cell.axiom.name, "some"))
        if cell.finding != "undecided" or not question:
            return cell
        cleared = cell.cleared
        for goal, progress in () if self._is_unreliable else self._progress.items():
            if goal.ties == "some" and speaks_for(self._cells[goal.axiom], cell):
                cleared = merged(cleared, replace(progress.cleared, quota=cleared.quota))
        if self._losses:
            return replace(cell, cleared=cleared, advice="see the note on the lost searches")
        long_search = own.get(Goal(cell.axiom.name, "some", AuditStage.LONG), StoredProgress())
        return replace(
            cell, cleared=cleared, advice=_advice(question, cleared, long_search.seconds)
        )


def _advice(question: Question, cleared: Scope, seconds: float) -> str:
    """What to try next for an undecided cell, whose long search has had so many seconds."""
    if not seconds:
        return "no long search yet; try a larger --budget"
    options = f"--axiom {question.axiom.name}"
    options += "" if question.quota == HARE else f" --quota {question.quota.name}"
    options += "" if question.domain is ANY else f" --domain {question.domain.name}"
    proved = (sizes for sizes in cleared.sizes if sizes.basis == "proof" and not sizes.max_voters)
    next_k = 1 + max((sizes.max_seats or 0 for sizes in proved), default=0)
    if not obstacle(question) and next_k <= MAX_K:
        return f"try prove {options} -k {next_k}"
    return f"try search {options} --budget {max(_ADVISED_SECONDS, round(10 * seconds))}"
