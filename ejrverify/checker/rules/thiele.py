"""The Thiele families. A voter with u winners adds worth(1) + … + worth(u) to the score."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from ..clock import tick
from ..document import Election
from ..thiele import Worth
from ..ties import Moves, State, ends, optimal, sequential
from ..twins import Set, leading
from .sums import ZERO, best, total


def best_committees(worth: Worth, e: Election, within: Set) -> Iterator[Set]:
    sums = [ZERO]
    while len(sums) <= e.k:
        tick()
        sums.append(sums[-1] + worth(len(sums)))

    def score(e: Election, committee: Set) -> Fraction | int:
        return sum(weight * sums[len(ballot & committee)] for weight, ballot in e.voters())

    return optimal(score, e, within)


def one_round(worth: Worth, e: Election, winners: Set, memory: None) -> Moves:
    """The candidate who adds most to the score."""
    gains = [worth(len(ballot & winners) + 1) for ballot in e.ballots]
    for c in best({c: total(e, c, gains) for c in e.candidates - winners}):
        yield c, None


def adding(worth: Worth, e: Election, within: Set) -> Iterator[Set]:
    return sequential(partial(one_round, worth), e, within)


def removing(worth: Worth, e: Election, within: Set) -> Iterator[Set]:
    """From all candidates, remove one whose loss is least until k are left."""

    def following(state: State) -> Iterator[State]:
        left = state[0]
        if len(left) > e.k:
            losses = {i: worth(len(b & left)) for i, b in enumerate(e.ballots) if b & left}
            for c in best({c: -total(e, c, losses) for c in left}):
                yield left - {c}, None

    def wanted(left: Set) -> bool:
        return len(left & within) >= e.k and left == leading(e.twins, left)

    return ends((e.candidates, None), following, wanted)
