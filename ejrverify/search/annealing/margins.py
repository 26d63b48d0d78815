"""Annealing the same plants for a rule that offers a margin and no compiled step."""

import math
from collections.abc import Iterator, Sequence
from itertools import count
from random import Random

from ejrverify.axioms.planting.layouts import Layout, Row
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.questions.question import Question
from ejrverify.rules.rule import Margin
from ejrverify.search.annealing.compiled import kernel
from ejrverify.search.annealing.plants import Model, Planter
from ejrverify.search.annealing.plants.cases import case_of
from ejrverify.search.annealing.plants.starts import start
from ejrverify.search.annealing.schedule import Pace, Record, Schedule
from ejrverify.search.answers import NOTHING_YET, Proposal, Source
from ejrverify.search.violations import bits

__all__ = ["annealing_on_margin"]

_PACE = Pace(shortest_run=40, longest_run=20_000, turn=1_500, runs_a_turn=1)
#: Over n: the cost of rows at margin 0 that are no counterexample, which is mostly due to a tie.
_TIE_COST = 0.5


def annealing_on_margin(question: Question, margin: Margin, random: Random) -> Source:
    schedule, planter = Schedule(_PACE), Planter(question, Model(None, question.ties == "all"))
    for turn in count():
        schedule.add(planter.plants(turn))
        for record, steps in schedule.batch(schedule.records(), turn):
            yield from _run(question, margin, record, steps, random)
        yield NOTHING_YET


def _run(
    question: Question, margin: Margin, record: Record, steps: int, random: Random
) -> Iterator[Proposal]:
    """The search goes on after a proposal only if that was no counterexample."""
    if not (begun := start(record.plant, question.domain, random)):
        return
    layout, rows = begun
    n = sum(row.weight for row in rows)
    hot, cold = kernel.temperatures(layout, n, random)
    current = math.inf
    for step in range(steps):
        check_time()
        temperature = hot * (cold / hot) ** (step / steps)
        limit = current - temperature * math.log(1 - random.random())
        trial = kernel.moved(layout, rows, random) if step else rows
        cost = _cost(margin, layout, trial, limit)
        if not cost:
            if case := case_of(question, record.plant, trial, ()):
                yield Proposal(case)
            cost = _TIE_COST / n
        if cost <= limit:
            rows, current = trial, cost
            record.note(cost, n)


def _cost(margin: Margin, layout: Layout, rows: Sequence[Row], limit: float) -> float:
    names, total = [f"c{c + 1}" for c in range(layout.m)], 0.0
    for leg in layout.legs:
        voting = [row for row in rows if row.weight and leg.parts >> row.part & 1]
        ballots = [(row.weight, [names[c] for c in bits(row.ballot)]) for row in voting]
        winners = [name for c, name in enumerate(names) if not leg.barred >> c & 1]
        total += margin(Election(ballots, leg.k, names), winners)
        if total > limit:
            break
    return total
