"""Monroe's rule: each winner is assigned ⌊n/k⌋ or ⌈n/k⌉ voters, and most voters approve their own.

Monroe, *Fully proportional representation* (1995). The best assignment is a maximum flow, so its
value is that of the least cut: over the sets S of winners, the voters who approve someone in S,
plus all the voters that the other winners can take.
"""

from collections.abc import Sequence

from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.rules.compiled import steps
from ejrverify.rules.optimum import optimising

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


MONROE = optimising(
    "monroe",
    _satisfied,
    "The most voters who approve their own winner, when all winners get equally many",
    step=steps.MONROE,
    whole_votes=True,
)
