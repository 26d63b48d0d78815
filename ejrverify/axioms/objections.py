"""The objections to a committee as linear conditions on the voters.

A witness of a proportionality axiom says which ballots belong to its group. So it also applies to
other elections: there it is a violation if those ballots weigh enough. An integer program can
therefore demand one witness and forbid others, and a witness can be rebuilt from its description.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Any, Protocol

from ejrverify.axioms.witness import Evidence, Witness
from ejrverify.core.elections.election import Election

__all__ = ["GroupObjections", "Objections"]


class Objections(Protocol):
    def share(self, witness: Any, winners: frozenset[str], ballot: frozenset[str]) -> Fraction:
        """How much of a voter with this ballot belongs to the witness's group."""

    def shapes(self, winners: Sequence[str], losers: Sequence[str]) -> Iterator[Any]:
        """Witnesses that are worth trying to bring about, up to renaming. Their weight is 1."""

    def read(
        self, election: Election, committee: Sequence[str], written: dict[str, Any]
    ) -> Evidence | None:
        """The witness that a certificate describes, or None if it leaves something open."""


@dataclass(frozen=True)
class GroupObjections:
    """The objections of whole groups, whose witnesses are of the class `Witness`."""

    #: Takes the witness, the winners that a voter approves, and her ballot.
    is_member: Callable[[Witness, frozenset[str], frozenset[str]], bool]
    #: Takes ℓ and the number of candidates that the group wants, of whom one at least is a loser.
    may_want: Callable[[int, int], bool] = lambda ell, wanted: wanted == ell
    #: Whether `is_member` reads the witness's `winners`, and its `beta`.
    has_winners: bool = False
    has_beta: bool = False

    def share(self, witness: Witness, winners: frozenset[str], ballot: frozenset[str]) -> Fraction:
        return Fraction(self.is_member(witness, ballot & winners, ballot))

    def shapes(self, winners: Sequence[str], losers: Sequence[str]) -> Iterator[Witness]:
        for ell in range(1, len(winners) + 1):
            for won, lost in product(range(ell), range(1, len(losers) + 1)):
                if not self.may_want(ell, won + lost):
                    continue
                shape = Witness(ell, (*winners[:won], *losers[:lost]), Fraction(1), ())
                for beta in range(1, ell + 1) if self.has_beta else [None]:
                    allowed = tuple(winners[: (beta or ell) - 1]) if self.has_winners else None
                    yield replace(shape, winners=allowed, beta=beta)

    def read(
        self, election: Election, committee: Sequence[str], written: dict[str, Any]
    ) -> Witness | None:
        if (self.has_winners and "winners" not in written) or (
            self.has_beta and "beta" not in written
        ):
            return None
        witness = Witness(
            written["ell"],
            election.ordered(written["candidates"]),
            Fraction(written["weight"]),
            (),
            election.ordered(written["winners"]) if self.has_winners else None,
            written["beta"] if self.has_beta else None,
        )
        winners = frozenset(committee)
        ballots = enumerate(ballot.approves for ballot in election.ballots)
        group = tuple(i for i, ballot in ballots if self.share(witness, winners, ballot))
        # The certificate may allow winners whom no member approves.
        if witness.winners:
            theirs = frozenset[str]().union(*(election.ballots[i].approves for i in group))
            witness = replace(witness, winners=election.ordered(theirs & winners))
        return replace(witness, ballots=group)
