"""The interface between a search and its engines.

An engine is a generator function that takes a `Task`. It yields a `Proposal` for each election that
may be a counterexample. It returns when it has nothing left to try, or at once if the task does not
suit it. The search ignores a proposal that does not fit the task, and runs the exact rule on each
other one. So an engine may guess, use floats, or be wrong. This is a whole engine:

>>> def one_large_party(task: Task) -> Proposals:
...     for k in task.question.seats[:5]:
...         party = [f"c{i}" for i in range(k)]
...         yield Proposal(Election([(k - 1, party), (1, ["other"])], k))

The search charges an engine for each proposal that it rejects. An engine that does other work
reports it, by yielding `NOTHING_YET` after a fixed number of its steps.

The one thing that the search takes on trust is a `NoneExists` from an engine that is listed as
complete. docs/architecture.md says how to add an engine.
"""

from collections.abc import Callable, Generator
from contextlib import ExitStack
from dataclasses import dataclass, field
from random import Random
from typing import Any, NamedTuple, TypeVar

from ejrverify.axioms.comparisons.pairs import Case, elections_of
from ejrverify.core.elections.election import Election
from ejrverify.core.scope import Basis, Sizes
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.questions.proofs import Proof
from ejrverify.questions.question import Question
from ejrverify.questions.shrinking import distinct_ballots

__all__ = [
    "BUSY",
    "NOTHING_YET",
    "Engine",
    "NoneExists",
    "NothingYet",
    "Progress",
    "Proposal",
    "Proposals",
    "Task",
]

T = TypeVar("T")


@dataclass(frozen=True)
class Proposal:
    """An election, or a pair of them, that may be a counterexample. The exact rule decides.

    For an axiom that compares elections, one election will do. Some of its changes are then tried.
    """

    case: Case

    @property
    def election(self) -> Election:
        return elections_of(self.case)[0]


@dataclass(frozen=True)
class NothingYet:
    """A moment at which the search may pause, or go on with another engine.

    work: the units of work since the last such moment. A unit should take about a fifth of a
        second, but count it in steps and never by the clock, so that a seed repeats.
    elections: how many elections the question's own rule was run on in that time.
    """

    work: float = 1
    elections: int = 0


@dataclass(frozen=True)
class NoneExists:
    """A complete engine has shown that there is no counterexample within the task's bounds."""

    reason: str
    basis: Basis
    #: One for each k. Without them the checker cannot confirm the claim, and the result says so.
    proofs: tuple[Proof, ...] = ()


#: A unit of work is done.
NOTHING_YET = NothingYet()
#: The search may pause here, but the same engine goes on afterwards.
BUSY = NothingYet(work=0)

#: An engine at work on one task.
Proposals = Generator[Proposal | NothingYet | NoneExists, None, None]


@dataclass
class Progress:
    """What one search has learnt. The engines restart with each tighter bound, but this stays."""

    #: The question as it was asked.
    question: Question
    best: Counterexample | None = None
    #: Elections and pairs that almost fail, the closest first. They are good starting points.
    near_misses: list[Case] = field(default_factory=list)
    #: The ranges of sizes in which there is certainly no counterexample.
    covered: list[Sizes] = field(default_factory=list)
    #: The checker has accepted each.
    proofs: list[Proof] = field(default_factory=list)
    #: The sums of what the engines have reported.
    work: float = 0
    elections_tried: int = 0
    #: Is closed when the search ends.
    resources: ExitStack = field(default_factory=ExitStack)
    _memories: dict[Callable[..., Any], Any] = field(default_factory=dict)

    def memory(self, make: Callable[["Progress"], T]) -> T:
        """An engine's own state: `make(self)` at the first call, and the same object later."""
        if make not in self._memories:
            self._memories[make] = make(self)
        memory: T = self._memories[make]
        return memory


@dataclass(frozen=True)
class Task:
    """What an engine is asked to find."""

    #: After a first counterexample, its bounds are tightened so that only smaller ones fit.
    question: Question
    progress: Progress
    seed: int = 0
    #: The threads that the engine may use. None means one for each core.
    workers: int | None = None
    #: If given, a counterexample must have at most so many distinct ballots.
    max_ballots: int | None = None
    #: Whether the user chose this engine, so that it cannot leave anything to the others.
    is_alone: bool = False

    def fits(self, case: Case) -> bool:
        """Whether it has whole voters, is within the bounds, and keeps to any template."""
        template, elections = self.question.template, elections_of(case)
        return (
            self.question.fits(case)
            and (self.max_ballots is None or distinct_ballots(case) <= self.max_ballots)
            and all(election.tally.scale == 1 for election in elections)
            and (not template or _has_ballots_of(template, elections[0]))
        )

    def random(self, purpose: str) -> Random:
        """A generator that depends only on the seed and the purpose."""
        return Random(f"{purpose} {self.seed}")


def _has_ballots_of(template: Election, election: Election) -> bool:
    allowed = {ballot.approves for ballot in template.ballots}
    has_only_those = all(ballot.approves in allowed for ballot in election.ballots)
    return has_only_those and election.candidates == template.candidates


class Engine(NamedTuple):
    #: For `--engine`, and for the "found_by" of a certificate.
    name: str
    search: Callable[[Task], Proposals]
    #: Its share of the work under `auto`. With 0 it runs only when it is chosen by name.
    priority: float = 1
    #: The other values of `--engine` that choose it.
    also_chosen_by: tuple[str, ...] = ()
    #: Whether it may yield `NoneExists`, which the search then believes.
    is_complete: bool = False
