"""The planted violations that the `local` engine anneals, in the kernel's form."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from ejrverify.compiled.steps import CompiledStep
from ejrverify.planted.groups import Group
from ejrverify.questions.question import Question
from ejrverify.search.engines.kernel import MAX_ROWS, Setting
from ejrverify.search.engines.stages import Stage, stages
from ejrverify.search.engines.violations import (
    frame,
    group_of,
    least_shared,
)

__all__ = ["Plant", "plant", "plants"]

_MAX_CANDIDATES = 61  # bits of a mask


class Plant(NamedTuple):
    setting: Setting
    ell: int
    #: Where annealing starts: (ballot, weight, in the group?).
    rows: tuple[tuple[int, int, int], ...]
    #: Plants that give more candidates get less time.
    handicap: float = 1.0


def plants(
    question: Question, steps: Sequence[CompiledStep], strict: bool, turn: int
) -> Iterator[Plant]:
    for stage in stages(question, turn):
        for step in steps:
            if question.template:
                yield from _framed(question, stage, step, strict, turn)
            else:
                yield from _planted(question, stage, step, strict)


def plant(
    step: CompiledStep, shape: Group, strict: bool, k: int, n: int, ell: int, shared: int
) -> Plant:
    """A group of ℓ quotas, all of whom approve the winners 1…`shared`."""
    winners, common, group = (2 << k) - 2, (2 << shared) - 2, -(-ell * n // k)
    inside = ((1 << ell) - 2 if shape.together else winners) & ~common
    setting = Setting(step.code, k, n, k + 1, 1, strict, inside, winners, ell, 0)
    rows = [(1 | common, group, 1), (winners & ~common, n - group, 0)]
    losers = shape.losers_needed(ell, shared)
    handicap = min(losers, 2) * 8.0 ** max(0, losers - 2)
    return Plant(setting, ell, tuple(row for row in rows if row[1]), handicap)


def _planted(question: Question, stage: Stage, step: CompiledStep, strict: bool) -> Iterator[Plant]:
    for k in (k for k in stage.seats if k <= step.most_seats):
        for ell in group_of(question).ells(k):
            least = least_shared(question, k, ell)
            for shared in sorted(s for s in {least, ell - 2, ell - 1} if least <= s < ell):
                for n in _voters(step, k, ell, stage.voters):
                    yield plant(step, group_of(question), strict, k, n, ell, shared)


def _voters(step: CompiledStep, k: int, ell: int, most: int) -> Sequence[int]:
    """The n to try: a group above ℓn/k is harder to deprive, so those that need no rounding up."""
    if step.whole_votes:  # these fail through their own rounding
        return range(1, min(most, 3 * k) + 1)
    sizes = range(most, max(0, most - 2 * k), -1)
    return sorted(sizes, key=lambda n: (-ell * n % k) / n)[:2]


def _framed(
    question: Question, stage: Stage, step: CompiledStep, strict: bool, turn: int
) -> Iterator[Plant]:
    template, k, random = question.template, question.min_seats, Random(turn % 20)
    assert template is not None
    if template.m > _MAX_CANDIDATES or len(template.ballots) >= MAX_ROWS:
        return
    if k > step.most_seats:
        return
    masks = [sum(1 << template.position[c] for c in b.approves) for b in template.ballots]
    for found in filter(None, dict.fromkeys(frame(question, random) for _ in range(100))):
        barred = sum(1 << template.position[c] for c in found.barred)
        others = [i for i in range(len(masks)) if i not in found.group]
        for n in _voters(step, k, found.ell, stage.voters):
            group = -(-found.ell * n // k) if others else n
            weights = _spread(group, found.group) | _spread(n - group, others)
            rows = tuple((mask, weights[i], int(i in found.group)) for i, mask in enumerate(masks))
            floor = int(all(weights.values()))
            setting = Setting(step.code, k, n, template.m, barred, strict, floor=floor)
            # Keeping every ballot is preferred, but some templates need one to go.
            if floor:
                yield Plant(setting, found.ell, rows)
            if turn >= 20:
                yield Plant(setting._replace(floor=0), found.ell, rows)


def _spread(total: int, rows: Sequence[int]) -> dict[int, int]:
    return {row: (total + i) // len(rows) for i, row in enumerate(rows)}
