"""The ways in which the winners 1…k can fail an axiom. A set of winners is a mask, with bit j."""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

#: The sets of winners of a given size that need a case.
Choose = Callable[[int], Iterator[tuple[int, ...]]]


class Deviation(NamedTuple):
    ell: int
    #: What tells its cases from the others in a file, besides `ell` and `p`.
    name: dict[str, object]
    #: How many losers the group asks for.
    losers: int
    #: For each set of winners that a member may approve: how many of those losers she needs.
    needs: dict[int, int]


def winner_sets(k: int) -> range:
    return range(0, 2 << k, 2)


def every_set(k: int, size: int) -> Iterator[tuple[int, ...]]:
    return combinations(range(1, k + 1), size)


def first_set(k: int, size: int) -> Iterator[tuple[int, ...]]:
    """Enough for a rule without rounds, whose winners may be numbered at will."""
    yield tuple(range(1, size + 1))


def _mask(winners: tuple[int, ...]) -> int:
    return sum(1 << j for j in winners)


def jr(k: int, ell: int, choose: Choose) -> Iterator[Deviation]:
    if ell == 1:
        yield from ejr(k, ell, choose)


def ejr(k: int, ell: int, choose: Choose) -> Iterator[Deviation]:
    """Each member approves one loser, and fewer than ℓ winners."""
    yield Deviation(ell, {}, 1, {a: 1 for a in winner_sets(k) if a.bit_count() < ell})


def pjr(k: int, ell: int, choose: Choose) -> Iterator[Deviation]:
    """Each member approves one loser, and no winner but some given ℓ − 1."""
    for winners in choose(ell - 1):
        needs = {a: 1 for a in winner_sets(k) if not a & ~_mask(winners)}
        yield Deviation(ell, {"winners": list(winners)}, 1, needs)


def fjr(k: int, ell: int, choose: Choose) -> Iterator[Deviation]:
    """T has ℓ candidates. Each member approves β of them, and fewer than β winners."""
    for size in range(ell):
        for winners in choose(size):
            inside = _mask(winners)
            for beta in range(1, ell + 1):
                deprived = (a for a in winner_sets(k) if a.bit_count() < beta)
                needs = {a: beta - (a & inside).bit_count() for a in deprived}
                yield Deviation(ell, {"winners": list(winners), "beta": beta}, ell - size, needs)


def core(k: int, ell: int, choose: Choose) -> Iterator[Deviation]:
    """T has ℓ candidates. Each member approves more of its losers than winners outside it."""
    for size in range(ell):
        for winners in choose(size):
            needs = {a: (a & ~_mask(winners)).bit_count() + 1 for a in winner_sets(k)}
            yield Deviation(ell, {"winners": list(winners)}, ell - size, needs)


DEVIATIONS = {"jr": jr, "ejr": ejr, "ejr+": ejr, "pjr": pjr, "pjr+": pjr, "fjr": fjr, "core": core}
