"""Plants for the axioms about groups: ℓ quotas of voters who are owed more than they get."""

from collections.abc import Iterator
from itertools import product

from ejrverify.axioms.groups import Group
from ejrverify.axioms.planting.layouts import Part
from ejrverify.questions.question import Question
from ejrverify.search.annealing.plants.plant import (
    Columns,
    Model,
    Plant,
    clones_are_idle,
    columns,
    first,
    single,
    voters_to_try,
)

__all__ = ["agreeing", "deviating"]

#: Each loser beyond two that a group agrees on divides the plant's time by this.
_BULKY = 8.0
_MOST_DEVIATING_LOSERS = 6


def agreeing(question: Question, model: Model, shape: Group, k: int, most: int) -> Iterator[Plant]:
    """The group agrees on some losers, and on the first `shared` winners."""
    as_one = clones_are_idle(question, model)
    for ell in shape.ells(k):
        least = max(0, k + shape.agreement(ell) - question.max_candidates)
        for shared in sorted(s for s in {least, ell - 2, ell - 1} if least <= s < ell):
            losers = shape.losers_needed(ell, shared)
            bulk = max(0, losers - 2)
            handicap = min(losers, 2) * _BULKY**bulk
            for candidates in columns(question, model, k, 1 if as_one else losers):
                parts = _agreeing_parts(model, shape, candidates, ell, shared)
                for voters in _splits(question, model, k, ell, most):
                    plant = single(model, candidates, parts, [voters], handicap, rugged=False)
                    yield plant._replace(ell=ell if as_one else 0, bulk=bulk)


def deviating(question: Question, model: Model, shape: Group, k: int, most: int) -> Iterator[Plant]:
    """The group prefers a set T of ℓ candidates: some losers, and the first winners.

    One or two voters a seat are tried too, since the shrinker seldom gets down to that.
    """
    for ell in shape.ells(k):
        splits = _splits(question, model, k, ell, most)
        for few in k, 2 * k:
            splits += _splits(question, model, k, ell, min(few, most))[:1]
        splits = list(dict.fromkeys(splits))
        for losers in range(1, min(ell, _MOST_DEVIATING_LOSERS) + 1) if splits else ():
            bars = range(1, ell + 1) if shape.common_bar else [0]
            for candidates, bar in product(columns(question, model, k, losers), bars):
                parts = _deviating_parts(model, candidates, ell, bar)
                yield single(model, candidates, parts, splits)


def _splits(question: Question, model: Model, k: int, ell: int, most: int) -> list[tuple[int, int]]:
    """The voters of the group, and the others."""
    sizes = voters_to_try(question, model, k, ell, most)
    groups = (question.quota.least_voters(ell, n, k) for n in sizes)
    return [(group, n - group) for group, n in zip(groups, sizes, strict=True)]


def _agreeing_parts(
    model: Model, shape: Group, candidates: Columns, ell: int, shared: int
) -> tuple[Part, Part]:
    winners, losers, extras = candidates
    common = first(shared, winners)
    within = first(ell - 1, winners) if shape.together else winners
    free = within & ~common | extras
    group = Part(losers | common, free, held=winners, most=ell - 1, spared=model.strict)
    return group, Part(winners & ~common, winners | extras, spared=not model.strict)


def _deviating_parts(model: Model, candidates: Columns, ell: int, bar: int) -> tuple[Part, Part]:
    """Each member has more of T than of the winners. A `bar` β must lie between the two."""
    winners, losers, extras = candidates
    kept = first(ell - losers.bit_count(), winners)
    wanted = losers | kept
    group = Part(wanted, candidates.everyone, wanted, winners, gain=1, spared=model.strict)
    if bar:
        start = losers | first(max(0, bar - losers.bit_count()), kept)
        group = group._replace(start=start, least=bar, most=bar - 1)
    return group, Part(winners & ~kept, winners | extras, spared=not model.strict)
