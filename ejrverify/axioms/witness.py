"""What shows that a committee fails an axiom, or that it is priceable."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Protocol

from ejrverify.core.arithmetic.display import show
from ejrverify.core.elections.election import Election
from ejrverify.core.exact import to_json

__all__ = ["Evidence", "PriceConflict", "PriceSystem", "Witness"]


class Evidence(Protocol):
    """Any witness. If it has `ballots` or `candidates`, the views mark them."""

    def to_json(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class Witness:
    """An ℓ-large group that is owed more than it got. It is everyone who fits the description."""

    ell: int
    #: What the group agrees on (T).
    candidates: tuple[str, ...]
    weight: Fraction
    #: The group, as positions in `election.ballots`.
    ballots: tuple[int, ...] = field(repr=False)
    #: For PJR and PJR+, the winners that someone in the group approves.
    winners: tuple[str, ...] | None = None
    #: For FJR, how many of `candidates` each member approves at least.
    beta: int | None = None

    @classmethod
    def of(
        cls, election: Election, ell: int, candidates: Iterable[str], voters: int, **more: Any
    ) -> "Witness":
        tally = election.tally
        ordered = election.ordered(candidates)
        return cls(ell, ordered, tally.weight(voters), tally.members(voters), **more)

    @property
    def claim(self) -> str:
        return f"a group of weight {show(self.weight)} deserves ℓ = {self.ell}"

    def to_json(self) -> dict[str, Any]:
        return {
            "ell": self.ell,
            "candidates": list(self.candidates),
            "weight": to_json(self.weight),
            **({} if self.winners is None else {"winners": list(self.winners)}),
            **({} if self.beta is None else {"beta": self.beta}),
        }


@dataclass(frozen=True)
class PriceSystem:
    """Each unit of weight has `budget`, and each winner costs 1."""

    budget: Fraction
    #: For each ballot, what its voters together pay for each winner.
    payments: tuple[Mapping[str, Fraction], ...] = field(repr=False)

    def to_json(self) -> dict[str, Any]:
        payments = [{c: to_json(paid) for c, paid in row.items()} for row in self.payments]
        return {"budget": to_json(self.budget), "payments": payments}


@dataclass(frozen=True)
class PriceConflict:
    """A value for each candidate that rules out every price system; see docs/axioms.md."""

    values: Mapping[str, Fraction]

    def to_json(self) -> dict[str, Any]:
        return {"values": {c: to_json(value) for c, value in self.values.items() if value}}
