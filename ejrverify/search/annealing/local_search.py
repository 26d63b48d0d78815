"""The entry to the `local` engine: which annealers suit a question."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import count, repeat, takewhile
from random import Random

from ejrverify.core.cores import available_cores
from ejrverify.questions.question import Question
from ejrverify.search.annealing.black_box import climbing
from ejrverify.search.annealing.likeness import most_alike
from ejrverify.search.annealing.plants import Model
from ejrverify.search.answers import BUSY, NOTHING_YET, Source

__all__ = ["local_search"]

#: The turns between one more built-in rule joining and the next, and how much less time it gets.
_TURNS_A_MODEL, _LESS_ALIKE = 16, 8.0
#: Calls of an unknown rule are slow and tell little, so its models get so many turns for each.
_BORROWED_TURNS = 4


def local_search(question: Question, seed: int, workers: int | None) -> Source:
    with ExitStack() as stack:
        sources = _sources(question, seed, workers or available_cores())
        started = []
        # The compiler is loaded only if the sources before its own have found nothing.
        for source in sources:
            started.append(stack.enter_context(closing(source)))
            yield from _turn(source)
        while True:
            yield NOTHING_YET
            for source in started:
                yield from _turn(source)


def _turn(source: Source) -> Iterator:
    return takewhile(lambda answer: answer is not NOTHING_YET, source)


def _sources(question: Question, seed: int, workers: int) -> Iterator[Source]:
    rule, axiom = question.rule, question.axiom
    is_planted = rule.step and (axiom.group or axiom.flaw) and question.allows_any_ballots
    if not axiom.comparison and not is_planted:
        yield climbing(question, Random(f"black box {seed}"))

    from ejrverify.search.annealing.local import annealing
    from ejrverify.search.annealing.margins import annealing_on_margin

    random = Random(f"local {seed}")
    if rule.step:
        yield annealing(
            question, random, iter([[Model(rule.step, question.ties == "all")]]), workers
        )
        return
    yield _longer_turns(annealing(question, random, _borrowed(question), workers), _BORROWED_TURNS)
    if rule.margin:
        yield annealing_on_margin(question, rule.margin, Random(f"margin {seed}"))


def _longer_turns(source: Source, turns: int) -> Source:
    with closing(source):
        for turn in count(1):
            yield from _turn(source)
            yield BUSY if turn % turns else NOTHING_YET


def _borrowed(question: Question) -> Iterator[Sequence[Model]]:
    """For each turn, the models that join. What breaks every outcome breaks any tie-breaking."""
    for place, known in enumerate(most_alike(question)):
        strict = Model(known.step, True, _LESS_ALIKE**place)
        may_share_ties = place == 0 and question.ties == "some"
        yield [strict, strict._replace(strict=False)] if may_share_ties else [strict]
        yield from repeat((), _TURNS_A_MODEL * (1 + place) - 1)
