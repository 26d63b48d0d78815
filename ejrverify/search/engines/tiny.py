"""The exact test of the small pass's elections, with as few runs of the rule as can be."""

from collections.abc import Hashable, Iterator
from functools import cache, lru_cache

from ejrverify.axioms.comparisons.comparison import Outcomes
from ejrverify.axioms.comparisons.pairs import Row
from ejrverify.core.elections.election import Election
from ejrverify.core.limits import MAX_STATES
from ejrverify.questions.comparing import Runs, tied
from ejrverify.questions.counterexamples import Counterexample, Size
from ejrverify.questions.question import Question
from ejrverify.questions.watching import Watch
from ejrverify.rules import Rule
from ejrverify.rules.driver import TooManyTies

__all__ = ["Decider", "Profile"]

#: A bit mask of candidates for each voter.
Profile = tuple[int, ...]

_CHANGES_A_RUN = 5
_REMEMBERED, _RULES_REMEMBERED = 10_000, 4


@lru_cache(_RULES_REMEMBERED)
def _shared_outcomes(rule: Rule) -> dict[Hashable, list[list[int]]]:
    """An audit asks one rule the same tiny elections for each axiom."""
    return {}


@cache
def _voter(mask: int) -> Row:
    return Row(1, frozenset(f"c{c + 1}" for c in range(mask.bit_length()) if mask >> c & 1))


class Decider:
    """The changes of one election are mostly others of the pass, so their outcomes are kept."""

    def __init__(self, question: Question, watch: Watch) -> None:
        self._question, self._watch = question, watch
        self._runs = None
        if question.axiom.comparison:
            self._runs = Runs(question, self._outcomes, _REMEMBERED, watch)
        rule = question.rule
        self._up_to_names = _shared_outcomes(rule) if rule.own_code else {}
        #: In runs of the rule, roughly. What is remembered counts too, so that a seed repeats.
        self.work = 0.0
        #: The sizes with a hit, be it outside the bounds, or with ties that could not be followed.
        self.doubtful: set[Size] = set()
        self.is_complete = True

    def __call__(self, size: Size, profile: Profile) -> Counterexample | None:
        try:
            for hit in filter(None, self._trials(size, profile)):
                self.doubtful.add(size)
                if self._question.fits(hit.case):
                    self.is_complete = False
                    return hit
        except TooManyTies:
            self.doubtful.add(size)
            self.is_complete = False
        return None

    def _trials(self, size: Size, profile: Profile) -> Iterator[Counterexample | None]:
        question, (k, _, m) = self._question, size
        rows, names = list(map(_voter, profile)), [f"c{c + 1}" for c in range(m)]
        self.work += 1
        if self._runs:
            for trial in self._runs.trials(self._runs.election(rows, k, names)):
                self.work += 1 / _CHANGES_A_RUN
                yield trial
            return
        election = Election((row[:2] for row in rows), k, names)
        if not question.rule.own_code and question.admits(election):
            self._watch.see(election)
        if not self._is_harmless(election):
            yield question.decide(election, MAX_STATES)

    def _is_harmless(self, election: Election) -> bool:
        """Whether remembered outcomes show it. A costly axiom is better judged up to twins."""
        question, axiom = self._question, self._question.axiom
        if not (question.own_code and question.rule.symmetric) or axiom.costly:
            return False
        committees = map(election.ordered, self._outcomes(election))
        return not any(axiom.violation(election, w, question.quota) for w in committees)

    def _outcomes(self, election: Election) -> Outcomes:
        """A symmetric rule is run once for elections that differ only in the candidates' names."""
        if not self._question.rule.symmetric:
            return self._run(election)

        def supporters(c: str) -> list[tuple[int, int]]:
            return sorted((len(a), int(weight)) for weight, a in election.ballots if c in a)

        order = sorted(election.candidates, key=supporters)
        place = {c: i for i, c in enumerate(order)}
        ballots = ((w, frozenset(map(place.get, a))) for w, a in election.ballots)
        key = election.k, election.m, frozenset(ballots)
        if key not in self._up_to_names:
            if len(self._up_to_names) >= _REMEMBERED:
                self._up_to_names.clear()
            self._up_to_names[key] = [[place[c] for c in w] for w in self._run(election)]
        return tuple(frozenset(order[i] for i in w) for w in self._up_to_names[key])

    def _run(self, election: Election) -> Outcomes:
        return tied(self._question.rule, MAX_STATES, election)
