"""Each rule's run as linear rows, and products of a factor and a sum.

The total weight is k, so q = 1. A ballot is a bit mask: bit j for the winner of round j, bit 0 for
the deprived group's loser, and bits above k for other losers. The variable (0, mask) is a ballot's
weight. Ballots that agree from round j on form one class there, since the rule treats them alike.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

from ejrverify.arithmetic.linear import Row

__all__ = ["ENCODINGS", "Box", "Program", "planted_program", "removing_quotas"]

Variable = tuple[int, int]
Classes = dict[int, list[Variable]]
Box = Sequence[tuple[Fraction, Fraction]]


@dataclass
class Program:
    k: int
    ell: int
    ballots: Sequence[int]
    group: Sequence[int]
    losers: Sequence[int] = (0,)
    rows: dict[str, Row] = field(default_factory=dict)
    #: The variable (j, mask) is factor j times the sum of products[j - 1][mask].
    products: list[Classes] = field(default_factory=list)
    #: The rows which say that a loser does not beat a winner, with these two.
    duels: dict[str, tuple[int, int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.between("N", self.k, self.k, (1, [(0, mask) for mask in self.ballots]))
        self.at_least("G", self.ell, (1, [(0, mask) for mask in self.group]))

    def weights(self) -> Classes:
        return {mask: [(0, mask)] for mask in self.ballots}

    def at_least(
        self, name: str, bound: int | Fraction, *sums: tuple[int | Fraction, Iterable[Variable]]
    ) -> None:
        terms: defaultdict[Variable, int | Fraction] = defaultdict(int)
        for coefficient, variables in sums:
            for variable in variables:
                terms[variable] += coefficient
        self.rows[name] = Row({v: c for v, c in terms.items() if c}, ">=", bound)

    def between(
        self,
        name: str,
        low: int | Fraction | None,
        high: int | Fraction,
        *sums: tuple[int, list[Variable]],
    ) -> None:
        if low is not None:
            self.at_least(f"{name}+", low, *sums)
        self.at_least(f"{name}-", -high, *((-c, variables) for c, variables in sums))

    def rivals(self, j: int) -> Iterable[tuple[str, int]]:
        """Each candidate that winner j must match, with the name of the row that says so."""
        self.duels |= {f"B{j}.{c}": (j, c) for c in self.losers}
        return [(f"B{j}.{c}", c) for c in (*self.losers, *range(j + 1, self.k + 1))]

    def within(self, box: Box) -> dict[str, Row]:
        """The rows that hold when each factor is in its interval."""
        rows = dict(self.rows)
        for j, ((low, high), classes) in enumerate(zip(box, self.products, strict=True), 1):
            for mask, variables in classes.items():
                rows[f"L{j}.{mask}"] = Row(dict.fromkeys(variables, -low) | {(j, mask): 1}, ">=", 0)
                rows[f"H{j}.{mask}"] = Row(
                    dict.fromkeys(variables, high) | {(j, mask): -1}, ">=", 0
                )
        return rows


def _of(candidate: int, classes: Classes) -> list[Variable]:
    """The sum over the candidate's supporters."""
    return [v for mask, variables in classes.items() if mask >> candidate & 1 for v in variables]


def _after(j: int, classes: Classes, kept: Mapping[int, list[Variable]]) -> Classes:
    """The classes of the next round, when winner j's supporters are left with `kept`."""
    merged: Classes = {}
    for mask, variables in classes.items():
        left = kept.get(mask, []) if mask >> j & 1 else variables
        merged.setdefault(mask & ~(1 << j), []).extend(left)
    return merged


def _thiele_rounds(weights: Callable[[int], Fraction], program: Program, p: int) -> None:
    """Linear as it stands: a ballot with u winners counts weights(u)."""
    for j in range(1, program.k + 1):
        earlier = (1 << j) - 2
        for name, c in program.rivals(j):
            leads = {
                mask: ((mask >> j & 1) - (mask >> c & 1)) * weights((mask & earlier).bit_count())
                for mask in program.ballots
            }
            program.at_least(name, 0, *((lead, [(0, mask)]) for mask, lead in leads.items()))


def removing_quotas(program: Program, p: int, quotas: Sequence[Fraction] = ()) -> None:
    """phragmén-STV: the first p winners' supporters pay a quota and keep the share factor j.

    Later winners have at most a quota, and their supporters keep nothing.
    """
    left = program.weights()
    for j, quota in enumerate(quotas or [Fraction(1)] * program.k, 1):
        support = _of(j, left)
        for name, c in program.rivals(j):
            program.at_least(name, 0, (1, support), (-1, _of(c, left)))
        kept: Classes = {}
        if j <= p:
            program.products.append({mask: vs for mask, vs in left.items() if mask >> j & 1})
            kept = {mask: [(j, mask)] for mask in program.products[-1]}
        program.between(f"Q{j}", quota if j <= p else None, quota, (1, support), (-1, _of(j, kept)))
        left = _after(j, left, kept)


def _seq_phragmen(program: Program, p: int) -> None:
    """Loads as time: weight earns money, and a candidate wins when its supporters have 1.

    Factor j is the time between rounds j - 1 and j.
    """
    weights, money = program.weights(), Classes()
    for j in range(1, program.k + 1):
        program.products.append(weights)
        earned = {mask: [(j, mask)] for mask in weights}
        # The group earns at least its share. The products alone imply this only in a narrow box.
        by_all = [(j, mask) for mask in weights]
        program.at_least(f"E{j}", 0, (program.k, _of(0, earned)), (-program.ell, by_all))
        money = {mask: [*money.get(mask, []), (j, mask)] for mask in weights}
        program.between(f"Q{j}", 1, 1, (1, _of(j, money)))
        for name, c in program.rivals(j):
            program.at_least(name, -1, (-1, _of(c, money)))
        weights, money = _after(j, weights, weights), _after(j, money, {})


@dataclass(frozen=True)
class Encoding:
    """The linear rows that a rule offers."""

    #: Adds the rows to a program, given the case p.
    add_rows: Callable[[Program, int], None]
    #: Whether there is a case for each number p of rounds that remove a full quota.
    has_cases: bool = False
    #: Whether factors can be guessed. Otherwise they come from branch and bound.
    guessable: bool = True
    #: For a rule that removes whole voters: how many, given n, k and the winners so far.
    removed: Callable[[int, int, int], int] | None = None


def sequential_thiele(weights: Callable[[int], Fraction]) -> Encoding:
    return Encoding(partial(_thiele_rounds, weights))


def optimal_thiele(weights: Callable[[int], Fraction]) -> Encoding | None:
    return None


def whole_voters(size: Callable[[int, int, int], int]) -> Encoding:
    return Encoding(removing_quotas, has_cases=True, removed=size)


QUOTA_REMOVAL = Encoding(removing_quotas, has_cases=True)
LOADS = Encoding(_seq_phragmen, guessable=False)

ENCODINGS: dict[str, Callable[[Program, int], None]] = {
    "seq-pav": partial(_thiele_rounds, lambda u: Fraction(1, 1 + u)),
    "phragmen-stv": removing_quotas,
    "seq-phragmen": _seq_phragmen,
}


def planted_program(k: int, ell: int) -> Program:
    """Every ballot over the winners, and the group's: the loser and fewer than ℓ winners."""
    ballots = [mask for mask in range(2 << k) if not mask & 1 or mask.bit_count() <= ell]
    return Program(k, ell, ballots, [mask for mask in ballots if mask & 1])
