"""What impossibility proofs and rules' tables share: their axioms, and elections in letters.

The candidates are the first m letters. A ballot or a committee is its letters in order, and a list
of them is one text with spaces between, such as "ab c d".
"""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

from .axioms import AXIOMS, COMPARISONS
from .clock import timed
from .document import Election, Invalid, field, require, shown
from .twins import twins_of

LETTERS = "abcdefghijklmnop"
#: Of every statement of either kind.
CONDITIONS = "with no empty ballot, k approved candidates and all k seats filled"


class Profile(NamedTuple):
    """An election, with one ballot for each voter in the voters' order."""

    k: int
    ballots: tuple[str, ...]


def read_axioms(document: dict[str, Any]) -> list[str]:
    """A name that is not built in must have a colon, so that a misspelling is not trusted."""
    axioms = field(document, "axioms", list)
    for axiom in timed(axioms):
        is_known = isinstance(axiom, str) and (is_built_in(axiom) or ":" in axiom)
        require(is_known, f"the axiom {shown(axiom)} is unknown")
    require(0 < len(axioms) == len(set(axioms)), '"axioms" is empty, or repeats one')
    labels = field(document, "labels", dict) if "labels" in document else {}
    for axiom, label in timed(labels.items()):
        require(":" in axiom and isinstance(label, str), "a label is a text for a user's axiom")
    return axioms


def is_built_in(axiom: str) -> bool:
    return axiom in AXIOMS or axiom in COMPARISONS


def listed(axioms: list[str]) -> str:
    return ", ".join(axiom if is_built_in(axiom) else shown(axiom) for axiom in timed(axioms))


def on_trust(axioms: list[str]) -> list[str]:
    return [f"the answers of {shown(axiom)}" for axiom in timed(axioms) if not is_built_in(axiom)]


def span(letter: str, least: int, most: int) -> str:
    return f"{letter} = {most}" if least == most else f"{least} ≤ {letter} ≤ {most}"


def exact_keys(entry: object, *keys: str) -> None:
    """Any other key might be taken for a part of the claim."""
    is_exact = isinstance(entry, dict) and entry.keys() == set(keys)
    require(is_exact, f"an entry does not have just the keys {', '.join(keys)}")


def read_letters(parent: object) -> str:
    m = field(parent, "m", int)
    require(1 <= m <= len(LETTERS), f"m is not between 1 and {len(LETTERS)}")
    return LETTERS[:m]


def subsets(letters: str, size: int) -> Iterator[str]:
    return map("".join, timed(combinations(letters, size)))


def read_sets(text: object, letters: str) -> tuple[str, ...]:
    """Ballots or committees. None of them is empty."""
    if not isinstance(text, str):
        raise Invalid(f"{shown(text)} is not a text of letters")
    sets = tuple(text.split(" ")) if text else ()
    for each in timed(sets):
        if not each or each != "".join(c for c in letters if c in each):
            raise Invalid(f"{shown(each)} is not some of the letters {letters}, in order")
    return sets


def has_k_approved(profile: Profile) -> bool:
    return 1 <= profile.k <= len(set("".join(profile.ballots)))


def election_of(profile: Profile, letters: str) -> Election:
    """Equal ballots are merged into the place of the first, as witnesses and prices expect."""
    counts = Counter(profile.ballots)
    weights, ballots = tuple(map(Fraction, counts.values())), tuple(map(frozenset, counts))
    candidates, quota = frozenset(letters), Fraction(len(profile.ballots), profile.k)
    return Election(profile.k, candidates, weights, ballots, quota, twins_of(candidates, ballots))
