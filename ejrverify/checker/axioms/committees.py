"""What an axiom on one committee consists of."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ..clock import timed
from ..document import Election, Invalid, number, require, shown
from ..quota import Quota
from ..twins import Set

Witness = dict[str, object]


class Case(NamedTuple):
    election: Election
    committee: Set
    quota: Quota

    def utility(self, ballot: Set) -> int:
        """u: the number of winners on a ballot."""
        return len(ballot & self.committee)

    def require_deserved(self, weight: Fraction, seats: Fraction | int) -> None:
        hare = seats * self.election.quota
        needed = "more than " * self.quota.strict + shown(self.quota.share * hare)
        is_large = self.quota.is_met(weight, hare)
        require(is_large, f"the group weighs {shown(weight)}, and needs {needed}")


class Axiom(NamedTuple):
    #: Raises Invalid unless the witness shows a violation.
    check_witness: Callable[[Case, Witness], None]
    #: Looks for a violation by brute force.
    fails: Callable[[Case], bool]
    has_quota: bool
    #: For an axiom that is a linear program. Raises Invalid unless the prices show that it holds.
    check_prices: Callable[[Case, Witness], None] | None = None


def needs_a_witness(case: Case) -> bool:
    """Stands for `fails` where that would take a linear program. The checker solves none."""
    raise Invalid(f"the outcome {shown(case.committee)} has no witness")


def read_payments(case: Case, rows: object) -> list[dict[str, Fraction]]:
    """For each row of the election, what it pays to each of its winners."""
    ballots = case.election.ballots
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise Invalid("the payments are not a list of objects")
    require(len(rows) == len(ballots), "the payments do not have one entry for each row")
    payments = [{c: number(amount) for c, amount in row.items()} for row in timed(rows)]
    for ballot, paid in zip(ballots, payments, strict=True):
        require(paid.keys() <= ballot & case.committee, "a payment is not to an approved winner")
        require(all(amount >= 0 for amount in paid.values()), "a payment is negative")
    return payments
