"""The Thiele rules. `worth(u)`, which is not negative, is what a voter's u-th winner adds."""

from ..thiele import Worth
from .program import Form, Number, Program


def lead(program: Program, worth: Worth, j: int, pool: list[int]) -> list[tuple[Number, Form]]:
    """What winner j adds to the winners before it, less what a rival adds, summed over the pool."""
    earlier = (1 << j) - 2
    terms: list[tuple[Number, Form]] = []
    for mask, form in program.weights.items():
        if votes := sum((mask >> j & 1) - (mask >> c & 1) for c in pool):
            terms.append((votes * worth((mask & earlier).bit_count() + 1), form))
    return terms


def sequential(worth: Worth, program: Program, p: int) -> None:
    for j in range(1, program.k + 1):
        for name, pool in program.rivals(j):
            program.rows[f"B{name}"] = lead(program, worth, j, pool), 0


def optimal(worth: Worth, program: Program, p: int) -> None:
    """It does not raise the score to swap a winner for a loser."""
    for j in range(1, program.k + 1):
        for pool in program.pools:
            terms: list[tuple[Number, Form]] = []
            for mask, form in program.weights.items():
                others = (mask & ~program.losers & ~(1 << j)).bit_count()
                votes = sum((mask >> j & 1) - (mask >> c & 1) for c in pool)
                terms.append((votes * worth(others + 1), form))
            program.rows[f"B{j}.{pool[0]}"] = terms, 0
