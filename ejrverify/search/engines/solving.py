"""The `z3` engine: fix the order of election and the factors, and solve for the ballots' counts."""

import math
from collections.abc import Collection, Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import count
from random import Random
from typing import Any, NamedTuple

from ejrverify.arithmetic.linear import Row, solve_exactly, solve_in_floats
from ejrverify.base.budget import check_time
from ejrverify.base.errors import Undecided
from ejrverify.elections.election import Election
from ejrverify.planted.encodings import Box, Encoding, Program, removing_quotas
from ejrverify.questions.question import Question
from ejrverify.search.answers import NOTHING_YET, Proposal, Source
from ejrverify.search.engines.stages import stages
from ejrverify.search.engines.violations import (
    group_of,
    least_shared,
    planted_election,
)

__all__ = [
    "FACTORS",
    "MAX_SEATS",
    "Sketch",
    "counts",
    "encode",
    "rows_of",
    "solve",
    "solving",
]

FACTORS = list(dict.fromkeys(Fraction(a, b) for b in range(2, 7) for a in range(1, b)))
#: There is an unknown for each set of winners.
MAX_SEATS = 9

_FEW_VOTERS = 240
_EFFORT = 1_500_000  # z3's own count of its work, which unlike a time limit is repeatable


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
        for _ in range(20):
            k = max(random.choices(seats, k=2))
            ell = min(
                random.choices(group_of(question).ells(k), k=2), key=lambda ell: abs(ell - 2.4)
            )
            n, shared = (
                question.max_voters if alone else stage.voters,
                least_shared(question, k, ell),
            )
            factors = sorted(random.choices(FACTORS, k=random.randint(1, min(k, 3))), reverse=True)
            if rows_of(question).removed:
                n, ell = random.randint(1, min(n, 3 * k)), random.choice(group_of(question).ells(k))
                factors = factors[:1] * random.randint(0, k)
                shared = max(least_shared(question, k, ell), random.choice([0, ell - 1]))
            rounds = random.sample(range(1, k + 1), ell - 1)
            if random.random() < 0.5:
                rounds = list(range(1, ell))
            if election := solve(question, Sketch(k, ell, n, factors, rounds, shared)):
                yield Proposal(election)
        yield NOTHING_YET


def solve(question: Question, sketch: Sketch) -> Election | None:
    k, ell = sketch.k, sketch.ell
    common = 1 | sum(1 << j for j in sketch.rounds[: sketch.shared])
    allowed = 1 | sum(1 << j for j in sketch.rounds) if group_of(question).together else -1
    group = [
        mask
        for mask in range(1, 2 << k, 2)
        if mask & common == common and not mask & ~allowed and mask.bit_count() <= ell
    ]
    program = Program(k, ell, [*group, *range(0, 2 << k, 2)], group)
    box = encode(question, program, sketch.factors, sketch.n)
    # A shared winner may be the loser's clone, and then it is no harm that the two tie.
    clones = [(j, 0) for j in sketch.rounds[: sketch.shared] if rows_of(question).removed]
    found = counts(question, program, box, sketch.n, may_tie=clones)
    return (
        planted_election(group_of(question), ell, found.items(), range(1, k + 1)) if found else None
    )


def encode(question: Question, program: Program, factors: Sequence[Fraction], n: int) -> Box:
    """Add the rule's rows to the program, and return the box of its factors."""
    rows, k = rows_of(question), program.k
    if not rows.removed:
        rows.add_rows(program, len(factors))
        return [(factor, factor) for factor in factors[: len(program.products)]]
    sizes = [rows.removed(n, k, j) for j in range(k)]
    removing_quotas(program, len(factors), [Fraction(size * k, n) for size in sizes])
    if question.ties == "all":
        # The choice of voters that helps the loser most: the others go before the group's.
        losers = sum(1 << c for c in program.losers)
        for j, classes in enumerate(program.products, 1):
            program.at_least(f"O{j}", 0, (-1, [(j, m) for m in classes if not m & losers]))
    return [(Fraction(0), Fraction(1))] * len(factors)


def counts(
    question: Question,
    program: Program,
    box: Box,
    n: int,
    may_tie: Iterable[tuple[int, int]] = (),
    floor: int = 0,
) -> dict[int, int] | None:
    """Whole counts, `floor` or more, for the ballots. None if z3 finds none with its effort."""
    exempt = set(may_tie)
    duels = {name for name, pair in program.duels.items() if pair not in exempt}
    if question.ties == "all" and n > _FEW_VOTERS and not (question.template or exempt):
        # With voters to spare, rule out the ties between winners too.
        duels |= {name for name in program.rows if name.startswith("B")}
    relaxed = program.within(box)
    # HiGHS discards most hopeless programs in a tenth of z3's time.
    answer = solve_in_floats(relaxed, duels)
    if not answer or answer.shortfall > (-1e-9 if question.ties == "all" and duels else 1e-9):
        return None
    if question.ties == "all":
        relaxed |= {name: relaxed[name]._replace(relation=">") for name in duels}
    rows = [_in_voters(row, program.k) for row in relaxed.values()]
    rows.append(Row({"n": 1}, ">=", 1))
    whole = [(0, mask) for mask in program.ballots]
    rows += [Row({weight: 1}, ">=", floor) for weight in whole if floor]
    if rows_of(question).removed:
        rows.append(Row({"n": 1}, "==", n))
        whole += [(j, mask) for j, classes in enumerate(program.products, 1) for mask in classes]
    # Where voters are plenty, win by a margin: that survives the shrinker's rounding.
    margin = Fraction(max(0, int(-500 * answer.shortfall)), 1000) if n > 1000 else 0
    clear = [_in_voters(relaxed[name], program.k, margin) for name in sorted(duels) if margin]
    if not (solution := _try(rows + clear, ())):
        return None
    scale = math.lcm(*(solution[variable].denominator for variable in whole))
    # Integers are far slower, so they get only the ballots that a solution in reals uses.
    unused = {(0, m) for m in program.ballots if not solution[0, m] + answer.values[0, m]}
    rows = [Row({v: c for v, c in r.terms.items() if v not in unused}, *r[1:]) for r in rows]
    for bound in sorted({min(n, _FEW_VOTERS), n}):
        too_many = solution["n"] * scale > bound
        if too_many and (fewer := _try([*rows, Row({"n": -1}, ">=", -bound)], [*whole, "n"])):
            solution, scale = fewer, 1
    if solution["n"] * scale > n:
        return None
    return {mask: int(solution.get((0, mask), 0) * scale) for mask in program.ballots}


def _in_voters(row: Row, k: int, margin: Fraction | int = 0) -> Row:
    """A program counts in quotas. Here n is an unknown too, and the weights are voters."""
    return Row({**row.terms, "n": Fraction(-row.bound - margin, k)}, row.relation, 0)


def _try(rows: list[Row], whole: Collection[Hashable]) -> dict[Any, Fraction] | None:
    try:
        return solve_exactly(rows, whole=set(whole), effort=_EFFORT)
    except Undecided:
        check_time()
        return None
