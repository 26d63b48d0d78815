"""What a check returns."""

from dataclasses import dataclass, field
from typing import Any

from ejrverify.axioms.axiom import Axiom
from ejrverify.axioms.catalogue import get_axiom
from ejrverify.axioms.witness import Evidence, PriceConflict, Prices, PriceSystem, Witness
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import Undecided
from ejrverify.core.quota import HARE, Quota
from ejrverify.core.shown import Shown

__all__ = ["PriceConflict", "PriceSystem", "Verdict", "Witness"]


@dataclass(frozen=True)
class Verdict(Shown):
    election: Election = field(repr=False)
    committee: tuple[str, ...] = field(repr=False)
    axiom: str
    #: None if the budget ran out.
    holds: bool | None
    witness: Evidence | None = None
    prices: Prices | None = None
    #: The stronger axiom that was found to hold, if that settled it.
    implied_by: str | None = None
    quota: Quota = field(default=HARE, repr=False)
    #: The axiom itself, which for a user's own cannot be had from its name.
    judged_by: Axiom | None = field(default=None, repr=False, compare=False)

    @property
    def definition(self) -> Axiom:
        return self.judged_by or get_axiom(self.axiom)

    def __bool__(self) -> bool:
        if self.holds is None:
            raise Undecided(f"{self.axiom} is undecided, so it is neither true nor false")
        return self.holds

    def to_json(self) -> dict[str, Any]:
        return {
            "holds": self.holds,
            **({"witness": self.witness.to_json()} if self.witness else {}),
            **({"prices": self.prices.to_json()} if self.prices else {}),
        }
