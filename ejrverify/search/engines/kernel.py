"""The annealer's inner loop: the greedy rules again, in floats and compiled. It only proposes.

A profile is a table with a row (ballot, weight, in the group?) for each distinct ballot, where a
ballot is a bit mask over the candidates. The rule is run as if the `barred` candidates could not
win. The cost is how far they beat its winners, so at cost 0 the real rule need not elect them.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

__all__ = ["MAX_ROWS", "Setting", "anneal", "cost"]

STV, SEQ_PAV, SEQ_PHRAGMEN, HARE_AV, GREEDY_MONROE, MAXIMIN, AV = range(7)
BALLOT, WEIGHT, GROUP = range(3)
MAX_ROWS = 64

_TIE = 1e-9
_POOL = 4  # tie-breakings that the cost looks at, when every outcome must fail
_TRIALS = 100  # and those that a profile of cost 0 must then withstand


class Setting(NamedTuple):
    rule: int
    k: int
    n: int
    m: int
    barred: int
    #: Whether every outcome must fail, so that a tie with a barred candidate costs too.
    strict: bool
    #: The approvals that may change, in the group and outside it. Both 0 for a template.
    free_inside: int = 0
    free_outside: int = 0
    #: The most candidates that a member of the group approves.
    longest: int = 0
    #: The least weight of a row of a template.
    floor: int = 0


def _compiled(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(nogil=True, cache=True, error_model="numpy")(function)
    except RuntimeError:  # there is no folder to keep the compiled code in
        return numba.njit(nogil=True, error_model="numpy")(function)


@numba.extending.intrinsic
def _lowest(context: Any, mask: Any) -> Any:
    """The position of the lowest bit that is set, as one machine instruction."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.int64), emit


@_compiled
def _count(mask: int) -> int:
    bits = 0
    while mask:
        mask &= mask - 1
        bits += 1
    return bits


@_compiled
def _add(sums: np.ndarray, mask: int, amount: float) -> None:
    while mask:
        sums[_lowest(mask)] += amount
        mask &= mask - 1


@_compiled
def _rank(item: int, ties: int) -> int:
    """The item's place in tie-breaking number `ties`. Number 0 is the natural order."""
    return (
        ((item + 1) * (ties * 2654435761 % 1000003 + 1) * (item + ties)) % 1000003 if ties else item
    )


@_compiled
def _maximin(rows: np.ndarray, size: int, earlier: int, latest: int, scores: np.ndarray) -> None:
    """Lower each score to the average of the sets that hold it and the latest winner."""
    subset = earlier
    while True:
        members = subset | latest
        for c in range(len(scores)):
            covered = 0
            for i in range(size):
                if rows[i, BALLOT] & (members | 1 << c):
                    covered += rows[i, WEIGHT]
            scores[c] = min(scores[c], covered / (_count(members) + 1))
        if not subset:
            return
        subset = (subset - 1) & earlier


@_compiled
def _remove_voters(
    s: Setting, rows: np.ndarray, size: int, winner: int, due: float, ties: int, work: np.ndarray
) -> None:
    """The group's voters go first if some outcome is to fail, and last if every one must."""
    left, sums = work[0], work[1]
    while due > 0:
        first, least = -1, 0
        for i in range(size):
            if rows[i, BALLOT] >> winner & 1 and left[i] > 0:
                place = _rank(rows[i, BALLOT], ties)
                if ties < _TRIALS // 2 and rows[i, GROUP] == s.strict:
                    place += 1 << 62
                if first < 0 or place < least:
                    first, least = i, place
        if first < 0:
            return
        gone = min(due, left[first])
        left[first] -= gone
        due -= gone
        _add(sums, rows[first, BALLOT], -gone)


@_compiled
def _clones(rows: np.ndarray, size: int, a: int, b: int) -> bool:
    for i in range(size):
        if rows[i, WEIGHT] and (rows[i, BALLOT] >> a ^ rows[i, BALLOT] >> b) & 1:
            return False
    return True


@_compiled
def cost(
    s: Setting, rows: np.ndarray, size: int, ties: int, limit: float, work: np.ndarray
) -> float:
    """The sum over rounds of the barred candidates' relative lead. It stops once above `limit`.

    `work` is scratch space of shape (5, MAX_ROWS). Its last row receives the order of election.
    """
    # What each ballot counts for, its sum for each candidate, and the candidates' scores.
    values, sums, approvals, order = work[0], work[1], work[2], work[4]
    scores = work[3] if s.rule == SEQ_PHRAGMEN else sums
    for c in range(s.m):
        sums[c] = 0.0
    for i in range(size):
        values[i] = 0.0 if s.rule == SEQ_PHRAGMEN else rows[i, WEIGHT]
        _add(sums, rows[i, BALLOT], float(rows[i, WEIGHT]))
    if s.rule == SEQ_PHRAGMEN:
        for c in range(s.m):
            approvals[c], sums[c] = sums[c], 0.0
    total, elected = 0.0, 0
    for j in range(s.k):
        winner, rival, best, most = 0, 0, -1.0, -1.0
        for c in range(s.m):
            if elected >> c & 1:
                continue
            if s.rule == SEQ_PHRAGMEN:
                scores[c] = approvals[c] / (1 + sums[c])
            if s.barred >> c & 1:
                if scores[c] > most:
                    rival, most = c, scores[c]
            elif scores[c] > best + _TIE or (
                ties and scores[c] > best - _TIE and _rank(c, ties) < _rank(winner, ties)
            ):
                winner, best = c, scores[c]
        order[j] = winner
        if most > best + _TIE:
            total += 1 - best / most + s.strict * 0.1 / s.n
        elif s.strict and most > best - _TIE and not _clones(rows, size, winner, rival):
            total += 0.1 / s.n
        if total > limit or j + 1 == s.k:
            break

        if s.rule == HARE_AV or s.rule == GREEDY_MONROE:
            more = s.n % s.k > (0 if s.rule == HARE_AV else j)
            _remove_voters(s, rows, size, winner, float(s.n // s.k + more), ties, work)
        elif s.rule == MAXIMIN:
            _maximin(rows, size, elected, 1 << winner, sums[: s.m])
        elif s.rule != AV and best > _TIE:
            factor = max(0.0, 1 - s.n / s.k / best)
            for i in range(size):
                if rows[i, BALLOT] >> winner & 1:
                    if s.rule == STV:
                        new = values[i] * factor
                    elif s.rule == SEQ_PAV:
                        new = rows[i, WEIGHT] / (2 + _count(rows[i, BALLOT] & elected))
                    else:
                        new = rows[i, WEIGHT] / best
                    _add(sums, rows[i, BALLOT], new - values[i])
                    values[i] = new
        elected |= 1 << winner
    return total


@_compiled
def _draw(state: np.ndarray, below: int) -> Any:
    """A random number from 0 to below - 1, by xorshift."""
    x = state[0]
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    state[0] = x
    return (np.int64(x >> np.uint64(33)) * below) >> 31


@_compiled
def _move(s: Setting, rows: np.ndarray, size: int, random: np.ndarray) -> int:
    """Let some voters of a row change an approval or two, or join another row.

    Returns the new number of rows, or 0 if the move is not allowed.
    """
    source = _draw(random, size)
    ballot, weight, inside = rows[source, BALLOT], rows[source, WEIGHT], rows[source, GROUP]
    free = s.free_inside if inside else s.free_outside
    if free and _draw(random, 3):
        for _ in range(1 + _draw(random, 2)):
            ballot ^= 1 << _draw(random, s.m) & free
    else:
        other = _draw(random, size)
        ballot = rows[other, BALLOT] if rows[other, GROUP] == inside else ballot
    if ballot == rows[source, BALLOT] or weight <= s.floor:
        return 0
    if free and inside and _count(ballot) > s.longest:
        return 0
    amount = 1 + _draw(random, weight - s.floor) // (1 + _draw(random, 4) ** 3)
    if not _draw(random, 4):
        amount = weight - s.floor
    target = 0
    while target < size and rows[target, BALLOT] != ballot:
        target += 1
    if target == MAX_ROWS:
        return 0
    if target == size:
        rows[size, BALLOT], rows[size, WEIGHT], rows[size, GROUP] = ballot, 0, inside
        size += 1
    rows[target, WEIGHT] += amount
    rows[source, WEIGHT] -= amount
    if not rows[source, WEIGHT] and s.free_outside:
        size -= 1
        for column in range(3):
            rows[source, column] = rows[size, column]
    return size


@_compiled
def anneal(
    s: Setting,
    rows: np.ndarray,
    size: int,
    steps: int,
    hot: float,
    cold: float,
    random: np.ndarray,
    work: np.ndarray,
    stop: np.ndarray,
) -> tuple[float, int, int]:
    """Change `rows` until its cost is 0, the steps are done or `stop[0]` is set.

    Returns the least cost that was met, the number of rows, and the profiles that were tried.
    """
    trial = np.empty_like(rows)
    pool = np.zeros(_POOL, np.int64)
    pooled, tried = 1, 0
    current = least = math.inf
    temperature, cooling = hot, (cold / hot) ** (1 / steps)
    for _ in range(steps):
        if stop[0]:
            break
        temperature *= cooling
        for i in range(size):
            for column in range(3):
                trial[i, column] = rows[i, column]
        trial_size = _move(s, trial, size, random) if tried else size
        if not trial_size:
            continue
        tried += 1
        used = min(pooled, _POOL)
        limit = used * (current - temperature * math.log((1 + _draw(random, 1 << 30)) / (1 << 30)))
        total = 0.0
        for i in range(used):
            if total <= limit:
                total += cost(s, trial, trial_size, pool[i], limit - total, work)
        if total > limit:
            continue
        current, size = total / used, trial_size
        for i in range(size):
            for column in range(3):
                rows[i, column] = trial[i, column]
        for ties in range(_TRIALS if s.strict and not current else 0):
            current = cost(s, rows, size, ties, math.inf, work) / min(pooled + 1, _POOL)
            if current:
                pool[pooled % _POOL] = ties
                pooled += 1
                break
        least = min(least, current)
        if not current:
            break
    return least, size, tried
