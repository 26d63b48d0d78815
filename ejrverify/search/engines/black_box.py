"""Annealing for a rule that can only be called.

It climbs the threshold quota of the rule's committee, which reaches n/k when the axiom fails.
"""

import math
from collections.abc import Iterator
from itertools import count
from random import Random

from ejrverify.axioms import threshold
from ejrverify.base.budget import check_time
from ejrverify.elections.election import Election
from ejrverify.questions.question import Question
from ejrverify.rules.driver import outcomes
from ejrverify.search.answers import NOTHING_YET, Proposal, Source
from ejrverify.search.engines.stages import Stage, stages
from ejrverify.search.engines.templates import with_counts
from ejrverify.search.engines.violations import bits

__all__ = ["climbing"]

_STEPS_A_TURN = 150
_MAX_ROWS = 16


def climbing(question: Question, random: Random) -> Source:
    walk: Iterator[Election | None] = iter(())
    steps = 0
    for turn in count():
        for _ in range(_STEPS_A_TURN):
            if steps <= 0:
                steps = random.choice([30, 30, 150, 150 + 10 * turn])
                walk = _walk(question, random.choice(stages(question, turn)), random)
            steps -= 1
            if election := next(walk):
                yield Proposal(election)
        yield NOTHING_YET


def _walk(question: Question, stage: Stage, random: Random) -> Iterator[Election | None]:
    """After each step, the election if its committee fails the axiom."""
    k = random.choice(stage.seats)
    if question.template:
        masks, m = [0] * len(question.template.ballots), 0
    else:
        m = min(
            question.max_candidates, k + random.randint(question.fewest_losers, max(2, k // 2 + 1))
        )
        rows = random.randint(1, min(stage.voters, _MAX_ROWS))
        masks = [random.getrandbits(m) & random.getrandbits(m) for _ in range(rows)]
    most = max(1, stage.voters // len(masks))
    weights = [random.randint(1, most) for _ in masks]
    height = -math.inf
    while True:
        check_time()
        new_masks, new_weights, i = list(masks), list(weights), random.randrange(len(masks))
        if question.template or random.random() < 0.2:
            step = random.choice([-1, 1]) * random.randint(1, 1 + most // 4)
            new_weights[i] = max(
                1, min(weights[i] + step, weights[i] + stage.voters - sum(weights))
            )
        elif random.random() < 0.1:
            new_masks[i] = random.choice(masks)
        else:
            new_masks[i] ^= 1 << random.randrange(m)
        new_masks = new_masks if question.template else _fitted(question, new_masks)
        election = _election(question, k, m, new_masks, new_weights)
        new_height = _height(question, election)
        if new_height >= height + 0.03 * math.log(1 - random.random()):
            masks, weights, height = new_masks, new_weights, new_height
        yield election if new_height >= 1 else None


def _fitted(question: Question, masks: list[int]) -> list[int]:
    ballots = question.domain.fit([frozenset(bits(mask)) for mask in masks])
    return [sum(1 << c for c in ballot) for ballot in ballots]


def _election(question: Question, k: int, m: int, masks: list[int], weights: list[int]) -> Election:
    if question.template:
        return with_counts(question.template, k, weights)
    names = [f"c{c + 1}" for c in range(m)]
    ballots = [[names[c] for c in bits(mask)] for mask in masks]
    return Election(zip(weights, ballots, strict=True), k, names)


def _height(question: Question, election: Election) -> float:
    if not question.axiom.has_quota:  # there is nothing to climb, so every election is proposed
        return 1.0
    committee = next(outcomes(election, question.rule, invariants=False)).committee
    return float(threshold(election, committee, question.axiom) / question.quota.value(election))
