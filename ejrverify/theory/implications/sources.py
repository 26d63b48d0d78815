"""Where examples come from: exhaustive search, random sampling, and an integer program.

A source is a generator that yields after each unit of work. It only proposes, so nothing here can
make a finding wrong, except that the exhaustive search must leave out no election.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, count, pairwise, product
from random import Random
from typing import Any, NamedTuple

import numpy as np

from ejrverify.axioms import Axiom
from ejrverify.core.budget import check_time, seconds_left
from ejrverify.core.elections.election import Election
from ejrverify.core.quota import Quota
from ejrverify.core.scope import Sizes
from ejrverify.theory.implications.separation import quota_for

__all__ = ["Construction", "Example", "Rank", "exhaustive", "sampled"]

#: The bounds on (n, m) that the exhaustive search covers, in turn.
_EXHAUSTIVE_BOUNDS = ((2, 3), (3, 3), (3, 4), (4, 4), (5, 4), (5, 5), (6, 5), (6, 6))
#: The (k, m) of the integer programs, in turn. They have a variable for each of the 2^m ballots.
_PROGRAM_SIZES = ((2, 3), (2, 4), (3, 4), (3, 5), (4, 5), (4, 6), (5, 6), (4, 7), (5, 7), (6, 8))
_MOST_VOTERS = 60
#: A program is given up after so many solutions, or when HiGHS needs more nodes than this.
_MOST_SOLUTIONS, _MOST_NODES = 60, 200
#: How often a ballot is banned at random, where a premise has no linear condition to add.
_MOST_BANS = 4


class Rank(NamedTuple):
    """Of two examples, the one with the lower rank is preferred."""

    has_unapproved_winner: bool
    #: (k, n, m).
    size: tuple[int, int, int]
    #: The numbers of distinct ballots, of empty ballots and of approvals.
    clutter: tuple[int, int, int]


class Example(NamedTuple):
    """An election of whole voters in which the first k candidates win."""

    k: int
    m: int
    #: A bit mask for each voter, in rising order.
    ballots: tuple[int, ...]

    @classmethod
    def of(cls, k: int, m: int, ballots: Sequence[int]) -> "Example":
        return cls(k, m, tuple(sorted(ballots)))

    @property
    def committee(self) -> tuple[str, ...]:
        return _names(self.m)[: self.k]

    def election(self) -> Election:
        rows = [(voters, _approved(mask)) for mask, voters in Counter(self.ballots).items()]
        return Election(rows, self.k, _names(self.m))

    @property
    def has_unapproved_winner(self) -> bool:
        return any(all(not mask >> c & 1 for mask in self.ballots) for c in range(self.k))

    @property
    def rank(self) -> "Rank":
        ballots = self.ballots
        size = self.k, len(ballots), self.m
        clutter = len(set(ballots)), ballots.count(0), sum(map(int.bit_count, ballots))
        return Rank(self.has_unapproved_winner, size, clutter)

    def simpler(self) -> Iterator["Example"]:
        """The examples with a winner, a voter, a loser or an approval less."""
        k, m, ballots = self
        without_a_voter = [ballots[:i] + ballots[i + 1 :] for i in range(len(ballots))]
        without_a_voter = list(dict.fromkeys(filter(None, without_a_voter)))
        for rest in [*without_a_voter, ballots]:
            for winner in range(k) if k > 1 else ():
                yield Example.of(k - 1, m - 1, [_without(mask, winner) for mask in rest])
        yield from (Example(k, m, rest) for rest in without_a_voter)
        for loser in range(k, m):
            yield Example.of(k, m - 1, [_without(mask, loser) for mask in ballots])
        for old in dict.fromkeys(ballots):
            fewer_approvals = [old & ~(1 << c) for c in range(m)]
            for new in dict.fromkeys([*ballots, *fewer_approvals]):
                yield Example.of(k, m, [new if mask == old else mask for mask in ballots])


@cache
def _names(m: int) -> tuple[str, ...]:
    return tuple(f"c{c}" for c in range(1, m + 1))


@cache
def _approved(mask: int) -> frozenset[str]:
    return frozenset(name for c, name in enumerate(_names(mask.bit_length())) if mask >> c & 1)


def _without(mask: int, candidate: int) -> int:
    """The ballot once the candidate is gone, and those after it have moved up."""
    return (mask & ((1 << candidate) - 1)) | (mask >> (candidate + 1) << candidate)


def exhaustive(on_covered: Callable[[Sizes], None]) -> Iterator[Example]:
    """Every example up to renaming, within larger and larger bounds."""
    done: set[tuple[int, int]] = set()
    for most_voters, most_candidates in _EXHAUSTIVE_BOUNDS:
        sizes = product(range(1, most_voters + 1), range(1, most_candidates + 1))
        for size in [size for size in sizes if size not in done]:
            yield from _every_example(*size)
            done.add(size)
        on_covered(Sizes("enumeration", max_voters=most_voters, max_candidates=most_candidates))


def _every_example(n: int, m: int) -> Iterator[Example]:
    for ballots in combinations_with_replacement(range(2**m), n):
        check_time()
        supports = [sum(mask >> c & 1 for mask in ballots) for c in range(m)]
        # The winners, and the losers, can be renamed so that their supports do not rise. Then the
        # supports rise at most once, at the first loser.
        rises = [c for c, (before, after) in enumerate(pairwise(supports), 1) if before < after]
        if len(rises) <= 1:
            yield from (Example(k, m, ballots) for k in rises or range(1, m + 1))


def sampled(random: Random, known: Callable[[], Sequence[Example]]) -> Iterator[Example]:
    """Random examples, and in turn small changes of those that have separated some axioms."""
    for step in count():
        if step % 2 and (examples := known()):
            yield _changed(random, random.choice(examples))
            continue
        k = random.randint(2, 5)
        m, density = k + random.randint(1, 4), random.uniform(0.2, 0.7)
        masks = [
            sum((random.random() < density) << c for c in range(m))
            for _ in range(random.randint(2, 7))
        ]
        weights = [random.choice((1, 1, 1, 2, 3)) for _ in masks]
        yield Example.of(k, m, list(Counter(dict(zip(masks, weights, strict=True))).elements()))


def _changed(random: Random, example: Example) -> Example:
    k, m, ballots = example.k, example.m + random.randint(0, 1), list(example.ballots)
    ballots = ballots * random.choice((1, 1, 2)) + random.choices(ballots, k=random.randint(0, 1))
    for _ in range(random.randint(1, 3)):
        ballots[random.randrange(len(ballots))] ^= 1 << random.randrange(m)
    return Example.of(min(k + (random.random() < 0.2), m), m, ballots)


class Construction:
    """Examples that fail the conclusion, from an integer program with a count for each ballot.

    The program demands one violation of the conclusion, of each shape in turn, with the fewest
    voters. Whenever its solution fails a premise, that violation is forbidden from then on.
    """

    def __init__(
        self, premises: Sequence[Axiom], conclusion: Axiom, quota: Quota, random: Random
    ) -> None:
        #: The k that it has reached.
        self.seats = _PROGRAM_SIZES[0][0]
        self.examples = self._examples(premises, conclusion, quota, random)

    def _examples(
        self, premises: Sequence[Axiom], conclusion: Axiom, quota: Quota, random: Random
    ) -> Iterator[Example | None]:
        assert conclusion.objections
        for k, m in _PROGRAM_SIZES:
            self.seats, program, tried = k, _Program(k, m, quota), set()
            for shape in conclusion.objections.shapes(_names(m)[:k], _names(m)[k:]):
                demand = program.surplus(conclusion, shape)
                if demand not in tried:
                    tried.add(demand)
                    yield from _attempts(program, demand, premises, random)


def _attempts(
    program: "_Program", demand: tuple[int, ...], premises: Sequence[Axiom], random: Random
) -> Iterator[Example | None]:
    banned: list[int] = []
    for _ in range(_MOST_SOLUTIONS):
        example = program.solve(demand, banned)
        yield example
        if example is None or len(banned) == _MOST_BANS:
            return
        election = example.election()
        for axiom in premises:
            quota = quota_for([axiom], program.quota)
            if witness := axiom.violation(election, example.committee, quota):
                break
        else:
            return
        if axiom.objections:
            program.forbidden.append(program.surplus(axiom, witness))
        else:
            banned.append(random.choice(example.ballots))


class _Program:
    """The counts of the 2^m ballots, such that each winner is approved."""

    def __init__(self, k: int, m: int, quota: Quota) -> None:
        self.k, self.m, self.quota = k, m, quota
        #: The surpluses of the violations that must not occur.
        self.forbidden: list[tuple[int, ...]] = []

    def surplus(self, axiom: Axiom, witness: Any) -> tuple[int, ...]:
        """For each ballot, what a voter adds to the group's weight beyond the weight that it needs.

        The witness is a violation if the voters' surpluses add up to 0 or more, or under a strict
        quota to 1 or more. They are scaled to whole numbers.
        """
        assert axiom.objections
        seats, winners = (
            witness.weight / witness.weight_per_seat,
            frozenset(_names(self.m)[: self.k]),
        )
        needed: Fraction = seats * self.quota.in_quotas(self.k) / self.k
        shares = (axiom.objections.share(witness, winners, _approved(b)) for b in range(2**self.m))
        surpluses = [share - needed for share in shares]
        scale = math.lcm(*(surplus.denominator for surplus in surpluses))
        return tuple(int(surplus * scale) for surplus in surpluses)

    def solve(self, demand: tuple[int, ...], banned: Sequence[int]) -> Example | None:
        import highspy

        ballots, least = np.arange(2**self.m), int(self.quota.strict)
        rows = [
            (demand, least, math.inf),
            (np.ones_like(ballots), 1, _MOST_VOTERS),
            *((ballots >> winner & 1, 1, math.inf) for winner in range(self.k)),
            *((surplus, -math.inf, least - 1) for surplus in self.forbidden),
        ]
        matrix, lower, upper = (np.array(part, dtype=float) for part in zip(*rows, strict=True))

        program = highspy.HighsLp()
        program.num_row_, program.num_col_ = matrix.shape
        program.col_cost_, program.col_lower_ = np.ones(len(ballots)), np.zeros(len(ballots))
        program.col_upper_ = np.where(np.isin(ballots, banned), 0.0, _MOST_VOTERS)
        program.integrality_ = [highspy.HighsVarType.kInteger] * len(ballots)
        program.row_lower_, program.row_upper_ = lower, upper
        program.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        program.a_matrix_.start_ = np.cumsum([0, *np.count_nonzero(matrix, axis=1)])
        program.a_matrix_.index_, program.a_matrix_.value_ = (
            matrix.nonzero()[1],
            matrix[matrix != 0],
        )

        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("time_limit", seconds_left())
        solver.setOptionValue("mip_max_nodes", _MOST_NODES)
        solver.passModel(program)
        solver.run()
        if not solver.getSolution().value_valid:
            return None
        counts = np.rint(solver.getSolution().col_value).astype(int)
        return Example(self.k, self.m, tuple(np.repeat(ballots, counts).tolist()))
