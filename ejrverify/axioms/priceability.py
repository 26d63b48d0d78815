"""Priceability (Peters and Skowron): equal budgets can pay for the winners and for no one else.

There is a budget for each unit of weight, and payments to approved winners, such that each winner
gets exactly 1 and no loser's supporters have more than 1 left. HiGHS proposes a price system or a
conflict; where rounding spoils both, z3 solves for them exactly. On a large election `balancing.py`
proposes before them. Every proposal is confirmed here.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain, combinations, islice, product
from typing import Any

from ejrverify.axioms.axiom import Axiom, Proviso
from ejrverify.axioms.balancing import balanced
from ejrverify.axioms.groups import Group
from ejrverify.axioms.planting import Bloc, PlantedInstance, Setting, first, one_election, roles
from ejrverify.axioms.price_arguments import (
    argument_in_words,
    short_argument,
    simpler_values,
    unpaid_winner,
)
from ejrverify.axioms.witness import PriceConflict, PriceSystem
from ejrverify.core.arithmetic.linear import LinearRow, solve_exactly, solve_in_floats
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import Undecided

__all__ = [
    "PRICEABILITY",
    "explained",
    "is_conflict",
    "is_price_system",
    "price_system_or_conflict",
]

#: Up to here a linear program is quick, and its answers have simpler numbers.
_FEW_APPROVALS = 2000
#: A planted instance has up to so many losers, and so many voters who pay for its dear winners.
_MOST_LOSERS, _MOST_PAYERS = 3, 1000
#: The sets of candidates, and the groups of voters, that the objective looks at.
_MOST_SETS, _MOST_GROUPS = 256, 1024
#: Keeps the objective above 0 where a loser's supporters have exactly her price left.
_EPSILON = 1e-9


def is_price_system(election: Election, committee: Sequence[str], prices: PriceSystem) -> bool:
    winners, tally = set(committee), election.tally
    for_a_unit = Fraction(prices.budget) / tally.scale
    # Counting in a common fraction of the price keeps the sums in integers.
    denominators = {paid.denominator for row in prices.payments for paid in row.values()}
    price = math.lcm(for_a_unit.denominator, *denominators)
    budget = _times(for_a_unit, price)
    money = dict.fromkeys(election.candidates, 0)
    rows = zip(tally.units.tolist(), election.ballots, prices.payments, strict=True)
    for units, (_, approves), payments in rows:
        left = units * budget
        for c, paid in payments.items():
            amount = _times(paid, price)
            if amount < 0 or c not in winners or c not in approves:
                return False
            money[c] += amount
            left -= amount
        if left < 0:
            return False
        for c in approves - winners:
            money[c] += left
    return all(money[c] == price if c in winners else money[c] <= price for c in money)


def is_conflict(election: Election, committee: Sequence[str], conflict: PriceConflict) -> bool:
    """Value a voter's money at the least it could be worth: kept, or paid to one of her winners.

    If all the money is worth 0 or more, the candidates' values cannot add up to less than 0.
    """
    winners = set(committee)
    common = math.lcm(*(value.denominator for value in conflict.values.values()))
    values = {c: _times(conflict.values.get(c, 0), common) for c in election.candidates}
    by_ballot = zip(election.tally.units.tolist(), _worths(election, winners, values), strict=True)
    worth = sum(units * each for units, each in by_ballot)
    signs = all(value >= 0 for c, value in values.items() if c not in winners)
    return signs and worth >= 0 > sum(values.values())


def _worths(election: Election, winners: set[str], values: Mapping[str, Any]) -> Iterator[Any]:
    """For each ballot, the least that a unit of its money can be worth."""
    for _, approves in election.ballots:
        kept = sum(values[c] for c in approves - winners)
        yield min([kept, *(values[c] for c in approves & winners)])


def _times(value: Fraction | int, multiple: int) -> int:
    """For a multiple of the value's denominator."""
    return value.numerator * (multiple // value.denominator)


def price_system_or_conflict(
    election: Election, committee: Sequence[str]
) -> PriceSystem | PriceConflict:
    for proposal in _proposals(election, committee):
        check_time()
        if isinstance(proposal, PriceSystem):
            if is_price_system(election, committee, proposal):
                return proposal
        elif is_conflict(election, committee, proposal):
            return explained(election, committee, proposal)
    raise Undecided("the solvers' answers could not be confirmed")


def explained(
    election: Election, committee: Sequence[str], conflict: PriceConflict
) -> PriceConflict:
    """A short argument in place of a solver's conflict, or else one with simpler numbers."""
    if unapproved := election.ordered(c for c in committee if not election.tally.support[c]):
        return unpaid_winner(election, unapproved[0])
    if short := short_argument(election, committee, conflict):
        assert is_conflict(election, committee, short)
        return short
    if election.tally.lengths.sum() > _FEW_APPROVALS:
        return conflict
    simpler = (each for each in simpler_values(conflict) if is_conflict(election, committee, each))
    best = next(simpler, conflict)
    return replace(best, worths=tuple(_worths(election, set(committee), best.values)))


def _read_conflict(
    election: Election, committee: Sequence[str], written: dict[str, Any]
) -> PriceConflict:
    """A certificate's own values, told by a short argument if the committee has one."""
    given = PriceConflict({c: Fraction(written["values"].get(c, 0)) for c in election.candidates})
    told = explained(election, committee, given)
    if told.argument:
        return replace(told, values=given.values)
    return replace(given, worths=tuple(_worths(election, set(committee), given.values)))


def _proposals(
    election: Election, committee: Sequence[str]
) -> Iterator[PriceSystem | PriceConflict]:
    for winner in committee:
        if not election.tally.support[winner]:
            yield unpaid_winner(election, winner)
    if committee and election.tally.lengths.sum() > _FEW_APPROVALS:
        yield from balanced(election, committee)
    rows = _price_rows(election, committee)
    # Minimise what the richest loser's supporters have left beyond 1.
    losers = [("loser", c) for c in election.candidates if c not in committee]
    if answer := solve_in_floats(rows, losers):
        if answer.shortfall <= 0:
            grain = {v: Fraction(round(x * 2**44)) for v, x in answer.values.items() if x > 0}
            yield _rescaled(election, committee, grain)
        else:
            yield from _rounded_conflicts(election, committee, answer.multipliers)
    if (solution := solve_exactly(rows.values())) is not None:
        yield _rescaled(election, committee, solution)
    elif (solution := solve_exactly(_conflict_rows(election, committee), signed=True)) is not None:
        yield PriceConflict({c: solution.get(c, Fraction(0)) for c in election.candidates})


def _price_rows(election: Election, committee: Sequence[str]) -> dict[tuple, LinearRow]:
    """Variables: what ballot i pays for winner c, what it has left, and the sum of budgets."""
    winners = set(committee)
    rows: dict[tuple, LinearRow] = {}
    for i, (weight, approves) in enumerate(election.ballots):
        uses = [("left", i), *((i, c) for c in election.ordered(approves & winners))]
        rows["ballot", i] = LinearRow(
            {**dict.fromkeys(uses, 1), "money": -weight / election.n}, "==", 0
        )
    for c, supporters in election.tally.supporters.items():
        if c in winners:
            rows["winner", c] = LinearRow({(i, c): 1 for i in supporters.tolist()}, "==", 1)
        else:
            rows["loser", c] = LinearRow({("left", i): -1 for i in supporters.tolist()}, ">=", -1)
    return rows


def _rescaled(election: Election, committee: Sequence[str], paid: Mapping) -> PriceSystem:
    """Scale the payments so that each winner gets 1, and take the least budget that allows them."""
    payments: list[dict[str, Fraction]] = [{} for _ in election.ballots]
    for winner in committee:
        supporters = election.tally.supporters[winner].tolist()
        shares = {i: paid[i, winner] for i in supporters if paid.get((i, winner))}
        total = sum(shares.values())
        for i, share in shares.items():
            payments[i][winner] = share / total
    spent = zip(payments, election.ballots, strict=True)
    return PriceSystem(max(sum(row.values()) / b.weight for row, b in spent), tuple(payments))


def _rounded_conflicts(
    election: Election, committee: Sequence[str], multipliers: Mapping
) -> Iterator[PriceConflict]:
    values = {
        c: -multipliers["winner", c] if c in committee else max(multipliers["loser", c], 0.0)
        for c in election.candidates
    }
    rounded = {c: Fraction(value).limit_denominator(10**9) for c, value in values.items()}
    # Raising every value a little restores the money's worth, which the optimum leaves at 0.
    for lift in (0, Fraction(1, 10**8), Fraction(1, 10**6)):
        yield PriceConflict({c: value + lift for c, value in rounded.items()})


def _conflict_rows(election: Election, committee: Sequence[str]) -> list[LinearRow]:
    winners = set(committee)
    rows = [LinearRow({c: 1}, ">=", 0) for c in election.candidates if c not in winners]
    rows.append(LinearRow(dict.fromkeys(election.candidates, -1), ">=", 1))
    rows.append(LinearRow({i: ballot.weight for i, ballot in enumerate(election.ballots)}, ">=", 0))
    for i, (_, approves) in enumerate(election.ballots):
        rows.append(
            LinearRow({**dict.fromkeys(election.ordered(approves - winners), 1), i: -1}, ">=", 0)
        )
        rows += [LinearRow({c: 1, i: -1}, ">=", 0) for c in election.ordered(approves & winners)]
    return rows


def _has_k_approved(election: Election) -> bool:
    """Otherwise a seat must go to someone whom nobody would pay for."""
    return sum(map(bool, election.tally.support.values())) >= election.k


def _planted(setting: Setting) -> Iterator[PlantedInstance]:
    """Only x voters approve any of s dear winners, so each voter's budget is at least s/x.

    In a group of g, each approves one of t losers, and they have r other winners between them. If
    g·s/x > r + t, they have more than t left, and so the supporters of one loser have more than 1.
    """
    k, n = setting.k, setting.max_voters
    for r, t in product(range(k), range(1, _MOST_LOSERS + 1)):
        for s in range(1, k - r + 1):
            least_groups = (((r + t) * x // s + 1, x) for x in range(1, min(n, _MOST_PAYERS)))
            fewest_others = int(r + s < k)
            sizes = [(g, x, n - g - x) for g, x in least_groups if n - g - x >= fewest_others]
            for candidates in roles(setting, t) if sizes else ():
                winners, losers, bystanders = candidates
                theirs = first(r, winners)
                dear = first(s, winners & ~theirs)
                blocs = [
                    Bloc(first(1, losers) | theirs, losers | theirs | bystanders, losers, least=1),
                    Bloc(dear, winners | bystanders),
                    Bloc(winners & ~dear, winners & ~dear | bystanders),
                ]
                yield one_election(setting, candidates, blocs, sizes, priority=1 / t)


def _objective(election: Election, committee: Sequence[str]) -> float:
    """By what share the richest such group falls short of the price of its r + t candidates."""
    tally = election.tally
    supporters = {some: tally.approving_any(some) for some in _subsets(committee)}
    payers = {some: tally.weigh(voters) for some, voters in supporters.items() if some}
    if not all(payers.values()):
        return 0.0
    budget = max((len(some) / units for some, units in payers.items()), default=0.0)
    losers = [c for c in election.candidates if c not in committee]
    wanting = {some: tally.approving_any(some) for some in _subsets(losers) if some}
    shares = (
        budget
        * tally.weigh(wanting[wanted] & ~supporters[avoided])
        / (len(committee) - len(avoided) + len(wanted))
        for wanted, avoided in islice(product(wanting, supporters), _MOST_GROUPS)
    )
    return max(0.0, 1 + _EPSILON - max(shares, default=0.0))


def _subsets(members: Sequence[str]) -> Iterator[tuple[str, ...]]:
    sets = chain.from_iterable(combinations(members, size) for size in range(len(members) + 1))
    return islice(sets, _MOST_SETS)


PRICEABILITY = Axiom(
    "priceability",
    lambda election, committee, quota: price_system_or_conflict(election, committee),
    argument_in_words,
    label="priceability",
    summary="With equal budgets the voters can pay for the winners and afford no loser",
    implies=("weak-efficiency",),
    proportional=True,
    costly=True,
    # A full committee that is priceable provides PJR+.
    group=Group(one_loser=True, together=True),
    read_witness=_read_conflict,
    planted=_planted,
    objective=_objective,
    proviso=Proviso("with k approved candidates", _has_k_approved, name="k-approved"),
    needs_witnesses=True,
)
