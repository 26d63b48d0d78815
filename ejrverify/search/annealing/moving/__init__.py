"""Finding pairs by calls of the rule alone.

A violation by one voter lies on a knife's edge, but one by a block of voters who all make the same
change has room around it. So the engine looks for blocks, walks among them towards fewer voters,
and only then finds the one voter at whom the outcome flips.
"""

from collections.abc import Iterator
from itertools import count, islice
from random import Random

from ejrverify.axioms.comparisons.pairs import Case
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.questions.question import Question
from ejrverify.search.annealing.moving.descending import descending
from ejrverify.search.annealing.moving.probing import Probe, Sketch
from ejrverify.search.annealing.moving.prospecting import prospecting
from ejrverify.search.answers import NOTHING_YET, Proposal, Source

__all__ = ["moving", "proposed_cases"]

_STEPS_A_TURN = 250
#: A walk ends after this many steps without a smaller sketch. Later walks are more patient.
_PATIENCE = 300
#: Prospecting has this many steps to find a new start, before an earlier one is taken up again.
_PROSPECTING_STEPS = 1500
#: So many ends of walks are kept, and every so many walks starts from one of them.
_KEPT, _TAKEN_UP = 8, 3


def moving(question: Question, random: Random, near: Counterexample | None) -> Source:
    """`near` is the best counterexample so far, which lies just outside the bounds."""
    steps = _steps(Probe(question), random, near)
    while True:
        for _ in range(_STEPS_A_TURN):
            if proposal := next(steps):
                yield proposal
        yield NOTHING_YET


def proposed_cases(question: Question, random: Random, steps: int) -> Iterator[Case]:
    """For a test, which should do a fixed amount of work."""
    proposals = filter(None, islice(_steps(Probe(question), random, None), steps))
    return (proposal.case for proposal in proposals)


def _steps(probe: Probe, random: Random, near: Counterexample | None) -> Iterator[Proposal | None]:
    prospects = prospecting(probe, random)
    if not probe.can_sketch:
        yield from (sketch and Proposal(probe.elections(sketch)[0]) for sketch in prospects)
    kept = [Sketch.of(near.case)] if near else []
    start = kept[0] if kept else None
    for walks in count():
        if start:
            patience = _PATIENCE * (1 + walks // _KEPT)
            end = yield from descending(probe, start, random, patience)
            kept = sorted(dict.fromkeys([end, *kept]), key=probe.excess)
            del kept[_KEPT:]
        for _ in range(_PROSPECTING_STEPS):
            start = next(prospects)
            yield None
            if start:
                break
        if kept and (not start or (walks + 1) % _TAKEN_UP == 0):
            start = kept[min(random.randrange(len(kept)), random.randrange(len(kept)))]
