"""An audit's work as a worker does it: one time slice of one search.

The worker keeps its searches paused between slices, so that none repeats its early stages.
"""

import math
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from random import Random
from typing import NamedTuple

from ejrverify.axioms import implies
from ejrverify.axioms.comparisons.pairs import Case, Pair
from ejrverify.batch.store import Document, case_of
from ejrverify.core.budget import interrupting, seconds_left, time_limit, watchdog
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError, RuleError, Undecided
from ejrverify.core.scope import Scope, Size
from ejrverify.questions.certificates import Counterexample, from_document
from ejrverify.questions.question import UNBOUNDED, Question
from ejrverify.questions.reverifying import checked, rerun
from ejrverify.questions.shrinking import shrink, tidied
from ejrverify.rules.repeating import NotRepeatable, has_varied
from ejrverify.search.driver import Search
from ejrverify.search.effort import Effort

__all__ = ["AuditStage", "Bench", "Goal", "Report", "Slice", "carried_over"]

#: For trying a counterexample against one more axiom, and shrinking it there.
_SECONDS_A_TRY = 0.5
#: A user's rule gets no election with so many candidates that one run would take longer than this.
_SLOW_RUN_SECONDS = 0.03
_TIMED_SIZES = range(6, 31, 2)
#: Two more candidates make nearly four times as many committees. A rule whose time grows by less
#: than this is slow for some other reason.
_GROWTH = 2
_TIMING_SECONDS = 1


class AuditStage(StrEnum):
    """The searches of a cell, in the order in which they get time."""

    CORPUS = "corpus"
    EXHAUSTIVE = "cover"
    #: All the other engines.
    LONG = "find"
    #: For a smaller counterexample than the cell has.
    SHRINK = "shrink"


class Goal(NamedTuple):
    """One search of a row."""

    axiom: str
    ties: str
    stage: AuditStage = AuditStage.LONG


class Slice(NamedTuple):
    goal: Goal
    #: Is used if the worker has yet to begin this search.
    seed: int
    #: It pauses after about so many seconds or units of work, and is stopped after `limit` seconds.
    seconds: float
    work: float
    limit: float
    #: The cell's counterexample so far. A search that begins now looks only for smaller ones.
    start: Document | None
    #: For each (axiom, ties) that a counterexample would serve, the size to beat if there is one.
    wanted: Mapping[tuple[str, str], Size | None]


class Report(NamedTuple):
    """What one slice has brought."""

    #: Each with its remark.
    certificates: tuple[tuple[Document, str], ...] = ()
    #: Where the search has found that there is no counterexample.
    cleared: Scope = Scope()
    #: Without the time for compiling.
    seconds: float = 0.0
    work: float = 0.0
    #: Whether the rule was run on some election, or a proof or another engine did some work.
    has_searched: bool = False
    is_over: bool = True
    #: Whether the search has yet to shrink the counterexample that it reports.
    is_shrinking: bool = False
    #: Whether it is over because it has tried all that it can, and not because the time ran out.
    is_finished: bool = False
    #: Whether a user's code ran on after its deadline. Then the slice has searched nothing.
    has_hung: bool = False
    rule_varies: bool = False
    #: The bound on m that the rule's speed has made necessary, if any.
    max_candidates: int | None = None


class Bench:
    """A row's questions by axiom and ties. A worker's copy also holds its paused searches."""

    def __init__(self, questions: Mapping[tuple[str, str], Question], fresh: bool) -> None:
        self._questions, self._fresh = questions, fresh
        self._searches: dict[Goal, Search] = {}
        self._work: dict[Goal, float] = {}
        self._max_candidates = 0

    def advance(self, piece: Slice) -> Report:
        began, compiled = time.monotonic(), watchdog.compile_seconds
        question, overruns = self._questions[piece.goal[:2]], watchdog.overruns
        try:
            with time_limit(piece.limit):
                report = self._searched(question, piece)
        except (NotRepeatable, Undecided):
            report = Report(has_hung=watchdog.overruns > overruns)
        except InputError as error:
            # A rule that is not repeatable need not fail again on the example to be shrunk.
            if isinstance(error, RuleError) or not piece.start:
                raise
            report = Report()
        return report._replace(
            seconds=time.monotonic() - began - (watchdog.compile_seconds - compiled),
            rule_varies=has_varied(question.rule),
            max_candidates=self._max_candidates if 0 < self._max_candidates < UNBOUNDED else None,
        )

    def _searched(self, question: Question, piece: Slice) -> Report:
        goal, overruns = piece.goal, watchdog.overruns
        self._max_candidates = self._max_candidates or _affordable_candidates(question)
        if goal not in self._searches:
            self._searches[goal] = self._new_search(question, piece)
        search = self._searches[goal]
        # The corpus's elections are small already, and shrinking takes longer than finding.
        defer_shrinking = goal.stage is AuditStage.CORPUS and not piece.start
        result = search.advance(piece.seconds, work=piece.work, defer_shrinking=defer_shrinking)
        has_hung = watchdog.overruns > overruns
        work, self._work[goal] = result.work - self._work.get(goal, 0), result.work
        found, certificates = result.counterexample, []
        if found and result.checked and _beats(found, piece.wanted, result.smallest is not None):
            document = (result.smallest or found).to_json()
            if not found.found_by and piece.start and "found_by" in piece.start:
                document["found_by"] = piece.start["found_by"]  # it was only shrunk
            certificates.append((document, found.remark))
            if goal.stage is not AuditStage.CORPUS:  # which the other cells try for themselves
                others = self._elsewhere(found, piece.wanted)
                certificates += [(other.to_json(), other.remark) for other in others]
        return Report(
            tuple(certificates),
            result.coverage,
            work=work,
            has_searched=bool(result.work or result.elections_tried or result.coverage),
            is_over=search.is_over,
            is_shrinking=search.is_shrinking,
            is_finished=search.is_over and seconds_left() > 0,
            has_hung=has_hung,
        )

    def _new_search(self, question: Question, piece: Slice) -> Search:
        corpus = ["corpus"] if self._fresh else []
        effort = {
            AuditStage.CORPUS: Effort("corpus", minimize="seats" if piece.start else None),
            AuditStage.EXHAUSTIVE: Effort("small"),
            AuditStage.LONG: Effort(without=["corpus", "enumeration"]),
            AuditStage.SHRINK: Effort(minimize="seats", without=corpus),
        }[piece.goal.stage]
        start = case_of(question, from_document(piece.start)) if piece.start else None
        bounded = question.replaced(max_candidates=self._max_candidates)
        return Search(bounded, replace(effort, seed=piece.seed, workers=1), start)

    def _elsewhere(
        self, found: Counterexample, wanted: Mapping[tuple[str, str], Size | None]
    ) -> Iterator[Counterexample]:
        """What fails one axiom often fails others. The parent sees to those that imply it."""
        for (axiom, ties), to_beat in wanted.items():
            if ties != "some" or to_beat or implies(axiom, found.axiom):
                continue
            question = self._questions[axiom, ties]
            with suppress(Undecided, RuleError):  # that cell's own search will report an error
                if example := _shrunk(question, carried_over(question, found)):
                    example = rerun(question, replace(example, found_by=found.found_by))
                    yield from [example] if checked(example) else []


def carried_over(question: Question, found: Counterexample) -> Case:
    """What to try for a question, given a counterexample to another axiom."""
    comparison, case = question.axiom.comparison, found.case
    if question.axiom.name == found.axiom:
        return case_of(question, found)
    if comparison and isinstance(case, Pair) and implies(question.axiom.name, found.axiom):
        return comparison.change.recast(case) or found.election
    return found.election


def _beats(
    found: Counterexample, wanted: Mapping[tuple[str, str], Size | None], has_proofs: bool
) -> bool:
    to_beat = wanted.get((found.axiom, found.ties))
    return has_proofs or not to_beat or found.size < to_beat


def _shrunk(question: Question, case: Case) -> Counterexample | None:
    found = None
    with suppress(Undecided), time_limit(_SECONDS_A_TRY), interrupting(not question.own_code):
        if found := question.confirm(case):
            for smaller in shrink(question, found, question.confirm):
                found = smaller
            found = tidied(question, found)
    return found


def _affordable_candidates(question: Question) -> int:
    """A rule that tries every committee would never return from a large election."""
    if question.rule.own_code:
        return UNBOUNDED
    end, before = time.process_time() + _TIMING_SECONDS, math.inf
    with interrupting():
        for m in _TIMED_SIZES:
            slow = max(_SLOW_RUN_SECONDS, _GROWTH * before)
            before = _time_of_a_run(question, m)
            if before > slow and _time_of_a_run(question, m) > slow:  # twice, in case of noise
                return m - 1
            if time.process_time() > end:
                break
    return UNBOUNDED


def _time_of_a_run(question: Question, m: int) -> float:
    """In processor time, and with m/2 seats, which gives the most committees."""
    random, candidates = Random(m), [f"c{i}" for i in range(1, m + 1)]
    ballots = [(random.randint(1, 3), random.sample(candidates, m // 3)) for _ in range(8)]
    election = question.domain.fitted(Election(ballots, m // 2, candidates))
    began = time.process_time()
    if question.domain.contains(election):
        question.rule(election)
    return time.process_time() - began
