"""Weak efficiency: if k candidates are approved by someone, then so is every winner."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ejrverify.axioms.axiom import Axiom
from ejrverify.core.arithmetic.display import counted
from ejrverify.core.elections.election import Election
from ejrverify.core.quota import Quota

__all__ = ["WEAK_EFFICIENCY", "UnapprovedWinner"]


@dataclass(frozen=True)
class UnapprovedWinner:
    winner: str

    @property
    def candidates(self) -> tuple[str, ...]:
        return (self.winner,)

    def to_json(self) -> dict[str, Any]:
        return {"winner": self.winner}


def _approved(election: Election) -> int:
    return sum(map(bool, election.tally.support.values()))


def _judge(election: Election, committee: Sequence[str], quota: Quota) -> UnapprovedWinner | None:
    unapproved = election.ordered(c for c in committee if not election.tally.support[c])
    if unapproved and _approved(election) >= election.k:
        return UnapprovedWinner(unapproved[0])
    return None


def _complaint(election: Election, witness: UnapprovedWinner) -> str:
    return (
        f"nobody approves the winner {election.name(witness.winner)}, although k = {election.k} "
        f"and the voters approve {counted(_approved(election), 'candidate')} in all"
    )


WEAK_EFFICIENCY = Axiom(
    "weak-efficiency",
    _judge,
    _complaint,
    label="weak efficiency",
    summary="Every winner is approved by someone, unless fewer than k candidates are",
    audited=False,
    read_witness=lambda election, committee, written: UnapprovedWinner(written["winner"]),
)
