"""The `hypothesis` engine: it draws and shrinks elections, or sketches for z3 to fill in."""

from collections.abc import Callable
from itertools import count
from random import Random
from typing import Any

from hypothesis import HealthCheck, Phase, Verbosity, find, settings
from hypothesis import strategies as st
from hypothesis.errors import Flaky, NoSuchExample

from ejrverify.base.budget import check_time
from ejrverify.base.errors import Undecided
from ejrverify.elections import strategies
from ejrverify.elections.election import Election
from ejrverify.questions.question import Problem, Source, Stage
from ejrverify.rules import is_built_in
from ejrverify.search.engines.solving import FACTORS, MAX_SEATS, Sketch, solve
from ejrverify.search.engines.templates import with_counts
from ejrverify.search.engines.violations import ells, least_shared

__all__ = ["drawing", "smallest_drawn"]


class _Escape(BaseException):
    """Carries an error past Hypothesis, which would take it for a failure and shrink it."""


def drawing(problem: Problem, random: Random, alone: bool) -> Source:
    # Drawn profiles never break these two, so their counts are left to z3.
    sketched = is_built_in(problem.rule) and problem.rule.name in ("phragmen-stv", "seq-pav")

    def failing(election: Election | None) -> Election | None:
        return (
            election if election and problem.fits(election) and problem.confirm(election) else None
        )

    for turn in count():
        stages = problem.stages(turn)
        stage = random.choice([*stages, stages[-1]])
        if sketched and not problem.template and stage.seats[0] <= MAX_SEATS and turn % 4:
            voters = problem.max_voters if alone else stages[-1].voters
            sketches = _sketches(problem, stages[-1]._replace(voters=voters))
            found = smallest_drawn(sketches, lambda s: failing(solve(problem, s)), 30, random)
        else:
            found = smallest_drawn(_elections(problem, stage), failing, 100, random)
        if found:
            yield found
        yield None
    return None


def smallest_drawn(
    strategy: st.SearchStrategy[Any],
    failing: Callable[[Any], Election | None],
    examples: int,
    random: Random,
) -> Election | None:
    """The smallest election that `failing` returns while Hypothesis draws and then shrinks."""
    hits: list[Election] = []

    def fails(drawn: Any) -> bool:
        try:
            check_time()
            election = failing(drawn)
        except Exception as error:
            raise _Escape from error
        hits.extend([election] if election else [])
        return election is not None

    options = settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    try:
        find(strategy, fails, settings=options, random=Random(random.getrandbits(64)))
    except (NoSuchExample, Flaky):
        pass
    except _Escape as escape:
        if not (hits and isinstance(escape.__cause__, Undecided)):
            raise escape.__cause__ or escape from None
    return min(hits, key=lambda hit: (hit.k, hit.n, hit.m), default=None)


def _elections(problem: Problem, stage: Stage) -> st.SearchStrategy[Election]:
    if template := problem.template:
        size = len(template.ballots)
        weights = st.integers(int(stage.voters >= size), max(1, 2 * stage.voters // size))
        lists = st.lists(weights, min_size=size, max_size=size).filter(any)
        return lists.map(lambda drawn: with_counts(template, problem.min_seats, drawn))
    bounds: dict[str, Any] = {
        "k": stage.seats[0] if len(stage.seats) == 1 else None,
        "max_seats": stage.seats[-1],
        "max_voters": stage.voters,
        "max_candidates": min(problem.max_candidates, stage.seats[-1] + 4),
    }
    kinds = strategies.party_list_elections, strategies.planted_elections, strategies.elections
    return st.one_of([kind(**bounds) for kind in kinds])


@st.composite
def _sketches(draw: st.DrawFn, problem: Problem, stage: Stage) -> Sketch:
    # More seats fail more often, and Hypothesis favours what is listed first.
    k = draw(st.sampled_from([k for k in reversed(stage.seats) if k <= MAX_SEATS][:3]))
    ell = draw(st.sampled_from(sorted(ells(problem.axiom, k), key=lambda ell: abs(ell - 2.4))[:3]))
    factors = draw(st.lists(st.sampled_from(FACTORS), min_size=1, max_size=min(k, 3)))
    shared = least_shared(problem, k, ell)
    return Sketch(k, ell, stage.voters, sorted(factors, reverse=True), range(1, ell), shared)
