"""How large a group must be to deserve ℓ seats.

>>> DROOP.in_quotas(k=3), parse_quota("9/10 n/k").least_voters(ell=2, n=10, k=4)
(Fraction(3, 4), 5)
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.exact import parse_number, to_text

__all__ = ["DROOP", "HARE", "Quota", "QuotaLike", "QuotaWeight", "parse_quota"]

_UNIT = "n/k"


@dataclass(frozen=True)
class Quota:
    """A group is ℓ-large if its weight is at least ℓ quotas or, if `strict`, more than that.

    The quota is a `given` weight, or a `share` of n/k. Without either it is n/k (Hare), or
    n/(k+1) if strict (Droop).
    """

    given: Fraction | None = None
    strict: bool = False
    share: Fraction | None = None

    def in_quotas(self, k: int) -> Fraction:
        """In units of n/k. A given weight has no such value."""
        assert self.given is None
        return Fraction(k, k + self.strict) if self.share is None else self.share

    def value(self, election: Election) -> Fraction:
        if self.given is not None:
            return self.given
        return election.quota * self.in_quotas(election.k)

    def units(self, election: Election) -> list[int]:
        """At index ℓ ≤ k, the fewest units of weight that make a group ℓ-large."""
        units, seats = (self.value(election) * election.tally.scale).as_integer_ratio()
        if self.strict:
            return [ell * units // seats + 1 for ell in range(election.k + 1)]
        return [-(-ell * units // seats) for ell in range(election.k + 1)]

    def least_voters(self, ell: int, n: int, k: int) -> int:
        """The fewest of n whole voters who are ℓ-large."""
        weight = ell * self.in_quotas(k) * n / k
        return math.floor(weight) + 1 if self.strict else math.ceil(weight)

    def is_capped(self, election: Election) -> bool:
        """Whether all the voters together would deserve more than the k seats at which ℓ stops."""
        one_more = (election.k + 1) * self.value(election)
        return election.n > one_more if self.strict else election.n >= one_more

    @property
    def name(self) -> str:
        """As certificates have it: hare, droop, or the number."""
        number = self.share if self.given is None else self.given
        if number is not None:
            return to_text(number)
        return "droop" if self.strict else "hare"

    @property
    def label(self) -> str:
        if self.given is None and self.share is None:
            return f"the {self.name.title()} quota"
        return f"the quota {self}"

    def __str__(self) -> str:
        """Text that `parse_quota` reads back, wherever it is given."""
        return self.name if self.share is None else f"{self.name} {_UNIT}"


HARE = Quota()
DROOP = Quota(strict=True)


class QuotaWeight(Fraction):
    """The weight that deserves one seat in some election, as a user's axiom receives it.

    >>> quota = QuotaWeight.of(DROOP, Election([(6, ["a", "b"])], k=2))
    >>> quota == 2, quota.is_large(2), quota.is_large(5, ell=2)
    (True, False, True)
    """

    #: The quota that it comes from, for which it stands when it is passed on.
    origin: Quota | None = None

    @classmethod
    def of(cls, quota: Quota, election: Election) -> "QuotaWeight":
        weight = cls(quota.value(election))
        weight.origin = quota
        return weight

    @property
    def strict(self) -> bool:
        """Whether a group needs more than this, as under the Droop quota."""
        return bool(self.origin and self.origin.strict)

    def is_large(self, weight: Fraction | int, ell: int = 1) -> bool:
        """Whether a group of this weight deserves `ell` seats."""
        return weight > ell * self if self.strict else weight >= ell * self


QuotaLike = Quota | str | int | Fraction


def parse_quota(quota: QuotaLike, *, relative: bool = False) -> Quota:
    """hare, droop, "P/Q n/k", or a bare number.

    On one election a bare number is a weight. A question about all elections is `relative`: there
    it is in units of n/k.
    """
    if isinstance(quota, QuotaWeight) and quota.origin:
        quota = quota.origin
    if isinstance(quota, Quota):
        if relative and quota.given is not None:
            raise InputError(f"a question about all elections takes a quota in units of {_UNIT}")
        return quota
    number = quota.strip().lower() if isinstance(quota, str) else quota
    if number in ("hare", "droop"):
        return HARE if number == "hare" else DROOP
    if isinstance(number, str) and number.endswith(_UNIT):
        number, relative = number.removesuffix(_UNIT).rstrip(" *·"), True
    try:
        value = parse_number(number)
    except InputError:
        value = Fraction(0)
    if value <= 0:
        raise InputError(f"the quota is hare, droop or a positive number P/Q, not {quoted(quota)}")
    if relative:
        return HARE if value == 1 else Quota(share=value)
    return Quota(value)
