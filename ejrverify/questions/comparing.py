"""The exact test for an axiom that compares elections. It rests on knowing every outcome."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from ejrverify.axioms.comparisons.comparison import Clash, Comparison, Outcomes
from ejrverify.axioms.comparisons.pairs import Case, Pair
from ejrverify.base.budget import check_time
from ejrverify.elections.election import Election
from ejrverify.questions.counterexamples import PairCounterexample
from ejrverify.rules import Rule
from ejrverify.rules.driver import all_committees, outcomes

if TYPE_CHECKING:
    from ejrverify.questions.question import Question

__all__ = ["comparison_of", "judged", "tied", "trials"]


def comparison_of(question: "Question") -> Comparison:
    assert question.axiom.comparison
    return question.axiom.comparison


def tied(rule: Rule, max_states: int, election: Election) -> Outcomes:
    """Every outcome. Raises TooManyTies if following the ties takes more states."""
    found = outcomes(election, rule, all_ties=True, invariants=False, max_states=max_states)
    return tuple(map(frozenset, all_committees(election, rule, found)))


def trials(
    question: "Question", case: Case, max_states: int
) -> Iterator[PairCounterexample | None]:
    """The result for a pair, or for each change of an election that could violate the axiom."""
    run = partial(tied, question.rule, max_states)
    if isinstance(case, Pair):
        yield judged(question, case, run)
        return
    if not question.admits(case):
        return
    comparison, known = comparison_of(question), run(case)

    def run_others(election: Election) -> Outcomes:
        return known if election is case else run(election)

    for pair in comparison.change.pairs(case, comparison.pool(case, known), question.anonymous):
        check_time()
        yield judged(question, pair, run_others)


def judged(
    question: "Question", pair: Pair, run: Callable[[Election], Outcomes]
) -> PairCounterexample | None:
    if not question.admits(pair):
        return None
    found = tuple(map(run, pair.elections))
    committees = comparison_of(question).verdict(pair, found, question.ties)
    if committees is None:
        return None
    return PairCounterexample.of_clash(question, Clash(pair, found, committees))
