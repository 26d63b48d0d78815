"""The compiled annealer: its loop, its moves and its objectives. Numba compiles all of this.

It changes the ballots of a planted instance until the rule meets the instance's targets. It works
in floats, so it only proposes. `compiled.py` fills in a job, and reads the result.

The objective is the total lead of the forced losers over the intended winners, summed over the
elections. Zero means that the rule can elect the intended committees.
"""

import math
from typing import Any

import numpy as np

from ejrverify.axioms.planting import (
    MAX_BLOCS,
    MAX_CANDIDATES,
    MAX_ROWS,
    MAX_TABULATED,
    MAX_TARGETS,
)
from ejrverify.rules.compiled.building import call
from ejrverify.rules.compiled.steps import (
    START,
    TIE,
    TRIALS,
    Count,
    add,
    are_clones,
    compilable,
    has,
    lowest,
    ones,
    rank,
)

__all__ = ["BLOC_FIELDS", "JOB", "anneal", "lead_in_rounds", "lead_of_committees", "move_once"]

#: Where every outcome must fail, the objective is the mean over so many tie-breakings.
_WATCHED = 4
_NONE = -1
#: Over n: what a tie that may go the wrong way adds. One voter changes the objective by about 1/n.
_TIE_COST = 0.1
#: What a seat adds that is left empty and should not be.
_EMPTY_SEAT = 0.1
#: The committees that are compared with the intended one, beyond those that differ by one swap.
_MOST_COMMITTEES = 1000
#: One move in so many joins another row, and one in so many takes a whole row.
_JOINING, _WHOLE_ROW = 3, 4
#: Any other move takes a random part of the row, divided by one of these.
_DIVISORS = (1, 2, 9, 28)
_GRAIN = 1 << 30

BLOC_FIELDS = "free", "wanted", "held", "least", "most", "gain", "spared", "least_weight"

JOB = np.dtype(
    [
        # The objective: the addresses of the rule's step and of the function that makes a lead of
        # it, the kind of step, and the fields of the targets.
        ("step", "i8"),
        ("lead", "i8"),
        ("in_rounds", "i8"),
        ("removes", "i8"),
        ("m", "i8"),
        ("targets", "i8"),
        *((name, "i8", MAX_TARGETS) for name in ("k", "forced_losers", "every_outcome", "blocs")),
        ("has_tables", "i8"),
        ("acceptable", "u1", (MAX_TARGETS, 1 << MAX_TABULATED)),
        # The moves that are allowed: the fields of the blocs, and those of `starts.Moves`.
        *((name, "i8", MAX_BLOCS) for name in BLOC_FIELDS),
        *((name, "i8") for name in ("longest", "max_rows", "keeps_ballots")),
        # The rows, and the approvals in each target's election.
        ("size", "i8"),
        *((name, "i8", MAX_ROWS) for name in ("ballot", "weight", "bloc")),
        ("approvals", "f8", (MAX_TARGETS, MAX_CANDIDATES)),
        # The latest move: so many voters went from one row to another.
        ("source", "i8"),
        ("destination", "i8"),
        ("amount", "i8"),
        # The run.
        ("steps", "i8"),
        ("hot", "f8"),
        ("cold", "f8"),
        ("random", "u8"),
        ("own_ties", "i8", MAX_TARGETS),  # the tie-breaking where one outcome is enough
        ("watched", "i8", _WATCHED),
        ("due_to_ties", "f8"),  # the part of the latest objective that ties alone cause
        ("tried", "i8"),
    ],
    align=True,
)

#: A record of the type JOB.
KernelJob = Any


# The loop.


def anneal(job: KernelJob, count: Count, stop: Any) -> float:
    """Change the job's rows until its targets are met, the steps are done or `stop[0]` is set.

    Returns the least objective that was reached. When that is 0, all tie-breakings are tried. One
    under which a target is missed is watched from then on.
    """
    watched, current, least = 1, math.inf, math.inf
    temperature, cooling = job.hot, math.exp(math.log(job.cold / job.hot) / job.steps)
    for step in range(job.steps):
        if stop[0]:
            break
        temperature *= cooling
        if step and not _move(job):
            continue
        job.tried += 1
        limit = current - temperature * math.log((1 + _draw(job, _GRAIN)) / _GRAIN)
        trial = _objective(job, count, min(watched, _WATCHED), limit)
        if trial > limit:
            _undo(job)
            continue
        if step:
            _drop_if_empty(job, job.source)
        current = trial
        # A tie that adds to the objective is harmless if it leads to an acceptable outcome.
        if current < TIE + job.has_tables * job.due_to_ties:
            ties = _harmful_tie_breaking(job, count)
            if ties == _NONE:
                return 0.0
            if current < TIE:
                job.watched[watched % _WATCHED] = ties
                watched += 1
                current = max(TIE, _objective(job, count, min(watched, _WATCHED), math.inf))
        least = min(least, current)
    return least


# The moves.


def move_once(job: KernelJob) -> float:
    """Make one move, for the annealer in Python. Returns 0 if no draw gave an allowed one."""
    for _ in range(job.steps):
        if _move(job):
            _drop_if_empty(job, job.source)
            return 1.0
    return 0.0


@compilable
def _move(job: KernelJob) -> bool:
    """Some voters of a row change an approval or two, or join another row of their bloc.

    Returns whether the move that was drawn is allowed. If so, it has been made.
    """
    source = _draw(job, job.size)
    ballot, bloc = job.ballot[source], job.bloc[source]
    movable = job.weight[source] - job.least_weight[bloc]
    if not job.keeps_ballots and _draw(job, _JOINING):
        for _ in range(1 + _draw(job, 2)):
            ballot ^= 1 << _draw(job, job.m) & job.free[bloc]
    else:
        other = _draw(job, job.size)
        ballot = job.ballot[other] if job.bloc[other] == bloc else ballot
    if ballot == job.ballot[source] or movable <= 0 or not _allows(job, bloc, ballot):
        return False

    row = 0
    while row < job.size and (job.ballot[row] != ballot or job.bloc[row] != bloc):
        row += 1
    if row == job.size:
        job.ballot[row], job.weight[row], job.bloc[row] = ballot, 0, bloc
        job.size += 1
    some = 1 + _draw(job, movable) // _DIVISORS[_draw(job, len(_DIVISORS))]
    # A row beyond the bound can only replace the one that its voters come from.
    takes_all = not _draw(job, _WHOLE_ROW) or job.size > job.max_rows
    job.source, job.destination, job.amount = source, row, movable if takes_all else some
    _shift(job, job.amount)
    return True


@compilable
def _undo(job: KernelJob) -> None:
    _shift(job, -job.amount)
    _drop_if_empty(job, job.destination)


@compilable
def _draw(job: KernelJob, below: int) -> int:
    """A random number from 0 to below - 1, by xorshift."""
    x = job.random
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    job.random = x
    return (int(x >> np.uint64(33)) * below) >> 31


@compilable
def _allows(job: KernelJob, bloc: int, ballot: int) -> bool:
    wanted, held = ones(ballot & job.wanted[bloc]), ones(ballot & job.held[bloc])
    needed = max(job.least[bloc], held + job.gain[bloc])
    return ones(ballot) <= job.longest and held <= job.most[bloc] and wanted >= needed


@compilable
def _shift(job: KernelJob, amount: int) -> None:
    job.weight[job.source] -= amount
    job.weight[job.destination] += amount
    old, new = job.ballot[job.source], job.ballot[job.destination]
    for target in range(job.targets):
        if has(job.blocs[target], job.bloc[job.source]):
            add(job.approvals[target], old & ~new, float(-amount))
            add(job.approvals[target], new & ~old, float(amount))


@compilable
def _drop_if_empty(job: KernelJob, row: int) -> None:
    if not job.weight[row] and not job.keeps_ballots:
        job.size -= 1
        last = job.size
        job.ballot[row], job.weight[row] = job.ballot[last], job.weight[last]
        job.bloc[row] = job.bloc[last]


# The objective.


@compilable
def _objective(job: KernelJob, count: Count, watched: int, limit: float) -> float:
    """The mean over the watched tie-breakings, or infinity as soon as that is above `limit`."""
    total = job.due_to_ties = 0.0
    for i in range(watched):
        for target in range(job.targets):
            _load(job, count, target)
            count.forced_losers = _picked(job, job.forced_losers[target])
            count.ties = job.watched[i] if job.every_outcome[target] else job.own_ties[target]
            total += call(job.lead, (job, count, target, watched * limit - total))
            if total > watched * limit:
                return math.inf
    job.due_to_ties /= watched
    return total / watched


@compilable
def _harmful_tie_breaking(job: KernelJob, count: Count) -> int:
    """A tie-breaking that misses a target which every outcome has to meet, or _NONE."""
    for ties in range(TRIALS if job.in_rounds else 0):
        for target in range(job.targets):
            if not job.every_outcome[target]:
                continue
            _load(job, count, target)
            count.ties = ties
            count.forced_losers = 0 if job.has_tables else _picked(job, job.forced_losers[target])
            lead = call(job.lead, (job, count, target, math.inf))
            if job.has_tables and not job.acceptable[target, _picked(job, count.elected)]:
                return ties
            if lead and not job.has_tables:
                return ties
    return _NONE


@compilable
def _load(job: KernelJob, count: Count, target: int) -> None:
    """Copy the target's election into the count."""
    size = n = 0
    for i in range(job.size):
        count.ballots[size], count.weights[size] = job.ballot[i], job.weight[i]
        count.spared[size] = job.spared[job.bloc[i]]
        votes = has(job.blocs[target], job.bloc[i]) & (job.weight[i] > 0)
        size += votes
        n += job.weight[i] * votes
    for c in range(job.m):
        count.approvals[c] = job.approvals[target, c]
    count.size, count.n, count.m, count.k = size, n, job.m, job.k[target]
    count.quota, count.tie_cost = n / count.k, _TIE_COST / n


@compilable
def _picked(job: KernelJob, candidates: int) -> int:
    """A rule that removes candidates picks the losers, so for it each set is complemented."""
    return ((1 << job.m) - 1) & ~candidates if job.removes else candidates


# The lead in one election, for a rule that elects or removes a candidate in each round.


def lead_in_rounds(job: KernelJob, count: Count, target: int, limit: float) -> float:
    """The forced losers' relative lead, summed over the rounds until it passes `limit`."""
    losers = count.forced_losers
    allowed = ((1 << count.m) - 1) & ~losers
    ties_matter = job.every_outcome[target] != 0
    count.elected = count.stopped = count.completing = 0
    total, winner = 0.0, START
    for seat in range(count.m - count.k if job.removes else count.k):
        total += call(job.step, (count, winner))
        if count.stopped:
            return total + job.has_tables * _EMPTY_SEAT * ones(allowed & ~count.elected)
        winner = _leader(count, allowed & ~count.elected)
        count.order[seat] = winner
        count.elected |= 1 << winner
        if not losers:
            continue
        rival = _leader(count, losers)
        score, rival_score = count.scores[winner], count.scores[rival]
        is_tied = ties_matter and rival_score > score - TIE
        if rival_score > score + TIE:
            total += 1 - score / rival_score + ties_matter * count.tie_cost
        elif is_tied and (job.has_tables or not are_clones(count, winner, rival)):
            total += count.tie_cost
            job.due_to_ties += count.tie_cost
        if total > limit:
            break
    return total


@compilable
def _leader(count: Count, among: int) -> int:
    """Who has the highest score. Of several, the first in the count's tie-breaking."""
    leader, best = _NONE, -1.0
    while among:
        c = lowest(among)
        among &= among - 1
        if count.scores[c] > best + TIE:
            leader, best = c, count.scores[c]
        elif count.ties and count.scores[c] > best - TIE:
            leader = c if rank(c, count.ties) < rank(leader, count.ties) else leader
    return leader


# The same for a rule that elects the committees with the highest score.


def lead_of_committees(job: KernelJob, count: Count, target: int, limit: float) -> float:
    """The best committee's lead, and a little for each harmful one, until it passes `limit`."""
    intended = ((1 << count.m) - 1) & ~count.forced_losers
    score, most, harmful = call(job.step, (count, intended)), 0.0, 0
    # Single swaps come first, since they mostly settle it.
    entering = count.forced_losers
    while entering:
        leaving = intended
        while leaving:
            rival = intended ^ (entering & -entering) ^ (leaving & -leaving)
            lead = call(job.step, (count, rival)) - score
            most, harmful = max(most, lead), harmful + _is_harmful(job, count, target, rival, lead)
            if most > limit + TIE:
                return most
            leaving &= leaving - 1
        entering &= entering - 1
    rival = (1 << count.k) - 1
    for _ in range(_MOST_COMMITTEES if job.has_tables or not harmful else 0):
        if rival >> count.m or most > limit + TIE:
            break
        if ones(rival & count.forced_losers) > 1:
            lead = call(job.step, (count, rival)) - score
            most, harmful = max(most, lead), harmful + _is_harmful(job, count, target, rival, lead)
        rival = _next_committee(rival)
    return most + count.tie_cost * math.sqrt(harmful) if harmful else 0.0


@compilable
def _is_harmful(job: KernelJob, count: Count, target: int, rival: int, lead: float) -> bool:
    """Whether a committee with this lead over the intended one makes the rule miss the target."""
    if lead > TIE or lead < -TIE or not job.every_outcome[target]:
        return lead > TIE
    if job.has_tables:
        return not job.acceptable[target, rival]
    entering, leaving = rival & count.forced_losers, ~(rival | count.forced_losers)
    while entering and are_clones(count, lowest(entering), lowest(leaving)):
        entering, leaving = entering & (entering - 1), leaving & (leaving - 1)
    return entering != 0


@compilable
def _next_committee(committee: int) -> int:
    """The next larger number with as many bits."""
    carried = committee + (committee & -committee)
    return carried | (committee ^ carried) >> (2 + lowest(committee))
