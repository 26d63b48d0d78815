"""FJR+ and core+: there is no fractional objection.

An objection has an amount z ≥ 0 of each candidate and a share y ≥ 0 of each voter, not all 0. The
shares, times the weights, deserve Σz seats. Each voter gets at least her demand d times y, where an
approved loser gives her z and an approved winner min(y, z). In core+, d = u + 1. In FJR+, d is one
ℓ ≤ k for all, and only voters with u < ℓ take part.

A reserve system shows that there is no objection. Each voter with u < d pays p ≥ 0 to each of her
winners, and splits what is left of 1 into d - u equal reserves r, with p ≤ r. Since
r·min(y, z) ≤ (r - p)·y + p·z, her demand gives y ≤ Σ r·z over her losers + Σ p·z over her winners.
So the shares weigh at most Σ z·load, where a winner's load is what it is paid and a loser's is one
reserve of each supporter. If no load is enough for a seat, the shares cannot deserve Σz seats.
"""

from collections.abc import Callable
from fractions import Fraction

from ..clock import timed
from ..document import field, number, require, shown
from ..twins import Set
from .committees import Axiom, Case, Witness, needs_a_witness, read_payments

#: d - u for the voter with this ballot. She takes part only if it is positive.
Lacking = Callable[[Set], int]


def _largest_share(case: Case, amounts: dict[str, Fraction], ballot: Set, lacking: int) -> Fraction:
    """The largest y at which she gets d·y.

    Let the j smallest amounts of her winners count in full, and her other winners as y each. She
    then gets d·y if y ≤ (her losers' amounts + those j amounts) / (d - u + j). What she really gets
    is the least of these counts, so y must meet the bound for every j.
    """
    of_losers = sum((amounts[c] for c in timed(ballot - case.committee)), Fraction(0))
    of_winners = sorted(amounts[c] for c in ballot & case.committee)
    return min(
        (of_losers + sum(of_winners[:j])) / (lacking + j) for j in timed(range(len(of_winners) + 1))
    )


def _check_objection(case: Case, witness: Witness, lacking: Lacking) -> None:
    e, given = case.election, field(witness, "amounts", dict)
    require(e.candidates.issuperset(given), "the witness has an amount of an unknown candidate")
    amounts = {c: number(given.get(c, 0)) for c in e.candidates}
    require(min(amounts.values()) >= 0, "an amount is negative")
    require(max(amounts.values()) > 0, "all amounts are 0")
    found = Fraction(0)
    for weight, ballot in e.voters():
        if lacking(ballot) > 0:
            found += weight * _largest_share(case, amounts, ballot, lacking(ballot))
    stated = number(field(witness, "weight", object))
    require(found == stated, f"the witness's group weighs {shown(found)}, not {shown(stated)}")
    case.require_deserved(found, sum(timed(amounts.values())))


def _check_reserve_system(case: Case, system: object, lacking: Lacking) -> None:
    e = case.election
    loads = dict.fromkeys(e.candidates, Fraction(0))
    for (weight, ballot), paid in zip(e.voters(), read_payments(case, system), strict=True):
        if lacking(ballot) > 0:
            reserve = (1 - sum(timed(paid.values()), Fraction(0))) / lacking(ballot)
            is_covered = all(amount <= reserve for amount in paid.values())
            require(is_covered, f"the voters with {shown(ballot)} pay more than their reserve")
            for c in timed(ballot):
                loads[c] += weight * (paid.get(c, 0) if c in case.committee else reserve)
    for c in sorted(e.candidates):
        is_enough = case.quota.is_met(loads[c], e.quota)
        require(not is_enough, f"the load {shown(loads[c])} of {shown(c)} is enough for a seat")


def _short_of(ell: int, case: Case) -> Lacking:
    return lambda ballot: ell - case.utility(ballot)


def _check_fjr_plus_witness(case: Case, witness: Witness) -> None:
    ell = field(witness, "ell", int)
    require(1 <= ell <= case.election.k, "the witness's ell is not between 1 and k")
    _check_objection(case, witness, _short_of(ell, case))


def _check_fjr_plus_prices(case: Case, prices: Witness) -> None:
    systems = field(prices, "systems", list)
    require(len(systems) == case.election.k, "FJR+ needs a reserve system for each ell up to k")
    for ell, system in enumerate(systems, 1):
        _check_reserve_system(case, system, _short_of(ell, case))


def _check_core_plus_witness(case: Case, witness: Witness) -> None:
    _check_objection(case, witness, lambda ballot: 1)


def _check_core_plus_prices(case: Case, prices: Witness) -> None:
    systems = field(prices, "systems", list)
    require(len(systems) == 1, "core+ needs one reserve system")
    _check_reserve_system(case, systems[0], lambda ballot: 1)


FJR_PLUS = Axiom(
    _check_fjr_plus_witness, needs_a_witness, has_quota=True, check_prices=_check_fjr_plus_prices
)
CORE_PLUS = Axiom(
    _check_core_plus_witness, needs_a_witness, has_quota=True, check_prices=_check_core_plus_prices
)
