"""The Thiele rules. `worth(u)`, which is not negative, is what a voter's u-th winner adds."""

from ..clock import timed
from ..thiele import Worth
from .program import Program, Terms


def lead(program: Program, worth: Worth, j: int, pool: list[int], beside: int) -> Terms:
    """What j adds to the other winners up to `beside`, less what c adds, summed over the pool."""
    others = sum(1 << i for i in range(1, beside + 1) if i != j)
    terms: Terms = []
    for mask, form in timed(program.weights.items()):
        if votes := sum((mask >> j & 1) - (mask >> c & 1) for c in pool):
            terms.append((votes * worth((mask & others).bit_count() + 1), form))
    return terms


def sequential(worth: Worth, program: Program, p: int) -> None:
    for j in range(1, program.k + 1):
        for name, pool in program.rivals(j):
            program.rows[f"B{name}"] = lead(program, worth, j, pool, beside=j), 0


def optimal(worth: Worth, program: Program, p: int) -> None:
    """It does not raise the score to swap a winner for a loser."""
    for j in range(1, program.k + 1):
        for name, pool in program.rivals(j, later=False):
            program.rows[f"B{name}"] = lead(program, worth, j, pool, beside=program.k), 0
