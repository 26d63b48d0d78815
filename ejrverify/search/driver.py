"""A whole search: its options, its result, and running it at once or a little at a time."""

import math
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ejrverify.axioms import AxiomLike
from ejrverify.axioms.comparisons.pairs import Case, Pair, rows_of
from ejrverify.core.budget import interrupting, time_limit
from ejrverify.core.elections.domains import DomainLike
from ejrverify.core.elections.election import Election, require_election
from ejrverify.core.errors import InputError, Undecided
from ejrverify.core.quota import QuotaLike
from ejrverify.core.shown import Shown
from ejrverify.prover.smallest import smallest
from ejrverify.questions.certificates import Counterexample
from ejrverify.questions.proofs import Proof, Smallest
from ejrverify.questions.question import UNBOUNDED, Question, ask
from ejrverify.questions.reverifying import checked, rerun
from ejrverify.rules import RuleLike
from ejrverify.search.answers import NoneExists, NothingYet
from ejrverify.search.course import Shrunk, course
from ejrverify.search.effort import GOALS, Effort, rank
from ejrverify.search.progress import Progress

__all__ = [
    "GOALS",
    "Effort",
    "Search",
    "SearchResult",
    "answer",
    "find_counterexample",
    "rank",
    "run_search",
    "small_pass",
]

#: Its name in release 0.1.0.
problem_of = ask

#: For the checker to go through all the proofs together. It comes on top of the budget.
_SMALLEST_SECONDS = 120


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
    #: The proofs that were found on the way. The checker has accepted each.
    proofs: tuple[Proof, ...] = field(default=(), repr=False)
    question: Question | None = field(default=None, repr=False, compare=False)
    #: Where it is certain that there is no counterexample, such as "proved for k ≤ 5".
    covered: str = ""
    #: With `minimize`: the counterexample with the proofs that it has the fewest seats or voters.
    smallest: Smallest | None = field(default=None, repr=False, compare=False)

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
    start: Election | Counterexample | Smallest | None = None,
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


def _case_of(question: Question, start: Election | Counterexample | Smallest) -> Case:
    """A pair stays one if it is the axiom's change. An election gets whole weights, and a k."""
    if isinstance(start, Smallest):
        start = start.counterexample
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
    with closing(Search(question, effort, start, on_best)) as search:
        return search.finish(budget)


def small_pass(question: Question, budget: float) -> SearchResult:
    """Only the tiniest elections. Without a counterexample, `covered` says which those were."""
    return answer(question, Effort("small"), budget)


class Search:
    """A search that can be paused. The ambient time limit ends it."""

    def __init__(
        self,
        question: Question,
        effort: Effort,
        start: Case | None = None,
        on_best: Callable[[Counterexample], None] | None = None,
    ) -> None:
        self._question, self._effort, self._on_best = question, effort, on_best
        self._progress = Progress(question)
        self._course = course(self._progress, effort, start)
        reason = "nothing is claimed about smaller ones"
        self._result = SearchResult("undecided", None, reason, 0.0, question=question)
        #: The best counterexample as it was found, and as it was vouched for.
        self._vouched: tuple[Counterexample, Counterexample, bool] | None = None
        self._seconds = 0.0
        self.is_over = False

    def advance(self, seconds: float) -> SearchResult:
        """Work to the end of the turn in which the seconds run out, or until a hit is shrunk."""
        began = time.monotonic()
        self._work(lambda step: isinstance(step, Shrunk) or time.monotonic() >= began + seconds)
        return self._report(began)

    def finish(self, budget: float) -> SearchResult:
        """Vouching for the result comes on top of the budget."""
        began = time.monotonic()
        with time_limit(budget):
            self._work(lambda step: False)
        return self._report(began)

    def close(self) -> None:
        self.is_over = True
        self._course.close()
        self._progress.ladder.close()

    def _work(self, pauses: Callable[[Shrunk | NothingYet], bool]) -> None:
        try:
            with interrupting(not self._question.own_code):
                for step in self._course:
                    if isinstance(step, Counterexample | NoneExists):
                        self._note(step)
                    elif pauses(step):
                        return
        except Undecided as stop:
            self._result = replace(self._result, reason=str(stop))
        except KeyboardInterrupt:
            reason = "the search was interrupted"
            self._result = replace(self._result, reason=reason, interrupted=True)
        self.close()

    def _note(self, step: Counterexample | NoneExists) -> None:
        result = self._result
        if isinstance(step, NoneExists):
            status = "found" if result.counterexample else "none"
            self._result = replace(
                result, status=status, reason=step.reason, checked=bool(step.proofs)
            )
        elif self._question.fits(step.case):
            self._result = replace(result, status="found", counterexample=step)
            if self._on_best:
                self._on_best(step)

    def _report(self, began: float) -> SearchResult:
        proofs = tuple(sorted(self._progress.ladder.proofs, key=lambda proof: proof.k))
        result = replace(self._result, proofs=proofs, covered=self._progress.covered)
        if result.counterexample:
            result = self._with_vouching(result, result.counterexample)
        elif not self.is_over:
            result = replace(result, reason="the search is paused")
        self._seconds += time.monotonic() - began
        return replace(result, seconds=self._seconds)

    def _with_vouching(self, result: SearchResult, hit: Counterexample) -> SearchResult:
        if not self._vouched or self._vouched[0] is not hit:
            try:
                found = rerun(self._question, hit)
            except Undecided:
                reason = "the rule was too slow to show that it gives the same outcomes again"
                return replace(result, status="undecided", counterexample=None, reason=reason)
            self._vouched = hit, found, bool(checked(found))
        _, found, is_checked = self._vouched
        result = replace(result, counterexample=found, checked=is_checked)
        if self.is_over and self._effort.minimize and self._progress.ladder.applies:
            with suppress(Undecided), time_limit(_SMALLEST_SECONDS):
                return replace(result, smallest=smallest(found, result.proofs))
        return result
