"""Priceability: equal budgets pay 1 for each winner, and leave at most 1 for any loser.

The witness gives each candidate a value, 0 or more for a loser. A voter's money is worth the least
of her winners' values and the sum of her losers' values. In a price system, all money is worth at
most the sum of all values. So there is none if the former is 0 or more and the latter is negative.
"""

from fractions import Fraction

from ..clock import timed
from ..document import Invalid, field, number, require, shown
from ..twins import Set
from .committees import Axiom, Case, Witness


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


def fails(case: Case) -> bool:
    """The checker solves no linear program, so each outcome must bring its witness."""
    raise Invalid(f"the outcome {shown(case.committee)} has no witness")


AXIOM = Axiom(check_witness, fails, has_quota=False)
