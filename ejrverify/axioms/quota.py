"""How large a group must be to deserve ℓ seats."""

import math
from dataclasses import dataclass
from fractions import Fraction

from ejrverify.base.errors import InputError, quoted
from ejrverify.base.exact import parse_number
from ejrverify.elections.election import Election

__all__ = ["DROOP", "HARE", "Quota", "parse_quota"]


@dataclass(frozen=True)
class Quota:
    """A group is ℓ-large if its weight is at least ℓ quotas or, if `strict`, more than that.

    Without a `given` value the quota is n/k, or n/(k+1) if strict.
    """

    given: Fraction | None = None
    strict: bool = False

    def value(self, election: Election) -> Fraction:
        return election.n / (election.k + self.strict) if self.given is None else self.given

    def units(self, election: Election) -> list[int]:
        """At index ℓ ≤ k, the fewest units of weight that make a group ℓ-large."""
        one = self.value(election) * election.tally.scale
        if self.strict:
            return [math.floor(ell * one) + 1 for ell in range(election.k + 1)]
        return [-(-ell * one.numerator // one.denominator) for ell in range(election.k + 1)]


HARE = Quota()
DROOP = Quota(strict=True)


def parse_quota(quota: Quota | str | int | Fraction) -> Quota:
    if isinstance(quota, Quota):
        return quota
    if isinstance(quota, str) and quota.lower() in ("hare", "droop"):
        return HARE if quota.lower() == "hare" else DROOP
    try:
        value = parse_number(quota)
    except InputError:
        value = Fraction(0)
    if value <= 0:
        raise InputError(f"the quota is hare, droop or a positive number P/Q, not {quoted(quota)}")
    return Quota(value)
