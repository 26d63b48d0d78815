"""The rules that elect the most supported candidate and remove some of that support."""

from collections.abc import Callable
from fractions import Fraction

from .program import Classes, Number, Program, added, approving, merged
from .thiele import lead


def _rounds(program: Program, p: int, removed: list[tuple[Number, Number]]) -> None:
    """The first p rounds remove between two amounts, and the others all of a smaller support."""
    left = program.weights
    for j, (least, most) in enumerate(removed, 1):
        support = approving(left, j)
        for name, pool in program.rivals(j):
            program.rows[f"B{name}"] = [(len(pool), support), (-1, approving(left, *pool))], 0
        kept: Classes = {}
        if j <= p:
            program.products.append({mask: form for mask, form in left.items() if mask >> j & 1})
            program.box.append((0, 1))
            kept = {mask: [(j, mask)] for mask in program.products[-1]}
            program.rows[f"Q{j}+"] = [(1, support), (-1, added(kept))], least
        program.rows[f"Q{j}-"] = [(-1, support), (1, added(kept))], -most
        left = merged(left, j, kept)


def phragmen_stv(program: Program, p: int) -> None:
    _rounds(program, p, [(program.q, program.q)] * program.k)


def hare_size(n: int, k: int, j: int) -> int:
    return -(-n // k)


def monroe_size(n: int, k: int, j: int) -> int:
    return n // k + (j <= n % k)


def whole_voters(size: Callable[[int, int, int], int], program: Program, p: int) -> None:
    """Round j removes any `size(n, k, j)` of the supporters, so each class keeps its own share."""
    n, k = program.voters, program.k
    program.common_factors = False
    if not program.counted:
        # A size is within (k − 1)/k voters of n/k, and a voter weighs k/n or less.
        rounding = Fraction(k - 1, n)
        _rounds(program, p, [(1 - rounding, 1 + rounding)] * k)
        return
    _rounds(program, p, [(size(n, k, j), size(n, k, j)) for j in range(1, k + 1)])
    program.whole += [(j, b) for j, classes in enumerate(program.products, 1) for b in classes]
    if program.claim.ties == "all":
        _break_ties_by_seq_pav(program)


def _break_ties_by_seq_pav(program: Program) -> None:
    """If every outcome fails, then so does this one. A lead of one voter outweighs any score."""
    for j in range(1, program.k + 1):
        for name, pool in program.rivals(j):
            supports, _ = program.rows[f"B{name}"]
            scores = lead(program, lambda u: Fraction(1, u), j, pool, beside=j)
            program.rows[f"T{name}"] = [(program.voters * c, f) for c, f in supports] + scores, 0
