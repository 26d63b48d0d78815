"""Plants within a template: its ballots stay, and voters move between them."""

from collections.abc import Iterator, Sequence
from random import Random

from ejrverify.axioms.planting.layouts import (
    MAX_CANDIDATES,
    MAX_ROWS,
    Layout,
    Leg,
    Part,
    Row,
)
from ejrverify.questions.question import Question
from ejrverify.rules.compiled.steps import StepKind
from ejrverify.search.annealing.plants.plant import Model, Plant, voters_to_try
from ejrverify.search.violations import frame

__all__ = ["framed"]

_FRAMES_A_TURN = 100
#: Keeping every ballot is preferred, but some templates need one to go. That is tried from this
#: turn on, with the frames of the earlier turns.
_LENIENT_TURN = 20


def framed(question: Question, model: Model, most: int, turn: int) -> Iterator[Plant]:
    template, k, random = question.template, question.min_seats, Random(turn % _LENIENT_TURN)
    assert template is not None
    if template.m > MAX_CANDIDATES or len(template.ballots) >= MAX_ROWS:
        return
    masks = [sum(1 << template.position[c] for c in b.approves) for b in template.ballots]
    parts = Part(0, spared=model.strict), Part(0, spared=not model.strict)
    frames = dict.fromkeys(frame(question, random) for _ in range(_FRAMES_A_TURN))
    for found in filter(None, frames):
        losers = [template.position[c] for c in found.barred]
        if not model.step or model.step.kind != StepKind.ELECTING:  # these need a whole committee
            rest = [c for c in range(template.m) if c not in losers]
            losers += random.sample(rest, len(rest) - k)
        leg = Leg(k, sum(1 << c for c in losers), model.strict)
        others = [i for i in range(len(masks)) if i not in found.group]
        for n in voters_to_try(question, model, k, found.ell, most):
            group = question.quota.least_voters(found.ell, n, k) if others else n
            weights = _spread(group, found.group) | _spread(n - group, others)
            menu = tuple(Row(mask, weights[i], int(i in others)) for i, mask in enumerate(masks))
            layout = Layout(template.m, parts, (leg,), menu=menu)
            if all(weights.values()):
                yield Plant(model, layout._replace(floor=1), ())
            if turn >= _LENIENT_TURN:
                yield Plant(model, layout, ())


def _spread(total: int, rows: Sequence[int]) -> dict[int, int]:
    return {row: (total + i) // len(rows) for i, row in enumerate(rows)}
