"""The cost of one leg, for a rule that elects the committees with the highest score."""

import math

from ejrverify.rules.compiled.building import call
from ejrverify.rules.compiled.steps import TIE, Count, are_clones, compilable, lowest, ones
from ejrverify.search.annealing.compiled.jobs import Job

__all__ = ["leg_cost"]

#: The committees that are looked at beyond the single swaps.
_MOST_COMMITTEES = 1000


@compilable
def _next_committee(committee: int) -> int:
    """The next larger number with as many bits."""
    carried = committee + (committee & -committee)
    return carried | (committee ^ carried) >> (2 + lowest(committee))


@compilable
def _threatens(job: Job, count: Count, leg: int, rival: int, lead: float) -> bool:
    """Whether a committee with this lead over the planted one spoils the leg."""
    if lead > TIE or lead < -TIE or not job.strict[leg]:
        return lead > TIE
    if job.has_tables:
        return not job.acceptable[leg, rival]
    entering, leaving = rival & count.forced_losers, ~(rival | count.forced_losers)
    while entering and are_clones(count, lowest(entering), lowest(leaving)):
        entering, leaving = entering & (entering - 1), leaving & (leaving - 1)
    return entering != 0


def leg_cost(job: Job, count: Count, leg: int, limit: float) -> float:
    """The best committee's lead, and a little for each that threatens, until it passes `limit`."""
    planted = ((1 << count.m) - 1) & ~count.forced_losers
    score, most, threats = call(job.step, (count, planted)), 0.0, 0
    # Single swaps come first, since they mostly settle it.
    entering = count.forced_losers
    while entering:
        leaving = planted
        while leaving:
            rival = planted ^ (entering & -entering) ^ (leaving & -leaving)
            lead = call(job.step, (count, rival)) - score
            most, threats = max(most, lead), threats + _threatens(job, count, leg, rival, lead)
            if most > limit + TIE:
                return most
            leaving &= leaving - 1
        entering &= entering - 1
    rival = (1 << count.k) - 1
    for _ in range(_MOST_COMMITTEES if job.has_tables or not threats else 0):
        if rival >> count.m or most > limit + TIE:
            break
        if ones(rival & count.forced_losers) > 1:
            lead = call(job.step, (count, rival)) - score
            most, threats = max(most, lead), threats + _threatens(job, count, leg, rival, lead)
        rival = _next_committee(rival)
    return most + count.tie_cost * math.sqrt(threats) if threats else 0.0
