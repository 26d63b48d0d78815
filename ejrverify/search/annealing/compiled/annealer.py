"""The annealer's inner loop."""

import math
from typing import Any

from ejrverify.rules.compiled.steps import TIE, Count, compilable
from ejrverify.search.annealing.compiled.costs import NONE, cost, spoiling_ties
from ejrverify.search.annealing.compiled.jobs import POOL, Job
from ejrverify.search.annealing.compiled.moves import draw, keep, move, undo

__all__ = ["anneal", "wander"]

_GRAIN = 1 << 30


@compilable
def _pooled_cost(job: Job, count: Count, used: int, limit: float) -> float:
    """The mean over the tie-breakings in the pool. It stops once it is above `limit`."""
    total = job.for_ties = 0.0
    for i in range(used):
        total += cost(job, count, job.pool[i], used * limit - total)
        if total > used * limit:
            return math.inf
    job.for_ties /= used
    return total / used


def anneal(job: Job, count: Count, stop: Any) -> float:
    """Change the job's rows until its legs hold, the steps are done or `stop[0]` is set.

    Returns the least cost that was met, which is 0 if the legs hold. A tie-breaking that spoils
    rows of cost 0 joins the pool, and so counts from then on.
    """
    pooled, current, least = 1, math.inf, math.inf
    temperature, cooling = job.hot, math.exp(math.log(job.cold / job.hot) / job.steps)
    for step in range(job.steps):
        if stop[0]:
            break
        temperature *= cooling
        if step and not move(job):
            continue
        job.tried += 1
        limit = current - temperature * math.log((1 + draw(job, _GRAIN)) / _GRAIN)
        trial = _pooled_cost(job, count, min(pooled, POOL), limit)
        if trial > limit:
            undo(job)
            continue
        if step:
            keep(job)
        current = trial
        # With tables of acceptable outcomes, a tie that costs may yet be harmless.
        if current < TIE + job.has_tables * job.for_ties:
            ties = spoiling_ties(job, count)
            if ties == NONE:
                return 0.0
            if current < TIE:
                job.pool[pooled % POOL] = ties
                pooled += 1
                current = max(TIE, _pooled_cost(job, count, min(pooled, POOL), math.inf))
        least = min(least, current)
    return least


def wander(job: Job) -> float:
    """Make one move, for a caller that judges it itself. Returns 0 if none was allowed."""
    for _ in range(job.steps):
        if move(job):
            keep(job)
            return 1.0
    return 0.0
