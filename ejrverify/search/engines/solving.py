"""The `z3` engine: fix the order of election and the factors, and solve for the ballots' counts."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count
from random import Random
from typing import NamedTuple

from ejrverify.core.elections.election import Election
from ejrverify.prover.counts import counts
from ejrverify.questions.question import Question
from ejrverify.rules.encodings import Encoding
from ejrverify.rules.program import Box, Program
from ejrverify.search.answers import NOTHING_YET, Proposal, Source
from ejrverify.search.stages import stages
from ejrverify.search.violations import group_of, least_shared, planted_election

__all__ = [
    "FACTORS",
    "MAX_SEATS",
    "MOST_FACTORS",
    "MOST_VOTERS_A_SEAT",
    "Sketch",
    "encode",
    "rows_of",
    "solve",
    "solving",
]

FACTORS = list(dict.fromkeys(Fraction(a, b) for b in range(2, 7) for a in range(1, b)))
#: There is an unknown for each set of winners.
MAX_SEATS = 9
#: A rule that removes whole voters fails through rounding, which matters most with few of them.
MOST_VOTERS_A_SEAT = 3
#: How many rounds are guessed to remove a full quota.
MOST_FACTORS = 3

_SKETCHES_A_TURN = 20
#: Most counterexamples have ℓ = 2 or 3.
_LIKELY_ELL = 2.4


class Sketch(NamedTuple):
    """All of a planted counterexample but the counts."""

    k: int
    ell: int
    #: The number of voters for the rules that remove whole ones, and else a bound on it.
    n: int
    #: One for each round that removes a full quota. Unused where whole voters are removed.
    factors: Sequence[Fraction]
    #: ℓ - 1 rounds. The whole group approves the winners of the first `shared` of them.
    rounds: Sequence[int]
    shared: int


def rows_of(question: Question) -> Encoding:
    assert question.rule.rows is not None
    return question.rule.rows


def solving(question: Question, random: Random, alone: bool) -> Source:
    """Beside other engines it keeps to the stage's voters, and leaves them the larger sizes."""
    for turn in count():
        stage = stages(question, turn)[-1]
        seats = [k for k in stage.seats if k <= MAX_SEATS]
        if not seats:
            return
        for _ in range(_SKETCHES_A_TURN):
            k = max(random.choices(seats, k=2))
            sketch = _sketch(question, k, question.max_voters if alone else stage.voters, random)
            if election := solve(question, sketch):
                yield Proposal(election)
        yield NOTHING_YET


def _sketch(question: Question, k: int, n: int, random: Random) -> Sketch:
    ells = group_of(question).ells(k)
    ell = min(random.choices(ells, k=2), key=lambda ell: abs(ell - _LIKELY_ELL))
    shared = least_shared(question, k, ell)
    factors = random.choices(FACTORS, k=random.randint(1, min(k, MOST_FACTORS)))
    factors.sort(reverse=True)
    if rows_of(question).removed:
        n, ell = random.randint(1, min(n, MOST_VOTERS_A_SEAT * k)), random.choice(ells)
        factors = factors[:1] * random.randint(0, k)
        shared = max(least_shared(question, k, ell), random.choice([0, ell - 1]))
    rounds = random.sample(range(1, k + 1), ell - 1)
    if random.random() < 0.5:
        rounds = list(range(1, ell))
    return Sketch(k, ell, n, factors, rounds, shared)


def solve(question: Question, sketch: Sketch) -> Election | None:
    k, ell, group = sketch.k, sketch.ell, group_of(question)
    common = 1 | sum(1 << j for j in sketch.rounds[: sketch.shared])
    allowed = 1 | sum(1 << j for j in sketch.rounds) if group.together else -1
    members = [
        mask
        for mask in range(1, 2 << k, 2)
        if mask & common == common and not mask & ~allowed and mask.bit_count() <= ell
    ]
    program = Program(k, ell, [*members, *range(0, 2 << k, 2)], members)
    program, box = encode(question, program, sketch.factors, sketch.n)
    # A shared winner may be the loser's clone, and then it is no harm that the two tie.
    clones = [(j, 0) for j in sketch.rounds[: sketch.shared] if rows_of(question).removed]
    found = counts(question, program, box, sketch.n, may_tie=clones)
    return planted_election(group, ell, found.items(), range(1, k + 1)) if found else None


def encode(
    question: Question, outline: Program, factors: Sequence[Fraction], n: int
) -> tuple[Program, Box]:
    """The program with the question's quota and the rule's rows, and the box of its factors."""
    rows, quota = rows_of(question), question.quota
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
