"""Failures that are known to exist, and what it takes for a search to have found each."""

import runpy
from pathlib import Path
from typing import Any, NamedTuple

Size = tuple[int, int, int]


class Cell(NamedTuple):
    """A failure, with the size (k, n, m) of a known counterexample."""

    rule: str
    axiom: str
    ties: str
    size: Size | None = None


class Failure(NamedTuple):
    rule: str
    axiom: str
    ties: str
    #: The search's options.
    options: dict[str, Any]
    #: The most that a counterexample may have, by "k", "n", "m" and distinct "ballots".
    at_most: dict[str, int]
    #: If not, the search runs until it ends by itself, and its time includes that.
    stops_on_success: bool = True

    def is_met_by(self, size: list[int]) -> bool:
        values = dict(zip(("k", "n", "m", "ballots"), size, strict=True))
        return all(values[name] <= most for name, most in self.at_most.items())

    def __str__(self) -> str:
        given = [f"{name}={value}" for name, value in self.options.items()]
        wanted = [f"{name} ≤ {most}" for name, most in self.at_most.items()]
        return ", ".join([f"`{self.rule}`", self.axiom, f"ties={self.ties}", *given, *wanted])


EJR = [
    Cell("hare-av", "ejr", "some", (2, 1, 3)),
    Cell("hare-av", "ejr", "all", (5, 11, 6)),
    Cell("hare-av", "ejr", "all", (6, 8, 7)),
    Cell("phragmen-stv", "ejr", "some", (7, 14, 9)),
    Cell("phragmen-stv", "ejr", "some", (8, 12, 12)),
    Cell("phragmen-stv", "ejr", "all", (6, 210, 8)),
    Cell("phragmen-stv", "ejr", "all", (8, 20, 10)),
    Cell("phragmen-stv", "ejr", "all", (10, 10, 13)),
    Cell("seq-phragmen", "ejr", "some", (6, 3, 10)),
    Cell("seq-phragmen", "ejr", "all", (6, 18, 8)),
    Cell("seq-phragmen", "ejr", "all", (8, 12, 10)),
    Cell("seq-pav", "ejr", "some", (6, 30, 8)),
    Cell("seq-pav", "ejr", "some", (8, 20, 10)),
]

FEWEST_VOTERS = [
    Cell("phragmen-stv", "ejr", "some", (6, 12, 8)),
    Cell("seq-pav", "ejr", "some", (6, 9, 8)),
    Cell("seq-pav", "jr", "some", (6, 24, 7)),
]

DEVIATIONS = [
    Cell("pav", "core", "some", (8, 4, 10)),
    Cell("pav", "fjr", "some", (8, 4, 10)),
    Cell("equal-shares", "core", "some", (5, 5, 9)),
    Cell("sejr-rav", "core", "some", (4, 8, 8)),
    Cell("sejr-rav", "fjr", "some", (8, 8, 10)),
    Cell("rev-seq-pav", "jr", "some", (5, 10, 11)),
]

BLACK_BOXES = [
    Cell("abcvoting:seqpav", "jr", "some"),
    Cell("abcvoting:revseqpav", "jr", "some"),
    Cell("abcvoting:pav", "core", "some"),
    Cell("abcvoting:equal-shares-with-av-completion", "priceability", "some"),
    Cell("abcvoting:equal-shares-with-increment-completion", "jr", "some"),
]

#: For every tie-breaking. n is that of the larger election.
_BEYOND_GROUPS: dict[str, dict[str, Size]] = {
    "pareto": {
        "seq-pav": (2, 15, 5),
        "seq-cc": (2, 7, 4),
        "rev-seq-pav": (2, 13, 4),
        "seq-phragmen": (2, 11, 4),
        "equal-shares": (2, 11, 4),
        "ejr-lr-even": (2, 50, 6),
    },
    "committee-monotonicity": {
        "pav": (1, 10, 3),
        "equal-shares": (2, 9, 5),
        "ejr-lr-even": (2, 5, 4),
    },
    "candidate-monotonicity": {"rev-seq-pav": (2, 20, 5)},
    "support-monotonicity": {
        "pav": (4, 18, 6),
        "rev-seq-pav": (2, 18, 5),
        "seq-phragmen": (3, 11, 5),
        "equal-shares": (3, 10, 5),
        "ejr-lr-even": (2, 615, 6),
    },
    "candidate-monotonicity-new-voter": {"equal-shares": (3, 10, 5)},
    "support-monotonicity-new-voter": {
        "seq-pav": (4, 20, 5),
        "seq-phragmen": (3, 11, 4),
        "equal-shares": (3, 10, 5),
        "ejr-lr-even": (3, 8, 6),
    },
    "consistency": {
        "seq-pav": (2, 32, 5),
        "seq-cc": (2, 41, 5),
        "rev-seq-pav": (1, 513, 3),
        "seq-phragmen": (2, 28, 3),
        "equal-shares": (2, 280, 4),
        "ejr-lr-even": (2, 35, 4),
    },
    "inclusion-strategyproofness": {
        "pav": (3, 4, 4),
        "seq-pav": (3, 5, 5),
        "seq-cc": (3, 9, 4),
        "rev-seq-pav": (2, 7, 5),
        "seq-phragmen": (2, 6, 3),
        "equal-shares": (2, 6, 3),
        "ejr-lr-even": (2, 4, 6),
    },
    "participation": {
        "rev-seq-pav": (2, 13, 5),
        "seq-phragmen": (3, 12, 4),
        "equal-shares": (3, 9, 5),
        "ejr-lr-even": (3, 54, 5),
    },
}
BEYOND_GROUPS = [
    Cell(rule, axiom, "all", size)
    for axiom, sizes in _BEYOND_GROUPS.items()
    for rule, size in sizes.items()
]


_PUBLISHED = runpy.run_path(str(Path(__file__).resolve().parents[1] / "search" / "published.py"))
#: Those of Lackner and Skowron's Multi-Winner Voting with Approval Preferences.
BOOK = [
    Cell(rule, axiom, example.ties, example.size)
    for (rule, axiom), example in _PUBLISHED["EXAMPLES"].items()
    if example.source.startswith(_PUBLISHED["BOOK"])
]


def _from_nothing(cell: Cell, budget: float = 60) -> Failure:
    return Failure(*cell[:3], {"budget": budget}, {"k": cell.size[0]} if cell.size else {})


def _given_k_and_n(cell: Cell, budget: float = 120) -> Failure:
    assert cell.size
    k, n, m = cell.size
    return Failure(*cell[:3], {"k": k, "max_voters": n, "budget": budget}, {"m": m})


def _fewest_voters(cell: Cell, budget: float = 60) -> Failure:
    assert cell.size
    return Failure(*cell[:3], {"minimize": "voters", "budget": budget}, {"n": cell.size[1]})


#: One of each kind that mostly takes a second or two, for comparing many variants.
_QUICK = [
    _given_k_and_n(Cell("hare-av", "ejr", "all", (5, 11, 6)), 3),
    _given_k_and_n(Cell("seq-pav", "ejr", "some", (6, 30, 8)), 3),
    _given_k_and_n(Cell("pav", "support-monotonicity", "all", (4, 18, 6)), 3),
    _from_nothing(Cell("abcvoting:seqcc", "ejr", "all"), 3),
]

#: For the heuristics that only matter once there is a counterexample.
_SHRINKING = [
    Failure("phragmen-stv", "ejr", "some", {"budget": 12}, {"k": 6, "n": 21}),
    Failure("phragmen-stv", "ejr", "some", {"k": 6, "budget": 4}, {"ballots": 9}),
    Failure("ejr-lr-even", "pareto", "all", {"budget": 2}, {"k": 2, "n": 50}),
]

#: Counterexamples that are fit to print.
_SMALL = [
    Failure("phragmen-stv", "ejr", "some", {}, {"k": 6, "n": 24}, stops_on_success=False),
    Failure("seq-pav", "ejr", "all", {"k": 6, "budget": 120}, {"n": 36}),
    Failure("seq-pav", "jr", "all", {"k": 6, "budget": 120}, {"n": 228}),
    Failure(
        "phragmen-stv", "ejr", "all", {"k": 6, "minimize": "ballots", "budget": 300}, {"ballots": 9}
    ),
]

PARTS = {
    "quick": _QUICK,
    "shrinking": _SHRINKING,
    "small": _SMALL,
    "sizes": list(map(_given_k_and_n, EJR)),
    "deviations": list(map(_from_nothing, DEVIATIONS)),
    "black-boxes": list(map(_from_nothing, BLACK_BOXES)),
    "table": list(map(_fewest_voters, BEYOND_GROUPS)),
    "book": list(map(_fewest_voters, BOOK)),
}
