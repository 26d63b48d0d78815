"""How far a job's ballots are from giving the outcomes that its legs ask for."""

import math

from ejrverify.rules.compiled.building import call
from ejrverify.rules.compiled.steps import TRIALS, Count, compilable, has
from ejrverify.search.annealing.compiled.jobs import Job

__all__ = ["NONE", "cost", "spoiling_ties"]

NONE = -1

#: Over n: the cost of a tie that may go the wrong way. One voter changes a cost by about 1/n.
_TIE_COST = 0.1


@compilable
def _load(job: Job, count: Count, leg: int) -> None:
    size = n = 0
    for i in range(job.size):
        count.ballots[size], count.weights[size] = job.ballot[i], job.weight[i]
        count.spared[size] = job.spared[job.part[i]]
        votes = has(job.parts[leg], job.part[i]) & (job.weight[i] > 0)
        size += votes
        n += job.weight[i] * votes
    for c in range(job.m):
        count.approvals[c] = job.approvals[leg, c]
    count.size, count.n, count.m, count.k = size, n, job.m, job.k[leg]
    count.quota, count.tie_cost = n / count.k, _TIE_COST / n


@compilable
def _mirrored(job: Job, candidates: int) -> int:
    """Between those whom the rounds pick and those who win: a rule that removes picks the rest."""
    return ((1 << job.m) - 1) & ~candidates if job.removes else candidates


@compilable
def cost(job: Job, count: Count, ties: int, limit: float) -> float:
    """The sum over the legs, under one tie-breaking. It stops once it is above `limit`."""
    total = 0.0
    for leg in range(job.legs):
        _load(job, count, leg)
        count.forced_losers = _mirrored(job, job.barred[leg])
        count.ties = ties if job.strict[leg] else job.first_ties[leg]
        total += call(job.leg_cost, (job, count, leg, limit - total))
        if total > limit:
            break
    return total


@compilable
def spoiling_ties(job: Job, count: Count) -> int:
    """A tie-breaking under which a strict leg ends badly, or NONE."""
    for ties in range(TRIALS if job.in_rounds else 0):
        for leg in range(job.legs):
            if not job.strict[leg]:
                continue
            _load(job, count, leg)
            count.ties = ties
            count.forced_losers = 0 if job.has_tables else _mirrored(job, job.barred[leg])
            lead = call(job.leg_cost, (job, count, leg, math.inf))
            if job.has_tables and not job.acceptable[leg, _mirrored(job, count.elected)]:
                return ties
            if lead and not job.has_tables:
                return ties
    return NONE
