"""What a reader found, how it says so, and the checks that all formats share."""

import copy
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ejrverify.core.errors import InputError, quoted
from ejrverify.formats.source import Source

__all__ = [
    "Ballots",
    "Parsed",
    "ReadAs",
    "check_count",
    "listed",
    "require_known",
    "require_one_spelling",
]

#: For each row of voters, its weight and the candidates that it approves.
Ballots = list[tuple[int | Fraction, Collection[str]]]

_MOST_LISTED = 20


@dataclass(frozen=True)
class ReadAs:
    """How a table or a BLT file was read. It prints as one or two lines that start "Read as"."""

    lines: tuple[str, ...]
    #: The same in full, for programs.
    facts: Mapping[str, Any] = field(repr=False)

    def __str__(self) -> str:
        return "\n".join(self.lines)

    def to_json(self) -> dict[str, Any]:
        return {**copy.deepcopy(dict(self.facts)), "text": list(self.lines)}


@dataclass
class Parsed:
    """The parts of an election, as a file gives them."""

    ballots: Ballots = field(default_factory=list)
    candidates: list[str] | None = None
    names: dict[str, str] = field(default_factory=dict)
    k: int | None = None
    #: The line that gives k.
    k_line: int | None = None
    read_as: ReadAs | None = None

    @property
    def total_weight(self) -> int | Fraction:
        return sum(weight for weight, _ in self.ballots)


def listed(texts: Sequence[str]) -> str:
    """Joined by commas, and cut short if there are many."""
    shown, more = ", ".join(texts[:_MOST_LISTED]), len(texts) - _MOST_LISTED
    return f"{shown} and {more:,} more" if more > 0 else shown


def require_known(approved: Collection[str], candidates: set[str], line: int | None = None) -> None:
    if not candidates.issuperset(approved):
        unknown = min(set(approved) - candidates)
        raise InputError(f"{quoted(unknown)} is not among the file's candidates", line=line)


def require_one_spelling(ballots: Iterable[tuple[int, Iterable[str]]], remedy: str) -> None:
    """Refuse names like Ann and ann, or 2 and 2.0. Each ballot comes with its line."""
    spellings: dict[str, str] = {}
    for line, names in ballots:
        for name in names:
            plain = unicodedata.normalize("NFKC", name).casefold()
            plain = plain.removesuffix(".0") if plain[:-2].isdigit() else plain
            if (other := spellings.setdefault(plain, name)) != name:
                cause = f"{quoted(name)} and {quoted(other)} differ only in letter case or form"
                raise InputError(f"{cause}; {remedy}", line=line)


def check_count(source: Source, what: str, declared: int, found: int, line: int) -> None:
    """Compare with the number in a file's header. Fewer suggests that the file was cut short."""
    if found < declared:
        raise InputError(
            f"the header says {declared} {what}, but the file has {found}; "
            "if it is not cut short, correct the header",
            line=line,
        )
    if found > declared:
        source.notes.append(f"the header says {declared} {what}; all {found} were read")
