"""The exact test for an axiom that compares elections. It rests on knowing every outcome."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ejrverify.axioms.comparisons.comparison import Clash, Outcomes
from ejrverify.axioms.comparisons.pairs import Case, Pair, VoterRow
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.questions.counterexamples import PairCounterexample
from ejrverify.rules import Rule
from ejrverify.rules.driver import TooManyTies, all_committees, outcomes
from ejrverify.rules.repeating import Watch

if TYPE_CHECKING:
    from ejrverify.questions.question import Question

__all__ = ["Run", "Runs", "tied"]

#: Gives all the outcomes of an election.
Run = Callable[[Election], Outcomes]


def tied(rule: Rule, max_states: int, election: Election) -> Outcomes:
    """Every outcome. Raises TooManyTies if following the ties takes more states."""
    found = outcomes(election, rule, all_ties=True, invariants=False, max_states=max_states)
    return tuple(map(frozenset, all_committees(election, rule, found)))


class Runs:
    """Tries the changes of a question's axiom, and remembers up to `memory` elections."""

    def __init__(
        self, question: "Question", run: Run, memory: int = 1, watch: Watch | None = None
    ) -> None:
        assert question.axiom.comparison
        self.question, self.comparison = question, question.axiom.comparison
        self._run, self._memory, self._watch = run, memory, watch
        self._anonymous = question.anonymous
        self._elections: dict[Hashable, Election] = {}
        # By identity, since elections that differ only in the voters' order are equal.
        self._outcomes: dict[int, tuple[Election, Outcomes | None]] = {}

    def election(
        self,
        rows: Iterable[VoterRow],
        k: int,
        candidates: Sequence[str],
        names: Mapping[str, str] | None = None,
    ) -> Election:
        ballots: list[Any] = []
        for weight, approves, _ in rows:
            earlier = ballots.pop()[0] if ballots and ballots[-1][1] == approves else 0
            ballots.append((earlier + weight, approves))
        key = k, tuple(candidates), self._unordered(ballots) if self._anonymous else tuple(ballots)
        if key not in self._elections:
            if len(self._elections) >= self._memory:
                self._elections.clear()
            self._elections[key] = Election(ballots, k, candidates, names=names)
        return self._elections[key]

    @staticmethod
    def _unordered(ballots: Iterable[tuple[Any, Hashable]]) -> Hashable:
        weights: dict[Hashable, Any] = {}
        for weight, approves in ballots:
            weights[approves] = weights.get(approves, 0) + weight
        return frozenset(weights.items())

    def outcomes(self, election: Election) -> Outcomes | None:
        """None if the question does not speak of this election."""
        if id(election) not in self._outcomes:
            found = None
            if self.question.admits(election):
                found = self._run(election)
                if self._watch:
                    self._watch.require(election)
            if len(self._outcomes) >= self._memory:
                self._outcomes.clear()
            self._outcomes[id(election)] = election, found
        return self._outcomes[id(election)][1]

    def trials(self, case: Case) -> Iterator[PairCounterexample | None]:
        """The result for a pair, or for each change of an election that could violate the axiom.

        If the ties of some change cannot be followed, TooManyTies is raised after the others.
        """
        if isinstance(case, Pair):
            yield self._judged(case, list(map(self.outcomes, case.elections)))
            return
        known, trouble = self.outcomes(case), None
        if known is None:
            return
        pool = self.comparison.pool(case, known)
        for pair in self.comparison.change.pairs(case, pool, self._anonymous, self._like):
            check_time()
            try:
                found = [known if e is case else self.outcomes(e) for e in pair.elections]
            except TooManyTies as error:
                found, trouble = [None], error
            yield self._judged(pair, found)
        if trouble:
            raise trouble

    def _like(self, rows: Iterable[VoterRow], k: int, other: Election) -> Election:
        return self.election(rows, k, other.candidates, other.names)

    def _judged(self, pair: Pair, found: list[Outcomes | None]) -> PairCounterexample | None:
        known = tuple(filter(None, found))
        if len(known) < len(found):
            return None
        committees = self.comparison.verdict(pair, known, self.question.ties)
        if committees is None:
            return None
        return PairCounterexample.of_clash(self.question, Clash(pair, known, committees))
