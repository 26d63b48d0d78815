"""The greedy cohesive rule, which elects no more than FJR demands.

Peters, Pierczyński and Skowron, *Proportional participatory budgeting with additive utilities*
(2021). Take a set T such that |T| quotas of the active voters each approve β of it, with β highest
and then |T| least. Elect T, which may hold earlier winners. Those voters become inactive.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from ejrverify.axioms.deviation import deviations
from ejrverify.core.elections.election import Election
from ejrverify.rules import party_lists
from ejrverify.rules.driver import final_stages
from ejrverify.rules.rule import Rule, proved_in_the_manual
from ejrverify.rules.symmetry import Symmetries

__all__ = ["GREEDY_COHESIVE"]


class _Stage(NamedTuple):
    winners: frozenset[str]
    #: A bit set of ballots.
    active: int
    #: The last β. With fewer voters active, no later one is higher.
    beta: int


def _next_stages(election: Election, stage: _Stage) -> Iterator[_Stage]:
    """One for each of the sets T that tie."""
    tally, k = election.tally, election.k
    affordable = k * tally.weigh(stage.active) // tally.total
    for beta in range(min(stage.beta, affordable), 0, -1):
        for size in range(beta, affordable + 1):
            lacking = [stage.active if j == beta else 0 for j in range(size + 1)]
            tied = deviations(election, lacking, -(-size * tally.total // k))
            if first := next(tied, None):
                for chosen, voters in chain([first], tied):
                    yield _Stage(stage.winners.union(chosen), stage.active ^ voters, beta)
                return


def _committees(election: Election, all_ties: bool) -> Iterator[tuple[str, ...]]:
    tally, symmetries = election.tally, Symmetries(election, symmetric=True)

    def successors(stage: _Stage) -> Iterator[_Stage]:
        for after in _next_stages(election, stage):
            if all(symmetries.in_turn(c, after.winners) for c in after.winners):
                yield after

    start = _Stage(frozenset(), tally.everyone, int(tally.lengths.max()))
    return (election.ordered(stage.winners) for stage in final_stages(start, successors))


GREEDY_COHESIVE = Rule(
    "greedy-cohesive",
    _committees,
    symmetric=True,
    may_leave_seats=True,
    own_code=True,
    on_party_lists=party_lists.lower_quotas,
    label="Greedy Cohesive",
    summary="What the group that agrees on most can afford, group after group; may leave seats",
    aliases=("gcr",),
    theorems=proved_in_the_manual("fjr"),
)
