"""The greedy cohesive rule, which may leave seats empty.

Take a set T and a β ≥ 1 such that the active voters who approve β or more of T weigh |T| quotas,
with β highest and then |T| least. Elect T, and those voters are no longer active.
"""

from collections.abc import Iterator

from ..document import Election, weight_of
from ..ties import State, ends
from ..twins import Set, among, leading_sets

Ballots = frozenset[Set]


def outcomes(e: Election, within: Set) -> Iterator[Set]:
    def following(state: State) -> Iterator[State]:
        winners, active = state
        for wanted, group in _best_groups(e, winners, active):
            yield winners | wanted, active - group

    return ends((frozenset(), frozenset(e.ballots)), following, within.issuperset)


def _best_groups(e: Election, winners: Set, active: Ballots) -> list[tuple[Set, Ballots]]:
    # T may hold winners, so a winner and a loser are twins no longer.
    twins = among(e.twins, winners) + among(e.twins, e.candidates - winners)

    def approving(beta: int, wanted: Set) -> Ballots:
        return frozenset(ballot for ballot in active if len(ballot & wanted) >= beta)

    def seats(group: Ballots) -> int:
        return weight_of(e, group.__contains__) // e.quota

    for beta in range(e.k, 0, -1):
        for size in range(beta, seats(approving(beta, e.candidates)) + 1):
            groups = ((wanted, approving(beta, wanted)) for wanted in leading_sets(twins, size))
            if large := [(wanted, group) for wanted, group in groups if seats(group) >= size]:
                return large
    return []
