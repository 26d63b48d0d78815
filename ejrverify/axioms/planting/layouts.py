"""What the annealer is asked: whose ballots may change and how, and who must then lose.

A set of candidates is a bit mask. Importing this page loads no compiler.
"""

from typing import NamedTuple

__all__ = [
    "MAX_CANDIDATES",
    "MAX_LEGS",
    "MAX_LISTED",
    "MAX_PARTS",
    "MAX_ROWS",
    "Layout",
    "Leg",
    "Part",
    "Row",
]

MAX_ROWS, MAX_CANDIDATES, MAX_PARTS, MAX_LEGS = 64, 62, 4, 3
#: With more candidates than this, no table of committees is kept.
MAX_LISTED = 10
#: All the parts.
_EVERYONE = (1 << MAX_PARTS) - 1
_NO_LIMIT = 64


class Part(NamedTuple):
    """Voters whose ballots obey the same demands."""

    #: The ballot that they start from.
    start: int
    #: The approvals that may change.
    free: int = 0
    #: Each approves at least `least` of `wanted`, and at most `most` of `held`.
    wanted: int = 0
    held: int = 0
    least: int = 0
    most: int = _NO_LIMIT
    #: And at least this many more of `wanted` than of `held`.
    gain: int = -_NO_LIMIT
    #: Where a rule removes whole voters, these go last.
    spared: bool = False

    def allows(self, ballot: int) -> bool:
        wanted, held = (ballot & self.wanted).bit_count(), (ballot & self.held).bit_count()
        is_within = not (ballot ^ self.start) & ~self.free
        return is_within and held <= self.most and wanted >= max(self.least, held + self.gain)


class Leg(NamedTuple):
    """One election, and what the rule must do in it."""

    k: int
    #: In some outcome, none of these wins.
    barred: int
    #: Nor in any other outcome, unless it is `acceptable`.
    strict: bool = False
    #: The parts who vote, as a bit mask.
    parts: int = _EVERYONE
    #: A byte for each set of candidates. With it, all who are not barred must win.
    acceptable: bytes = b""


class Row(NamedTuple):
    ballot: int
    weight: int
    part: int


class Layout(NamedTuple):
    m: int
    parts: tuple[Part, ...]
    legs: tuple[Leg, ...]
    #: The most candidates on a ballot.
    longest: int = _NO_LIMIT
    #: If given, the ballots are these, and voters only move between them.
    menu: tuple[Row, ...] = ()
    #: The least weight of a row of the menu.
    floor: int = 0
    #: Its valleys are deep, and it matters which of the tied winners comes first. So a run is
    #: hotter, and draws a tie-breaking.
    rugged: bool = False
