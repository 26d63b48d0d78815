"""Which sources of proposals an engine has for a problem, and how they take turns.

A turn is a fixed amount of work and not of time, so that a seed repeats on any machine.
"""

from collections.abc import Generator
from contextlib import ExitStack, closing
from dataclasses import replace
from random import Random

from ejrverify.base.budget import check_time
from ejrverify.base.cores import available_cores
from ejrverify.base.errors import InputError, Undecided
from ejrverify.planted.encodings import ENCODINGS
from ejrverify.questions.certificates import Counterexample
from ejrverify.questions.question import Problem, Source
from ejrverify.rules import is_built_in
from ejrverify.search.engines.black_box import climbing
from ejrverify.search.engines.complete import branching, enumerating, is_enumerable
from ejrverify.search.engines.solving import GUESSABLE, solving
from ejrverify.search.engines.templates import solving_template

__all__ = ["ENGINES", "Hunt", "hunt"]

ENGINES = ("auto", "hypothesis", "z3", "local")

#: Yields None after each turn, and at last a counterexample or the reason why there is none.
Hunt = Generator[Counterexample | str | None, None, None]


def hunt(problem: Problem, engine: str, seed: int, workers: int | None) -> Hunt:
    if not problem.seats or problem.max_voters < 1:
        yield "they leave no election in which a candidate loses"
        return
    with ExitStack() as stack:
        sources = [
            (name, stack.enter_context(closing(source)))
            for name, source in _sources(problem, engine, seed, workers)
        ]
        while sources:
            for name, source in list(sources):
                check_time()
                try:
                    while election := next(source):
                        if problem.fits(election) and (found := problem.confirm(election)):
                            stack.close()
                            yield replace(found, found_by={"engine": name, "seed": seed})
                            return
                except StopIteration as end:
                    if end.value:
                        yield end.value
                        return
                    sources.remove((name, source))
            yield None
    raise Undecided(f"the {engine} engine has nothing left to try")


def _sources(
    problem: Problem, engine: str, seed: int, workers: int | None
) -> list[tuple[str, Source]]:
    rule = problem.rule.name if is_built_in(problem.rule) else ""
    solvable = sorted({*GUESSABLE, *ENCODINGS})
    if engine == "z3" and rule not in solvable:
        raise InputError(f"the z3 engine covers {', '.join(solvable)}; use --engine auto")
    sources: list[tuple[str, Source]] = []
    if engine == "auto" and is_enumerable(problem):
        sources.append(("enumeration", enumerating(problem)))
    if engine in ("auto", "hypothesis"):
        from ejrverify.search.engines.drawing import drawing

        sources.append(
            ("hypothesis", drawing(problem, Random(f"hypothesis {seed}"), engine != "auto"))
        )
    if engine in ("auto", "z3"):
        random = Random(f"z3 {seed}")
        if problem.template and rule in solvable:
            sources.append(("z3", solving_template(problem, random)))
        if not problem.template and rule in GUESSABLE:
            sources.append(("z3", solving(problem, random, engine != "auto")))
        if not problem.template and rule in ENCODINGS and _worth_branching(problem, engine):
            sources.append(("z3", branching(problem)))
    if engine in ("auto", "local"):
        sources.append(("local", _annealing(problem, rule, seed, workers)))
    return sources


def _worth_branching(problem: Problem, engine: str) -> bool:
    """Its elections are large, so without a bound on k it runs only where z3 has no other way."""
    return problem.seats.stop <= 11 or (engine == "z3" and problem.rule.name not in GUESSABLE)


def _annealing(problem: Problem, rule: str, seed: int, workers: int | None) -> Source:
    """The kernel, or for another rule the black box and whatever breaks the kernel's rules."""
    from ejrverify.search.engines.kernel import KERNEL_RULES
    from ejrverify.search.engines.local import annealing

    random, cores = Random(f"local {seed}"), workers or available_cores()
    if rule in KERNEL_RULES:
        sources = [annealing(problem, random, [rule], problem.ties == "all", cores)]
    elif rule:
        sources = []
    else:
        sources = [annealing(problem, random, KERNEL_RULES, True, cores)]
    if (
        rule not in KERNEL_RULES
        or problem.template
        or problem.axiom in ("core", "fjr", "priceability")
    ):
        sources.insert(0, climbing(problem, Random(f"black box {seed}")))
    try:
        while True:
            for source in sources:
                yield from iter(source.__next__, None)
            yield None
    finally:
        for source in sources:
            source.close()
