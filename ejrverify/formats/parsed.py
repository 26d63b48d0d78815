"""What a reader found, and the checks that all formats share."""

import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from ejrverify.core.errors import InputError, quoted
from ejrverify.formats.source import Source

__all__ = ["Parsed", "check_count", "require_known", "require_one_spelling"]


@dataclass
class Parsed:
    ballots: list[tuple[int | Fraction, Collection[str]]] = field(default_factory=list)
    candidates: list[str] | None = None
    names: dict[str, str] = field(default_factory=dict)
    k: int | None = None
    k_line: int | None = None


def require_known(approved: Collection[str], candidates: set[str], line: int | None = None) -> None:
    if not candidates.issuperset(approved):
        stranger = min(set(approved) - candidates)
        raise InputError(f"{quoted(stranger)} is not among the file's candidates", line=line)


def require_one_spelling(ballots: Iterable[tuple[int, Iterable[str]]], remedy: str) -> None:
    """Refuse names that differ in case or form alone (2 and 2.0), where none are declared."""
    spellings: dict[str, str] = {}
    for line, names in ballots:
        for name in names:
            plain = unicodedata.normalize("NFKC", name).casefold()
            plain = plain.removesuffix(".0") if plain[:-2].isdigit() else plain
            if (other := spellings.setdefault(plain, name)) != name:
                cause = f"{quoted(name)} and {quoted(other)} differ only in letter case or form"
                raise InputError(f"{cause}; {remedy}", line=line)


def check_count(source: Source, what: str, declared: int, found: int, line: int) -> None:
    """Fewer than the header says means a file cut short."""
    if found < declared:
        raise InputError(
            f"the header says {declared} {what}, but the file has {found}; "
            "if it is not cut short, correct the header",
            line=line,
        )
    if found > declared:
        source.notes.append(f"the header says {declared} {what}; all {found} were read")
