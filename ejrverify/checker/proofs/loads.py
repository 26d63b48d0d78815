"""seq-Phragmén, with loads as time."""

from fractions import Fraction

from .program import Classes, Program, added, approving, merged


def seq_phragmen(program: Program, p: int) -> None:
    """Before round j each unit of weight earns factor j. The winner's supporters then spend q."""
    weights, q = program.weights, program.q
    money: Classes = {}
    size = program.group_size
    size = int(size) if size.denominator == 1 else size  # as exact, and faster
    if program.strict_rows:
        program.strict_rows.add("E1")  # it is row G times the first factor, which is positive
    for j in range(1, program.k + 1):
        program.products.append(weights)
        program.box.append((0, max(Fraction(1), 1 / program.claim.quota)))
        earned = {mask: [(j, mask)] for mask in weights}
        by_group, by_all = program.of_group(earned), added(earned)
        program.rows[f"E{j}"] = [(program.total, by_group), (-size, by_all)], 0
        money = {mask: money.get(mask, []) + earned[mask] for mask in weights}
        program.rows[f"Q{j}+"] = [(1, approving(money, j))], q
        program.rows[f"Q{j}-"] = [(-1, approving(money, j))], -q
        for name, pool in program.rivals(j):
            program.rows[f"B{name}"] = [(-1, approving(money, *pool))], -len(pool) * q
        weights, money = merged(weights, j, weights), merged(money, j, {})
