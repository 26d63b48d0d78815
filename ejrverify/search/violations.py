"""Violations by a group of voters, for the engines that plant one and then look for the ballots.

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
    "TemplateViolation",
    "group_of",
    "least_shared",
    "planted_election",
    "template_violation",
    "with_counts",
]

#: The chances that only about half of the ballots that agree form the group, and that the next
#: forced loser is a candidate on whom they agree.
_HALF_OF_THE_GROUP, _COMMON_LOSER = 0.3, 0.8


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


class TemplateViolation(NamedTuple):
    """The axiom fails if the group is large enough for ℓ seats, and no forced loser wins."""

    ell: int
    #: Positions in the template's ballots.
    group: tuple[int, ...]
    forced_losers: tuple[str, ...]


def template_violation(question: Question, random: Random) -> TemplateViolation | None:
    """A random way for the question's template to fail, or None if this try gave none."""
    template, k, kind = question.template, question.min_seats, group_of(question)
    assert template is not None
    ballots = [ballot.approves for ballot in template.ballots]
    common = random.choice(ballots) & random.choice(ballots)
    possible = [ell for ell in kind.ells(k) if kind.agreement(ell) <= len(common)]
    if not possible:
        return None
    ell, takes_half = random.choice(possible), random.random() < _HALF_OF_THE_GROUP
    agreeing = (i for i, ballot in enumerate(ballots) if common <= ballot)
    group = [i for i in agreeing if not (takes_half and random.random() < 0.5)]
    losers = {random.choice(template.ordered(common))}
    wishes = [ballots[i] for i in group]
    for approves in [frozenset().union(*wishes)] if kind.together else wishes:
        while len(approves - losers) >= ell:
            shared = random.random() < _COMMON_LOSER and common - losers
            losers.add(random.choice(template.ordered(shared or approves - losers)))
    if not group or template.m - len(losers) < k:
        return None
    return TemplateViolation(ell, tuple(group), template.ordered(losers))
