"""The annealer's one move: some voters of a row change an approval or two, or join another row."""

import numpy as np

from ejrverify.axioms.planting.layouts import MAX_ROWS
from ejrverify.rules.compiled.steps import add, compilable, has, ones
from ejrverify.search.annealing.compiled.jobs import Job

__all__ = ["draw", "keep", "move", "undo"]

#: One move in so many joins another row, and one in so many takes the whole row.
_JOINING, _WHOLE_ROW = 3, 4
#: The block of voters is a random part of the row, divided by one of these.
_DIVISORS = (1, 2, 9, 28)


@compilable
def draw(job: Job, below: int) -> int:
    """A random number from 0 to below - 1, by xorshift."""
    x = job.random
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    job.random = x
    return (int(x >> np.uint64(33)) * below) >> 31


@compilable
def _allows(job: Job, part: int, ballot: int) -> bool:
    wanted, held = ones(ballot & job.wanted[part]), ones(ballot & job.held[part])
    needed = max(job.least[part], held + job.gain[part])
    return ones(ballot) <= job.longest and held <= job.most[part] and wanted >= needed


@compilable
def _shift(job: Job, amount: int) -> None:
    job.weight[job.source] -= amount
    job.weight[job.target] += amount
    old, new = job.ballot[job.source], job.ballot[job.target]
    for leg in range(job.legs):
        if has(job.parts[leg], job.part[job.source]):
            add(job.approvals[leg], old & ~new, float(-amount))
            add(job.approvals[leg], new & ~old, float(amount))


@compilable
def move(job: Job) -> bool:
    """Whether the move that was drawn is allowed. If so it is made, and `keep` or `undo` is due."""
    source = draw(job, job.size)
    ballot, part, movable = job.ballot[source], job.part[source], job.weight[source] - job.floor
    if not job.has_menu and draw(job, _JOINING):
        for _ in range(1 + draw(job, 2)):
            ballot ^= 1 << draw(job, job.m) & job.free[part]
    else:
        other = draw(job, job.size)
        ballot = job.ballot[other] if job.part[other] == part else ballot
    if ballot == job.ballot[source] or movable <= 0 or not _allows(job, part, ballot):
        return False
    target = 0
    while target < job.size and (job.ballot[target] != ballot or job.part[target] != part):
        target += 1
    if target >= MAX_ROWS - 1:
        return False
    if target == job.size:
        job.ballot[target], job.weight[target], job.part[target] = ballot, 0, part
        job.size += 1
    block = 1 + draw(job, movable) // _DIVISORS[draw(job, len(_DIVISORS))]
    job.source, job.target = source, target
    job.amount = block if draw(job, _WHOLE_ROW) else movable
    _shift(job, job.amount)
    return True


@compilable
def _drop_if_empty(job: Job, row: int) -> None:
    if not job.weight[row] and not job.has_menu:
        job.size -= 1
        last = job.size
        job.ballot[row], job.weight[row] = job.ballot[last], job.weight[last]
        job.part[row] = job.part[last]


@compilable
def keep(job: Job) -> None:
    _drop_if_empty(job, job.source)


@compilable
def undo(job: Job) -> None:
    _shift(job, -job.amount)
    _drop_if_empty(job, job.target)
