"""Planted violations: which ones to try, and the election that one stands for.

A ballot is a bit mask, with bit 0 for the loser and bits 1…k for the winners.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import and_
from random import Random
from typing import NamedTuple

from ejrverify.axioms.groups import Group
from ejrverify.core.elections.election import Election
from ejrverify.questions.question import Question

__all__ = [
    "Frame",
    "bits",
    "frame",
    "group_of",
    "least_shared",
    "planted_election",
    "with_counts",
]


def bits(mask: int) -> list[int]:
    return [i for i in range(mask.bit_length()) if mask >> i & 1]


def group_of(question: Question) -> Group:
    """An axiom that offers no group is tried on EJR's."""
    return question.axiom.group or Group()


def least_shared(question: Question, k: int, ell: int) -> int:
    """The winners that the whole group must approve, if the loser's copies are to fit in m."""
    return max(0, k + group_of(question).agreement(ell) - question.max_candidates)


def planted_election(
    group: Group, ell: int, rows: Iterable[tuple[int, int]], order: Sequence[int]
) -> Election:
    """From (ballot, weight) pairs: the winners in `order`, then as many losers as it takes."""
    rows = [(mask, weight) for mask, weight in rows if weight]
    shared = reduce(and_, (mask for mask, _ in rows if mask & 1)).bit_count() - 1
    columns = [*order, *[0] * group.losers_needed(ell, shared)]
    names = {f"c{i}": column for i, column in enumerate(columns, 1)}
    ballots = [(weight, [c for c in names if mask >> names[c] & 1]) for mask, weight in rows]
    return Election(ballots, len(order), names)


def with_counts(template: Election, k: int, weights: Sequence[int]) -> Election:
    ballots = [(weight, b.approves) for weight, b in zip(weights, template.ballots, strict=True)]
    return Election(ballots, k, template.candidates, names=template.names)


class Frame(NamedTuple):
    """A violation within a template: it occurs if the group is ℓ-large and no barred one wins."""

    ell: int
    #: Positions in the template's ballots.
    group: tuple[int, ...]
    barred: tuple[str, ...]


def frame(question: Question, random: Random) -> Frame | None:
    """A random frame for the question's template, or None if this try gave none."""
    template, k = question.template, question.min_seats
    assert template is not None
    ballots = [ballot.approves for ballot in template.ballots]
    common = random.choice(ballots) & random.choice(ballots)
    possible = [
        ell
        for ell in group_of(question).ells(k)
        if group_of(question).agreement(ell) <= len(common)
    ]
    if not possible:
        return None
    ell, choosy = random.choice(possible), random.random() < 0.3
    group = [
        i for i, b in enumerate(ballots) if common <= b and not (choosy and random.random() < 0.5)
    ]
    barred = {random.choice(template.ordered(common))}
    wishes = [ballots[i] for i in group]
    for approves in [frozenset().union(*wishes)] if group_of(question).together else wishes:
        while len(approves - barred) >= ell:
            shared = random.random() < 0.8 and common - barred
            barred.add(random.choice(template.ordered(shared or approves - barred)))
    if not group or template.m - len(barred) < k:
        return None
    return Frame(ell, tuple(group), template.ordered(barred))
