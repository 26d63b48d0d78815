"""A whole search, from the question to the certificate.

1. `run_search` makes a `Question` of what is asked, and an `Effort` of how to search.
2. search/deepening.py shares the work among the engines, and runs the exact rule on what they
   propose. It shrinks each counterexample, and asks for a smaller one.
3. `Search` runs the rule again on the best counterexample as its file would have it, and gives that
   file to the independent checker. It says what is certain in a `SearchResult`.
"""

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
from ejrverify.core.errors import InputError, RuleError, Undecided
from ejrverify.core.findings import Finding, finding_json
from ejrverify.core.quota import QuotaLike
from ejrverify.core.scope import Condition, Scope, Sizes
from ejrverify.core.shown import Shown
from ejrverify.prover.smallest import smallest
from ejrverify.questions.certificates import Counterexample
from ejrverify.questions.proofs import Proof, Smallest
from ejrverify.questions.question import UNBOUNDED, Question, ask
from ejrverify.questions.reverifying import checked, rerun
from ejrverify.rules import RuleLike
from ejrverify.search.deepening import Deepening, Event, Shrunk
from ejrverify.search.effort import GOALS, Effort, rank
from ejrverify.search.engine import NoneExists
from ejrverify.search.engines import prover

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
_FINDINGS: dict[str, Finding] = {"found": "fails", "none": "holds", "undecided": "undecided"}
_NO_CLAIM = "nothing is claimed about smaller ones"
#: Exhaustive search tries each order of the candidates, but a user's code may read their names too.
_NUMBERED_CANDIDATES = Condition("numbered-candidates", "with the candidates named c1, c2, …")
_SHOWN_OUTCOME = Condition("shown-outcome", "for the one outcome that the rule shows")


@dataclass(frozen=True)
class SearchResult(Shown):
    """What a search has found, and where it is certain that there is nothing to find.

    finding: "fails", "holds" (within the bounds, by a complete search) or "undecided".
    status: the same in a search's words: "found", "none" or "undecided".
    scope: where the finding is certain. Without a counterexample, this is `coverage`.
    coverage: where there is certainly no counterexample. `covered` is the same in words.
    certificate: the `smallest`, the `counterexample`, or the proof if one alone shows "holds".
    reason: why the search ended.
    checked: whether the checker accepted the counterexample, or the proofs that there is none.
    proofs: those that were found on the way. The checker has accepted each.
    smallest: with `minimize`, the counterexample together with the proofs that it has the fewest
        seats or voters.
    interrupted: whether Ctrl-C ended the search.
    work: how much the engines did, in units that are the same on every machine.
    elections_tried: how many elections the engines ran the rule itself on.
    """

    status: str
    counterexample: Counterexample | None
    reason: str
    seconds: float
    interrupted: bool = False
    checked: bool = False
    proofs: tuple[Proof, ...] = field(default=(), repr=False)
    question: Question | None = field(default=None, repr=False, compare=False)
    covered: str = ""
    smallest: Smallest | None = field(default=None, repr=False, compare=False)
    coverage: Scope = field(default=Scope(), repr=False)
    work: float = field(default=0, repr=False)
    elections_tried: int = field(default=0, repr=False)

    @property
    def finding(self) -> Finding:
        return _FINDINGS[self.status]

    @property
    def scope(self) -> Scope:
        if not (found := self.counterexample):
            return self.coverage
        k, n, m = found.size
        return Scope((Sizes("election", k, k, n, m),), found.ties, found.quota, found.domain.name)

    @property
    def certificate(self) -> Smallest | Counterexample | Proof | None:
        if self.finding == "holds" and self.checked and len(self.proofs) == 1:
            return self.proofs[0]
        return self.smallest or self.counterexample

    def to_json(self) -> dict[str, Any]:
        """With a counterexample, this is its certificate."""
        head = {"status": self.status, "reason": self.reason, "checked": self.checked}
        head |= finding_json(self)
        if self.counterexample:
            coverage = {"coverage": self.coverage.to_json()} if self.coverage else {}
            return head | coverage | self.counterexample.to_json()
        return head | ({"covered": self.covered} if self.covered else {})


def find_counterexample(
    rule: RuleLike | Question, axiom: AxiomLike | None = None, **options: Any
) -> Counterexample | None:
    """A small counterexample, or None if it is certain that there is none within the bounds.

    It raises Undecided if the budget runs out first. The arguments are those of `run_search`.

    >>> find_counterexample("av", "jr").size
    (2, 2, 3)
    >>> find_counterexample("av", "jr", k=1) is None
    True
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
    rule: RuleLike | Question,
    axiom: AxiomLike | None = None,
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
    fresh: bool = False,
) -> SearchResult:
    """Search for a small election on which the rule fails the axiom.

    After the first counterexample it goes on for as long as it finds smaller ones. Ctrl-C ends it,
    and keeps the best so far.

    rule: a rule, or a whole `Question`. The arguments from `axiom` to `max_candidates`, and
        `template`, are the parts of a `Question`, and are explained there.
    engine: "auto" lets all the engines share the work. Or name one of those in docs/search.md, such
        as "small" (exhaustive search) or "local" (simulated annealing).
    start: shrink this counterexample, and do not search for one.
    minimize: use the whole budget to find fewer "seats", "voters", "candidates" or distinct
        "ballots". The search ends sooner only if it shows that none is smaller.
    seed: the same seed gives the same result, unless the budget cuts the search short.
    budget: the most seconds to search for. Checking the result comes on top.
    workers: the threads for annealing; by default one for each core.
    on_best: is called with each counterexample that is the best so far.
    fresh: leave out the corpus of known hard elections.

    >>> result = run_search("av", "jr", k=1, max_voters=2, max_candidates=2, engine="small")
    >>> result.finding, str(result.scope)
    ('holds', 'every election with k = 1, n ≤ 2 and m ≤ 2')
    """
    bounds = k, max_voters, max_candidates
    question = ask(rule, axiom, ties, *bounds, template, quota=quota, domain=domain)
    if start is not None and question.template is not None:
        raise InputError("give either a template or a counterexample to start from, not both")
    case = None if start is None else _case_of(question, start)
    effort = Effort(engine, minimize, seed, workers, without=["corpus"] if fresh else [])
    return answer(question, effort, budget, case, on_best)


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
    """Exhaustive search alone. Without a counterexample, `scope` says how far it came."""
    return answer(question, Effort("small"), budget)


class Search:
    """A search that can be paused. If the ambient time limit runs out, the search is over."""

    def __init__(
        self,
        question: Question,
        effort: Effort,
        start: Case | None = None,
        on_best: Callable[[Counterexample], None] | None = None,
    ) -> None:
        self._question, self._effort, self._on_best = question, effort, on_best
        self._deepening = Deepening(question, effort)
        self._progress = self._deepening.progress
        self._events = self._deepening.events(start)
        self._result = SearchResult("undecided", None, _NO_CLAIM, 0.0, question=question)
        #: The best counterexample, the same after running the rule again, and the checker's word.
        self._verified: tuple[Counterexample, Counterexample, bool] | None = None
        self._seconds = 0.0
        self.is_over = False

    @property
    def is_shrinking(self) -> bool:
        """Whether it is paused between its first counterexample and the shrinking of that."""
        return bool(self._result.counterexample) and not (self._progress.best or self.is_over)

    def advance(
        self, seconds: float = math.inf, *, work: float = math.inf, defer_shrinking: bool = False
    ) -> SearchResult:
        """Go on for about so many seconds, or so many units of work, whichever comes first.

        It does at least one step, and it also pauses each time that a counterexample is shrunk.
        With `defer_shrinking` it pauses at its first counterexample, which the next call shrinks.
        """
        began, last_work = time.monotonic(), self._progress.work + work
        pauses_when_found = defer_shrinking and not self._result.counterexample

        def pauses(event: Event) -> bool:
            if isinstance(event, Counterexample | NoneExists):
                return pauses_when_found and self.is_shrinking
            is_due = time.monotonic() >= began + seconds or self._progress.work >= last_work
            return is_due or isinstance(event, Shrunk)

        self._run(pauses)
        return self._report(began)

    def finish(self, budget: float) -> SearchResult:
        """Go on to the end, or for `budget` seconds. Checking the result comes on top."""
        began = time.monotonic()
        with time_limit(budget):
            self._run(lambda event: False)
        return self._report(began)

    def close(self) -> None:
        self.is_over = True
        self._events.close()
        self._deepening.close()

    def _run(self, pauses: Callable[[Event], bool]) -> None:
        try:
            with interrupting(not self._question.own_code):
                for event in self._events:
                    if isinstance(event, Counterexample | NoneExists):
                        self._record(event)
                    if pauses(event):
                        return
        except Undecided as stop:
            self._result = replace(self._result, reason=str(stop))
        except RuleError as error:
            # A search that only went on by default keeps the counterexample that was asked for.
            if self._effort.minimize or not self._progress.best:
                raise
            reason = f"the search for a smaller one stopped, because {error.cause}"
            self._result = replace(self._result, reason=reason)
        except KeyboardInterrupt:
            reason = "the search was interrupted"
            self._result = replace(self._result, reason=reason, interrupted=True)
        self.close()

    def _record(self, event: Counterexample | NoneExists) -> None:
        result = self._result
        if isinstance(event, NoneExists):
            status = "found" if result.counterexample else "none"
            reason = self._coverage().qualify(event.reason)
            self._result = replace(result, status=status, reason=reason, checked=bool(event.proofs))
        elif self._question.fits(event.case):
            self._result = replace(result, status="found", counterexample=event)
            if self._on_best:
                self._on_best(event)

    def _coverage(self) -> Scope:
        question = self._question
        covered = list(dict.fromkeys(self._progress.covered))
        proved = [sizes for sizes in covered if sizes.basis == "proof"]
        others = (sizes for sizes in covered if not any(p.includes(sizes) for p in proved))
        scope = question.scope(*proved, *others)
        is_enumerated = any(sizes.basis == "enumeration" for sizes in scope.sizes)
        if is_enumerated and not (question.own_code or question.neutral):
            scope = scope.with_conditions(_NUMBERED_CANDIDATES)
        if question.rule.hides_ties:
            scope = scope.with_conditions(_SHOWN_OUTCOME)
        return scope

    def _report(self, began: float) -> SearchResult:
        progress = self._progress
        proofs = tuple(sorted(progress.proofs, key=lambda proof: proof.k))
        result = replace(self._result, proofs=proofs, coverage=self._coverage())
        if result.counterexample:
            result = self._reverified(result, result.counterexample)
        elif not self.is_over:
            result = replace(result, reason="the search is paused")
        self._seconds += time.monotonic() - began
        return replace(
            result,
            covered=str(result.coverage) if result.coverage else "",
            seconds=self._seconds,
            work=progress.work,
            elections_tried=progress.elections_tried,
        )

    def _reverified(self, result: SearchResult, best: Counterexample) -> SearchResult:
        if not self._verified or self._verified[0] is not best:
            try:
                found = rerun(self._question, best)
            except Undecided:
                reason = "the rule was too slow to show that it gives the same outcomes again"
                return replace(result, status="undecided", counterexample=None, reason=reason)
            self._verified = best, found, bool(checked(found))
        _, found, is_checked = self._verified
        result = replace(result, counterexample=found, checked=is_checked)
        if found.remark and not self._question.rule.own_code:
            # The rule may not be repeatable, so the elections that it passed show nothing.
            return replace(result, reason=_NO_CLAIM, coverage=self._question.scope())
        if self.is_over and self._effort.minimize and prover.applies(self._question):
            with suppress(Undecided), time_limit(_SMALLEST_SECONDS):
                return replace(result, smallest=smallest(found, result.proofs))
        return result
