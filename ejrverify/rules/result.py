"""What running a rule returns: the committee and the trace of its rounds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import islice, pairwise
from typing import Any

from ejrverify.core.arithmetic import Number
from ejrverify.core.arithmetic.display import number_to_json
from ejrverify.core.budget import interrupting, time_limit
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import Undecided
from ejrverify.core.shown import Shown
from ejrverify.rules.driver import Outcome, TooManyTies, outcomes
from ejrverify.rules.rounds.state import RoundKind, State, Status
from ejrverify.rules.rule import Rule, Score, Steps
from ejrverify.rules.symmetry import Symmetries

__all__ = ["Result", "Round", "decided_by_tie", "tied_rounds"]

#: The look for another outcome is only for a note, so it is short.
_SECONDS, _STATES = 1, 2000


@dataclass(frozen=True, eq=False, repr=False)
class Round(Shown):
    """One round of a run: its `number`, its `winner`, and the numbers behind that choice.

    `supports`, `levels` and `states` are those before the round, and `fractions` those after it.
    """

    before: State
    after: State
    steps: Steps

    @property
    def number(self) -> int:
        return len(self.after.winners)

    @property
    def winner(self) -> str:
        return self.after.winners[-1]

    def support(self, candidate: str) -> Number:
        """The votes left for the candidate, or all its votes where the rule removes none."""
        if self.after.kept is not None:
            return self.before.support(candidate)
        tally = self.before.election.tally
        return Fraction(tally.support[candidate], tally.scale)

    @cached_property
    def supports(self) -> dict[str, Number]:
        return {c: self.support(c) for c in self.before.remaining}

    @property
    def is_completion(self) -> bool:
        """Whether the rule's own method is over, and another fills this seat."""
        return bool(self.steps.completion and self.steps.completion.has_begun(self.before))

    @property
    def ranking(self) -> Score | None:
        """What this round ranks by, if that is not support."""
        completion = self.steps.completion
        return completion.score if completion and self.is_completion else self.steps.score

    def score(self, candidate: str) -> "Number | None":
        return self.ranking[1](self.before, candidate) if self.ranking else None

    @property
    def levels(self) -> dict[str, int]:
        return self.before.levels

    @cached_property
    def states(self) -> dict[str, Status]:
        """Empty where the paper's words do not apply."""
        if self.kind is None:
            return {}
        return {c: self.before.status(c) for c in self.before.remaining}

    @property
    def fractions(self) -> tuple[Number, ...] | None:
        """For each of the election's ballots. Where whole voters are removed, the share left."""
        return None if self.after.kept is None else tuple(self.after.kept)

    @property
    def kind(self) -> RoundKind | None:
        return self.after.kind if self.steps.in_paper_s_terms else None

    @property
    def lemmas_apply(self) -> bool:
        """Whether the rule is one of the paper's, with this and all earlier rounds normal."""
        return self.steps.in_paper_s_terms and self.after.all_normal

    def to_json(self, *, trace: bool = False) -> dict[str, Any]:
        document: dict[str, Any] = {
            "round": self.number,
            "winner": self.winner,
            "support": number_to_json(self.support(self.winner)),
            "kind": self.kind,
            "lemmas_apply": self.lemmas_apply,
            **({"completion": True} if self.is_completion else {}),
        }
        if trace:
            fractions = self.fractions
            scores = {c: self.score(c) for c in self.before.remaining}
            document |= {
                "supports": {c: number_to_json(s) for c, s in self.supports.items()},
                "scores": {c: number_to_json(s) for c, s in scores.items() if s is not None},
                "levels": self.levels,
                "states": self.states,
                "fractions": fractions and list(map(number_to_json, fractions)),
            }
        return document

    def __repr__(self) -> str:
        return f"<Round {self.number}: {self.winner}>"


@dataclass(frozen=True)
class Result(Shown):
    """What `run` returns: the `committee`, its `rounds`, and on request all tied `committees`."""

    election: Election = field(repr=False)
    rule: str
    #: In order of election.
    committee: tuple[str, ...]
    #: With ties="all", every tied committee, each in the election's order.
    committees: tuple[tuple[str, ...], ...] | None = None
    #: The run that gave `committee`. Empty for a rule that has no rounds.
    rounds: tuple[Round, ...] = field(default=(), repr=False, compare=False)
    #: The candidates who tied in each round, if this is the default run.
    tied: tuple[Sequence[str], ...] = field(default=(), repr=False, compare=False)
    #: The rule's name for display.
    label: str = field(default="", repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "label", str(self.label or self.rule))

    @classmethod
    def of(cls, election: Election, rule: Rule, outcome: Outcome) -> "Result":
        states = outcome.state.history() if outcome.state else []
        steps = rule.method
        rounds = [Round(a, b, steps) for a, b in pairwise(states) if isinstance(steps, Steps)]
        return cls(
            election, rule.name, outcome.committee, None, tuple(rounds), outcome.tied, rule.label
        )

    @property
    def enclosed_from(self) -> int | None:
        """The round that left a number as an enclosure, or None if all were Fractions."""
        for round_ in self.rounds:
            if round_.after.enclosed:
                return round_.number
        return None

    @property
    def arithmetic(self) -> str:
        return "fractions" if self.enclosed_from is None else "enclosures"


def tied_rounds(result: Result) -> list[int]:
    return [number for number, tied in enumerate(result.tied, 1) if len(tied) > 1]


def decided_by_tie(result: Result, rule: Rule) -> bool | None:
    """Whether the default run could have given another committee. None if that takes long."""
    if result.committees is not None:
        return len(result.committees) > 1
    if rule.hides_ties:
        return None
    if any(c not in result.committee for tied in result.tied for c in tied):
        return True
    steps = rule.method
    has_one_run = isinstance(steps, Steps) and rule.own_code and not steps.whole_votes
    if has_one_run and not tied_rounds(result):
        return False
    try:
        with time_limit(_SECONDS), interrupting(not rule.own_code):
            return _has_another_outcome(result, rule)
    except (Undecided, TooManyTies):
        return None


def _has_another_outcome(result: Result, rule: Rule) -> bool:
    election = result.election
    if Symmetries(election, symmetric=rule.symmetric).count_images(result.committee) > 1:
        return True
    found = outcomes(election, rule, all_ties=True, invariants=False, max_states=_STATES)
    return any(set(other.committee) != set(result.committee) for other in islice(found, _STATES))
