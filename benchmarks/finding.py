"""Whether searches find the known failures: `python benchmarks/finding.py [PART...]`.

A cell's search ends as soon as it has succeeded, and its seeds as soon as two have.
"""

import argparse
import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import known_failures as known
from known_failures import Cell
from measure import header, row

import ejrverify as ev

ENOUGH_SEEDS = 2


class Part(NamedTuple):
    title: str
    cells: Iterable[Cell]
    #: The search's options for a cell.
    options: Callable[[Cell], dict[str, Any]] = lambda cell: {}
    #: The place in (k, n, m) that must be no larger than the known one's, if any.
    compared: slice = slice(0)


def within_size(cell: Cell) -> dict[str, Any]:
    return {"k": cell.size[0], "max_voters": cell.size[1], "budget": 120}


def fewest_voters(cell: Cell) -> dict[str, Any]:
    return {"minimize": "voters"}


PARTS = {
    "sizes": Part("Given k and n", known.EJR, within_size, slice(3)),
    "deviations": Part("From nothing", known.DEVIATIONS, compared=slice(1)),
    "black-boxes": Part("As a black box", known.BLACK_BOXES),
    # Up to its earliest hit, a search is the same with `--minimize` as without.
    "table": Part("`--minimize voters`", known.BEYOND_GROUPS, fewest_voters, slice(1, 2)),
    "book": Part("`--minimize voters`", known.book(), fewest_voters, slice(1, 2)),
}


def attempt(part: Part, cell: Cell, **options: Any) -> tuple[bool, str]:
    """Whether the search succeeded, and its size and times."""

    def is_small(found: ev.Counterexample) -> bool:
        return not cell.size or found.size[part.compared] <= cell.size[part.compared]

    def stop_if_small(found: ev.Counterexample) -> None:
        hits.append(time.perf_counter() - began)
        if is_small(found):
            raise KeyboardInterrupt

    hits: list[float] = []
    began, options = time.perf_counter(), part.options(cell) | options
    result = ev.run_search(cell.rule, cell.axiom, ties=cell.ties, on_best=stop_if_small, **options)
    if not (found := result.counterexample):
        return False, f"none in {result.seconds:.0f} s"
    return is_small(found), f"a hit in {hits[0]:.1f} s, {found.size} in {hits[-1]:.1f} s"


def measure(part: Part, words: list[str], seeds: list[int], **options: Any) -> None:
    header(part.title, "Axiom", "Ties", "Known (k, n, m)", *(f"Seed {seed}" for seed in seeds))
    for cell in part.cells:
        if not set(words) <= {cell.rule, cell.axiom, cell.ties, *map(str, (cell.size or ())[:1])}:
            continue
        attempts: list[tuple[bool, str]] = []
        for seed in seeds:
            is_settled = sum(success for success, _ in attempts) >= ENOUGH_SEEDS
            attempts.append((True, "") if is_settled else attempt(part, cell, seed=seed, **options))
        texts = (text if success else f"**{text}**" for success, text in attempts)
        row(f"`{cell.rule}`", cell.axiom, cell.ties, cell.size or "", *texts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--only", nargs="+", default=[], help="a cell's rule, axiom, ties or k")
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2])
    parser.add_argument("--budget", type=float)
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    if not set(given.parts) <= PARTS.keys():
        parser.error(f"the parts are {', '.join(PARTS)}")
    options = {name: value for name in ("budget", "workers") if (value := getattr(given, name))}
    for name in given.parts or PARTS:
        measure(PARTS[name], given.only, given.seeds, **options)


if __name__ == "__main__":
    main()
