"""Each rule's run as the rows of a program; docs/proving.md derives them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from ejrverify.core.arithmetic.linear import Row
from ejrverify.rules.program import GROUP_ROW, Classes, Exact, Program, Variable

__all__ = [
    "LOADS",
    "QUOTA_REMOVAL",
    "Encoding",
    "break_ties_by_seq_pav",
    "optimal_thiele",
    "sequential_thiele",
    "whole_voters",
]

#: What a voter's (u + 1)-th winner is worth. It is not negative.
Weights = Callable[[int], Fraction]
#: How many voters a round removes, given n, k and the number of winners so far.
Size = Callable[[int, int, int], int]


@dataclass(frozen=True)
class Encoding:
    """The linear rows that a rule offers. They hold after any loser has lost any approvals."""

    #: Adds the rows to a program, given the case p.
    add_rows: Callable[[Program, int], None]
    #: Whether there is a case for each number p of rounds that remove a full quota.
    has_cases: bool = False
    #: Whether factors can be guessed. Otherwise they come from branch and bound.
    guessable: bool = True
    #: For a rule that removes whole voters: how many.
    removed: Size | None = None
    #: Without rounds the winners may be numbered at will, and a solution need not be an outcome.
    has_rounds: bool = True
    #: For a Thiele rule: the weights, which are the rows' coefficients.
    weights: Weights | None = None


def _of(candidates: Iterable[int], classes: Classes) -> list[Variable]:
    """The candidates' supports, added up."""
    return [v for c in candidates for mask, vs in classes.items() if mask >> c & 1 for v in vs]


def _after(j: int, classes: Classes, kept: Classes) -> Classes:
    """The classes of the next round, when winner j's supporters are left with `kept`."""
    merged: Classes = {}
    for mask, variables in classes.items():
        left = kept.get(mask, []) if mask >> j & 1 else variables
        merged.setdefault(mask & ~(1 << j), []).extend(left)
    return merged


def _lead(program: Program, weights: Weights, beside: int, j: int, pool: Sequence[int]) -> Row:
    """Added to the winners `beside`, winner j is worth as much as the pool's average member."""
    rivals, size = sum(1 << c for c in pool), len(pool)
    worths = [weights(u) for u in range(program.k)]
    worth_of = {
        (votes, u): votes * worth
        for votes in range(-size, size + 1)
        for u, worth in enumerate(worths)
    }
    terms: dict[Variable, Exact] = {}
    for mask in program.ballots:
        votes = size * (mask >> j & 1) - (mask & rivals).bit_count()
        if lead := worth_of[votes, (mask & beside).bit_count()]:
            terms[0, mask] = lead
    return Row(terms, ">=", 0)


def _winners_up_to(j: int) -> int:
    return (2 << j) - 2


def _thiele_rounds(weights: Weights, program: Program, p: int) -> None:
    for j in range(1, program.k + 1):
        for name, pool in program.rivals(j):
            program.rows[name] = _lead(program, weights, _winners_up_to(j - 1), j, pool)


def _thiele_swaps(weights: Weights, program: Program, p: int) -> None:
    """No swap of a winner for a loser raises the score. An optimum needs more than that."""
    for j in range(1, program.k + 1):
        others = _winners_up_to(program.k) - (1 << j)
        for name, pool in program.rivals(j, later=False):
            program.rows[name] = _lead(program, weights, others, j, pool)


def _removing(program: Program, p: int, amounts: Sequence[tuple[Exact, Exact]]) -> None:
    """The first p winners' supporters pay between two amounts, and keep the share factor j.

    Later winners have no more than the larger amount, and their supporters keep nothing.
    """
    left = program.weights()
    for j, (least, most) in enumerate(amounts, 1):
        support = _of([j], left)
        for name, pool in program.rivals(j):
            program.at_least(name, 0, (len(pool), support), (-1, _of(pool, left)))
        kept: Classes = {}
        if j <= p:
            kept = program.add_product({mask: vs for mask, vs in left.items() if mask >> j & 1})
        program.between(
            f"Q{j}", least if j <= p else None, most, (1, support), (-1, _of([j], kept))
        )
        left = _after(j, left, kept)


def _removing_quotas(program: Program, p: int) -> None:
    _removing(program, p, [(program.quota, program.quota)] * program.k)


def _removing_voters(size: Size, program: Program, p: int) -> None:
    n, k = program.voters, program.k
    program.common_factors = False
    if program.counted:
        sizes = [size(n, k, elected) for elected in range(k)]
        _removing(program, p, list(zip(sizes, sizes, strict=True)))
    else:
        # Rounding n/k adds or drops at most (k − 1)/k voters, who weigh k/n or less each.
        rounding = Fraction(k - 1, n)
        _removing(program, p, [(1 - rounding, 1 + rounding)] * k)


def break_ties_by_seq_pav(program: Program) -> None:
    """Keep to the runs in which, of the most supported, one with the best seq-PAV score wins.

    Supports must be whole. Then a lead of one voter, counted n times, outweighs any score.
    """
    for j in range(1, program.k + 1):
        for name, pool in program.rivals(j):
            scores = _lead(program, lambda u: Fraction(1, u + 1), _winners_up_to(j - 1), j, pool)
            sums = [(program.voters * c, [v]) for v, c in program.rows[name].terms.items()]
            sums += [(c, [v]) for v, c in scores.terms.items()]
            program.at_least(name.replace("B", "T"), 0, *sums)


def _loads(program: Program, p: int) -> None:
    """Loads as time: weight earns money, and a candidate wins when its supporters have q.

    Factor j is the time between rounds j - 1 and j.
    """
    price, losers = program.quota, program.loser_bits
    weights, money = program.weights(), Classes()
    for j in range(1, program.k + 1):
        earned = program.add_product(weights, highest=max(Fraction(1), 1 / program.share))
        # The group earns at least its share. The products alone imply this only in a narrow box.
        by_all = [(j, mask) for mask in earned]
        by_group = [(j, mask) for mask in earned if mask & losers]
        program.at_least(f"E{j}", 0, (program.total, by_group), (-program.group_size, by_all))
        money = {mask: money.get(mask, []) + earned[mask] for mask in weights}
        program.between(f"Q{j}", price, price, (1, _of([j], money)))
        for name, pool in program.rivals(j):
            program.at_least(name, -len(pool) * price, (-1, _of(pool, money)))
        weights, money = _after(j, weights, weights), _after(j, money, {})
    # The first factor is positive, so a group above its size also earns more than that share.
    program.rows["E1"] = program.rows["E1"]._replace(relation=program.rows[GROUP_ROW].relation)


def sequential_thiele(weights: Weights) -> Encoding:
    return Encoding(partial(_thiele_rounds, weights), weights=weights)


def optimal_thiele(weights: Weights) -> Encoding:
    return Encoding(partial(_thiele_swaps, weights), has_rounds=False, weights=weights)


def whole_voters(size: Size) -> Encoding:
    """`size` must be n/k rounded up or down, and must not rise from round to round."""
    return Encoding(partial(_removing_voters, size), has_cases=True, removed=size)


#: phragmén-STV
QUOTA_REMOVAL = Encoding(_removing_quotas, has_cases=True)
#: seq-Phragmén
LOADS = Encoding(_loads, guessable=False)
