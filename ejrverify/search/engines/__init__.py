"""Which sources of proposals an engine has for a question, and how they take turns.

A turn is a fixed amount of work and not of time, so that a seed repeats on any machine.
"""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from random import Random
from typing import TYPE_CHECKING

from ejrverify.core.budget import check_time
from ejrverify.core.elections.domains import ANY
from ejrverify.core.errors import InputError, Undecided
from ejrverify.questions.certificates import Counterexample
from ejrverify.questions.question import Question
from ejrverify.rules import RULES
from ejrverify.search.annealing.likeness import most_alike
from ejrverify.search.annealing.local_search import local_search
from ejrverify.search.annealing.moving import moving
from ejrverify.search.answers import BUSY, NoneExists, NothingYet, Proposal, Source
from ejrverify.search.effort import ENGINES, Effort
from ejrverify.search.engines.enumeration import enumerating
from ejrverify.search.engines.solving import solving
from ejrverify.search.engines.templates import solving_template

if TYPE_CHECKING:
    from ejrverify.search.progress import Progress

__all__ = ["ENGINES", "Hunt", "hunt"]

#: A step for each turn, and at last a counterexample or the reason why there is none.
Hunt = Generator[Counterexample | NoneExists | NothingYet, None, None]


def hunt(question: Question, effort: Effort, progress: "Progress") -> Hunt:
    if not question.seats or question.max_voters < 1:
        yield NoneExists("they leave no election in which a candidate loses")
        return
    with ExitStack() as stack:
        sources = {
            stack.enter_context(closing(source)): name
            for name, source in _sources(question, effort, progress)
        }
        while sources:
            for source, name in list(sources.items()):
                while (step := _turn(question, source)) is BUSY:
                    yield BUSY
                if isinstance(step, Counterexample):
                    step = replace(step, found_by={"engine": name, "seed": effort.seed})
                if isinstance(step, Counterexample | NoneExists):
                    stack.close()
                    yield step
                    return
                if step is None:
                    del sources[source]
                else:
                    yield step
    raise Undecided(f"the {effort.engine} engine has nothing left to try")


def _turn(question: Question, source: Source) -> Counterexample | NoneExists | NothingYet | None:
    """None if the source has nothing left to try."""
    check_time()
    for answer in source:
        if not isinstance(answer, Proposal):
            return answer
        found = question.confirm(answer.case) if question.fits(answer.case) else None
        if found and question.fits(found.case):
            return found
    return None


def _sources(
    question: Question, effort: Effort, progress: "Progress"
) -> Iterator[tuple[str, Source]]:
    engine, seed = effort.engine, effort.seed
    alone = engine != "auto"
    if engine in ("auto", "small") and not question.template:
        yield "enumeration", enumerating(question, progress, effort.small_first)
    if engine in ("auto", "local") and question.axiom.comparison:
        yield "local", moving(question, Random(f"moving {seed}"), progress.best)
    if engine in ("auto", "z3") and progress.ladder.applies:
        yield "z3", progress.ladder.climbing(question)
    # Drawn pairs hardly ever fail, and each costs many runs of the rule.
    if engine == "hypothesis" or (engine == "auto" and not question.axiom.comparison):
        from ejrverify.search.engines.drawing import drawing

        yield "hypothesis", drawing(question, Random(f"hypothesis {seed}"), alone)
    if engine in ("auto", "z3"):
        yield from (("z3", source) for source in _solvers(question, Random(f"z3 {seed}"), alone))
    if engine in ("auto", "local"):
        yield "local", local_search(question, seed, effort.workers)


def _solvers(question: Question, random: Random, alone: bool) -> Iterator[Source]:
    rows = question.rule.rows
    if not (rows and question.axiom.group):
        if alone:
            covered = ", ".join(name for name, rule in RULES.items() if rule.rows)
            cause = f"the z3 engine covers {covered}, against axioms about groups"
            raise InputError(f"{cause}; use --engine auto")
        if question.axiom.group and not question.rule.step and question.allows_any_ballots:
            yield _solving_for_the_most_alike(question, random)
        return
    if question.template:
        yield solving_template(question, random)
        return
    if rows.guessable and (alone or question.domain is ANY):
        yield solving(question, random, alone)


def _solving_for_the_most_alike(question: Question, random: Random) -> Source:
    """Counterexamples to a built-in rule, which may well break this one too."""
    known = most_alike(question)[0]
    if known.rows and known.rows.guessable:
        yield from solving(question.replaced(rule=known), random, alone=False)
