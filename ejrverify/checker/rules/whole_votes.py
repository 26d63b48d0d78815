"""HareAV and Greedy Monroe: the most approved candidate wins, and any of its voters may leave."""

from collections import Counter
from math import ceil

from ..clock import timed
from ..document import Election, require
from ..ties import Moves
from ..twins import Set, splits
from .sums import best

#: The voters who are left: how many approve each set of losers.
Left = frozenset[tuple[Set, int]]


def hare_av(e: Election, winners: Set, memory: Left | None) -> Moves:
    """⌈n/k⌉ voters leave."""
    return _one_round(e, winners, memory, ceil(e.quota))


def greedy_monroe(e: Election, winners: Set, memory: Left | None) -> Moves:
    """⌈n/k⌉ voters leave in the first n mod k rounds, and ⌊n/k⌋ after that."""
    least, larger = divmod(int(sum(e.weights)), e.k)
    return _one_round(e, winners, memory, least + (len(winners) < larger))


def _one_round(e: Election, winners: Set, memory: Left | None, leaving: int) -> Moves:
    require(e.is_whole(), "this rule needs whole weights")
    left = [(b, int(weight)) for weight, b in e.voters()] if memory is None else list(memory)
    support = {c: sum(count for b, count in left if c in b) for c in timed(e.candidates - winners)}
    for c in best(support):
        limits = [count if c in ballot else 0 for ballot, count in left]
        for gone in splits(min(leaving, support[c]), limits):
            after: Counter[Set] = Counter()
            for i, (ballot, count) in enumerate(left):
                after[ballot - {c}] += count - gone[i]
            yield c, frozenset((b, count) for b, count in after.items() if b and count)
