"""A planted violation and a rule's run as linear rows. docs/proving.md derives them.

Where a run is not linear, the program also has products of a *factor* and a sum of variables.

A ballot is a bit mask: bit j for winner j, and bit 0 and the bits above k for losers. The variable
(0, mask) is a ballot's weight, and (j, mask) a product of round j. None is negative.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction

from ejrverify.core.arithmetic.linear import LinearRow
from ejrverify.core.budget import check_time

__all__ = [
    "GROUP_ROW",
    "TOTAL_ROWS",
    "Box",
    "Classes",
    "Encoding",
    "Exact",
    "Program",
    "Variable",
    "add_removal_rows",
    "classes_after",
    "supports",
    "thiele_row",
    "winners_up_to",
]

Exact = int | Fraction
Variable = tuple[int, int]
#: For each set of ballots that are treated alike from now on, a sum of variables.
Classes = dict[int, list[Variable]]
#: An interval for each factor.
Box = Sequence[tuple[Fraction, Fraction]]

GROUP_ROW = "G"
TOTAL_ROWS = ("N+", "N-")


@dataclass
class Program:
    k: int
    ell: int
    ballots: Sequence[int]
    group: Sequence[int]
    #: The losers. Each winner must match the average of each pool.
    pools: Sequence[Sequence[int]] = ((0,),)
    _: KW_ONLY
    #: The group weighs at least ℓ·share·n/k or, if `strict`, more.
    share: Fraction = Fraction(1)
    strict: bool = False
    #: If `counted`, the weights are this many whole voters. Otherwise they add up to k, and stand
    #: for this many voters or more.
    voters: int = 1
    counted: bool = False

    #: Each says that a sum is at least a bound or, if it is about the group's size, maybe more.
    rows: dict[str, LinearRow] = field(default_factory=dict, init=False)
    #: The variable (j, mask) is factor j times the sum of products[j - 1][mask].
    products: list[Classes] = field(default_factory=list, init=False)
    #: Where the factors lie.
    box: list[tuple[Fraction, Fraction]] = field(default_factory=list, init=False)
    #: Whether a round has one factor. Otherwise each class has its own, and keeps whole voters.
    common_factors: bool = field(default=True, init=False)
    #: The rows which say that a loser does not beat a winner, with these two.
    duels: dict[str, tuple[int, int]] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        self.between("N", self.total, self.total, (1, [(0, mask) for mask in self.ballots]))
        members = {(0, mask): 1 for mask in self.group}
        is_strict = self.strict and not self.counted
        self.rows[GROUP_ROW] = LinearRow(members, ">" if is_strict else ">=", self.group_size)

    @property
    def total(self) -> int:
        return self.voters if self.counted else self.k

    @property
    def quota(self) -> Fraction:
        """q = n/k, which the rule uses whatever the group needs."""
        return Fraction(self.total, self.k)

    @property
    def group_size(self) -> Exact:
        size = self.ell * self.share * self.quota
        if not self.counted:
            return size
        return math.floor(size) + 1 if self.strict else math.ceil(size)

    @property
    def losers(self) -> list[int]:
        return [c for pool in self.pools for c in pool]

    @property
    def loser_bits(self) -> int:
        return sum(1 << c for c in self.losers)

    def is_strict(self, name: str) -> bool:
        return self.rows[name].relation == ">"

    def weights(self) -> Classes:
        return {mask: [(0, mask)] for mask in self.ballots}

    def at_least(self, name: str, bound: Exact, *sums: tuple[Exact, Iterable[Variable]]) -> None:
        terms: defaultdict[Variable, Exact] = defaultdict(int)
        for coefficient, variables in sums:
            for variable in variables:
                terms[variable] += coefficient
        self.rows[name] = LinearRow({v: c for v, c in terms.items() if c}, ">=", bound)

    def between(
        self, name: str, low: Exact | None, high: Exact, *sums: tuple[int, list[Variable]]
    ) -> None:
        if low is not None:
            self.at_least(f"{name}+", low, *sums)
        self.at_least(f"{name}-", -high, *((-c, variables) for c, variables in sums))

    def rivals(self, j: int, *, later: bool = True) -> list[tuple[str, Sequence[int]]]:
        """The pools that winner j must match, `later` winners included, with their rows' names."""
        check_time()
        self.duels |= {f"B{j}.{pool[0]}": (j, pool[0]) for pool in self.pools}
        winners = [[c] for c in range(j + 1, self.k + 1) if later]
        return [(f"B{j}.{pool[0]}", pool) for pool in (*self.pools, *winners)]

    def add_product(self, classes: Classes, highest: Exact = 1) -> Classes:
        """The next round's factor times each class's sum."""
        self.products.append(classes)
        self.box.append((Fraction(0), Fraction(highest)))
        return {mask: [(len(self.products), mask)] for mask in classes}

    def within(self, box: Box) -> dict[str, LinearRow]:
        """The rows that hold when each factor is in its interval."""
        rows = dict(self.rows)
        for j, ((low, high), classes) in enumerate(zip(box, self.products, strict=True), 1):
            for letter, end, sign in ("L", low, 1), ("H", high, -1):
                for mask, variables in classes.items():
                    terms = dict.fromkeys(variables, -sign * end) | {(j, mask): sign}
                    rows[f"{letter}{j}.{mask}"] = LinearRow(terms, ">=", 0)
        return rows


@dataclass(frozen=True)
class Encoding:
    """The linear rows that a rule offers. They must stay true when a loser loses approvals."""

    #: Adds the rows to a program, given the case p.
    add_rows: Callable[[Program, int], None]
    #: Whether there is a case for each number p of rounds that remove a full quota.
    has_cases: bool = False
    #: Whether factors can be guessed. Otherwise they come from branch and bound.
    guessable: bool = True
    #: For a rule that removes whole voters: how many, given n, k and the winners so far.
    removed: Callable[[int, int, int], int] | None = None
    #: Without rounds the winners may be numbered at will, and a solution need not be an outcome.
    has_rounds: bool = True
    #: For a Thiele rule: what a voter's next winner is worth. Its rows have no products.
    weights: Callable[[int], Fraction] | None = None
    #: Adds rows that hold under one way of breaking ties, for a program that counts its voters.
    break_ties: Callable[[Program], None] | None = None


def supports(candidates: Iterable[int], classes: Classes) -> list[Variable]:
    """The candidates' supports, added up."""
    return [v for c in candidates for mask, vs in classes.items() if mask >> c & 1 for v in vs]


def classes_after(j: int, classes: Classes, kept: Classes) -> Classes:
    """The classes of the next round, when winner j's supporters are left with `kept`."""
    merged: Classes = {}
    for mask, variables in classes.items():
        left = kept.get(mask, []) if mask >> j & 1 else variables
        merged.setdefault(mask & ~(1 << j), []).extend(left)
    return merged


def thiele_row(
    program: Program, weights: Callable[[int], Fraction], beside: int, j: int, pool: Sequence[int]
) -> LinearRow:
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
    return LinearRow(terms, ">=", 0)


def winners_up_to(j: int) -> int:
    """The mask of the winners 1 to j."""
    return (2 << j) - 2


def add_removal_rows(program: Program, p: int, amounts: Sequence[tuple[Exact, Exact]]) -> None:
    """The first p winners' supporters pay between two amounts, and keep the share factor j.

    Later winners have no more than the larger amount, and their supporters keep nothing.
    """
    left = program.weights()
    for j, (least, most) in enumerate(amounts, 1):
        support = supports([j], left)
        for name, pool in program.rivals(j):
            program.at_least(name, 0, (len(pool), support), (-1, supports(pool, left)))
        kept: Classes = {}
        if j <= p:
            kept = program.add_product({mask: vs for mask, vs in left.items() if mask >> j & 1})
        program.between(
            f"Q{j}", least if j <= p else None, most, (1, support), (-1, supports([j], kept))
        )
        left = classes_after(j, left, kept)
