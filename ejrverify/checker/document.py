"""Reading a certificate's JSON, and taking typed values out of it."""

import json
import math
import os
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from .clock import tick, timed
from .twins import Set, Twins, twins_of

MAX_BYTES = 64 * 2**20
MAX_DIGITS = 4000
MAX_NESTING = 400
LARGEST_DENOMINATOR = 10 ** (MAX_DIGITS + 1)

#: Keys that any certificate may have: its heading, and remarks that claim nothing.
COMMON_KEYS = {"format", "version", "kind"}
COMMON_KEYS |= {"note", "found_by", "source", "status", "reason", "checked", "finding", "scope"}
COMMON_KEYS |= {"coverage"}

T = TypeVar("T")


class Unreadable(Exception):
    """The file is not a certificate."""

    def __init__(self, cause: str, line: int | None = None, key: str | None = None) -> None:
        super().__init__(f"line {line}: {cause}" if line else cause)
        self.cause, self.line, self.key = cause, line, key

    def located_in(self, text: str) -> "Unreadable":
        """With the line on which its key is written, if it is about a key."""
        place = text.find(json.dumps(self.key)) if self.key else -1
        return self if place < 0 else Unreadable(self.cause, text.count("\n", 0, place) + 1)


class Invalid(Exception):
    """The certificate does not show what it claims."""


class Election(NamedTuple):
    k: int
    candidates: Set
    weights: tuple[Fraction, ...]
    ballots: tuple[Set, ...]
    #: q = n/k.
    quota: Fraction
    twins: Twins

    def voters(self) -> Iterator[tuple[Fraction, Set]]:
        return timed(zip(self.weights, self.ballots, strict=True))

    def is_whole(self) -> bool:
        return all(weight.denominator == 1 for weight in self.weights)


def read_text(path: str | os.PathLike[str]) -> str:
    try:
        with open(path, "rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise Unreadable(f"cannot read it: {str(error.strerror).lower()}") from None
    if len(data) > MAX_BYTES:
        raise Unreadable(f"the file is larger than {MAX_BYTES // 2**20} MiB")
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        raise Unreadable("this is not UTF-8 text", data.count(b"\n", 0, error.start) + 1) from None


def parse(text: str) -> Any:
    depth = 0
    for token in timed(re.finditer(r'"(?:[^"\\]|\\.)*+"?|[][{}]', text)):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > MAX_NESTING:
            line = text.count("\n", 0, token.start()) + 1
            raise Unreadable(f"the nesting is deeper than {MAX_NESTING}", line)
    try:
        return json.loads(text, object_pairs_hook=_object, parse_int=_integer)
    except json.JSONDecodeError as error:
        raise Unreadable(f"this is not valid JSON: {error.msg}", error.lineno) from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    tick()
    # With a repeated key, a reader could see one claim and the checker another.
    if len(dict(pairs)) < len(pairs):
        raise Unreadable("a key appears twice in one object")
    return dict(pairs)


def _integer(digits: str) -> int:
    tick()
    if len(digits) > MAX_DIGITS:
        raise Unreadable(f"a number has more than {MAX_DIGITS} digits")
    return int(digits)


def shown(value: object) -> str:
    """Short, and with control characters escaped."""
    if isinstance(value, Fraction):
        bits = value.numerator.bit_length() + value.denominator.bit_length()
        return str(value) if bits < 250 else "a very long number"
    text = repr(sorted(value) if isinstance(value, frozenset) else value)
    return text if len(text) <= 200 else text[:197] + "..."


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Invalid(otherwise)


def folded(key: object) -> str:
    """A key as a lenient reader, or a person, would take it."""
    return str(key).strip().casefold()


def field(parent: object, key: str, kind: type[T]) -> T:
    """The value under a key. A second spelling of the key could be read in its place."""
    parent = parent if isinstance(parent, dict) else {}
    for other in timed(parent):
        if other != key and folded(other) == key:
            raise Unreadable(f'the key {shown(other)} could be read as "{key}"', key=other)
    value = parent.get(key)
    if not isinstance(value, kind) or value is None or isinstance(value, bool):
        raise Invalid(f'"{key}" is missing or has the wrong type')
    return value


def number(value: object) -> Fraction:
    """An integer, or text such as "61/91". Never a float."""
    tick()
    if type(value) is int:
        return Fraction(value)
    pattern = rf"-?[0-9]{{1,{MAX_DIGITS}}}(/[1-9][0-9]{{0,{MAX_DIGITS}}})?"
    if not isinstance(value, str) or not re.fullmatch(pattern, value):
        raise Invalid(f"{shown(value)} is not an exact number")
    return Fraction(value)


def id_set(parent: object, key: str, among: Set | None = None) -> Set:
    ids = field(parent, key, list)
    require(all(isinstance(c, str) for c in ids), f'"{key}" must list strings')
    require(len(set(ids)) == len(ids), f'"{key}" repeats a candidate')
    require(among is None or among.issuperset(ids), f'"{key}" lists someone who does not belong')
    return frozenset(ids)


def only_keys(document: dict[str, Any], known: set[str]) -> None:
    """From version 2 on, an unknown key is refused, because it might change the claim."""
    unknown = frozenset(document) - known - COMMON_KEYS
    require(document["version"] == 1 or not unknown, f"the keys {shown(unknown)} do not belong")


def read_rows(document: object) -> list[tuple[Fraction, Set]]:
    """The weight and the ballot of each row of an election, as listed."""
    candidates = id_set(document, "candidates")
    return [
        (number(field(row, "weight", object)), id_set(row, "approves", candidates))
        for row in field(document, "ballots", list)
    ]


def read_election(document: object) -> Election:
    k, candidates = field(document, "k", int), id_set(document, "candidates")
    require(1 <= k <= len(candidates), "k is not between 1 and the number of candidates")
    rows = [(weight, ballot) for weight, ballot in read_rows(document) if weight]
    require(all(weight > 0 for weight, _ in rows), "a weight is negative")
    require(rows, "the election has no voters")
    weights, ballots = tuple(w for w, _ in rows), tuple(b for _, b in rows)
    _require_short_denominator(weights)
    quota = Fraction(sum(timed(weights)), k)
    return Election(k, candidates, weights, ballots, quota, twins_of(candidates, ballots))


def _require_short_denominator(weights: tuple[Fraction, ...]) -> None:
    """Otherwise a single sum could take longer than any budget."""
    common = 1
    for weight in timed(weights):
        common = math.lcm(common, weight.denominator)
        if common > LARGEST_DENOMINATOR:
            raise Unreadable(f"the weights' common denominator has more than {MAX_DIGITS} digits")


def weight_of(election: Election, is_member: Callable[[Set], object]) -> Fraction:
    """The weight of the voters whose ballot passes a test."""
    return sum((weight for weight, ballot in election.voters() if is_member(ballot)), Fraction(0))
