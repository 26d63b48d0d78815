"""What an engine can answer at each step."""

from collections.abc import Generator
from dataclasses import dataclass

from ejrverify.axioms.comparisons.pairs import Case, elections_of
from ejrverify.core.elections.election import Election
from ejrverify.questions.proofs import Proof

__all__ = ["BUSY", "NOTHING_YET", "Answer", "NoneExists", "NothingYet", "Proposal", "Source"]


@dataclass(frozen=True)
class Proposal:
    """An election or a pair that may be a counterexample. The exact rule decides."""

    case: Case

    @property
    def election(self) -> Election:
        return elections_of(self.case)[0]


@dataclass(frozen=True)
class NothingYet:
    """A moment at which the search may pause. A tenth to a half of a second should lie between."""

    ends_turn: bool = True


@dataclass(frozen=True)
class NoneExists:
    """There is no counterexample within the bounds."""

    reason: str
    #: One for each k. Without them the claim cannot meet the checker, and the result says so.
    proofs: tuple[Proof, ...] = ()
    by_enumeration: bool = False


NOTHING_YET, BUSY = NothingYet(), NothingYet(ends_turn=False)

Answer = Proposal | NothingYet | NoneExists

#: An engine at work on one question. It ends when it has nothing left to try.
Source = Generator[Answer, None, None]
