"""Thiele rules: the committees with the highest sum, over the voters, of w(0) + … + w(u - 1).

Thiele, *Om flerfoldsvalg* (1895); Lackner and Skowron, *Multi-Winner Voting with Approval
Preferences* (2023), chapter 2.

Branch and bound: the best credits (see `rules/thiele_scores.py`) bound what the open seats can add.
"""

from bisect import insort
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.rules import encodings, party_lists
from ejrverify.rules.compiled import steps
from ejrverify.rules.margins import optimal_margin
from ejrverify.rules.optimum import Leaders
from ejrverify.rules.rule import Rule
from ejrverify.rules.symmetry import Twins
from ejrverify.rules.thiele_scores import Partial, empty_committee, highest_conceivable
from ejrverify.rules.weights import COVERAGE, Weights, family, harmonic, odd_harmonic

__all__ = ["CC", "FAMILY", "PAV", "SLAV"]


class _Option(NamedTuple):
    """Sorts the highest credit first, and then the earliest candidate."""

    minus_credit: int
    position: int
    candidate: str


def _score(weights: Weights, election: Election, members: Sequence[str]) -> int:
    chosen = empty_committee(weights, election)
    for member in members:
        chosen = chosen.joined_by(member)
    return chosen.score


def _committees(weights: Weights, election: Election, all_ties: bool) -> Iterator[tuple[str, ...]]:
    """The best committees up to interchangeable candidates, the lexicographically first first."""
    ceiling, twins = highest_conceivable(weights, election), Twins(election, symmetric=True)
    leaders = Leaders(election, all_ties)

    def search(members: tuple[str, ...], chosen: Partial, options: list[_Option]) -> Iterator[Any]:
        """Yields the search of each branch: one for each option as the best of those added.

        A credit only falls, so the options' old credits are upper bounds. Only the top are renewed.
        """
        room, renewed = election.k - len(members), set()
        while len(options) >= room:
            check_time()
            top = options[:room]
            bound = min(ceiling, chosen.score - sum(option[0] for option in top))
            if not leaders.may_join(bound, members, (option.candidate for option in options)):
                return
            if stale := [option for option in top if option.candidate not in renewed]:
                for option in stale:
                    _, position, c = option
                    options.remove(option)
                    insort(options, _Option(-chosen.credit(c), position, c))
                    renewed.add(c)
            elif twins.in_turn(c := options.pop(0).candidate, members):
                after = chosen.joined_by(c)
                if room == 1:
                    leaders.offer(after.score, (*members, c))
                else:
                    yield search((*members, c), after, options.copy())

    unknown = [_Option(-ceiling, i, c) for i, c in enumerate(election.candidates)]
    # A stack of its own, since k may exceed Python's limit on recursion.
    stack = [search((), empty_committee(weights, election), unknown)]
    while stack:
        if branch := next(stack[-1], None):
            stack.append(branch)
        else:
            stack.pop()
    return leaders.committees()


def _rule(name: str, weights: Weights, summary: str) -> Rule:
    method = partial(_committees, weights)
    return Rule(
        name,
        method,
        symmetric=True,
        own_code=True,
        margin=optimal_margin(method, partial(_score, weights)),
        step=steps.optimal_thiele(weights),
        rows=encodings.optimal_thiele(weights),
        summary=summary,
    )


def _falling(name: str, weights: Weights, summary: str) -> Rule:
    """With weights that never rise, the greedy choice is best on party lists."""
    seats = partial(party_lists.highest_averages, weights)
    return replace(_rule(name, weights, summary), on_party_lists=seats)


FAMILY = family("thiele", _rule)
PAV = _falling("pav", harmonic, "The highest sum of 1 + 1/2 + … + 1/u over the voters")
SLAV = _falling("slav", odd_harmonic, "The highest sum of 1 + 1/3 + … + 1/(2u − 1) over the voters")
CC = replace(
    _falling("cc", COVERAGE, "The most voters with a winner"), aliases=("chamberlin-courant",)
)
