"""The sizes (k, n, m) of published counterexamples, to stand beside the atlas's own."""

from typing import NamedTuple

PAPER = "Sánchez-Fernández, Elkind and Lackner"
BOOK = "Lackner and Skowron, Multi-Winner Voting with Approval Preferences, Proposition"

BY_SOURCE = {
    f"{PAPER}, Example 1": {("hare-av", "pjr"): (7, 10, 8), ("hare-av", "ejr"): (7, 10, 8)},
    f"{PAPER}, Example 2": {("phragmen-stv", "ejr"): (18, 2160, 21)},
    "Sánchez-Fernández et al., Proportional Justified Representation": {
        ("seq-pav", "jr"): (6, 108, 7)
    },
    "Brill, Freeman, Janson and Lackner, Example 6": {("seq-phragmen", "ejr"): (12, 24, 14)},
    "Sánchez-Fernández, Fernández, Fisteus and Brill, Example 5.1": {
        ("maximin-support", "ejr"): (4, 16, 7)
    },
    "Aziz et al., Example 4": {("monroe", "ejr"): (4, 8, 6)},
    "Peters, The Core of Approval-Based Committee Elections with Few Seats": {
        ("pav", "core"): (8, 4, 10)
    },
    f"{BOOK} A.2": {
        ("pav", "committee-monotonicity"): (1, 10, 3),
        ("cc", "committee-monotonicity"): (1, 10, 3),
        ("monroe", "committee-monotonicity"): (1, 10, 3),
        ("minimax-av", "committee-monotonicity"): (1, 10, 3),
        ("equal-shares", "committee-monotonicity"): (3, 4, 6),
    },
    f"{BOOK} A.3": {
        ("seq-phragmen", "support-monotonicity-new-voter"): (3, 53, 4),
        ("seq-pav", "support-monotonicity-new-voter"): (4, 20, 5),
        ("seq-cc", "support-monotonicity-new-voter"): (3, 13, 4),
        ("equal-shares", "candidate-monotonicity-new-voter"): (3, 10, 5),
        ("monroe", "candidate-monotonicity-new-voter"): (4, 34, 8),
        ("pav", "support-monotonicity"): (4, 131, 7),
        ("cc", "support-monotonicity"): (3, 13, 5),
        ("monroe", "support-monotonicity"): (3, 18, 5),
        ("minimax-av", "support-monotonicity"): (5, 9, 8),
        ("seq-phragmen", "support-monotonicity"): (3, 32, 4),
        ("seq-pav", "support-monotonicity"): (3, 8, 6),
        ("rev-seq-pav", "support-monotonicity"): (3, 18, 5),
        ("seq-cc", "support-monotonicity"): (3, 13, 5),
        ("equal-shares", "support-monotonicity"): (3, 7, 5),
    },
    f"{BOOK} A.4": {
        ("cc", "inclusion-strategyproofness"): (2, 5, 3),
        ("pav", "inclusion-strategyproofness"): (3, 6, 6),
        ("seq-pav", "inclusion-strategyproofness"): (3, 6, 6),
        ("seq-cc", "inclusion-strategyproofness"): (3, 12, 6),
        ("rev-seq-pav", "inclusion-strategyproofness"): (2, 5, 5),
        ("monroe", "inclusion-strategyproofness"): (3, 12, 6),
        ("seq-phragmen", "inclusion-strategyproofness"): (2, 6, 6),
        ("equal-shares", "inclusion-strategyproofness"): (3, 6, 5),
        ("minimax-av", "inclusion-strategyproofness"): (3, 6, 5),
        ("sav", "inclusion-strategyproofness"): (1, 2, 5),
    },
}

#: These examples are known to fail only for some tie-breaking, and the others for every one.
ONLY_SOME_OUTCOMES = {
    ("seq-cc", "support-monotonicity-new-voter"),
    ("monroe", "candidate-monotonicity-new-voter"),
    ("cc", "support-monotonicity"),
    ("monroe", "support-monotonicity"),
    ("seq-pav", "support-monotonicity"),
    ("seq-cc", "support-monotonicity"),
    ("equal-shares", "support-monotonicity"),
    ("cc", "inclusion-strategyproofness"),
    ("equal-shares", "committee-monotonicity"),
    ("pav", "core"),
}


class Example(NamedTuple):
    size: tuple[int, int, int]
    source: str
    ties: str


#: By rule and axiom.
EXAMPLES = {
    cell: Example(size, source, "some" if cell in ONLY_SOME_OUTCOMES else "all")
    for source, sizes in BY_SOURCE.items()
    for cell, size in sizes.items()
}
