"""From a solution of a program to a counterexample that the exact rule confirms."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from operator import and_

from ejrverify.axioms.groups import Group
from ejrverify.core.elections.election import Election
from ejrverify.prover.branching import Lead
from ejrverify.prover.counts import counts
from ejrverify.questions.certificates import Counterexample
from ejrverify.questions.question import Question
from ejrverify.rules.driver import TooManyTies
from ejrverify.rules.program import Exact, Program

__all__ = ["confirmed", "election_of", "follow"]

_MOST_STATES = 20_000


def follow(question: Question, lead: Lead) -> Counterexample | None:
    found = (confirmed(question, lead.program, w) for w in _weights_near(question, lead) if w)
    return next(filter(None, found), None)


def _weights_near(question: Question, lead: Lead) -> Iterator[Mapping[int, Exact] | None]:
    program = lead.program
    if program.counted:
        yield lead.weights()
    elif program.common_factors:
        # z3's solution has fewer voters, and no ties if those matter.
        yield counts(question, program, lead.solution.part.box, question.max_voters)
        yield lead.weights()


def confirmed(
    question: Question, program: Program, weights: Mapping[int, Exact]
) -> Counterexample | None:
    assert question.axiom.group is not None
    election = election_of(question.axiom.group, program, weights)
    with suppress(TooManyTies):
        return question.decide(election, _MOST_STATES) if question.fits(election) else None
    return None


def election_of(group: Group, program: Program, weights: Mapping[int, Exact]) -> Election:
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
