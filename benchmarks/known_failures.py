"""Failures that are known to exist, with the size (k, n, m) of a known example."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

Size = tuple[int, int, int]

_BOOK = Path(__file__).resolve().parents[2] / "shared" / "data" / "book.json"


class Cell(NamedTuple):
    rule: str
    axiom: str
    ties: str
    size: Size | None = None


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


def book() -> Iterator[Cell]:
    """Those of Lackner and Skowron's Multi-Winner Voting with Approval Preferences, if at hand."""
    for entry in json.loads(_BOOK.read_text()) if _BOOK.exists() else ():
        elections = entry["elections"]
        n = max(sum(ballot["weight"] for ballot in each["ballots"]) for each in elections)
        size = elections[0]["k"], n, len(elections[0]["candidates"])
        yield Cell(entry["rule"], entry["axiom"], entry["ties"], size)
