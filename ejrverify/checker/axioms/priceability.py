"""Priceability: equal budgets pay 1 for each winner, and leave at most 1 for any loser.

The witness gives each candidate a value, 0 or more for a loser. A voter's money is worth the least
of her winners' values and the sum of her losers' values. In a price system, all money is worth at
most the sum of all values. So there is none if the former is 0 or more and the latter is negative.
"""

from fractions import Fraction

from ..clock import timed
from ..document import field, number, require, shown
from ..twins import Set
from .committees import Axiom, Case, Witness, needs_a_witness, read_payments


def check_witness(case: Case, witness: Witness) -> None:
    e, committee, given = case.election, case.committee, field(witness, "values", dict)
    require(e.candidates.issuperset(given), "the witness values an unknown candidate")
    values = {c: number(given.get(c, 0)) for c in e.candidates}
    require(all(values[c] >= 0 for c in e.candidates - committee), "a loser's value is < 0")

    def worth(ballot: Set) -> Fraction:
        kept = sum((values[c] for c in timed(ballot - committee)), Fraction(0))
        return min([kept, *(values[c] for c in timed(ballot & committee))])

    money = sum(weight * worth(ballot) for weight, ballot in e.voters())
    require(money >= 0 > sum(timed(values.values())), "the values do not rule out a price system")


def check_prices(case: Case, prices: Witness) -> None:
    """Each unit of weight has `budget`, and `payments` has what each row's voters pay together."""
    e, budget = case.election, number(field(prices, "budget", object))
    payments = read_payments(case, field(prices, "payments", list))
    money = dict.fromkeys(e.candidates, Fraction(0))
    for (weight, ballot), paid in zip(e.voters(), payments, strict=True):
        left = weight * budget - sum(timed(paid.values()))
        require(left >= 0, f"the voters with {shown(ballot)} spend more than their budget")
        for c in timed(ballot):
            money[c] += paid.get(c, 0) if c in case.committee else left
    for c in sorted(e.candidates):
        if c in case.committee:
            require(money[c] == 1, f"the winner {shown(c)} is not paid exactly 1")
        else:
            require(money[c] <= 1, f"the supporters of {shown(c)} keep more than 1")


PRICEABILITY = Axiom(check_witness, needs_a_witness, has_quota=False, check_prices=check_prices)
