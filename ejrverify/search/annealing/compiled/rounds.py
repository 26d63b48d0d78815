"""The cost of one leg, for a rule that elects or removes a candidate in each round."""

from ejrverify.rules.compiled.building import call
from ejrverify.rules.compiled.steps import (
    START,
    TIE,
    Count,
    are_clones,
    compilable,
    lowest,
    ones,
    rank,
)
from ejrverify.search.annealing.compiled.jobs import Job

__all__ = ["leg_cost"]

_NOBODY = -1
#: The cost of a seat that is left empty and should not be.
_EMPTY_SEAT = 0.1


@compilable
def _leader(count: Count, among: int) -> int:
    """Who has the highest score. Of several, the first in the count's tie-breaking."""
    leader, best = _NOBODY, -1.0
    while among:
        c = lowest(among)
        among &= among - 1
        if count.scores[c] > best + TIE:
            leader, best = c, count.scores[c]
        elif count.ties and count.scores[c] > best - TIE:
            leader = c if rank(c, count.ties) < rank(leader, count.ties) else leader
    return leader


def leg_cost(job: Job, count: Count, leg: int, limit: float) -> float:
    """The sum over the rounds of the barred candidates' relative lead, until it passes `limit`."""
    barred = count.forced_losers
    allowed = ((1 << count.m) - 1) & ~barred
    strict = job.strict[leg] != 0
    count.elected = count.stopped = count.completing = 0
    total, winner = 0.0, START
    for turn in range(count.m - count.k if job.removes else count.k):
        total += call(job.step, (count, winner))
        if count.stopped:
            return total + job.has_tables * _EMPTY_SEAT * ones(allowed & ~count.elected)
        winner = _leader(count, allowed & ~count.elected)
        count.order[turn] = winner
        count.elected |= 1 << winner
        if not barred:
            continue
        rival = _leader(count, barred)
        best, most = count.scores[winner], count.scores[rival]
        is_tied = strict and most > best - TIE
        if most > best + TIE:
            total += 1 - best / most + strict * count.tie_cost
        elif is_tied and (job.has_tables or not are_clones(count, winner, rival)):
            total += count.tie_cost
            job.for_ties += count.tie_cost
        if total > limit:
            break
    return total
