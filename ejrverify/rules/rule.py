"""What a rule is: who may win a round, and the states that electing one of them leads to."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass

from ejrverify.arithmetic import Number
from ejrverify.base.errors import InputError
from ejrverify.elections.election import Election
from ejrverify.rounds.invariants import Family
from ejrverify.rounds.state import State

__all__ = ["Rule", "RuleError", "Steps", "by_fractions", "by_loads", "by_winners", "just_elect"]


def just_elect(state: State, winner: str) -> Iterator[State]:
    yield state.after(winner)


def by_winners(state: State) -> Hashable:
    return None


def by_fractions(state: State) -> Hashable:
    return state.fractions.key()


def by_loads(state: State) -> Hashable:
    return state.loads.key()


@dataclass(frozen=True)
class Steps:
    """A sequential rule. Of several choices or states, `ties="first"` takes the first."""

    choices: Callable[[State], list[str]]
    elect: Callable[[State, str], Iterator[State]] = just_elect
    #: What the rule's future depends on besides the set of winners. Equal states are merged.
    memory: Callable[[State], Hashable] = by_winners
    keeps_fractions: bool = False
    whole_votes: bool = False
    family: Family | None = None
    #: For the trace: what the rule ranks candidates by, if that is not their support.
    score: "tuple[str, Callable[[State, str], Number | None]] | None" = None


@dataclass(frozen=True)
class Rule:
    name: str
    #: The rounds, or a function from an election and "all ties?" to whole committees.
    method: Steps | Callable[[Election, bool], Iterable[Iterable[str]]]
    #: Made of this package's parts alone, so it treats all candidates and all voters alike.
    symmetric: bool = True

    def __call__(self, election: Election) -> tuple[str, ...]:
        from ejrverify.rules.driver import outcomes

        return next(outcomes(election, self)).committee

    def __repr__(self) -> str:
        return f"<Rule {self.name}>"


class RuleError(InputError):
    """A user's rule raised, or returned something that is no committee, on `election`."""

    def __init__(self, cause: str, election: Election) -> None:
        super().__init__(f"{cause}\non the election {election!r}")
        self.args, self.election = (cause, election), election
