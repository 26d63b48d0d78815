"""Simulated annealing: the engine `local`."""

from collections.abc import Sequence
from contextlib import closing
from random import Random

from ejrverify.axioms.comparisons.pairs import Case
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.questions.question import Question
from ejrverify.search.annealing.local_search import local_search
from ejrverify.search.annealing.moving import moving
from ejrverify.search.answers import NothingYet, Source

__all__ = ["annealing"]


def annealing(
    question: Question,
    seed: int,
    workers: int | None = None,
    best: Counterexample | None = None,
    starts: Sequence[Case] = (),
) -> Source:
    """Proposals for the question, without end."""
    sources = [local_search(question, seed, workers)]
    if question.axiom.comparison:
        sources.insert(0, moving(question, Random(f"moving {seed}"), best))
    with closing(sources[0]), closing(sources[-1]):
        while True:
            for source in sources:
                for answer in source:
                    yield answer
                    if isinstance(answer, NothingYet):
                        break
