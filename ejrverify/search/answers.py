"""What an engine can answer at each step."""

from collections.abc import Generator
from dataclasses import dataclass

from ejrverify.axioms.comparisons.pairs import Case, elections_of
from ejrverify.elections.election import Election
from ejrverify.questions.proofs import Proof

__all__ = ["NOTHING_YET", "Answer", "Covered", "NoneExists", "NothingYet", "Proposal", "Source"]


@dataclass(frozen=True)
class Proposal:
    """An election or a pair that may be a counterexample. The exact rule decides."""

    case: Case

    @property
    def election(self) -> Election:
        return elections_of(self.case)[0]


@dataclass(frozen=True)
class NothingYet:
    """The end of the engine's turn."""


@dataclass(frozen=True)
class Covered:
    """A part of the bounds holds no counterexample. It replaces the source's earlier word."""

    #: Such as "every election with n ≤ 3 and m ≤ 4". Empty takes the earlier word back.
    words: str
    proofs: tuple[Proof, ...] = ()


@dataclass(frozen=True)
class NoneExists:
    """There is no counterexample within the bounds."""

    reason: str
    #: One for each k. Without them the claim cannot meet the checker, and the result says so.
    proofs: tuple[Proof, ...] = ()


NOTHING_YET = NothingYet()

Answer = Proposal | NothingYet | Covered | NoneExists

#: An engine at work on one question. It ends when it has nothing left to try.
Source = Generator[Answer, None, None]
