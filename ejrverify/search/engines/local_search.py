"""The entry to the `local` engine: which annealers suit a question."""

from itertools import takewhile
from random import Random

from ejrverify.base.cores import available_cores
from ejrverify.elections.domains import ANY
from ejrverify.questions.question import Question
from ejrverify.search.answers import NOTHING_YET, Source
from ejrverify.search.engines.black_box import climbing

__all__ = ["local_search"]


def local_search(question: Question, seed: int, workers: int | None) -> Source:
    """The kernel, or for another rule the black box and whatever breaks the kernel's rules."""
    from ejrverify.compiled.steps import STEPS
    from ejrverify.search.engines.local import annealing

    random, cores = Random(f"local {seed}"), workers or available_cores()
    step, group = question.rule.step, question.axiom.group
    sources = []
    is_planted = step and group and not question.axiom.costly and question.domain is ANY
    if not is_planted or question.template:
        sources.append(climbing(question, Random(f"black box {seed}")))
    if step:
        sources.append(annealing(question, random, [step], question.ties == "all", cores))
    elif not question.rule.own_code:
        sources.append(annealing(question, random, STEPS, True, cores))
    try:
        while True:
            for source in sources:
                yield from takewhile(lambda answer: answer is not NOTHING_YET, source)
            yield NOTHING_YET
    finally:
        for source in sources:
            source.close()
