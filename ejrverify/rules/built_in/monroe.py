"""Monroe's rule: each winner is assigned ⌊n/k⌋ or ⌈n/k⌉ voters, and most voters approve their own.

Monroe, *Fully proportional representation* (1995). The best assignment is a maximum flow, so its
value is that of the least cut: over the sets S of winners, the voters who approve someone in S,
plus all the voters that the other winners can take.
"""

from collections.abc import Iterator, Sequence

from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.rules.compiled.steps import (
    CompiledStep,
    Count,
    StepKind,
    ones,
)
from ejrverify.rules.optimum import best_committees
from ejrverify.rules.rule import Rule, proved_in_the_manual

__all__ = ["MONROE"]


def _satisfied(election: Election, members: Sequence[str], options: Sequence[str]) -> int:
    """The least cut with S among these members. More members can only lower it."""
    tally, k = election.tally, election.k
    share, extra = divmod(tally.total, k)

    def capacity(winners: int) -> int:
        return winners * share + min(winners, extra)

    least = tally.total
    # The voters who approve someone in S, the winners outside S, and the next member to try.
    stack = [(0, k, 0)]
    while stack:
        check_time()
        covered, outside, start = stack.pop()
        for i in range(start, len(members)):
            voters = covered | tally.bits[members[i]]
            units, later = tally.weigh(voters), len(members) - i - 1
            least = min(least, units + capacity(outside - 1))
            if units + capacity(outside - 1 - later) < least:
                stack.append((voters, outside - 1, i + 1))
    return least


def _committees(election: Election, all_ties: bool) -> Iterator[tuple[str, ...]]:
    election.require_whole_weights("monroe")
    return best_committees(_satisfied, election, all_ties)


# The compiled step.


def _step(count: Count, committee: int) -> float:
    """Monroe's score: the voters of some winners, and all that the other winners can take."""
    share, extra = count.n // count.k, count.n % count.k
    least, subset = float(count.n), committee
    while subset:
        others = count.k - ones(subset)
        cut = float(others * share + min(others, extra))
        for i in range(count.size):
            cut += count.weights[i] if count.ballots[i] & subset else 0.0
        least = min(least, cut)
        subset = (subset - 1) & committee
    return least / count.quota


MONROE = Rule(
    "monroe",
    _committees,
    symmetric=True,
    own_code=True,
    step=CompiledStep(
        _step, StepKind.OPTIMAL, whole_votes=True, most_seats=6, effort=2, doubles=True
    ),
    label="Monroe",
    summary="The most voters who approve their own winner, when all winners get equally many",
    theorems=proved_in_the_manual("jr", "candidate-monotonicity"),
)
