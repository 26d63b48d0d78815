"""The `hypothesis` engine: it draws and shrinks elections, or sketches for z3 to fill in."""

from itertools import count
from random import Random
from typing import Any

from hypothesis import strategies as st

from ejrverify.core.elections import strategies
from ejrverify.core.elections.election import Election
from ejrverify.questions.certificates import Counterexample
from ejrverify.questions.question import Question
from ejrverify.search.answers import NOTHING_YET, Proposal, Source
from ejrverify.search.engines.examples import smallest_drawn
from ejrverify.search.engines.solving import FACTORS, MAX_SEATS, Sketch, solve
from ejrverify.search.engines.templates import with_counts
from ejrverify.search.stages import Stage, stages
from ejrverify.search.violations import (
    group_of,
    least_shared,
)

__all__ = ["drawing"]


_SKETCHES_A_TURN, _ELECTIONS_A_TURN, _ELECTIONS_A_SHORT_TURN = 30, 100, 30
_TURNS_A_ROUND = 4  # of which one draws elections, where the others can draw sketches


def drawing(question: Question, random: Random, alone: bool) -> Source:
    def failing(election: Election | None) -> Counterexample | None:
        found = question.confirm(election) if election and question.fits(election) else None
        return found if found and question.fits(found.case) else None

    def failing_sketch(sketch: Sketch) -> Counterexample | None:
        return failing(solve(question, sketch))

    # Beside the other engines it leaves the sketches to z3, and the groups mostly to the annealer.
    is_sketched = alone and _is_sketched(question)
    is_minor = question.axiom.group and not alone
    examples = _ELECTIONS_A_SHORT_TURN if is_minor else _ELECTIONS_A_TURN
    for turn in count():
        sizes = stages(question, turn)
        stage = random.choice([*sizes, sizes[-1]])
        if is_sketched and stage.seats[0] <= MAX_SEATS and turn % _TURNS_A_ROUND:
            sketches = _sketches(question, sizes[-1]._replace(voters=question.max_voters))
            found = smallest_drawn(sketches, failing_sketch, _SKETCHES_A_TURN, random)
        else:
            found = smallest_drawn(_elections(question, stage), failing, examples, random)
        if found:
            yield Proposal(found.case)
        yield NOTHING_YET


def _is_sketched(question: Question) -> bool:
    """Drawn profiles hardly ever break a rule that splits votes, so z3 finds the counts."""
    rows = question.rule.rows
    splits_votes = bool(rows and rows.guessable and not rows.removed)
    return splits_votes and question.allows_any_ballots and question.axiom.group is not None


def _elections(question: Question, stage: Stage) -> st.SearchStrategy[Election]:
    if template := question.template:
        size = len(template.ballots)
        weights = st.integers(int(stage.voters >= size), max(1, 2 * stage.voters // size))
        lists = st.lists(weights, min_size=size, max_size=size).filter(any)
        return lists.map(lambda drawn: with_counts(template, question.min_seats, drawn))
    bounds: dict[str, Any] = {
        "k": stage.seats[0] if len(stage.seats) == 1 else None,
        "max_seats": stage.seats[-1],
        "max_voters": stage.voters,
        "max_candidates": min(question.max_candidates, stage.seats[-1] + 4),
    }
    kinds = strategies.party_list_elections, strategies.planted_elections, strategies.elections
    return st.one_of([kind(**bounds) for kind in kinds]).map(question.domain.fitted)


@st.composite
def _sketches(draw: st.DrawFn, question: Question, stage: Stage) -> Sketch:
    # More seats fail more often, and Hypothesis favours what is listed first.
    k = draw(st.sampled_from([k for k in reversed(stage.seats) if k <= MAX_SEATS][:3]))
    ell = draw(
        st.sampled_from(sorted(group_of(question).ells(k), key=lambda ell: abs(ell - 2.4))[:3])
    )
    factors = draw(st.lists(st.sampled_from(FACTORS), min_size=1, max_size=min(k, 3)))
    shared = least_shared(question, k, ell)
    return Sketch(k, ell, stage.voters, sorted(factors, reverse=True), range(1, ell), shared)
