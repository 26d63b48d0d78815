"""The shape of a deprived group, which is all that the engines know of an axiom.

>>> Group(one_loser=True).losers_needed(ell=3, shared=0), Group().losers_needed(ell=3, shared=1)
(1, 2)
"""

from dataclasses import dataclass

__all__ = ["Group"]


@dataclass(frozen=True)
class Group:
    """By default EJR's: ℓ quotas agree on ℓ candidates, and each has fewer than ℓ winners."""

    #: ℓ is 1 (JR).
    one_seat: bool = False
    #: Agreeing on one loser is enough (EJR+ and PJR+).
    one_loser: bool = False
    #: The members' winners are counted between them, not one by one (PJR, PJR+ and FPJR).
    together: bool = False
    #: They need not agree: each has more of some ℓ candidates than of the winners (the core).
    deviates: bool = False
    #: One β lies between those two numbers for all who deviate (FJR).
    common_bar: bool = False
    #: Each who deviates keeps all the winners that she approves, and gains one more (the sub-core).
    keeps_winners: bool = False

    def ells(self, k: int) -> range:
        return range(1, 2 if self.one_seat else k + 1)

    def agreement(self, ell: int) -> int:
        """The number of common candidates that is enough."""
        return 1 if self.one_loser else ell

    def losers_needed(self, ell: int, shared: int) -> int:
        """How many common losers it takes, if the whole group approves `shared` winners."""
        return max(1, self.agreement(ell) - shared)
