"""What a check returns."""

from dataclasses import dataclass, field
from typing import Any

from ejrverify.axioms.axiom import Axiom
from ejrverify.axioms.catalogue import get_axiom
from ejrverify.axioms.witness import Evidence, PriceConflict, Prices, PriceSystem, Witness
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import Undecided
from ejrverify.core.findings import Finding, finding_json, finding_of
from ejrverify.core.quota import HARE, Quota
from ejrverify.core.scope import Scope, Sizes
from ejrverify.core.shown import Shown

__all__ = ["PriceConflict", "PriceSystem", "Verdict", "Witness"]


@dataclass(frozen=True)
class Verdict(Shown):
    """Whether one committee satisfies one axiom. It is true if so, and false if not.

    finding: "holds", "fails" or, if the budget ran out, "undecided". `holds` says the same with
        True, False and None.
    witness: what shows a failure, such as the group that is owed more.
    prices: the price system, if the committee is priceable.
    scope: this election, and the quota under which it was judged.
    certificate: None, since a certificate is about a rule. `check_rule` gives one.
    """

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

    @property
    def finding(self) -> Finding:
        return finding_of(self.holds)

    @property
    def scope(self) -> Scope:
        return Scope(() if self.holds is None else (Sizes("election"),), quota=self.quota)

    @property
    def certificate(self) -> None:
        return None

    def __bool__(self) -> bool:
        if self.holds is None:
            raise Undecided(f"{self.axiom} is undecided, so it is neither true nor false")
        return self.holds

    def to_json(self) -> dict[str, Any]:
        return {
            "holds": self.holds,
            **finding_json(self),
            **({"witness": self.witness.to_json()} if self.witness else {}),
            **({"prices": self.prices.to_json()} if self.prices else {}),
        }
