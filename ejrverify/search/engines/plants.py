"""The planted violations that the `local` engine anneals, in the kernel's form."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from ejrverify.questions.question import Problem, Stage
from ejrverify.search.engines.kernel import KERNEL_RULES, MAX_ROWS, Setting
from ejrverify.search.engines.violations import (
    copies,
    ells,
    frame,
    least_shared,
    touches_few,
)

__all__ = ["Plant", "plant", "plants"]

_MAX_CANDIDATES = 61  # bits of a mask
_MAX_MAXIMIN_SEATS = 8  # its kernel looks at all subsets of the winners


class Plant(NamedTuple):
    setting: Setting
    ell: int
    #: Where annealing starts: (ballot, weight, in the group?).
    rows: tuple[tuple[int, int, int], ...]
    #: Plants that give more candidates get less time.
    handicap: float = 1.0


def plants(problem: Problem, rules: Sequence[str], strict: bool, turn: int) -> Iterator[Plant]:
    for stage in problem.stages(turn):
        for rule in rules:
            if problem.template:
                yield from _framed(problem, stage, rule, strict, turn)
            else:
                yield from _planted(problem, stage, rule, strict)


def plant(rule: str, axiom: str, strict: bool, k: int, n: int, ell: int, shared: int) -> Plant:
    """A group of ℓ quotas, all of whom approve the winners 1…`shared`."""
    winners, common, group = (2 << k) - 2, (2 << shared) - 2, -(-ell * n // k)
    inside = ((1 << ell) - 2 if touches_few(axiom) else winners) & ~common
    setting = Setting(KERNEL_RULES.index(rule), k, n, k + 1, 1, strict, inside, winners, ell, 0)
    rows = [(1 | common, group, 1), (winners & ~common, n - group, 0)]
    losers = copies(axiom, ell, shared)
    handicap = min(losers, 2) * 8.0 ** max(0, losers - 2)
    return Plant(setting, ell, tuple(row for row in rows if row[1]), handicap)


def _planted(problem: Problem, stage: Stage, rule: str, strict: bool) -> Iterator[Plant]:
    most = _MAX_MAXIMIN_SEATS if rule == "maximin-support" else _MAX_CANDIDATES - 1
    for k in (k for k in stage.seats if k <= most):
        for ell in ells(problem.axiom, k):
            least = least_shared(problem, k, ell)
            for shared in sorted(s for s in {least, ell - 2, ell - 1} if least <= s < ell):
                for n in _voters(rule, k, ell, stage.voters):
                    yield plant(rule, problem.axiom, strict, k, n, ell, shared)


def _voters(rule: str, k: int, ell: int, most: int) -> Sequence[int]:
    """The n to try: a group above ℓn/k is harder to deprive, so those that need no rounding up."""
    if rule in ("hare-av", "greedy-monroe"):  # these fail through their own rounding
        return range(1, min(most, 3 * k) + 1)
    sizes = range(most, max(0, most - 2 * k), -1)
    return sorted(sizes, key=lambda n: (-ell * n % k) / n)[:2]


def _framed(problem: Problem, stage: Stage, rule: str, strict: bool, turn: int) -> Iterator[Plant]:
    template, k, random = problem.template, problem.min_seats, Random(turn % 20)
    assert template is not None
    if template.m > _MAX_CANDIDATES or len(template.ballots) >= MAX_ROWS:
        return
    if rule == "maximin-support" and k > _MAX_MAXIMIN_SEATS:
        return
    masks = [sum(1 << template.position[c] for c in b.approves) for b in template.ballots]
    for found in filter(None, dict.fromkeys(frame(problem, random) for _ in range(100))):
        barred = sum(1 << template.position[c] for c in found.barred)
        others = [i for i in range(len(masks)) if i not in found.group]
        for n in _voters(rule, k, found.ell, stage.voters):
            group = -(-found.ell * n // k) if others else n
            weights = _spread(group, found.group) | _spread(n - group, others)
            rows = tuple((mask, weights[i], int(i in found.group)) for i, mask in enumerate(masks))
            floor = int(all(weights.values()))
            setting = Setting(
                KERNEL_RULES.index(rule), k, n, template.m, barred, strict, floor=floor
            )
            # Keeping every ballot is preferred, but some templates need one to go.
            if floor:
                yield Plant(setting, found.ell, rows)
            if turn >= 20:
                yield Plant(setting._replace(floor=0), found.ell, rows)


def _spread(total: int, rows: Sequence[int]) -> dict[int, int]:
    return {row: (total + i) // len(rows) for i, row in enumerate(rows)}
