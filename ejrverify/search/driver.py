"""A whole search: find a counterexample, shrink it, and if asked look for smaller ones."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, replace
from typing import Any

from ejrverify.axioms import axiom_name
from ejrverify.base.budget import time_limit
from ejrverify.base.errors import InputError, Undecided, quoted, unknown
from ejrverify.base.limits import MAX_SEARCH_SEATS, MAX_STATES
from ejrverify.base.shown import Shown
from ejrverify.elections.election import Election, require_election
from ejrverify.questions.certificates import Counterexample, Size, verify
from ejrverify.questions.question import UNBOUNDED, Problem
from ejrverify.questions.shrinking import renamed, shrink
from ejrverify.rules import Rule, RuleError, RuleLike, get_rule
from ejrverify.rules.driver import broken_invariant
from ejrverify.rules.rule import Steps
from ejrverify.search.engines import ENGINES, hunt

__all__ = [
    "GOALS",
    "SearchResult",
    "find_counterexample",
    "problem_of",
    "rank",
    "require_options",
    "run_search",
]

#: The order in which `minimize` compares the parts of (k, n, m).
GOALS = {"seats": (0, 1, 2), "voters": (1, 0, 2), "candidates": (2, 0, 1)}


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

    def to_json(self) -> dict[str, Any]:
        """With a counterexample, this is its certificate."""
        found = self.counterexample.to_json() if self.counterexample else {}
        return {"status": self.status, "reason": self.reason, **found}


def find_counterexample(rule: RuleLike, axiom: str, **options: Any) -> Counterexample | None:
    """A shrunk counterexample, or None if it is certain that there is none within the bounds.

    Raises Undecided if the budget runs out. The options are those of `run_search`.
    """
    result = run_search(rule, axiom, **options)
    if result.status == "undecided":
        raise Undecided(f"no counterexample was found, and one may still exist: {result.reason}")
    return result.counterexample


def run_search(
    rule: RuleLike,
    axiom: str,
    *,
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

    ties: "some" asks for one failing outcome, and "all" that every outcome fail.
    template: keep these ballots, and look for their counts.
    start: shrink this counterexample.
    minimize: go on after a hit, for fewer "seats", "voters" or "candidates".
    workers: the threads of the local engine; by default one for each core.
    on_best: called with each counterexample that is the best so far.
    """
    began = time.monotonic()
    problem = problem_of(rule, axiom, ties, k, max_voters, max_candidates, template)
    require_options(engine, minimize, workers)
    if start is not None and template is not None:
        raise InputError("give either a template or a counterexample to start from, not both")
    if start is not None:
        start = start.election if isinstance(start, Counterexample) else require_election(start)
    interrupted = False
    best, reason = None, "nothing is claimed about smaller ones"
    try:
        with time_limit(budget):
            for step in _steps(problem, start, engine, minimize, seed, workers):
                if isinstance(step, str):
                    reason = step
                elif problem.fits(step.election):
                    best = step
                    if on_best:
                        on_best(best)
        status = "found" if best else "none"
    except (Undecided, KeyboardInterrupt) as stop:
        interrupted = isinstance(stop, KeyboardInterrupt)
        status = "found" if best else "undecided"
        reason = "the search was interrupted" if interrupted else str(stop)
    if best:
        _require_contract(problem.rule, best.election)
    if best and (report := verify(best, budget=2)).valid is False:
        raise AssertionError(f"the checker rejects {best!r}: {report.message}. Please report this")
    return SearchResult(status, best, reason, time.monotonic() - began, interrupted)


def _require_contract(rule: Rule, election: Election) -> None:
    """The engines skip the invariants, but a hit must not pass for one against a rule's family."""
    if not rule.symmetric and isinstance(rule.method, Steps):
        with suppress(Undecided):
            if error := broken_invariant(election, rule, max_states=5000):
                cause = f"the rule {rule.name} left its family: {error}"
                raise RuleError(cause, election) from error


def problem_of(
    rule: RuleLike,
    axiom: str,
    ties: str,
    k: int | None,
    max_voters: int | None,
    max_candidates: int | None,
    template: Election | None = None,
) -> Problem:
    """The problem that these arguments describe, or an error for those that make no sense."""
    if ties not in ("some", "all"):
        raise unknown("value for ties", ties, ["some", "all"])
    for name, bound in ("k", k), ("max-voters", max_voters), ("max-candidates", max_candidates):
        if bound is not None and (type(bound) is not int or bound < 1):
            raise InputError(f"{name} must be a whole number, 1 or more, not {quoted(bound)}")
    if template is not None:
        require_election(template)
        k = (template if k is None else template.with_k(k)).k
        if template.m > (max_candidates or UNBOUNDED):
            raise InputError(f"the template has {template.m} candidates, more than max-candidates")
    if k and k > (max_candidates or UNBOUNDED):
        raise InputError(f"k = {k} is more than the {max_candidates} candidates allowed")
    if k and k > MAX_SEARCH_SEATS:
        raise InputError(f"a search covers up to {MAX_SEARCH_SEATS} seats, not {quoted(k)}")
    bounds = k or 1, k or UNBOUNDED, max_voters or UNBOUNDED, max_candidates or UNBOUNDED
    return Problem(get_rule(rule), axiom_name(axiom), ties, *bounds, template)


def require_options(engine: str, minimize: str | None, workers: int | None) -> None:
    if engine not in ENGINES:
        raise unknown("engine", engine, ENGINES)
    if minimize is not None and minimize not in GOALS:
        raise unknown("goal to minimize", minimize, GOALS)
    if workers is not None and (type(workers) is not int or not 1 <= workers <= 1024):
        raise InputError(f"the number of workers must be from 1 to 1024, not {quoted(workers)}")


def rank(size: Size, goal: str | None) -> tuple[int, ...]:
    """Less is better."""
    return tuple(size[i] for i in GOALS[goal or "seats"])


def _steps(
    problem: Problem,
    start: Election | None,
    engine: str,
    goal: str | None,
    seed: int,
    workers: int | None,
) -> Iterator[Counterexample | str]:
    """Ever better counterexamples, and last the reason if it is certain that none is better."""
    hit = _given(problem, start) if start else _first_of([problem], engine, seed, workers)
    if isinstance(hit, str):
        yield hit
        return
    while True:
        best, found_by = hit, hit.found_by
        yield best
        for best in shrink(problem, hit, problem.confirm):
            yield replace(best, found_by=found_by)
        if not (start or problem.template):
            yield replace(renamed(problem, best), found_by=found_by)
        if not goal and not problem.fits(best.election):
            raise Undecided(f"shrinking ended at (k, n, m) = {best.size}, outside the bounds")
        if not goal:
            return
        smaller = _smaller(problem, best.size, goal) if problem.fits(best.election) else [problem]
        hit = _first_of(smaller, engine, seed, workers)
        if isinstance(hit, str):
            yield "it is certain that no smaller counterexample lies within the bounds"
            return


def _given(problem: Problem, start: Election) -> Counterexample:
    scale = math.lcm(*(weight.denominator for _, weight in start.rows))
    rows = [(weight * scale, start.ballots[i].approves) for i, weight in start.rows]
    k = start.seats or (start.k if problem.max_seats == UNBOUNDED else problem.min_seats)
    if k < problem.min_seats:
        raise InputError(f"the election has {k} seats, and shrinking cannot raise that")
    found = problem.decide(Election(rows, k, start.candidates, names=start.names), MAX_STATES)
    if not found:
        which = "every outcome of" if problem.ties == "some" else "an outcome of"
        claim = f"{which} {problem.rule.name} provides {problem.axiom.upper()}"
        raise InputError(f"this election is no counterexample: {claim}")
    return found


def _smaller(problem: Problem, size: Size, goal: str) -> list[Problem]:
    """Bounds that together hold all the sizes of a lower rank."""
    names = "max_seats", "max_voters", "max_candidates"
    problems: list[Problem] = []
    bounds: dict[str, Any] = {}
    for i in GOALS[goal]:
        problems.append(replace(problem, **bounds, **{names[i]: size[i] - 1}))  # type: ignore[arg-type]
        bounds |= {names[i]: size[i]} | ({"min_seats": size[0]} if i == 0 else {})
    least = problem.template.m if problem.template else 1
    return [p for p in problems if p.max_candidates >= least]


def _first_of(
    problems: list[Problem], engine: str, seed: int, workers: int | None
) -> Counterexample | str:
    """A hit for one of the problems, or the reason why there is none for any."""
    reason, undecided = "", None
    with ExitStack() as stack:
        hunts = [stack.enter_context(closing(hunt(p, engine, seed, workers))) for p in problems]
        while hunts:
            for one in list(hunts):
                try:
                    step = next(one)
                except Undecided as error:
                    step, undecided = "undecided", error
                if isinstance(step, Counterexample):
                    return step
                if step:
                    reason = step
                    hunts.remove(one)
    if undecided:
        raise undecided
    return reason
