"""Which sources of proposals an engine has for a question, and how they take turns.

A turn is a fixed amount of work and not of time, so that a seed repeats on any machine.
"""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from random import Random

from ejrverify.base.budget import check_time
from ejrverify.base.errors import InputError, Undecided
from ejrverify.elections.domains import ANY
from ejrverify.questions.certificates import Counterexample
from ejrverify.questions.question import Question
from ejrverify.rules import RULES
from ejrverify.search.answers import NOTHING_YET, NoneExists, NothingYet, Source
from ejrverify.search.engines.branching import branching, is_worth_branching
from ejrverify.search.engines.enumeration import enumerating, is_enumerable
from ejrverify.search.engines.local_search import local_search
from ejrverify.search.engines.solving import solving
from ejrverify.search.engines.templates import solving_template

__all__ = ["ENGINES", "Hunt", "hunt"]

ENGINES = ("auto", "hypothesis", "z3", "local")

#: A step for each round of turns, and at last a counterexample or the reason why there is none.
Hunt = Generator[Counterexample | NoneExists | NothingYet, None, None]


def hunt(question: Question, engine: str, seed: int, workers: int | None) -> Hunt:
    if not question.seats or question.max_voters < 1:
        yield NoneExists("they leave no election in which a candidate loses")
        return
    with ExitStack() as stack:
        sources = [
            (name, stack.enter_context(closing(source)))
            for name, source in _sources(question, engine, seed, workers)
        ]
        while sources:
            for name, source in list(sources):
                step = _turn(question, source)
                if isinstance(step, Counterexample):
                    step = replace(step, found_by={"engine": name, "seed": seed})
                if step is None:
                    sources.remove((name, source))
                elif step is not NOTHING_YET:
                    stack.close()
                    yield step
                    return
            yield NOTHING_YET
    raise Undecided(f"the {engine} engine has nothing left to try")


def _turn(question: Question, source: Source) -> Counterexample | NoneExists | NothingYet | None:
    """None if the source has nothing left to try."""
    check_time()
    for answer in source:
        if isinstance(answer, NoneExists | NothingYet):
            return answer
        found = question.confirm(answer.case) if question.fits(answer.case) else None
        if found and question.fits(found.case):
            return found
    return None


def _sources(
    question: Question, engine: str, seed: int, workers: int | None
) -> Iterator[tuple[str, Source]]:
    alone = engine != "auto"
    if engine == "auto" and is_enumerable(question):
        yield "enumeration", enumerating(question)
    if engine in ("auto", "hypothesis"):
        from ejrverify.search.engines.drawing import drawing

        yield "hypothesis", drawing(question, Random(f"hypothesis {seed}"), alone)
    if engine in ("auto", "z3"):
        yield from (("z3", source) for source in _solvers(question, Random(f"z3 {seed}"), alone))
    if engine in ("auto", "local") and not question.axiom.comparison:
        yield "local", local_search(question, seed, workers)


def _solvers(question: Question, random: Random, alone: bool) -> Iterator[Source]:
    rows = question.rule.rows
    if not (rows and question.axiom.group):
        if alone:
            covered = ", ".join(name for name, rule in RULES.items() if rule.rows)
            cause = f"the z3 engine covers {covered}, against axioms about groups"
            raise InputError(f"{cause}; use --engine auto")
        return
    if question.template:
        yield solving_template(question, random)
        return
    if rows.guessable and (alone or question.domain is ANY):
        yield solving(question, random, alone)
    if is_worth_branching(question, alone):
        yield branching(question)
