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
from ejrverify.questions.question import Problem, Source, Stage
from ejrverify.rules.driver import outcomes
from ejrverify.search.engines.templates import with_counts
from ejrverify.search.engines.violations import bits

__all__ = ["climbing"]

_STEPS_A_TURN = 150
_MAX_ROWS = 16


def climbing(problem: Problem, random: Random) -> Source:
    walk: Iterator[Election | None] = iter(())
    steps = 0
    for turn in count():
        for _ in range(_STEPS_A_TURN):
            if steps <= 0:
                steps = random.choice([30, 30, 150, 150 + 10 * turn])
                walk = _walk(problem, random.choice(problem.stages(turn)), random)
            steps -= 1
            if election := next(walk):
                yield election
        yield None
    return None


def _walk(problem: Problem, stage: Stage, random: Random) -> Iterator[Election | None]:
    """After each step, the election if its committee fails the axiom."""
    k = random.choice(stage.seats)
    if problem.template:
        masks, m = [0] * len(problem.template.ballots), 0
    else:
        m = min(problem.max_candidates, k + random.randint(1, max(2, k // 2 + 1)))
        rows = random.randint(1, min(stage.voters, _MAX_ROWS))
        masks = [random.getrandbits(m) & random.getrandbits(m) for _ in range(rows)]
    most = max(1, stage.voters // len(masks))
    weights = [random.randint(1, most) for _ in masks]
    height = -math.inf
    while True:
        check_time()
        new_masks, new_weights, i = list(masks), list(weights), random.randrange(len(masks))
        if problem.template or random.random() < 0.2:
            step = random.choice([-1, 1]) * random.randint(1, 1 + most // 4)
            new_weights[i] = max(
                1, min(weights[i] + step, weights[i] + stage.voters - sum(weights))
            )
        elif random.random() < 0.1:
            new_masks[i] = random.choice(masks)
        else:
            new_masks[i] ^= 1 << random.randrange(m)
        election = _election(problem, k, m, new_masks, new_weights)
        new_height = _height(problem, election)
        if new_height >= height + 0.03 * math.log(1 - random.random()):
            masks, weights, height = new_masks, new_weights, new_height
        yield election if new_height >= 1 else None


def _election(problem: Problem, k: int, m: int, masks: list[int], weights: list[int]) -> Election:
    if problem.template:
        return with_counts(problem.template, k, weights)
    names = [f"c{c + 1}" for c in range(m)]
    ballots = [[names[c] for c in bits(mask)] for mask in masks]
    return Election(zip(weights, ballots, strict=True), k, names)


def _height(problem: Problem, election: Election) -> float:
    if problem.axiom == "priceability":  # it has no threshold, so every election is proposed
        return 1.0
    committee = next(outcomes(election, problem.rule, invariants=False)).committee
    return float(threshold(election, committee, problem.axiom) / election.quota)
