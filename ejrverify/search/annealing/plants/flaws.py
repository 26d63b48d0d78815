"""Plants for Pareto optimality and priceability."""

from collections.abc import Iterator
from itertools import product

from ejrverify.axioms.flaws import Flaw
from ejrverify.axioms.planting.layouts import Part
from ejrverify.questions.question import Question
from ejrverify.search.annealing.plants.plant import Model, Plant, columns, first, single

__all__ = ["FLAWS"]

#: How many n are tried, from the largest down.
_SIZES = 3
_MOST_REPLACED, _MOST_WANTED, _MOST_PAYERS = 4, 3, 1000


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

    In a group of g, each approves one of t losers, and they have r other winners between them. If
    g·s/x > r + t, they have more than t left, and so the supporters of one loser more than 1.
    """
    for shared, wanted in product(range(k), range(1, _MOST_WANTED + 1)):
        for dear in range(1, k - shared + 1):
            voters = _payers(most, shared + wanted, dear, others=shared + dear < k)
            for candidates in columns(question, model, k, wanted) if voters else ():
                winners, losers, extras = candidates
                touched = first(shared, winners)
                theirs = first(dear, winners & ~touched)
                group = Part(first(1, losers) | touched, losers | touched | extras, losers, least=1)
                payers = Part(theirs, winners | extras)
                others = Part(winners & ~theirs, winners & ~theirs | extras)
                yield single(model, candidates, [group, payers, others], voters, handicap=wanted)


def _payers(n: int, price: int, dear: int, others: bool) -> list[tuple[int, int, int]]:
    """The group, the payers and the rest, with the least group that the payers allow."""
    splits = [(price * payers // dear + 1, payers) for payers in range(1, min(n, _MOST_PAYERS))]
    found = [(group, payers, n - group - payers) for group, payers in splits]
    return [voters for voters in found if voters[-1] >= others]


FLAWS = {Flaw.DOMINATED: _dominated, Flaw.OVERPRICED: _overpriced}
