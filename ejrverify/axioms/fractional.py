"""FJR+ and core+: no fractional group of voters may object with fractions of candidates.

A *fractional objection* takes a share y ≥ 0 of each voter and an amount z ≥ 0 of each candidate.
The shares, times the voters' weights, must deserve Σz seats. Each voter must get her demand times
y, where an approved loser gives her z and an approved winner min(y, z). A voter with u winners
demands u + 1 in core+. In FJR+ all demand the same ℓ, and only voters with u < ℓ take part.

The dual is a *reserve system*. Each voter splits 1 into payments to her winners and equal reserves,
one for each winner that she lacks of her demand, and no payment exceeds a reserve. A candidate's
*load* is what a winner is paid, or one reserve of each of a loser's supporters. An objection weighs
at most Σ z·load, so there is none if no load reaches the quota. The best objection and the best
reserve system meet at the threshold quota.

Both answers are found in integers, by the simplex method with column generation. On a large
election HiGHS proposes the amounts and the columns first, which usually leaves nothing to do.
"""

import math
from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, combinations_with_replacement, pairwise, product
from operator import mul
from typing import Any, NamedTuple

from ejrverify.axioms.axiom import Axiom
from ejrverify.axioms.cohesion import ejr_plus_violation
from ejrverify.axioms.witness import Prices
from ejrverify.core.arithmetic.display import counted, show
from ejrverify.core.arithmetic.linear import LinearRow, solve_in_floats
from ejrverify.core.arithmetic.packing import Packing
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced
from ejrverify.core.exact import to_json
from ejrverify.core.quota import Quota

__all__ = ["CORE_PLUS", "FJR_PLUS", "FractionalObjection", "ReserveSystems"]

#: With at most this many candidates in play, the exact method is quicker than starting HiGHS.
_FEW_CANDIDATES = 12
#: HiGHS's numbers are rounded to one part in this many.
_GRAINS = 10**9
#: The denominators within which HiGHS's amounts are taken for exact fractions, simplest first.
_DENOMINATORS = (1, 10, 10**3, 10**6)
#: The amounts of a constructed example are whole numbers up to this one.
_LARGEST_PLANTED_AMOUNT = 2
#: A complaint lists the shares of at most this many ballots.
_MOST_SHARES_TOLD = 12


@dataclass(frozen=True)
class FractionalObjection:
    """A violation of FJR+ or core+. Each voter takes part with the largest share that she can."""

    #: The amount z of each candidate, where it is not 0.
    amounts: Mapping[str, Fraction]
    #: The sum of the shares, times the voters' weights.
    weight: Fraction
    #: The share y of each ballot that takes part, by its position in `election.ballots`.
    shares: Mapping[int, Fraction] = field(repr=False)
    #: What each voter demands in FJR+. None for core+.
    ell: int | None = None

    @property
    def candidates(self) -> tuple[str, ...]:
        return tuple(self.amounts)

    @property
    def ballots(self) -> tuple[int, ...]:
        return tuple(self.shares)

    @property
    def seats(self) -> Fraction:
        return sum(self.amounts.values(), Fraction(0))

    @property
    def weight_per_seat(self) -> Fraction:
        """The largest quota at which the voters deserve what they ask for."""
        return self.weight / self.seats

    def columns(
        self, election: Election, committee: Sequence[str]
    ) -> dict[str, Mapping[int, Fraction]]:
        """For each ballot that takes part, the numbers with which a reader checks its demand."""
        received, demanded = {}, {}
        for i, share in self.shares.items():
            approves = election.ballots[i].approves
            amounts = {c: z for c, z in self.amounts.items() if c in approves}
            received[i] = Fraction(
                sum(min(z, share) if c in committee else z for c, z in amounts.items())
            )
            demanded[i] = share * (self.ell or len(approves.intersection(committee)) + 1)
        return {"share y": self.shares, "receives": received, "demands": demanded}

    def to_json(self) -> dict[str, Any]:
        return {
            **({} if self.ell is None else {"ell": self.ell}),
            "amounts": {c: to_json(amount) for c, amount in self.amounts.items()},
            "weight": to_json(self.weight),
        }


class _Voter(NamedTuple):
    """A ballot that could take part in an objection. Candidates are positions in a `_Program`."""

    ballot: int
    units: int
    #: Her demand minus her number of winners, which is 1 or more.
    lacking: int
    winners: tuple[int, ...]
    losers: tuple[int, ...]


class _Plan(NamedTuple):
    """A reserve system in which each voter pays a winner either nothing or as much as a reserve.

    Every reserve system is a mixture of such plans.
    """

    #: For each voter, the winners whom she pays.
    paid: list[Sequence[int]]
    #: For each candidate, its load in units of weight, times `_Program.scale`.
    loads: list[int]


#: Plans, each with its whole number of parts in a reserve system.
_Mixture = list[tuple[int, _Plan]]


@dataclass(frozen=True)
class ReserveSystems(Prices):
    """Shows that FJR+ or core+ holds: a reserve system for each demand."""

    _solved: Sequence[tuple["_Program", _Mixture]] = field(repr=False)

    @cached_property
    def payments(self) -> tuple[list[dict[str, Fraction]], ...]:
        """What a voter of each ballot pays to each winner, in each system.

        Core+ has one system, and FJR+ one for each ℓ from 1 to k.
        """
        return tuple(program.payments(mixture) for program, mixture in self._solved)

    def to_json(self) -> dict[str, Any]:
        systems = [
            [{c: to_json(amount) for c, amount in paid.items()} for paid in system]
            for system in self.payments
        ]
        return {"systems": systems}


def _lacking(ell: int | None, winners: int) -> int:
    """What a voter with so many winners lacks of her demand."""
    return 1 if ell is None else ell - winners


def _largest_share(
    amounts: Mapping[str, Fraction], ell: int | None, winners: Set[str], ballot: Set[str]
) -> Fraction:
    """The largest y with which a voter gets her demand.

    A winner whose amount is below y leaves a gap, which her losers must fill as well.
    """
    total = Fraction(sum(amounts.get(c, 0) for c in ballot - winners))
    parts = _lacking(ell, len(ballot & winners))
    if not total or parts <= 0:
        return Fraction(0)
    for amount in sorted(amounts.get(c, 0) for c in ballot & winners):
        if amount * parts < total:
            total, parts = total + amount, parts + 1
    return total / parts


def _objection(
    election: Election, winners: Set[str], amounts: Mapping[str, Fraction], ell: int | None
) -> FractionalObjection:
    shares = {
        i: share
        for i, (_, ballot) in enumerate(election.ballots)
        if (share := _largest_share(amounts, ell, winners, ballot))
    }
    weight = sum((election.ballots[i].weight * y for i, y in shares.items()), Fraction(0))
    taken = {c: amounts[c] for c in election.ordered(amounts) if amounts[c]}
    return FractionalObjection(taken, weight, shares, ell)


def _scaled_objection(
    election: Election, winners: Set[str], amounts: Mapping[str, int], ell: int | None
) -> FractionalObjection:
    """The objection with amounts in these proportions whose largest share is 1."""
    found = _objection(election, winners, {c: Fraction(z) for c, z in amounts.items()}, ell)
    largest = max(found.shares.values())
    return FractionalObjection(
        {c: z / largest for c, z in found.amounts.items()},
        found.weight / largest,
        {i: y / largest for i, y in found.shares.items()},
        ell,
    )


class _Program:
    """The linear program of core+ (`ell` is None), or of FJR+ for one ℓ."""

    def __init__(
        self, election: Election, committee: Sequence[str], quota: Quota, ell: int | None
    ) -> None:
        self.election, self.ell = election, ell
        self._winners, self._strict = frozenset(committee), quota.strict
        tally = election.tally
        # The load of a loser with less than a quota of supporters is never too high.
        one_seat = quota.units(election)[1]
        losers = [c for c in election.candidates if c not in self._winners]
        self._losers = frozenset(c for c in losers if tally.support[c] >= one_seat)
        self.candidates = election.ordered(self._winners | self._losers)
        self.voters = list(self._voters())
        #: A multiple of each number of equal parts into which a voter may split her money.
        self.scale = math.lcm(*range(1, max(map(_most_parts, self.voters), default=0) + 1))
        self._quota = quota.value(election) * tally.scale * self.scale

    def _voters(self) -> Iterator[_Voter]:
        position = {c: i for i, c in enumerate(self.candidates)}
        for i, units in enumerate(self.election.tally.units.tolist()):
            approves = self.election.ballots[i].approves
            winners, losers = approves & self._winners, approves & self._losers
            lacking = _lacking(self.ell, len(winners))
            if losers and lacking > 0:
                positions = (tuple(sorted(position[c] for c in part)) for part in (winners, losers))
                yield _Voter(i, units, lacking, *positions)

    def solve(self) -> FractionalObjection | _Mixture:
        """An objection, or else a reserve system which shows that there is none."""
        plans = [
            self._plan([() for _ in self.voters]),
            self._plan([v.winners for v in self.voters]),
        ]
        for plan in plans:
            if self._rules_out_objections([(1, plan)]):
                return [(1, plan)]
        if len(self.candidates) > _FEW_CANDIDATES:
            guesses, mixture = self._proposal()
            for amounts in guesses:
                plans.append(self._best_reply(amounts))
                if self._is_objection(amounts, plans[-1]):
                    return self._objection(amounts)
            if mixture and self._rules_out_objections(mixture):
                return mixture
            plans += [plan for _, plan in mixture]
        return self._solve_exactly(plans)

    def _solve_exactly(self, plans: list[_Plan]) -> FractionalObjection | _Mixture:
        """Mix the plans as well as can be, and add the best reply to the amounts that remain."""
        packing = Packing(len(self.candidates))
        for plan in plans:
            packing.add(plan.loads)
        while True:
            parts, amounts = packing.solve()
            mixture = [(part, plans[j]) for j, part in parts.items()]
            if self._rules_out_objections(mixture):
                return mixture
            plans.append(self._best_reply(amounts))
            if self._is_objection(amounts, plans[-1]):
                return self._objection(amounts)
            packing.add(plans[-1].loads)

    def _plan(self, paid: list[Sequence[int]]) -> _Plan:
        check_time()
        loads = [0] * len(self.candidates)
        for voter, winners in zip(self.voters, paid, strict=True):
            reserve = voter.units * self.scale // (voter.lacking + len(winners))
            for c in (*voter.losers, *winners):
                loads[c] += reserve
        return _Plan(paid, loads)

    def _best_reply(self, amounts: Sequence[int]) -> _Plan:
        """The plan with the least Σ z·load. That sum is then the weight of the largest shares."""
        paid: list[Sequence[int]] = []
        for voter in self.voters:
            total, winners = sum(amounts[c] for c in voter.losers), list[int]()
            for c in sorted(voter.winners, key=amounts.__getitem__):
                if amounts[c] * (voter.lacking + len(winners)) < total:
                    total += amounts[c]
                    winners.append(c)
            paid.append(winners)
        return self._plan(paid)

    def _deserves(self, weight: int, seats: int) -> bool:
        needed, denominator = seats * self._quota.numerator, self._quota.denominator
        return weight * denominator > needed if self._strict else weight * denominator >= needed

    def _is_objection(self, amounts: Sequence[int], best_reply: _Plan) -> bool:
        weight = sum(map(mul, amounts, best_reply.loads))
        return weight > 0 and self._deserves(weight, sum(amounts))

    def _rules_out_objections(self, mixture: _Mixture) -> bool:
        parts = [part for part, _ in mixture]
        by_candidate = zip(*(plan.loads for _, plan in mixture), strict=True)
        heaviest = max((sum(map(mul, parts, loads)) for loads in by_candidate), default=0)
        return not self._deserves(heaviest, sum(parts))

    def _proposal(self) -> tuple[list[list[int]], _Mixture]:
        """HiGHS's best amounts, rounded in several ways, and its best reserve system."""
        hare = self.election.tally.total / Fraction(self.election.k)
        loads: list[dict[Any, Fraction]] = [{} for _ in self.candidates]
        rows: dict[Any, LinearRow] = {}
        for i, voter in enumerate(self.voters):
            reserve, payments = ("reserve", i), [(i, c) for c in voter.winners]
            rows[reserve] = LinearRow(
                {reserve: voter.lacking, **dict.fromkeys(payments, 1)}, "==", 1
            )
            rows |= {payment: LinearRow({reserve: 1, payment: -1}, ">=", 0) for payment in payments}
            weight = voter.units / hare
            for c in (*voter.winners, *voter.losers):
                loads[c][(i, c) if c in voter.winners else reserve] = -weight
        rows |= {c: LinearRow(terms, ">=", 0) for c, terms in enumerate(loads)}
        answer = solve_in_floats(rows, soft=range(len(loads)))
        if answer is None:
            return [], []
        amounts = [max(answer.multipliers[c], 0.0) for c in range(len(loads))]
        return list(_roundings(amounts)), self._as_mixture(answer.values)

    def _as_mixture(self, values: Mapping[Any, float]) -> _Mixture:
        """Split a reserve system into plans.

        On the line from 0 to 1, each voter pays nobody at first, then her best-paid winner, then
        her two best-paid, and so on. Wherever some voter changes, a new plan starts.
        """
        rankings, changes = [], []
        for i, voter in enumerate(self.voters):
            ranked = sorted(((values[i, c], c) for c in voter.winners), reverse=True)
            levels = [values["reserve", i], *(payment for payment, _ in ranked)]
            steps = enumerate(pairwise(levels), voter.lacking)
            lengths = (parts * max(upper - lower, 0.0) for parts, (upper, lower) in steps)
            rankings.append([c for _, c in ranked])
            changes.append([min(round(end * _GRAINS), _GRAINS) for end in accumulate(lengths)])
        mixture = []
        for start, end in pairwise(sorted({0, _GRAINS}.union(*changes))):
            counts = (bisect(points, start) for points in changes)
            plan = self._plan([ranked[:j] for ranked, j in zip(rankings, counts, strict=True)])
            mixture.append((end - start, plan))
        return mixture

    def _objection(self, amounts: Sequence[int]) -> FractionalObjection:
        named = dict(zip(self.candidates, amounts, strict=True))
        return _scaled_objection(self.election, self._winners, named, self.ell)

    def payments(self, mixture: _Mixture) -> list[dict[str, Fraction]]:
        """What a voter of each ballot pays to each winner."""
        whole = sum(part for part, _ in mixture) * self.scale
        payments: list[dict[str, Fraction]] = [{} for _ in self.election.ballots]
        for i, voter in enumerate(self.voters):
            paid = dict.fromkeys(voter.winners, 0)
            for part, plan in mixture:
                for c in plan.paid[i]:
                    paid[c] += part * self.scale // (voter.lacking + len(plan.paid[i]))
            payments[voter.ballot] = {
                self.candidates[c]: Fraction(amount, whole) for c, amount in paid.items() if amount
            }
        return payments


def _most_parts(voter: _Voter) -> int:
    return voter.lacking + len(voter.winners)


def _roundings(amounts: Sequence[float]) -> Iterator[list[int]]:
    """Whole numbers in about these proportions, the simplest first."""
    proportions = [Fraction(amount / max(*amounts, 1 / _GRAINS)) for amount in amounts]
    for limit in _DENOMINATORS:
        fractions = [proportion.limit_denominator(limit) for proportion in proportions]
        common = math.lcm(*(fraction.denominator for fraction in fractions))
        yield [int(fraction * common) for fraction in fractions]


@dataclass(frozen=True)
class _FractionalObjections:
    """The judge and the `Objections` of FJR+, where all demand the same ℓ, or of core+."""

    has_ell: bool

    def _demands(self, k: int) -> Sequence[int | None]:
        return range(1, k + 1) if self.has_ell else [None]

    def judge(
        self, election: Election, committee: Sequence[str], quota: Quota
    ) -> FractionalObjection | ReserveSystems:
        if simple := ejr_plus_violation(election, committee, quota):  # quick, and easy to read
            amounts, ell = dict.fromkeys(simple.candidates, 1), simple.ell if self.has_ell else None
            return _scaled_objection(election, frozenset(committee), amounts, ell)
        solved = []
        for ell in self._demands(election.k):
            program = _Program(election, committee, quota, ell)
            answer = program.solve()
            if isinstance(answer, FractionalObjection):
                return answer
            solved.append((program, answer))
        return ReserveSystems(solved)

    def share(
        self, witness: FractionalObjection, winners: frozenset[str], ballot: frozenset[str]
    ) -> Fraction:
        return _largest_share(witness.amounts, witness.ell, winners, ballot)

    def shapes(
        self, winners: Sequence[str], losers: Sequence[str]
    ) -> Iterator[FractionalObjection]:
        """Those with small whole amounts."""
        sizes = range(_LARGEST_PLANTED_AMOUNT + 1)
        choices = (combinations_with_replacement(sizes, len(part)) for part in (winners, losers))
        for of_winners, of_losers in sorted(
            product(*choices), key=lambda pair: sum(map(sum, pair))
        ):
            if any(of_losers) and math.gcd(*of_winners, *of_losers) == 1:
                pairs = zip([*winners, *losers], [*of_winners, *of_losers], strict=True)
                amounts = {c: Fraction(amount) for c, amount in pairs if amount}
                for ell in self._demands(len(winners)):
                    yield FractionalObjection(amounts, Fraction(1), {}, ell)

    def read(
        self, election: Election, committee: Sequence[str], written: dict[str, Any]
    ) -> FractionalObjection:
        amounts = {c: Fraction(amount) for c, amount in written["amounts"].items()}
        ell = written["ell"] if self.has_ell else None
        return _objection(election, frozenset(committee), amounts, ell)


def _complaint(election: Election, objection: FractionalObjection) -> str:
    amounts = ", ".join(f"{show(z)} of {election.name(c)}" for c, z in objection.amounts.items())
    shares = ", ".join(
        f"{show(share)} for {braced(election, election.ordered(election.ballots[i].approves))}"
        for i, share in objection.shares.items()
    )
    group = f"Each voter takes part with a share y, which by ballot is {shares}"
    if len(objection.shares) > _MOST_SHARES_TOLD:
        group = f"The voters of {len(objection.shares):,} ballots take part, each with a share y"
    elif set(objection.shares.values()) == {1}:
        group = "Each member takes part with the share y = 1"
    demand = "(u + 1)·y, where u is her number of winners"
    if objection.ell is not None:
        demand = (
            f"{objection.ell}·y, although she has fewer than {counted(objection.ell, 'winner')}"
        )
    return (
        f"a fractional group of weight {show(objection.weight)} can afford a total amount of "
        f"{show(objection.seats)}, and takes {amounts}. {group}. She receives the whole amount of "
        f"each approved loser and up to y of each approved winner, which makes at least {demand}"
    )


_OF_FJR_PLUS = _FractionalObjections(has_ell=True)
_OF_CORE_PLUS = _FractionalObjections(has_ell=False)

FJR_PLUS = Axiom(
    "fjr+",
    _OF_FJR_PLUS.judge,
    _complaint,
    label="FJR+",
    summary=(
        "No fractional group whose members have fewer than ℓ winners can afford amounts of "
        "candidates that give ℓ to each member"
    ),
    implies=("fjr", "ejr+"),
    has_quota=True,
    proportional=True,
    costly=True,
    objections=_OF_FJR_PLUS,
    needs_witnesses=True,
)
CORE_PLUS = Axiom(
    "core+",
    _OF_CORE_PLUS.judge,
    _complaint,
    label="core+",
    summary=(
        "No fractional group can afford amounts of candidates that give each member one more "
        "than her number of winners"
    ),
    implies=("core", "fjr+"),
    has_quota=True,
    proportional=True,
    costly=True,
    objections=_OF_CORE_PLUS,
    needs_witnesses=True,
)
