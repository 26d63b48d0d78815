"""What a rule is: a way to run it, the facts that it declares, and what it offers the engines."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import NamedTuple

from ejrverify.core.arithmetic import Number
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError, RuleError, quoted
from ejrverify.rules.compiled.steps import CompiledStep
from ejrverify.rules.program import Encoding
from ejrverify.rules.rounds.invariants import Family
from ejrverify.rules.rounds.state import State

__all__ = [
    "OUR_PROOF",
    "Completion",
    "Margin",
    "Rule",
    "RuleError",
    "Score",
    "Steps",
    "Theorem",
    "by_fractions",
    "by_loads",
    "by_order",
    "by_winners",
    "just_elect",
    "proved_in_the_manual",
]

#: What a rule ranks candidates by: a name for it, and its value before a round.
Score = tuple[str, Callable[[State, str], "Number | None"]]

#: How far a committee is from winning: 0 if it is an outcome, and about 1 if it is far off.
#: It only guides a search, so it may be a float, and it may be wrong.
Margin = Callable[[Election, Sequence[str]], float]


OUR_PROOF = "proved in docs/guarantees.md"


class Theorem(NamedTuple):
    """The rule satisfies this axiom in every election, under the Hare quota."""

    axiom: str
    source: str


def proved_in_the_manual(*axioms: str) -> tuple[Theorem, ...]:
    return tuple(Theorem(axiom, OUR_PROOF) for axiom in axioms)


def just_elect(state: State, winner: str) -> Iterator[State]:
    yield state.after(winner)


def by_order(state: State) -> Hashable:
    """Anything may matter, so no two states are merged."""
    return state


def by_winners(state: State) -> Hashable:
    return None


def by_fractions(state: State) -> Hashable:
    return state.fractions.key()


def by_loads(state: State) -> Hashable:
    return state.loads.key()


class Completion(NamedTuple):
    """A second method, which fills the seats that the rule's own method leaves."""

    name: str
    has_begun: Callable[[State], bool]
    score: Score | None = None


@dataclass(frozen=True)
class Steps:
    """A sequential rule. Of several choices or states, `ties="first"` takes the first."""

    #: The candidates who tie for the next seat. None of them ends a rule that may leave seats.
    choices: Callable[[State], list[str]]
    elect: Callable[[State, str], Iterator[State]] = just_elect
    #: What the rule's future depends on besides the set of winners. Equal states are merged.
    memory: Callable[[State], Hashable] = by_order
    keeps_fractions: bool = False
    whole_votes: bool = False
    #: Whose invariants are checked in each round.
    family: Family | None = None
    #: For traces and plots, if the rule does not rank by support.
    score: Score | None = None
    completion: Completion | None = None
    #: Whether traces use the paper's words: levels, and normal, eager and starving candidates.
    in_paper_s_terms: bool = False


class _DefaultLabel(str):
    """A label that nobody chose, and that therefore follows the name of a renamed copy."""


@dataclass(frozen=True)
class Rule:
    """A voting rule. Calling it on an election gives its default committee.

    Its outcomes are what `method` gives. Nothing is assumed beyond the facts that it declares.
    `as_rule`, `sequential_rule` and `optimal_rule` make one from a plain function.
    """

    name: str
    #: The rounds, or a function from an election and "all ties?" to whole committees.
    method: Steps | Callable[[Election, bool], Iterable[Iterable[str]]]
    #: Short for neutral and anonymous.
    symmetric: bool = False
    _: KW_ONLY

    # Facts about the set of outcomes.
    #: Renaming or reordering the candidates does just that to the outcomes.
    neutral: bool = False
    #: The order of the voters does not matter.
    anonymous: bool = False
    may_leave_seats: bool = False
    #: It has tied outcomes that it cannot list, so nothing can be said of every outcome.
    hides_ties: bool = False
    #: Made of this package's parts alone. So it is repeatable, watches the clock and can compute
    #: with enclosures, and an exception in it is the package's fault.
    own_code: bool = False

    # What the engines can use. Without any of it, a search still works, but more slowly.
    #: Guides the annealer that runs in Python. A rule that is made from a score has one.
    margin: Margin | None = None
    #: For the compiled annealer.
    step: CompiledStep | None = None
    #: For the prover, and for the engines that solve for the numbers of voters.
    rows: Encoding | None = None
    #: From the parties' votes and k to their seats in the default outcome, without any rounds.
    on_party_lists: Callable[[Sequence[Fraction], int], list[int]] | None = None

    # For the catalogue.
    #: The name for display, such as "seq-Phragmén". By default it is the name.
    label: str = ""
    summary: str = ""
    aliases: tuple[str, ...] = ()
    #: The strongest axioms that it is known to satisfy. Only a built-in rule's are ever cited.
    theorems: tuple[Theorem, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.label, str):
            raise InputError(f"a rule's label is a text, not {quoted(self.label)}")
        if not self.label or isinstance(self.label, _DefaultLabel):
            object.__setattr__(self, "label", _DefaultLabel(self.name))
        if self.symmetric or (self.neutral and self.anonymous):
            for fact in ("symmetric", "neutral", "anonymous"):
                object.__setattr__(self, fact, True)

    def __call__(self, election: Election) -> tuple[str, ...]:
        from ejrverify.rules.driver import outcomes

        return next(outcomes(election, self)).committee

    def __repr__(self) -> str:
        return f"<Rule {self.name}>"

    def require_all_ties(self) -> None:
        if self.hides_ties:
            cause = f"{self.name} shows one outcome and cannot list its ties"
            raise InputError(f"{cause}, so --ties all does not apply to it")
