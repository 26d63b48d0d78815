"""From a solution of a program to whole numbers of voters, and on to a confirmed counterexample."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from operator import and_
from typing import Any

from ejrverify.axioms.groups import Group
from ejrverify.core.arithmetic.linear import FloatAnswer, LinearRow, solve_exactly, solve_in_floats
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import Undecided
from ejrverify.prover.branching import FeasibleSolution
from ejrverify.questions.certificates import Counterexample
from ejrverify.questions.question import Question
from ejrverify.rules.driver import TooManyTies
from ejrverify.rules.program import Box, Exact, Program, Variable

__all__ = ["confirmed", "counterexample_near", "counts"]

_MOST_STATES = 20_000
Values = dict[Any, Fraction]

#: The unknown number of voters.
_N = "n"
#: A solution with more voters is worth a second try in integers.
_FEW_VOTERS = 240
#: If more voters than this are allowed, the winners are asked to win by a margin.
_PLENTY_OF_VOTERS = 1000
_MARGIN_DENOMINATOR = 1000
#: z3's own count of its work, which unlike a time limit is repeatable.
_EFFORT = 1_500_000
_NEARLY_ZERO = 1e-9


def counterexample_near(question: Question, feasible: FeasibleSolution) -> Counterexample | None:
    """A counterexample that the exact rule confirms, from this solution or a similar one."""
    found = (
        confirmed(question, feasible.program, w) for w in _weights_near(question, feasible) if w
    )
    return next(filter(None, found), None)


def _weights_near(
    question: Question, feasible: FeasibleSolution
) -> Iterator[Mapping[int, Exact] | None]:
    program = feasible.program
    if program.counted:
        yield feasible.weights()
    elif program.common_factors:
        # z3's solution has fewer voters, and no ties if those matter.
        yield counts(question, program, feasible.solution.region.box, question.max_voters)
        yield feasible.weights()


def confirmed(
    question: Question, program: Program, weights: Mapping[int, Exact]
) -> Counterexample | None:
    assert question.axiom.group is not None
    election = _election_of(question.axiom.group, program, weights)
    with suppress(TooManyTies):
        return question.decide(election, _MOST_STATES) if question.fits(election) else None
    return None


def _election_of(group: Group, program: Program, weights: Mapping[int, Exact]) -> Election:
    """In whole voters. The winners come first and in order, so the default run elects them."""
    weights = _spread(program, {mask: weight for mask, weight in weights.items() if weight})
    losers = program.losers
    if not group.deviates:
        common = reduce(and_, (mask for mask in weights if mask & 1), (2 << program.k) - 1)
        losers *= group.losers_needed(program.ell, shared=common.bit_count() - 1)
    bits = {f"c{i}": bit for i, bit in enumerate([*range(1, program.k + 1), *losers], 1)}
    scale = math.lcm(*(weight.denominator for weight in weights.values()))
    ballots = [
        (weight * scale, [c for c, bit in bits.items() if mask >> bit & 1])
        for mask, weight in weights.items()
    ]
    return Election(ballots, program.k, bits)


def _spread(program: Program, weights: Mapping[int, Exact]) -> dict[int, Exact]:
    """A ballot with h of a pool's losers stands for each h in a row, so that all fare alike."""
    if len(program.pools) > 1:
        return dict(weights)
    losers, spread = program.losers, defaultdict[int, Exact](int)
    for mask, weight in weights.items():
        winners, need = mask & ~program.loser_bits, (mask & program.loser_bits).bit_count()
        for start in range(len(losers)):
            chosen = (losers * 2)[start : start + need]
            spread[winners + sum(1 << c for c in chosen)] += Fraction(weight, len(losers))
    return spread


def counts(
    question: Question,
    program: Program,
    box: Box,
    n: int,
    may_tie: Iterable[tuple[int, int]] = (),
    floor: int = 0,
) -> dict[int, int] | None:
    """Whole numbers of voters that solve the program in the box, or None if z3 finds none soon.

    There are at most n voters in all, and at least `floor` for each ballot.
    `may_tie` are the pairs of a winner and a loser whose tie does no harm.
    """
    duels = _duels(question, program, n, set(may_tie))
    strict = duels if question.ties == "all" else set()
    rows = program.within(box)
    # HiGHS discards most hopeless programs in a tenth of z3's time.
    estimate = solve_in_floats(rows, duels)
    if not estimate or estimate.shortfall > (-_NEARLY_ZERO if strict else _NEARLY_ZERO):
        return None

    rows |= {name: rows[name]._replace(relation=">") for name in strict}
    demands = _in_voters(program, rows.values()) + _sizes(program, floor)
    margin = _margin(estimate, n)
    clear_wins = _in_voters(program, [rows[name] for name in sorted(duels) if margin], margin)
    if not (in_reals := _try(demands + clear_wins)):
        return None

    whole = _whole_variables(program)
    solution = _scaled_up(in_reals, whole)
    # Integers are far slower, so they get only the ballots that a solution in reals uses.
    unused = {(0, b) for b in program.ballots if not in_reals[0, b] + estimate.values[0, b]}
    demands = [_without(row, unused) for row in demands]
    for most in sorted({min(n, _FEW_VOTERS), n}):
        if solution[_N] > most:
            solution = _try([*demands, LinearRow({_N: -1}, ">=", -most)], [*whole, _N]) or solution
    if solution[_N] > n:
        return None
    return {mask: int(solution.get((0, mask), 0)) for mask in program.ballots}


def _duels(question: Question, program: Program, n: int, may_tie: set[tuple[int, int]]) -> set[str]:
    """The rows in which a winner should be ahead, and must be if every outcome is to fail."""
    has_voters_to_spare = n > _FEW_VOTERS and not (question.template or may_tie)
    if question.ties == "all" and has_voters_to_spare:
        return {name for name in program.rows if name.startswith("B")}
    return {name for name, pair in program.duels.items() if pair not in may_tie}


def _in_voters(
    program: Program, rows: Iterable[LinearRow], margin: Fraction | int = 0
) -> list[LinearRow]:
    """A program has a fixed total. Here n is an unknown too, and the weights are voters."""
    return [
        LinearRow({**terms, _N: Fraction(-bound - margin, program.total)}, relation, 0)
        for terms, relation, bound in rows
    ]


def _sizes(program: Program, floor: int) -> list[LinearRow]:
    voters = (
        LinearRow({_N: 1}, "==", program.voters) if program.counted else LinearRow({_N: 1}, ">=", 1)
    )
    return [voters, *(LinearRow({(0, mask): 1}, ">=", floor) for mask in program.ballots if floor)]


def _margin(estimate: FloatAnswer, n: int) -> Fraction:
    """Half of what the duels can be won by. That survives the shrinker's rounding."""
    half = max(0.0, -estimate.shortfall / 2) if n > _PLENTY_OF_VOTERS else 0
    return Fraction(int(half * _MARGIN_DENOMINATOR), _MARGIN_DENOMINATOR)


def _whole_variables(program: Program) -> list[Variable]:
    weights = [(0, mask) for mask in program.ballots]
    kept = [(j, mask) for j, classes in enumerate(program.products, 1) for mask in classes]
    return weights if program.common_factors else weights + kept


def _scaled_up(solution: Values, whole: Iterable[Variable]) -> Values:
    scale = math.lcm(*(solution[variable].denominator for variable in whole))
    return {variable: value * scale for variable, value in solution.items()}


def _without(row: LinearRow, variables: Collection[Variable]) -> LinearRow:
    return row._replace(terms={v: c for v, c in row.terms.items() if v not in variables})


def _try(rows: list[LinearRow], whole: Collection[Hashable] = ()) -> Values | None:
    try:
        return solve_exactly(rows, whole=set(whole), effort=_EFFORT)
    except Undecided:
        check_time()
        return None
