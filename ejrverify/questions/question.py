"""What a search looks for, and the exact test that every proposal has to pass."""

from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ejrverify.axioms import violation
from ejrverify.elections.election import Election
from ejrverify.questions.certificates import Counterexample
from ejrverify.rules import Result, Rule
from ejrverify.rules.driver import TooManyTies, all_committees, outcomes
from ejrverify.rules.rule import Steps

__all__ = ["UNBOUNDED", "Problem", "Source", "Stage"]

UNBOUNDED = 10**100

#: An engine's stream of proposals. It yields None to end its turn. If it returns a reason, it has
#: shown that there is no counterexample within the bounds besides those that it proposed.
Source = Generator[Election | None, None, str | None]

# From which turn on each (seats, voters) is searched. Small sizes come first, so that a first hit
# is small. With a given k there is less to try, and each starts four times as early.
_STAGES = ((0, 4, 8), (1, 7, 11), (5, 8, 40), (30, 12, 240), (90, 16, 2400))


class Stage(NamedTuple):
    seats: range
    voters: int


@dataclass(frozen=True)
class Problem:
    rule: Rule
    axiom: str
    ties: str = "some"
    min_seats: int = 1
    max_seats: int = UNBOUNDED
    max_voters: int = UNBOUNDED
    max_candidates: int = UNBOUNDED
    #: The ballots to keep, if only their counts are sought.
    template: Election | None = None

    @property
    def seats(self) -> range:
        """With k = m everyone is elected, and no axiom fails."""
        return range(self.min_seats, min(self.max_seats + 1, self.max_candidates))

    def stages(self, turn: int) -> list[Stage]:
        """The sizes that are open in this turn, the newest last."""
        one_k = self.min_seats == self.max_seats
        stages = []
        for start, seats, voters in _STAGES:
            if turn >= (start // 4 if one_k else start):
                if self.template:
                    voters = max(voters, len(self.template.ballots) * (2 + 10 * start))
                if start >= 5 and self.max_voters <= 240:
                    voters = self.max_voters
                end = min(max(seats, self.min_seats) + 1, self.seats.stop)
                stages.append(Stage(range(self.min_seats, end), min(voters, self.max_voters)))
        if len(stages) > 2 and self.max_voters < UNBOUNDED:  # a given bound is tried at once
            stages.append(stages[-1]._replace(voters=min(self.max_voters, 10**6)))
        return list(dict.fromkeys(stages))

    def fits(self, election: Election) -> bool:
        return (
            self.min_seats <= election.k <= self.max_seats
            and election.n <= self.max_voters
            and election.m <= self.max_candidates
        )

    def decide(self, election: Election, max_states: int) -> Counterexample | None:
        """Run the exact rule. Raises TooManyTies if following the ties takes more states.

        With `max_states` 0 it looks at the default outcome alone.
        """
        if (
            self.axiom == "priceability"
            and sum(map(bool, election.tally.support.values())) < election.k
        ):
            return None  # a seat must go to someone whom nobody would pay for: no fault of the rule
        found, seen = None, []
        for outcome in outcomes(
            election, self.rule, all_ties=max_states > 0, invariants=False, max_states=max_states
        ):
            witness = violation(election, outcome.committee, self.axiom)
            if witness and not found:
                result = Result.of(election, self.rule, outcome)
                found = Counterexample.of(self.rule, self.axiom, self.ties, result, witness)
            if self.ties == "some" and found:
                return found
            if self.ties == "all" and not witness:
                return None
            seen.append(outcome)
        if found and self.axiom == "priceability":
            others = all_committees(election, self.rule, iter(seen))
            others.remove(election.ordered(found.committee))
            return replace(found, others=tuple(others))
        return found

    def confirm(self, election: Election) -> Counterexample | None:
        """As `decide`, but it soon gives up on many ties: None does not mean that all is well."""
        # A rule from elsewhere lists its tied committees in one call, which may never return.
        opaque = not (self.rule.symmetric or isinstance(self.rule.method, Steps))
        try:
            if self.ties == "all":
                return self.decide(election, 5000)
            return self.decide(election, 0 if opaque and election.m > 6 else 200)
        except TooManyTies:
            return None
