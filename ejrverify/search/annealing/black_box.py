"""Annealing for a rule that can only be called.

It climbs a height of the rule's committee, such as its threshold quota. A move changes a whole
row of voters, or a block of them: one voter alone seldom changes an outcome.
"""

import math
from collections.abc import Iterator
from itertools import count
from random import Random
from typing import NamedTuple

from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.questions.question import Question
from ejrverify.rules.driver import outcomes
from ejrverify.search.annealing.heights import height_for
from ejrverify.search.answers import NOTHING_YET, Proposal, Source
from ejrverify.search.stages import Stage, stages
from ejrverify.search.violations import bits, with_counts

__all__ = ["climbing"]

_STEPS_A_TURN = 150
#: Beyond this k·m, a step counts by its square, since many rules get slow with size.
_SMALL_SIZE = 28
#: The steps of a short walk and of a long one. The longest grow by so many a turn.
_SHORT, _LONG, _GROWTH = 30, 150, 10
_MAX_ROWS = 16
_TEMPERATURE = 0.03
#: The shares of moves that change a weight, and then of those that copy another row's ballot
#: and that move only a block of the row.
_REWEIGHING, _COPYING, _BLOCKS = 0.2, 0.1, 0.3
#: A height may miss a violation, such as a tied outcome's. So this share is proposed anyway.
_UNSEEN = 0.1


class _Voters(NamedTuple):
    ballot: int
    weight: int


def climbing(question: Question, random: Random) -> Source:
    walk: Iterator[tuple[Election, bool]] = iter(())
    steps = 0
    for turn in count():
        work = 0.0
        while work < _STEPS_A_TURN:
            if steps <= 0:
                steps = random.choice([_SHORT, _SHORT, _LONG, _LONG + _GROWTH * turn])
                walk = _walk(question, random.choice(stages(question, turn)), random)
            steps -= 1
            election, may_fail = next(walk)
            work += max(1, election.k * election.m / _SMALL_SIZE) ** 2
            if may_fail:
                yield Proposal(election)
        yield NOTHING_YET


def _walk(question: Question, stage: Stage, random: Random) -> Iterator[tuple[Election, bool]]:
    """After each step, the election and whether its committee may fail the axiom."""
    k = random.choice(stage.seats)
    m, rows = _start(question, k, stage.voters, random)
    height_of, height = height_for(question), -math.inf
    while True:
        check_time()
        if question.template or random.random() < _REWEIGHING:
            trial = _reweighed(rows, stage.voters, random)
        else:
            trial = _changed(rows, m, random)
        trial = trial if question.template else _fitted(question, trial)
        election, new_height = _election(question, k, m, trial), 1.0
        if height_of:
            committee = next(outcomes(election, question.rule, invariants=False)).committee
            new_height = height_of(election, committee)
        if new_height >= height + _TEMPERATURE * math.log(1 - random.random()):
            rows, height = trial, new_height
        is_sampled = question.axiom.flaw is not None and random.random() < _UNSEEN
        yield election, new_height >= 1 or is_sampled


def _start(question: Question, k: int, voters: int, random: Random) -> tuple[int, list[_Voters]]:
    """The number of candidates, and the rows."""
    if question.template:
        m, ballots = 0, [0] * len(question.template.ballots)
    else:
        losers = random.randint(question.fewest_losers, max(2, k // 2 + 1))
        m, size = (
            min(question.max_candidates, k + losers),
            random.randint(1, min(voters, _MAX_ROWS)),
        )
        ballots = [random.getrandbits(m) & random.getrandbits(m) for _ in range(size)]
    heaviest = max(1, voters // len(ballots))
    return m, [_Voters(ballot, random.randint(1, heaviest)) for ballot in ballots]


def _reweighed(rows: list[_Voters], voters: int, random: Random) -> list[_Voters]:
    i = random.randrange(len(rows))
    stride = random.choice([-1, 1]) * random.randint(1, 1 + voters // len(rows) // 4)
    room = voters - sum(row.weight for row in rows)
    weight = max(1, rows[i].weight + min(stride, room))
    return [*rows[:i], rows[i]._replace(weight=weight), *rows[i + 1 :]]


def _changed(rows: list[_Voters], m: int, random: Random) -> list[_Voters]:
    """Some voters of a row get another ballot. A block joins the row that has it, if one does."""
    i = random.randrange(len(rows))
    old, weight = rows[i]
    is_copied = random.random() < _COPYING
    new = random.choice(rows).ballot if is_copied else old ^ 1 << random.randrange(m)
    if len(rows) >= _MAX_ROWS or random.random() >= _BLOCKS:
        return [*rows[:i], _Voters(new, weight), *rows[i + 1 :]]
    block = random.randint(1, weight)
    rest = [*rows[:i], _Voters(old, weight - block), *rows[i + 1 :]]
    joined = sum(row.weight for row in rest if row.ballot == new)
    return [
        *(row for row in rest if row.weight and row.ballot != new),
        _Voters(new, joined + block),
    ]


def _fitted(question: Question, rows: list[_Voters]) -> list[_Voters]:
    ballots = question.domain.fit([frozenset(bits(row.ballot)) for row in rows])
    masks = (sum(1 << c for c in ballot) for ballot in ballots)
    return [_Voters(mask, row.weight) for mask, row in zip(masks, rows, strict=True)]


def _election(question: Question, k: int, m: int, rows: list[_Voters]) -> Election:
    if question.template:
        return with_counts(question.template, k, [row.weight for row in rows])
    names = [f"c{c + 1}" for c in range(m)]
    return Election([(w, [names[c] for c in bits(ballot)]) for ballot, w in rows], k, names)
