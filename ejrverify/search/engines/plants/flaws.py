"""Plants for Pareto optimality and priceability."""

from collections.abc import Iterator

from ejrverify.compiled.layouts import Part
from ejrverify.planted.flaws import Flaw
from ejrverify.questions.question import Question
from ejrverify.search.engines.plants.plant import Model, Plant, columns, first, single

__all__ = ["FLAWS"]

#: How many n are tried, from the largest down.
_SIZES = 3
_MOST_REPLACED, _MOST_PAYERS = 4, 1000


def _dominated(question: Question, model: Model, k: int, most: int) -> Iterator[Plant]:
    """The losers take the place of the first winners. One voter gains, and nobody loses."""
    voters = [(1, n - 1) for n in range(most, max(0, most - _SIZES), -1)]
    for replaced in range(1, min(k, _MOST_REPLACED) + 1):
        for candidates in columns(question, model, k, replaced):
            wanted, held = candidates.losers, first(replaced, candidates.winners)
            gaining = Part(first(1, wanted), candidates.everyone, wanted, held, gain=1)
            content = gaining._replace(start=candidates.winners & ~held, gain=0)
            yield single(model, candidates, [gaining, content], voters)


def _overpriced(question: Question, model: Model, k: int, most: int) -> Iterator[Plant]:
    """Only x voters approve any of s winners, so the budget is s/x at least.

    A group of g approves a loser, and ℓ - 1 other winners between them. If g·s/x > ℓ, it has more
    than 1 left.
    """
    for ell in range(1, k + 1):
        for dear in range(1, k - ell + 2):
            voters = _payers(most, ell, dear, others=ell - 1 + dear < k)
            for candidates in columns(question, model, k, 1) if voters else ():
                winners, loser, extras = candidates
                touched = first(ell - 1, winners)
                theirs = first(dear, winners & ~touched)
                group = Part(loser | touched, touched | extras)
                payers = Part(theirs, winners | extras)
                others = Part(winners & ~theirs, winners & ~theirs | extras)
                yield single(model, candidates, [group, payers, others], voters)


def _payers(n: int, ell: int, dear: int, others: bool) -> list[tuple[int, int, int]]:
    """The group, the payers and the rest, with the least group that the payers allow."""
    splits = [(ell * payers // dear + 1, payers) for payers in range(1, min(n, _MOST_PAYERS))]
    found = [(group, payers, n - group - payers) for group, payers in splits]
    return [voters for voters in found if voters[-1] >= others]


FLAWS = {Flaw.DOMINATED: _dominated, Flaw.OVERPRICED: _overpriced}
