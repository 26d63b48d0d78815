"""Guess the order of election and each round's factor, and let z3 solve for the ballots' counts.

This needs the rule's linear rows and an axiom about groups. HiGHS first discards the guesses that
have no solution in floats, which is most of them. With a template the ballots are given, and only
their counts are unknown.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count
from random import Random
from typing import NamedTuple

from ejrverify.core.arithmetic.linear import solve_in_floats
from ejrverify.core.elections.domains import ANY
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError
from ejrverify.prover.counts import counts
from ejrverify.prover.reach import obstacle
from ejrverify.questions.question import Question
from ejrverify.rules import RULES, is_built_in, run
from ejrverify.rules.program import Box, Encoding, Program
from ejrverify.search.engine import NOTHING_YET, NothingYet, Proposal, Proposals, Task
from ejrverify.search.stages import stages
from ejrverify.search.violations import (
    TemplateViolation,
    group_of,
    least_shared,
    planted_election,
    template_violation,
    with_counts,
)

__all__ = ["FACTORS", "MAX_SEATS", "Guess", "applies", "search", "solve"]

FACTORS = list(dict.fromkeys(Fraction(a, b) for b in range(2, 7) for a in range(1, b)))
#: There is an unknown for each set of winners.
MAX_SEATS = 9
#: A rule that removes whole voters fails through rounding, which matters most with few of them.
_MOST_VOTERS_A_SEAT = 3
#: How many rounds are guessed to remove a full quota.
_MOST_FACTORS = 3

#: A guess has an unknown for each set of winners, and so many unknowns make a unit of work.
_UNKNOWNS_A_UNIT = 1000
#: The stages of sizes advance by one step for so many guesses.
_GUESSES_A_STAGE = 20
#: Most counterexamples have ℓ = 2 or 3.
_LIKELY_ELL = 2.4


class Guess(NamedTuple):
    """Everything about a planted counterexample but the ballots' counts."""

    k: int
    ell: int
    #: The number of voters for the rules that remove whole ones, and else a bound on it.
    n: int
    #: One for each round that removes a full quota. Unused where whole voters are removed.
    factors: Sequence[Fraction]
    #: ℓ - 1 rounds. The whole group approves the winners of the first `shared` of them.
    rounds: Sequence[int]
    shared: int


def _rows_of(question: Question) -> Encoding:
    assert question.rule.rows is not None
    return question.rule.rows


def applies(question: Question) -> bool:
    has_program = question.rule.rows and question.axiom.group
    return bool(has_program) and not (is_built_in(question.rule) and obstacle(question))


def search(task: Task) -> Proposals:
    question, random = task.question, task.random("z3")
    if not applies(question):
        if task.is_alone:
            covered = ", ".join(name for name, rule in RULES.items() if rule.rows)
            cause = f"the z3 engine covers {covered}, against axioms about groups"
            raise InputError(f"{cause}; use --engine auto")
    elif question.template:
        yield from _on_template(question, random)
    elif _rows_of(question).guessable and (task.is_alone or question.domain is ANY):
        yield from _on_any_ballots(question, random, task.is_alone)


def _on_any_ballots(question: Question, random: Random, alone: bool) -> Proposals:
    """Beside other engines it keeps to the stage's voters, and leaves them the larger sizes."""
    for step in count():
        stage = stages(question, step)[-1]
        seats = [k for k in stage.seats if k <= MAX_SEATS]
        if not seats:
            return
        for _ in range(_GUESSES_A_STAGE):
            k = max(random.choices(seats, k=2))
            guess = _drawn_guess(
                question, k, question.max_voters if alone else stage.voters, random
            )
            if election := solve(question, guess):
                yield Proposal(election)
                yield NOTHING_YET  # z3 takes far longer than HiGHS's test
            yield NothingYet(work=2**k / _UNKNOWNS_A_UNIT)


def _drawn_guess(question: Question, k: int, n: int, random: Random) -> Guess:
    ells = group_of(question).ells(k)
    ell = min(random.choices(ells, k=2), key=lambda ell: abs(ell - _LIKELY_ELL))
    shared = least_shared(question, k, ell)
    factors = random.choices(FACTORS, k=random.randint(1, min(k, _MOST_FACTORS)))
    factors.sort(reverse=True)
    if _rows_of(question).removed:
        n, ell = random.randint(1, min(n, _MOST_VOTERS_A_SEAT * k)), random.choice(ells)
        factors = factors[:1] * random.randint(0, k)
        shared = max(least_shared(question, k, ell), random.choice([0, ell - 1]))
    rounds = random.sample(range(1, k + 1), ell - 1)
    if random.random() < 0.5:
        rounds = list(range(1, ell))
    return Guess(k, ell, n, factors, rounds, shared)


def solve(question: Question, guess: Guess) -> Election | None:
    k, ell, group = guess.k, guess.ell, group_of(question)
    common = 1 | sum(1 << j for j in guess.rounds[: guess.shared])
    allowed = 1 | sum(1 << j for j in guess.rounds) if group.together or group.keeps_winners else -1
    members = [
        mask
        for mask in range(1, 2 << k, 2)
        if mask & common == common and not mask & ~allowed and mask.bit_count() <= ell
    ]
    program = Program(k, ell, [*members, *range(0, 2 << k, 2)], members)
    program, box = _encoded(question, program, guess.factors, guess.n)
    # A shared winner may be the loser's clone, and then it is no harm that the two tie.
    clones = [(j, 0) for j in guess.rounds[: guess.shared] if _rows_of(question).removed]
    found = counts(question, program, box, guess.n, may_tie=clones)
    return planted_election(group, ell, found.items(), range(1, k + 1)) if found else None


def _encoded(
    question: Question, outline: Program, factors: Sequence[Fraction], n: int
) -> tuple[Program, Box]:
    """The program with the question's quota and the rule's rows, and the box of its factors."""
    rows, quota = _rows_of(question), question.quota
    program = replace(outline, share=quota.in_quotas(outline.k), strict=quota.strict)
    if not rows.removed:
        rows.add_rows(program, len(factors))
        return program, [(factor, factor) for factor in factors[: len(program.products)]]
    program = replace(program, voters=n, counted=True)
    rows.add_rows(program, len(factors))
    if question.ties == "all":
        # The choice of voters that helps the loser most: the others go before the group's.
        for j, classes in enumerate(program.products, 1):
            others = [(j, mask) for mask in classes if not mask & program.loser_bits]
            program.at_least(f"O{j}", 0, (-1, others))
    return program, program.box


class _TemplateGuess(NamedTuple):
    order: list[str]
    factors: list[Fraction]
    program: Program
    box: Box
    #: The pairs of a winner and a loser who may tie even if every outcome is to fail.
    harmless: list[tuple[int, int]]
    #: By how much the forced losers still lead, at best.
    shortfall: float


def _on_template(question: Question, random: Random) -> Proposals:
    """Draws a violation, and varies the order and the factors for as long as that helps."""
    template, k, rows = question.template, question.min_seats, _rows_of(question)
    assert template is not None
    for unit in count():
        drawn = list(filter(None, (template_violation(question, random) for _ in range(300))))
        # Most violations have ℓ = 1 and a group of one ballot, and few of those can fail.
        if drawn:
            (violation,) = random.choices(
                drawn, [(len(v.group) * min(v.ell, 2)) ** 4 for v in drawn]
            )
            voters = question.max_voters
            order, factors = _plausible_run(question, violation, random)
            if rows.removed:
                voters = random.randint(
                    1, min(voters, _MOST_VOTERS_A_SEAT * max(k, len(template.ballots)))
                )
                factors = [Fraction(0)] * random.randint(0, k)
            elif rows.has_cases:
                factors = sorted(random.choices(FACTORS, k=min(k, _MOST_FACTORS)), reverse=True)
            best, idle = _template_guess(question, violation, order, factors, voters), 0
            while idle < (0 if rows.removed else 8 * k) and best.shortfall > -1e-3:
                trial = _template_guess(question, violation, *_varied(best, rows, random), voters)
                idle = 0 if trial.shortfall < best.shortfall - 1e-4 else idle + 1
                best = min(trial, best, key=lambda guess: guess.shortfall)
            # Keeping every ballot is preferred, but some templates need one to go.
            floor = int(unit < 100 or unit % 2)
            if solution := counts(question, best.program, best.box, voters, best.harmless, floor):
                weights = [solution[mask] for mask in best.program.ballots]
                yield Proposal(with_counts(template, k, weights))
        yield NOTHING_YET


def _template_guess(
    question: Question,
    violation: TemplateViolation,
    order: list[str],
    factors: list[Fraction],
    voters: int,
) -> _TemplateGuess:
    template = question.template
    assert template is not None
    losers = [c for c in template.candidates if c not in order]
    bit = {c: i for i, c in enumerate([*order, *losers], 1)}
    masks = [sum(1 << bit[c] for c in ballot.approves) for ballot in template.ballots]
    group = [masks[i] for i in violation.group]
    outline = Program(len(order), violation.ell, masks, group, [[bit[c]] for c in losers])
    program, box = _encoded(question, outline, factors, voters)
    same = template.tally.bits
    harmless = [
        (bit[w], bit[c])
        for w in order
        for c in losers
        if same[w] == same[c] or c not in violation.forced_losers
    ]
    duels = {name for name, pair in program.duels.items() if pair not in harmless}
    answer = solve_in_floats(program.within(box), duels, program.rows.keys() - duels)
    return _TemplateGuess(
        order, factors, program, box, harmless, answer.shortfall if answer else math.inf
    )


def _varied(
    guess: _TemplateGuess, rows: Encoding, random: Random
) -> tuple[list[str], list[Fraction]]:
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
    question: Question, violation: TemplateViolation, random: Random
) -> tuple[list[str], list[Fraction]]:
    """An order of election, and seq-Phragmén's factors: from random counts, without the losers."""
    template, k = question.template, question.min_seats
    assert template is not None
    draws = [random.randint(2, 4) * (1 + len(ballot.approves)) for ballot in template.ballots]
    inside = sum(draws[i] for i in violation.group)
    outside = sum(draws) - inside
    ballots = [
        (
            max(
                1,
                draw
                * (
                    violation.ell * outside
                    if i in violation.group
                    else (k - violation.ell) * inside
                ),
            ),
            ballot.approves.difference(violation.forced_losers),
        )
        for i, (draw, ballot) in enumerate(zip(draws, template.ballots, strict=True))
    ]
    allowed = [c for c in template.candidates if c not in violation.forced_losers]
    election = Election(ballots, k, random.sample(allowed, len(allowed)))
    result = run(election, question.rule, invariants=False, arithmetic="fractions")
    if _rows_of(question).guessable:
        return list(result.committee), []
    loads = [Fraction(0)]
    for round_ in result.rounds:
        load = round_.score(round_.winner)
        loads.append(load * election.quota if isinstance(load, Fraction) else loads[-1])
    return list(result.committee), [loads[j + 1] - loads[j] for j in range(k)]
