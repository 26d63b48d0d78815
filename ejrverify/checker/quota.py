"""The quota: how much a group must weigh to deserve ℓ seats."""

from fractions import Fraction
from typing import Any, NamedTuple

from .document import number, require, shown


class Quota(NamedTuple):
    #: The weight for one seat, in units of n/k.
    share: Fraction
    #: Whether a group needs more than its ℓ shares, and not just as much.
    strict: bool
    #: For the end of a claim.
    phrase: str

    def is_met(self, weight: Fraction, hare: Fraction) -> bool:
        """Whether a weight is enough, where the Hare quota would ask for `hare` = ℓ·n/k."""
        return weight > self.share * hare if self.strict else weight >= self.share * hare


HARE = Quota(Fraction(1), False, "")


def read_quota(document: dict[str, Any], k: int) -> Quota:
    given = document.get("quota", "hare")
    if given == "hare":
        return HARE
    if given == "droop":
        return Quota(Fraction(k, k + 1), True, " under the Droop quota")
    share = number(given)
    require(share > 0, "the quota is not positive")
    return HARE if share == 1 else Quota(share, False, f" under the quota {shown(share)} of n/k")
