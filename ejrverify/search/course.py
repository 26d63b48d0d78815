"""The course of a search: find a counterexample, shrink it, and look for smaller ones."""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from itertools import cycle
from typing import Any

from ejrverify.axioms.comparisons.pairs import Case, elections_of
from ejrverify.core.errors import InputError, Undecided
from ejrverify.core.limits import MAX_STATES
from ejrverify.questions.counterexamples import Counterexample, Size
from ejrverify.questions.question import Question
from ejrverify.questions.shrinking import renamed, shrink
from ejrverify.search.answers import NoneExists, NothingYet
from ejrverify.search.effort import GOALS, Effort
from ejrverify.search.engines import hunt
from ejrverify.search.progress import Progress

__all__ = ["Course", "Shrunk", "course"]


@dataclass(frozen=True)
class Shrunk:
    """The last counterexample is as small as the shrinker gets it."""


#: Ever better counterexamples, and last the reason if it is certain that none is better.
Course = Generator[Counterexample | Shrunk | NothingYet | NoneExists, None, None]
_Hunting = Generator[NothingYet, None, Counterexample | NoneExists | None]

_BOUNDS = "max_seats", "max_voters", "max_candidates"
#: The first goal has this many turns for each one of those that only break ties.
_FIRST_GOAL = 3
#: Unless it is asked to minimize, a search looks for fewer seats for so many steps at most.
_STEPS_FOR_SEATS = 3000
#: Once proofs have settled seats and voters, fewer candidates are sought for so many more turns.
_TURNS_FOR_CANDIDATES = 12


def course(progress: Progress, effort: Effort, start: Case | None) -> Course:
    question = progress.question
    hit = _given(question, start) if start else (yield from _any(progress, effort))
    while isinstance(hit, Counterexample):
        best = hit
        for best in _shrunk(question, hit, rename=not (start or question.template)):
            yield best
        progress.best = best
        progress.ladder.note(best)
        yield Shrunk()
        if not question.fits(best.case):
            if not effort.minimize:
                raise Undecided(f"shrinking ended at (k, n, m) = {best.size}, outside the bounds")
            hit = yield from _any(progress, effort)
        elif effort.minimize:
            hit = yield from _minimizing(progress, effort, best.size)
        else:
            hit = None if start else (yield from _fewer_seats(progress, effort, best.size))
    if hit:
        yield hit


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


def _shrunk(question: Question, hit: Counterexample, rename: bool) -> Iterator[Counterexample]:
    yield hit
    best = hit
    for best in shrink(question, hit, question.confirm):
        yield replace(best, found_by=hit.found_by)
    if rename:
        yield replace(renamed(question, best), found_by=hit.found_by)


def _fewer_seats(progress: Progress, effort: Effort, size: Size) -> _Hunting:
    """Only as long as proofs can bring it to an end."""
    fewer = progress.question.replaced(max_seats=size[0] - 1)
    if effort.engine != "auto" or not fewer.seats or not progress.ladder.can_settle(fewer):
        return None
    with closing(hunt(fewer, effort, progress)) as steps:
        for taken, step in enumerate(steps):
            if isinstance(step, Counterexample):
                return step
            if isinstance(step, NoneExists):
                return _certain("has fewer seats", [step])
            if taken == _STEPS_FOR_SEATS or not progress.ladder.can_settle(fewer):
                break
            yield step
    return None


def _minimizing(progress: Progress, effort: Effort, size: Size) -> _Hunting:
    questions = _smaller(progress.question, size, effort.minimize or "")
    # No proof speaks of the number of candidates, so that must not keep a search from ending.
    last = questions[-1] if questions else None
    is_provable = progress.ladder.applies and effort.minimize != "candidates"
    optional = last if is_provable and last and last.max_candidates == size[2] - 1 else None
    hit = yield from _first_of(questions, effort, progress, optional)
    if isinstance(hit, Counterexample):
        return hit
    is_all = len(hit) == len(questions)
    return _certain("is smaller" if is_all else "is smaller, the number of candidates aside", hit)


def _certain(what: str, settled: list[NoneExists]) -> NoneExists:
    claim = f"no counterexample within the bounds {what}"
    if any(part.by_enumeration for part in settled):
        return NoneExists(f"it is certain that {claim}, which the checker has not checked")
    proofs = tuple(proof for part in settled for proof in part.proofs)
    return NoneExists(f"it is {'proved' if proofs else 'certain'} that {claim}", proofs)


def _smaller(question: Question, size: Size, goal: str) -> list[Question]:
    """Bounds that together hold all the sizes of a lower rank."""
    questions: list[Question] = []
    as_large: dict[str, Any] = {}
    for part in GOALS[goal]:
        less: dict[str, Any] = {_BOUNDS[part]: size[part] - 1}
        questions.append(question.replaced(**as_large, **less))
        as_large[_BOUNDS[part]] = size[part]
        if _BOUNDS[part] == "max_seats":
            as_large["min_seats"] = size[part]
    least = question.template.m if question.template else 1
    return [smaller for smaller in questions if smaller.max_candidates >= least]


def _any(progress: Progress, effort: Effort) -> _Hunting:
    hit = yield from _first_of([progress.question], effort, progress)
    return hit if isinstance(hit, Counterexample) else hit[0]


def _first_of(
    questions: list[Question], effort: Effort, progress: Progress, optional: Question | None = None
) -> Generator[NothingYet, None, Counterexample | list[NoneExists]]:
    """A hit for one of the questions, or why each has none. The `optional` one may stay open."""
    settled: list[NoneExists] = []
    undecided, spare_turns = None, _TURNS_FOR_CANDIDATES
    with ExitStack() as stack:
        hunts = {stack.enter_context(closing(hunt(q, effort, progress))): q for q in questions}
        turns = cycle([*list(hunts)[:1] * (_FIRST_GOAL - 1), *hunts])
        while hunts and spare_turns:
            one = next(each for each in turns if each in hunts)
            try:
                step = next(one)
            except Undecided as error:
                undecided = error
                del hunts[one]
                continue
            if isinstance(step, Counterexample):
                return step
            if isinstance(step, NoneExists):
                settled.append(step)
                del hunts[one]
                continue
            if list(hunts.values()) == [optional] and not undecided:
                spare_turns -= 1
            yield step
    if undecided:
        raise undecided
    return settled
