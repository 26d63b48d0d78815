"""The ways in which the winners 1…k can fail an axiom. A set of winners is a mask, with bit j."""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

Winners = tuple[int, ...]
#: The subsets of some winners that have a given size and need a case.
Choose = Callable[[Winners, int], Iterator[Winners]]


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


def every_set(among: Winners, size: int) -> Iterator[Winners]:
    return combinations(among, size)


def first_set(among: Winners, size: int) -> Iterator[Winners]:
    """Enough for a rule without rounds, whose winners may be numbered at will."""
    yield among[:size]


def _all(k: int) -> Winners:
    return tuple(range(1, k + 1))


def _mask(winners: Winners) -> int:
    return sum(1 << j for j in winners)


def jr(k: int, ell: int, choose: Choose) -> Iterator[Deviation]:
    if ell == 1:
        yield from ejr(k, ell, choose)


def ejr(k: int, ell: int, choose: Choose) -> Iterator[Deviation]:
    """Each member approves one loser, and fewer than ℓ winners."""
    yield Deviation(ell, {}, 1, {a: 1 for a in winner_sets(k) if a.bit_count() < ell})


def pjr(k: int, ell: int, choose: Choose) -> Iterator[Deviation]:
    """Each member approves one loser, and no winner but some given ℓ − 1."""
    for winners in choose(_all(k), ell - 1):
        needs = {a: 1 for a in winner_sets(k) if not a & ~_mask(winners)}
        yield Deviation(ell, {"winners": list(winners)}, 1, needs)


def fjr(k: int, ell: int, choose: Choose) -> Iterator[Deviation]:
    """T has ℓ candidates. Each member approves β of them, and fewer than β winners."""
    for size in range(ell):
        for winners in choose(_all(k), size):
            inside = _mask(winners)
            for beta in range(1, ell + 1):
                deprived = (a for a in winner_sets(k) if a.bit_count() < beta)
                needs = {a: beta - (a & inside).bit_count() for a in deprived}
                yield Deviation(ell, {"winners": list(winners), "beta": beta}, ell - size, needs)


def core(k: int, ell: int, choose: Choose) -> Iterator[Deviation]:
    """T has ℓ candidates. Each member approves more of its losers than winners outside it."""
    for size in range(ell):
        for winners in choose(_all(k), size):
            needs = {a: (a & ~_mask(winners)).bit_count() + 1 for a in winner_sets(k)}
            yield Deviation(ell, {"winners": list(winners)}, ell - size, needs)


def fpjr(k: int, ell: int, choose: Choose) -> Iterator[Deviation]:
    """T has ℓ candidates. Each member approves β of them, and no winner but some given β − 1.

    A winner whom no member approves is of no use in T, so T's winners are among those β − 1.
    """
    for beta in range(1, ell + 1):
        for allowed in choose(_all(k), beta - 1):
            deprived = [a for a in winner_sets(k) if not a & ~_mask(allowed)]
            for size in range(beta):
                for winners in choose(allowed, size):
                    name = {"winners": list(winners), "beta": beta, "allowed": list(allowed)}
                    needs = {a: beta - (a & _mask(winners)).bit_count() for a in deprived}
                    yield Deviation(ell, name, ell - size, needs)


def sub_core(k: int, ell: int, choose: Choose) -> Iterator[Deviation]:
    """T has ℓ candidates. Each member approves one of its losers, and no winner outside it."""
    for size in range(ell):
        for winners in choose(_all(k), size):
            needs = {a: 1 for a in winner_sets(k) if not a & ~_mask(winners)}
            yield Deviation(ell, {"winners": list(winners)}, ell - size, needs)


DEVIATIONS = {
    "jr": jr,
    "ejr": ejr,
    "ejr+": ejr,
    "pjr": pjr,
    "pjr+": pjr,
    "fjr": fjr,
    "core": core,
    "fpjr": fpjr,
    "sub-core": sub_core,
}
