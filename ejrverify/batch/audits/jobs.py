"""The work of an audit, as a worker's process does it: a slice of one search at a time.

The process keeps its searches paused between slices, so that none repeats its early stages.
"""

import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from functools import partial
from typing import Any, NamedTuple

from ejrverify.axioms import AxiomLike, get_axiom
from ejrverify.batch.campaigns.kinds import Document
from ejrverify.batch.campaigns.processes import call_apart
from ejrverify.core.budget import interrupting, time_limit
from ejrverify.core.errors import InputError, RuleError, Undecided
from ejrverify.core.user_code import edited
from ejrverify.questions.certificates import Counterexample, Size, from_document
from ejrverify.questions.question import Question, ask
from ejrverify.questions.reverifying import checked, rerun
from ejrverify.questions.shrinking import renamed, shrink
from ejrverify.rules import RuleLike, get_rule
from ejrverify.rules.repeating import VARIES
from ejrverify.search.driver import Effort, Search

__all__ = ["Aim", "Goal", "Job", "Report", "Subject", "perform"]

#: For trying a hit against one more axiom, and shrinking it there.
_SECONDS_A_TRY = 1.5
#: Beyond a job's limit: starting, compiling the kernel, running the rule again, and the checker.
_GRACE_SECONDS = 120


class Subject(NamedTuple):
    """What a row is about, in a form that another process can load."""

    #: Tells this row of this audit from any other.
    token: str
    rule: RuleLike
    axioms: Mapping[str, AxiomLike]
    #: The digest that each of a user's files must have.
    files: Mapping[str, str]


class Aim(StrEnum):
    FIND = "find"
    #: Improve on a counterexample.
    SHRINK = "shrink"
    #: Try every tiny election. A search does that too, but slowly, between its other engines.
    COVER = "cover"


_EFFORTS = {
    Aim.FIND: Effort(workers=1, small_first=False),
    Aim.SHRINK: Effort(minimize="seats", workers=1, small_first=False),
    Aim.COVER: Effort("small", workers=1),
}


class Goal(NamedTuple):
    axiom: str
    ties: str
    aim: Aim = Aim.FIND


class Job(NamedTuple):
    subject: Subject
    goal: Goal
    seed: int
    #: It pauses after about `seconds`, and is stopped after `limit`.
    seconds: float
    limit: float
    #: The counterexample to improve on.
    start: Document | None
    #: Where else a hit is to be tried, each with the size to beat.
    wanted: Mapping[Goal, Size | None]


class Report(NamedTuple):
    certificates: list[Document]
    seconds: float
    covered: str = ""
    is_over: bool = False
    note: str = ""


def perform(job: Job) -> Report:
    return call_apart(partial(_work, job), job.limit + _GRACE_SECONDS, keep=True)


class _Bench:
    """A row's rule and axioms, loaded once, and its paused searches."""

    def __init__(self, subject: Subject) -> None:
        self._rule = get_rule(subject.rule)
        self._axioms = {name: get_axiom(axiom) for name, axiom in subject.axioms.items()}
        self.searches: dict[Goal, Search] = {}

    def question(self, goal: Goal) -> Question:
        return ask(self._rule, self._axioms[goal.axiom], goal.ties)

    def search(self, job: Job) -> Search:
        if job.goal not in self.searches:
            effort = replace(_EFFORTS[job.goal.aim], seed=job.seed)
            start = from_document(job.start).case if job.start else None
            self.searches[job.goal] = Search(self.question(job.goal), effort, start)
        return self.searches[job.goal]

    def close(self) -> None:
        for search in self.searches.values():
            search.close()


_benches: dict[str, _Bench] = {}


def _bench_for(subject: Subject) -> _Bench:
    if subject.token not in _benches:
        while _benches:
            _benches.popitem()[1].close()
        _benches[subject.token] = _Bench(subject)
    return _benches[subject.token]


def _work(job: Job) -> Report:
    began = time.monotonic()
    try:
        report = _searched(_bench_for(job.subject), job)
    except RuleError as error:
        if VARIES not in error.cause:
            raise
        note = f"the rule {VARIES}, so nothing is said of all its outcomes"
        report = Report([], 0.0, is_over=True, note=note)
    except InputError:
        if job.goal.aim is not Aim.SHRINK:
            raise
        report = Report([], 0.0, is_over=True)  # a random rule did not fail on its example again
    if file := edited(job.subject.files):
        raise InputError(f"{file} was edited while the audit ran; start it again")
    return report._replace(seconds=time.monotonic() - began)


def _searched(bench: _Bench, job: Job) -> Report:
    search = bench.search(job)
    with time_limit(job.limit):
        result = search.advance(job.seconds)
        found = result.counterexample if result.checked else None
        elsewhere = list(_tried_elsewhere(bench, found, job.wanted)) if found else []
    certificates: list[Any] = [result.smallest or found, *elsewhere] if found else []
    return Report([c.to_json() for c in certificates], 0.0, result.covered, search.is_over)


def _tried_elsewhere(
    bench: _Bench, found: Counterexample, wanted: Mapping[Goal, Size | None]
) -> Iterator[Counterexample]:
    for goal, to_beat in wanted.items():
        is_itself = (goal.axiom, goal.ties) == (found.axiom, found.ties)
        if is_itself or (to_beat and to_beat <= found.size):
            continue
        question = bench.question(goal)
        with suppress(Undecided, RuleError):  # that goal's own search reports an error
            if hit := _confirmed_and_shrunk(question, found):
                hit = rerun(question, replace(hit, found_by=found.found_by))
                yield from [hit] if checked(hit) else []


def _confirmed_and_shrunk(question: Question, found: Counterexample) -> Counterexample | None:
    comparison = question.axiom.comparison
    is_implied = comparison and found.axiom in (question.axiom.name, *question.axiom.implies)
    case = comparison.change.between(found.elections) if comparison and is_implied else None
    hit = None
    with suppress(Undecided), time_limit(_SECONDS_A_TRY), interrupting(not question.own_code):
        if hit := question.confirm(case or found.election):
            for smaller in shrink(question, hit, question.confirm):
                hit = smaller
            hit = renamed(question, hit)
    return hit
