"""The `z3` engine on a template: the ballots are given, and z3 solves for their counts."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import count
from random import Random
from typing import NamedTuple

from ejrverify.core.arithmetic.linear import solve_in_floats
from ejrverify.core.elections.election import Election
from ejrverify.prover.counts import counts
from ejrverify.questions.question import Question
from ejrverify.rules import run
from ejrverify.rules.encodings import Encoding
from ejrverify.rules.program import Box, Program
from ejrverify.search.answers import NOTHING_YET, Proposal, Source
from ejrverify.search.engines.solving import (
    FACTORS,
    MOST_FACTORS,
    MOST_VOTERS_A_SEAT,
    encode,
    rows_of,
)
from ejrverify.search.violations import Frame, frame

__all__ = ["solving_template", "with_counts"]


class _Guess(NamedTuple):
    order: list[str]
    factors: list[Fraction]
    program: Program
    box: Box
    #: The pairs of a winner and a loser who may tie even if every outcome is to fail.
    harmless: list[tuple[int, int]]
    #: By how much the barred candidates still lead, at best.
    shortfall: float


def with_counts(template: Election, k: int, weights: Sequence[int]) -> Election:
    ballots = [(weight, b.approves) for weight, b in zip(weights, template.ballots, strict=True)]
    return Election(ballots, k, template.candidates, names=template.names)


def solving_template(question: Question, random: Random) -> Source:
    """Each turn takes a frame, and varies an order and factors for as long as that helps."""
    template, k, rows = question.template, question.min_seats, rows_of(question)
    assert template is not None
    for turn in count():
        frames = list(filter(None, (frame(question, random) for _ in range(300))))
        # Most frames have ℓ = 1 and a group of one ballot, and few of those can fail.
        if frames:
            (found,) = random.choices(frames, [(len(f.group) * min(f.ell, 2)) ** 4 for f in frames])
            voters = question.max_voters
            order, factors = _plausible_run(question, found, random)
            if rows.removed:
                voters = random.randint(
                    1, min(voters, MOST_VOTERS_A_SEAT * max(k, len(template.ballots)))
                )
                factors = [Fraction(0)] * random.randint(0, k)
            elif rows.has_cases:
                factors = sorted(random.choices(FACTORS, k=min(k, MOST_FACTORS)), reverse=True)
            best, idle = _guess(question, found, order, factors, voters), 0
            while idle < (0 if rows.removed else 8 * k) and best.shortfall > -1e-3:
                trial = _guess(question, found, *_varied(best, rows, random), voters)
                idle = 0 if trial.shortfall < best.shortfall - 1e-4 else idle + 1
                best = min(trial, best, key=lambda guess: guess.shortfall)
            # Keeping every ballot is preferred, but some templates need one to go.
            floor = int(turn < 100 or turn % 2)
            if solution := counts(question, best.program, best.box, voters, best.harmless, floor):
                weights = [solution[mask] for mask in best.program.ballots]
                yield Proposal(with_counts(template, k, weights))
        yield NOTHING_YET


def _guess(
    question: Question, found: Frame, order: list[str], factors: list[Fraction], voters: int
) -> _Guess:
    template = question.template
    assert template is not None
    losers = [c for c in template.candidates if c not in order]
    bit = {c: i for i, c in enumerate([*order, *losers], 1)}
    masks = [sum(1 << bit[c] for c in ballot.approves) for ballot in template.ballots]
    group = [masks[i] for i in found.group]
    outline = Program(len(order), found.ell, masks, group, [[bit[c]] for c in losers])
    program, box = encode(question, outline, factors, voters)
    same = template.tally.bits
    harmless = [
        (bit[w], bit[c])
        for w in order
        for c in losers
        if same[w] == same[c] or c not in found.barred
    ]
    duels = {name for name, pair in program.duels.items() if pair not in harmless}
    answer = solve_in_floats(program.within(box), duels, program.rows.keys() - duels)
    return _Guess(order, factors, program, box, harmless, answer.shortfall if answer else math.inf)


def _varied(guess: _Guess, rows: Encoding, random: Random) -> tuple[list[str], list[Fraction]]:
    order, factors = list(guess.order), list(guess.factors)
    if factors and random.random() < 0.6:
        j = random.randrange(len(factors))
        step = Fraction(random.choice([-12, -4, -1, 1, 4, 12]), 120)
        factors[j] = min(max(factors[j] + step, Fraction(0)), Fraction(1))
    elif rows.has_cases and random.random() < 0.3:
        factors = random.choice([factors[:-1], [*factors, Fraction(1, 60)]])[: len(order)]
    else:
        order.insert(random.randrange(len(order)), order.pop(random.randrange(len(order))))
    return order, factors


def _plausible_run(
    question: Question, found: Frame, random: Random
) -> tuple[list[str], list[Fraction]]:
    """An order of election, and seq-Phragmén's factors: from random counts, without the barred."""
    template, k = question.template, question.min_seats
    assert template is not None
    draws = [random.randint(2, 4) * (1 + len(ballot.approves)) for ballot in template.ballots]
    inside = sum(draws[i] for i in found.group)
    outside = sum(draws) - inside
    ballots = [
        (
            max(1, draw * (found.ell * outside if i in found.group else (k - found.ell) * inside)),
            ballot.approves.difference(found.barred),
        )
        for i, (draw, ballot) in enumerate(zip(draws, template.ballots, strict=True))
    ]
    allowed = [c for c in template.candidates if c not in found.barred]
    election = Election(ballots, k, random.sample(allowed, len(allowed)))
    result = run(election, question.rule, invariants=False, arithmetic="fractions")
    if rows_of(question).guessable:
        return list(result.committee), []
    loads = [Fraction(0)]
    for round_ in result.rounds:
        load = round_.score(round_.winner)
        loads.append(load * election.quota if isinstance(load, Fraction) else loads[-1])
    return list(result.committee), [loads[j + 1] - loads[j] for j in range(k)]
