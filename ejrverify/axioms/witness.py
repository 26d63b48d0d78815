"""What shows that a committee fails an axiom, or that it is priceable."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Protocol

from ejrverify.core.arithmetic.display import counted, voters_in_words
from ejrverify.core.elections.election import Election
from ejrverify.core.exact import to_json

__all__ = ["Evidence", "PriceConflict", "PriceSystem", "Prices", "Witness"]


class Evidence(Protocol):
    """Any witness. If it has `ballots` or `candidates`, the views mark them."""

    def to_json(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class Witness:
    """A group of voters that deserves more than the committee gives it.

    ell: the number ℓ of seats that it deserves.
    candidates: those that it agrees on, or would choose.
    weight: its number of voters. The group is everyone who fits the axiom's description.
    ballots: its ballots, as positions in `election.ballots`.
    winners, beta: for some axioms, the winners that its members approve, and how many of
        `candidates` each member approves at least.
    """

    ell: int
    #: What the group agrees on (T).
    candidates: tuple[str, ...]
    weight: Fraction
    #: The group, as positions in `election.ballots`.
    ballots: tuple[int, ...] = field(repr=False)
    #: For PJR, PJR+, FPJR and the sub-core, the winners that someone in the group approves.
    winners: tuple[str, ...] | None = None
    #: For FJR and FPJR, how many of `candidates` each member approves at least.
    beta: int | None = None

    @classmethod
    def of(
        cls, election: Election, ell: int, candidates: Iterable[str], voters: int, **more: Any
    ) -> "Witness":
        tally = election.tally
        ordered = election.ordered(candidates)
        return cls(ell, ordered, tally.weight(voters), tally.members(voters), **more)

    @property
    def weight_per_seat(self) -> Fraction:
        """The largest quota at which the group deserves what it asks for."""
        return self.weight / self.ell

    @property
    def claim(self) -> str:
        return f"a group of {voters_in_words(self.weight)} deserves {counted(self.ell, 'seat')}"

    def to_json(self) -> dict[str, Any]:
        return {
            "ell": self.ell,
            "candidates": list(self.candidates),
            "weight": to_json(self.weight),
            **({} if self.winners is None else {"winners": list(self.winners)}),
            **({} if self.beta is None else {"beta": self.beta}),
        }


class Prices(ABC):
    """Payments which show that a committee satisfies an axiom."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class PriceSystem(Prices):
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
    #: The short argument in words, if there is one, with the voters and losers that it ends on.
    argument: str = field(default="", repr=False, compare=False)
    ballots: tuple[int, ...] = field(default=(), repr=False, compare=False)
    candidates: tuple[str, ...] = field(default=(), repr=False, compare=False)
    #: Otherwise, for each ballot, what a unit of its money is at least worth by these values.
    worths: tuple[Fraction, ...] = field(default=(), repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        return {"values": {c: to_json(value) for c, value in self.values.items() if value}}
