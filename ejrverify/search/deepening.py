"""The main loop of a search: find a counterexample, shrink it, and ask for a smaller one.

The first target is the question itself. Once there is a counterexample, there is one target for
each way to be smaller: fewer seats; as many seats and fewer voters; and so on. The scheduler shares
the work among all the engines on all the targets. Only here is an engine's proposal accepted, after
a run of the exact rule.
"""

from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import NamedTuple

from ejrverify.axioms.comparisons.pairs import Case, elections_of
from ejrverify.core.budget import check_time
from ejrverify.core.errors import InputError, Undecided
from ejrverify.core.limits import MAX_STATES
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.questions.question import Question
from ejrverify.questions.shrinking import distinct_ballots, shrink, tidied
from ejrverify.search.effort import GOALS, MEASURES, Effort, Measure, rank
from ejrverify.search.engine import (
    Engine,
    NoneExists,
    NothingYet,
    Progress,
    Proposal,
    Proposals,
    Task,
)
from ejrverify.search.scheduler import Scheduler

__all__ = ["Deepening", "Event", "Shrunk"]


@dataclass(frozen=True)
class Shrunk:
    """The last counterexample is as small as the shrinker can make it."""


#: A search gives ever better counterexamples, and at last what is certain about smaller ones.
Event = Counterexample | Shrunk | NothingYet | NoneExists

#: The shares of work for the goal, and for each measure that only breaks ties after it.
_TARGET_PRIORITIES = (4, 4, 1, 1)
#: With `minimize`, the search does not use up its budget just to break a tie in these.
_MINOR_MEASURES = ("candidates", "ballots")
#: What an engine is charged for a proposal that the exact rule rejects.
_REJECTED_PROPOSAL = NothingYet(work=1 / 200, elections=1)
#: No random search tries to improve on a counterexample whose k, n and m are all at most this.
_SMALL_ENOUGH = 4
#: In units of work. See `Deepening._patience`.
_LEAST_PATIENCE, _USUAL_PATIENCE = 3, 40

#: A reason follows the words "No counterexample within the bounds:", so "they" are the bounds.
_NO_ELECTION = NoneExists("they leave no election", "theorem")


class _Bounds(NamedTuple):
    min_seats: int
    max_seats: int
    max_voters: int
    max_candidates: int
    max_ballots: int | None = None


class _Target:
    """A task, and the engines that are at work on it."""

    def __init__(self, task: Task, engines: Iterable[Engine]) -> None:
        self.task = task
        self.running: dict[Engine, Proposals] = {engine: engine.search(task) for engine in engines}
        #: Set once it is certain that the task has no counterexample.
        self.settled: NoneExists | None = None
        question = task.question
        least_candidates = question.template.m if question.template else question.min_seats
        is_empty = question.max_seats < question.min_seats or task.max_ballots == 0
        if is_empty or question.max_voters < 1 or question.max_candidates < least_candidates:
            self._settle(_NO_ELECTION, covers_sizes=False)
        elif not question.seats:
            self._settle(NoneExists("they leave no election in which a candidate loses", "theorem"))

    def step(self, engine: Engine) -> Counterexample | NothingYet:
        """Let the engine give its next answer."""
        task = self.task
        try:
            answer = next(self.running[engine])
        except StopIteration:
            del self.running[engine]
            return NothingYet(work=0)
        if isinstance(answer, NothingYet):
            return answer
        if isinstance(answer, Proposal):
            found = task.question.confirm(answer.case) if task.fits(answer.case) else None
            if found and task.fits(found.case):
                return replace(found, found_by={"engine": engine.name, "seed": task.seed})
            return _REJECTED_PROPOSAL
        _require_a_valid_claim(engine, answer)
        self._settle(answer, covers_sizes=task.max_ballots is None)
        return NothingYet(work=0)

    def close(self) -> None:
        while self.running:
            self.running.popitem()[1].close()

    def _settle(self, answer: NoneExists, covers_sizes: bool = True) -> None:
        self.settled = answer
        if covers_sizes:
            self.task.progress.covered.append(self.task.question.bounds(answer.basis))
        self.close()


def _require_a_valid_claim(engine: Engine, answer: object) -> None:
    """A fault in an engine must never become "holds"."""
    if not isinstance(answer, NoneExists):
        kind = type(answer).__name__
        raise TypeError(f"the engine {engine.name} yielded a value of type {kind}")
    if not engine.is_complete:
        raise TypeError(f"the engine {engine.name} yielded NoneExists, but is not complete")
    if answer.basis == "proof" and not answer.proofs:
        raise TypeError(f"the engine {engine.name} claimed a proof, and gave none")


class Deepening:
    """One search's targets, which get tighter with each counterexample."""

    def __init__(self, question: Question, effort: Effort) -> None:
        self._question, self._effort = question, effort
        self.progress = Progress(question)
        #: A target whose bounds stay the same from one counterexample to the next keeps running.
        self._targets: dict[_Bounds, _Target] = {}
        self._work_at_last_progress = 0.0

    def events(self, start: Case | None) -> Generator[Event, None, None]:
        """Raises Undecided if the time runs out, or if the engines have nothing left to try."""
        question, minimize = self._question, self._effort.minimize
        found: Counterexample | NoneExists | None
        found = _given(question, start) if start else (yield from self._find_any())
        while isinstance(found, Counterexample):
            best = found
            for best in self._shrunk(found, rename=not start):
                yield best
            self.progress.best = best
            yield Shrunk()
            if question.fits(best.case):
                found = None if start and not minimize else (yield from self._find_smaller(best))
            elif minimize:
                found = yield from self._find_any()
            else:
                raise Undecided(f"shrinking ended at (k, n, m) = {best.size}, outside the bounds")
        if found:
            yield found

    def close(self) -> None:
        self._aim_at([])
        self.progress.resources.close()

    def _find_any(self) -> Generator[NothingYet, None, Counterexample | NoneExists]:
        (target,) = self._aim_at([_bounds_of(self._question)])
        found = yield from self._share_work([target], self._effort.engines, required=[target])
        answer = found or target.settled
        assert answer is not None
        return answer

    def _find_smaller(
        self, best: Counterexample
    ) -> Generator[NothingYet, None, Counterexample | NoneExists | None]:
        goal, engines = self._effort.minimize, self._effort.engines
        measures = GOALS[goal or "seats"]
        targets = self._aim_at(_tighter_bounds(self._question, best, measures))
        required = [
            target
            for measure, target in zip(measures, targets, strict=True)
            if goal and (measure == goal or measure not in _MINOR_MEASURES)
        ]
        if not goal and _is_small_enough(best):
            engines = [engine for engine in engines if engine.is_complete]
        found = yield from self._share_work(targets, engines, required)
        return found or _none_is_smaller(measures, targets)

    def _aim_at(self, all_bounds: list[_Bounds]) -> list[_Target]:
        for bounds in self._targets.keys() - all_bounds:
            self._targets.pop(bounds).close()
        effort = self._effort
        for bounds in all_bounds:
            if bounds not in self._targets:
                parts = bounds._asdict()
                max_ballots, is_alone = parts.pop("max_ballots"), effort.engine != "auto"
                question = self._question.replaced(**parts)
                task = Task(
                    question, self.progress, effort.seed, effort.workers, max_ballots, is_alone
                )
                self._targets[bounds] = _Target(task, effort.engines)
        return [self._targets[bounds] for bounds in all_bounds]

    def _share_work(
        self, targets: list[_Target], engines: list[Engine], required: list[_Target]
    ) -> Generator[NothingYet, None, Counterexample | None]:
        """Step the engines until one finds a counterexample for any of the targets.

        It gives up and returns None when the patience has run out, but only if all the `required`
        targets are settled. It raises Undecided if the engines end while one of those is open.
        """
        progress, priority = self.progress, dict(zip(targets, _TARGET_PRIORITIES, strict=False))
        jobs = [(target, engine) for engine in engines for target in targets]
        scheduler = Scheduler(jobs, priority=lambda job: priority[job[0]] * job[1].priority)
        self._work_at_last_progress = progress.work
        for job in scheduler:
            target, engine = job
            if engine not in target.running:
                scheduler.remove(job)
                continue
            idle_work = progress.work - self._work_at_last_progress
            if all(each.settled for each in required) and idle_work >= self._patience():
                return None
            check_time()
            proofs = len(progress.proofs)
            answer = target.step(engine)
            if isinstance(answer, Counterexample):
                progress.elections_tried += 1
                return answer
            scheduler.charge(job, answer.work)
            progress.work += answer.work
            progress.elections_tried += answer.elections
            if target.settled or len(progress.proofs) > proofs:
                self._work_at_last_progress = progress.work
            yield answer
        if not all(target.settled for target in required):
            chosen = self._effort.engine
            subject = "the engines have" if chosen == "auto" else f"the {chosen} engine has"
            raise Undecided(f"{subject} nothing left to try")
        return None

    def _patience(self) -> float:
        """How much work without a smaller counterexample or a new proof ends the search.

        It is half of all the work up to the last progress. It is at least the best counterexample's
        seats times its voters, up to `_USUAL_PATIENCE`, since a large example can likely be beaten.
        """
        best = self.progress.best
        if not best or _is_small_enough(best):
            return _LEAST_PATIENCE
        seats, voters, _ = best.size
        return max(self._work_at_last_progress / 2, min(seats * voters, _USUAL_PATIENCE))

    def _shrunk(self, found: Counterexample, rename: bool) -> Iterator[Counterexample]:
        question, best = self._question, found
        yield found
        for smaller in shrink(question, found, question.confirm):
            if self._rank(smaller) <= self._rank(best):
                best = replace(smaller, found_by=found.found_by)
                yield best
        tidy = tidied(question, best, rename)
        if self._rank(tidy) <= self._rank(best):
            yield replace(tidy, found_by=found.found_by)

    def _rank(self, found: Counterexample) -> tuple[int, ...]:
        return rank(found.size, self._effort.minimize, distinct_ballots(found.case))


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


def _is_small_enough(found: Counterexample) -> bool:
    return max(found.size) <= _SMALL_ENOUGH


def _bounds_of(question: Question) -> _Bounds:
    return _Bounds(
        question.min_seats, question.max_seats, question.max_voters, question.max_candidates
    )


def _tighter_bounds(
    question: Question, best: Counterexample, measures: Iterable[Measure]
) -> list[_Bounds]:
    """For each measure: less of it, and no more of the earlier ones. Together they leave no gap."""
    values = dict(zip(MEASURES, (*best.size, distinct_ballots(best.case)), strict=True))
    tied, tighter = _bounds_of(question), []
    for measure in measures:
        bound, value = f"max_{measure}", values[measure]
        tighter.append(tied._replace(**{bound: value - 1}))
        tied = tied._replace(**{bound: value})
        if measure == "seats":
            tied = tied._replace(min_seats=value)
    return tighter


def _none_is_smaller(measures: tuple[Measure, ...], targets: list[_Target]) -> NoneExists | None:
    """What the settled targets show. A tie-breaker counts only if all before it are settled."""
    settled = list(filter(None, takewhile(bool, (target.settled for target in targets))))
    if not settled or settled == [_NO_ELECTION]:
        return None
    shown = {"seats", "voters", "candidates"}.intersection(measures[: len(settled)])
    if len(shown) == 3:
        comparison = "is smaller"
    elif shown == {"seats", "voters"} and "ballots" not in measures[:2]:
        comparison = "is smaller, the number of candidates aside"
    else:
        comparison = f"has fewer {'distinct ballots' if measures[0] == 'ballots' else measures[0]}"
    # Unless they are the goal, the distinct ballots play no part in the claim.
    settled = settled if measures[0] == "ballots" else settled[:3]
    claim = f"no counterexample within the bounds {comparison}"
    if any(part.basis == "enumeration" for part in settled):
        reason = f"it is certain that {claim}, which the checker has not checked"
        return NoneExists(reason, "enumeration")
    proofs = tuple(proof for part in settled for proof in part.proofs)
    if proofs:
        return NoneExists(f"it is proved that {claim}", "proof", proofs)
    return NoneExists(f"it is certain that {claim}", "theorem")
