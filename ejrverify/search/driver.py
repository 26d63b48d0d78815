"""A whole search: find a counterexample, shrink it, and if asked look for smaller ones."""

import math
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from typing import Any

from ejrverify.axioms import AxiomLike
from ejrverify.axioms.comparisons.pairs import Case, Pair, elections_of, rows_of
from ejrverify.axioms.quota import QuotaLike
from ejrverify.base.budget import interrupting, time_limit
from ejrverify.base.errors import InputError, Undecided, quoted, unknown
from ejrverify.base.limits import MAX_STATES
from ejrverify.base.shown import Shown
from ejrverify.elections.domains import DomainLike
from ejrverify.elections.election import Election, require_election
from ejrverify.questions.certificates import Counterexample, Size
from ejrverify.questions.proofs import Proof
from ejrverify.questions.question import UNBOUNDED, Question, ask
from ejrverify.questions.shrinking import renamed, shrink
from ejrverify.rules import RuleLike
from ejrverify.search.answers import NOTHING_YET, Covered, NoneExists
from ejrverify.search.engines import ENGINES, hunt
from ejrverify.search.vouching import checked, rerun

__all__ = [
    "GOALS",
    "Effort",
    "SearchResult",
    "answer",
    "find_counterexample",
    "rank",
    "run_search",
    "small_pass",
]

#: The order in which `minimize` compares the parts of (k, n, m).
GOALS = {"seats": (0, 1, 2), "voters": (1, 0, 2), "candidates": (2, 0, 1)}

_MOST_WORKERS = 1024

#: Its name in release 0.1.0.
problem_of = ask


@dataclass(frozen=True)
class Effort:
    """How to search. None of it changes what counts as an answer."""

    engine: str = "auto"
    minimize: str | None = None
    seed: int = 0
    workers: int | None = None

    def __post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise unknown("engine", self.engine, ENGINES)
        if self.minimize is not None and self.minimize not in GOALS:
            raise unknown("goal to minimize", self.minimize, GOALS)
        workers = 1 if self.workers is None else self.workers
        if type(workers) is not int or not 1 <= workers <= _MOST_WORKERS:
            cause = f"the number of workers must be from 1 to {_MOST_WORKERS}"
            raise InputError(f"{cause}, not {quoted(workers)}")


@dataclass(frozen=True)
class SearchResult(Shown):
    #: "found", "none" (there is none within the bounds) or "undecided".
    status: str
    counterexample: Counterexample | None
    #: Why the search ended.
    reason: str
    seconds: float
    #: Whether Ctrl-C ended it.
    interrupted: bool = False
    #: Whether the checker accepted the counterexample, or the proofs that there is none.
    checked: bool = False
    #: A proof for each k that was settled by one.
    proofs: tuple[Proof, ...] = field(default=(), repr=False)
    question: Question | None = field(default=None, repr=False, compare=False)
    #: Where it is certain that there is no counterexample, such as "proved for k ≤ 5".
    covered: str = ""

    def to_json(self) -> dict[str, Any]:
        """With a counterexample, this is its certificate."""
        head = {"status": self.status, "reason": self.reason, "checked": self.checked}
        if self.counterexample:
            return head | self.counterexample.to_json()
        return head | ({"covered": self.covered} if self.covered else {})


def find_counterexample(rule: RuleLike, axiom: AxiomLike, **options: Any) -> Counterexample | None:
    """A shrunk counterexample, or None if it is certain that there is none within the bounds.

    Raises Undecided if the budget runs out. The options are those of `run_search`.
    """
    result = run_search(rule, axiom, **options)
    if result.status == "undecided":
        covered = f" (covered: {result.covered})" if result.covered else ""
        cause = f"no counterexample was found, and one may still exist: {result.reason}"
        raise Undecided(cause + covered)
    if result.counterexample and not result.checked:
        return replace(result.counterexample, remark="The checker did not finish on it.")
    return result.counterexample


def run_search(
    rule: RuleLike,
    axiom: AxiomLike,
    *,
    quota: QuotaLike = "hare",
    domain: DomainLike = None,
    ties: str = "some",
    k: int | None = None,
    max_voters: int | None = None,
    max_candidates: int | None = None,
    engine: str = "auto",
    template: Election | None = None,
    start: Election | Counterexample | None = None,
    minimize: str | None = None,
    seed: int = 0,
    budget: float = 60,
    workers: int | None = None,
    on_best: Callable[[Counterexample], None] | None = None,
) -> SearchResult:
    """Search for `budget` seconds at most. Ctrl-C ends the search and keeps the best so far.

    quota: "hare", "droop", or a number in units of n/k.
    domain: keep to these elections, such as "party-list".
    ties: "some" asks for one failing outcome, and "all" that every outcome fail.
    template: keep these ballots, and look for their counts.
    start: shrink this counterexample.
    minimize: go on after a hit, for fewer "seats", "voters" or "candidates".
    workers: the threads of the local engine; by default one for each core.
    on_best: called with each counterexample that is the best so far.
    """
    bounds = k, max_voters, max_candidates
    question = ask(rule, axiom, ties, *bounds, template, quota=quota, domain=domain)
    if start is not None and template is not None:
        raise InputError("give either a template or a counterexample to start from, not both")
    case = None if start is None else _case_of(question, start)
    return answer(question, Effort(engine, minimize, seed, workers), budget, case, on_best)


def _case_of(question: Question, start: Election | Counterexample) -> Case:
    """A pair stays one if it is the axiom's change. An election gets whole weights, and a k."""
    if isinstance(start, Counterexample):
        comparison, first = question.axiom.comparison, start.election
        table = rows_of(start.case), first.k, first.candidates, first.names
        is_whole = all(election.tally.scale == 1 for election in start.elections)
        if comparison and is_whole and isinstance(pair := comparison.change.pair(*table), Pair):
            return pair
        start = first
    scale = math.lcm(*(weight.denominator for _, weight in require_election(start).rows))
    rows = [(weight * scale, approves) for weight, approves in start.in_order()]
    k = start.seats or (start.k if question.max_seats == UNBOUNDED else question.min_seats)
    return Election(rows, k, start.candidates, names=start.names)


def answer(
    question: Question,
    effort: Effort,
    budget: float,
    start: Case | None = None,
    on_best: Callable[[Counterexample], None] | None = None,
) -> SearchResult:
    began = time.monotonic()
    result = SearchResult("undecided", None, "nothing is claimed about smaller ones", 0.0)
    try:
        with time_limit(budget), interrupting(not question.own_code):
            for step in _steps(question, effort, start):
                if isinstance(step, NoneExists):
                    status = "found" if result.counterexample else "none"
                    result = replace(result, status=status, reason=step.reason, proofs=step.proofs)
                elif isinstance(step, Covered):
                    result = replace(result, covered=step.words, proofs=step.proofs)
                elif question.fits(step.case):
                    result = replace(result, status="found", counterexample=step)
                    if on_best:
                        on_best(step)
    except Undecided as stop:
        result = replace(result, reason=str(stop))
    except KeyboardInterrupt:
        result = replace(result, reason="the search was interrupted", interrupted=True)
    return replace(_vouched(question, result), seconds=time.monotonic() - began, question=question)


def small_pass(question: Question, budget: float) -> SearchResult:
    """Only the tiniest elections. Without a counterexample, `covered` says which those were."""
    return answer(question, Effort("small"), budget)


def rank(size: Size, goal: str | None) -> tuple[int, ...]:
    """Less is better."""
    return tuple(size[i] for i in GOALS[goal or "seats"])


def _vouched(question: Question, result: SearchResult) -> SearchResult:
    if not result.counterexample:
        return replace(result, checked=bool(result.proofs) and all(map(checked, result.proofs)))
    try:
        found = rerun(question, result.counterexample)
    except Undecided:
        reason = "the rule was too slow to show that it gives the same outcomes again"
        return replace(result, status="undecided", counterexample=None, reason=reason)
    return replace(result, counterexample=found, checked=bool(checked(found)))


def _steps(
    question: Question, effort: Effort, start: Case | None
) -> Iterator[Counterexample | Covered | NoneExists]:
    """Ever better counterexamples, and last the reason if it is certain that none is better."""
    hit = _given(question, start) if start else (yield from _first_of([question], effort))
    if isinstance(hit, NoneExists):
        yield hit
    while isinstance(hit, Counterexample):
        best = hit
        for best in _shrunk(question, hit, rename=not (start or question.template)):
            yield best
        if not effort.minimize:
            if not question.fits(best.case):
                raise Undecided(f"shrinking ended at (k, n, m) = {best.size}, outside the bounds")
            return
        is_within = question.fits(best.case)
        smaller = _smaller(question, best.size, effort.minimize) if is_within else [question]
        hit = _outcome_of(_first_of(smaller, effort, best))
        if isinstance(hit, NoneExists):
            certain = "it is certain that no smaller counterexample lies within the bounds"
            yield (
                NoneExists(f"{certain}, which the checker has not confirmed") if is_within else hit
            )


def _shrunk(question: Question, hit: Counterexample, rename: bool) -> Iterator[Counterexample]:
    yield hit
    best = hit
    for best in shrink(question, hit, question.confirm):
        yield replace(best, found_by=hit.found_by)
    if rename:
        yield replace(renamed(question, best), found_by=hit.found_by)


def _given(question: Question, start: Case) -> Counterexample:
    if (k := elections_of(start)[0].k) < question.min_seats:
        raise InputError(f"the election has {k} seats, and shrinking cannot raise that")
    if not all(map(question.domain.contains, elections_of(start))):
        raise InputError(f"this election is not in the domain {question.domain.name}")
    if found := question.decide(start, MAX_STATES):
        return found
    which = "every outcome of" if question.ties == "some" else "an outcome of"
    subject = question.rule.name if question.axiom.comparison else f"{which} {question.rule.name}"
    claim = f"{subject} provides {question.axiom.label}"
    raise InputError(f"this election is no counterexample: {claim}")


def _smaller(question: Question, size: Size, goal: str) -> list[Question]:
    """Bounds that together hold all the sizes of a lower rank."""
    names = "max_seats", "max_voters", "max_candidates"
    questions: list[Question] = []
    as_large: dict[str, Any] = {}
    for part in GOALS[goal]:
        less: dict[str, Any] = {names[part]: size[part] - 1}
        questions.append(replace(question, **as_large, **less))
        as_large[names[part]] = size[part]
        if names[part] == "max_seats":
            as_large["min_seats"] = size[part]
    least = question.template.m if question.template else 1
    return [smaller for smaller in questions if smaller.max_candidates >= least]


def _outcome_of(
    steps: Generator[Covered, None, Counterexample | NoneExists],
) -> Counterexample | NoneExists:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def _first_of(
    questions: list[Question], effort: Effort, near: Counterexample | None = None
) -> Generator[Covered, None, Counterexample | NoneExists]:
    """A hit for one of the questions, or the reason why there is none for any."""
    settled: list[NoneExists] = []
    undecided = None
    with ExitStack() as stack:
        hunts = [
            stack.enter_context(closing(hunt(q, effort.engine, effort.seed, effort.workers, near)))
            for q in questions
        ]
        while hunts:
            for one in [*hunts[:1] * 2, *hunts]:
                if one not in hunts:
                    continue
                try:
                    step = next(one)
                except Undecided as error:
                    step, undecided = NOTHING_YET, error
                    hunts.remove(one)
                if isinstance(step, Counterexample):
                    return step
                if isinstance(step, Covered):
                    yield step
                if isinstance(step, NoneExists):
                    settled.append(step)
                    hunts.remove(one)
    if undecided:
        raise undecided
    return settled[-1]
