"""An approval election: candidates, weighted ballots and a number of seats.

>>> election = Election([(2, ["a", "b"]), ("1/2", ["c"]), (1, ["b", "a"])], k=2)
>>> len(election.ballots), election.n, election.quota
(2, Fraction(7, 2), Fraction(7, 4))
"""

import gc
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from numbers import Integral
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from ejrverify.core.elections.members import identify
from ejrverify.core.elections.tally import Tally
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.exact import parse_number, to_json, to_text
from ejrverify.core.limits import MAX_CANDIDATES, MAX_CELLS, MAX_EXPANDED_VOTERS
from ejrverify.core.shown import Shown

if TYPE_CHECKING:
    from ejrverify.formats.parsed import ReadAs

__all__ = [
    "Ballot",
    "Election",
    "collector_paused",
    "natural_order",
    "parse_weight",
    "require_election",
]

_MOST_ROWS_SHOWN = 100


class Ballot(NamedTuple):
    """All the voters who approve exactly these candidates."""

    weight: Fraction
    approves: frozenset[str]


@contextmanager
def collector_paused() -> Iterator[None]:
    """Ballots form no cycles, and walking them again and again would double the time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


class Election(Shown):
    """An approval election. It cannot be changed.

    ballots: pairs of a weight and the approved ids. Identical ballots are merged, and those of
        weight 0 are dropped. A weight is an integer, a Fraction, or text such as "1/2".
    k: the number of seats. It may be left out, and given later by `with_k`.
    candidates: their ids, in the order that breaks ties. By default they are those that appear,
        with c2 before c10.
    names: maps ids to what people are shown.
    notes: what was assumed in reading the election's file.

    It has these as attributes, and also the total weight `n` and the number of candidates `m`.

    >>> election = Election([(2, ["a", "b"]), (1, ["c"])], k=2)
    >>> election.m, election.quota
    (3, Fraction(3, 2))
    """

    candidates: tuple[str, ...]
    ballots: tuple[Ballot, ...]
    #: The voters in the order given, as (position in `ballots`, weight). Neighbours with the same
    #: ballot share a row, and a whole weight is an `int`, so one order has one form.
    rows: tuple[tuple[int, int | Fraction], ...]
    #: k, or None for a file that does not give it.
    seats: int | None
    #: The total weight.
    n: Fraction
    position: Mapping[str, int]
    names: Mapping[str, str]
    notes: tuple[str, ...]
    #: How a table or a BLT file was read, to print or as `to_json()`. None for other sources.
    read_as: "ReadAs | None"
    tally: Tally

    @collector_paused()
    def __init__(
        self,
        ballots: Iterable[tuple[Any, Iterable[str]]],
        k: int | None = None,
        candidates: Iterable[str] | None = None,
        *,
        names: Mapping[str, str] | None = None,
        notes: Iterable[str] = (),
        read_as: "ReadAs | None" = None,
    ) -> None:
        approvals, weights, rows, dropped = _merge(ballots)
        named = dropped if candidates is None else set()
        ids = _candidates(candidates, named.union(*approvals))
        if not weights:
            raise InputError("the election has no voters")
        if len(ids) * len(weights) > MAX_CELLS:
            raise InputError(f"distinct ballots times candidates exceeds {MAX_CELLS:,}")
        position = {c: i for i, c in enumerate(ids)}
        tally = Tally(position, approvals, weights)
        self.__dict__.update(
            candidates=ids,
            ballots=tuple(map(Ballot, weights, approvals)),
            rows=rows,
            seats=None if k is None else _seats(k, len(ids)),
            n=Fraction(tally.total, tally.scale),
            position=MappingProxyType(position),
            names=MappingProxyType({c: _text(names[c]) for c in ids if names and names.get(c)}),
            notes=tuple(notes),
            read_as=read_as,
            tally=tally,
        )

    @property
    def k(self) -> int:
        if self.seats is None:
            raise InputError("the number of seats is missing; give it with -k (in Python, k=)")
        return self.seats

    @property
    def m(self) -> int:
        return len(self.candidates)

    @property
    def quota(self) -> Fraction:
        """q = n/k."""
        return self.n / self.k

    @property
    def approvals(self) -> Fraction:
        """The weight of all approvals together."""
        return Fraction(sum(self.tally.support.values()), self.tally.scale)

    def with_k(self, k: int) -> "Election":
        """The same ballots with another number of seats."""
        changed = object.__new__(Election)
        changed.__dict__.update(self.__dict__, seats=_seats(k, self.m))
        return changed

    def name(self, candidate: str) -> str:
        """What people are shown. A name that is another's id would be mistaken for it."""
        name = self.names.get(candidate) or candidate
        return f"{name} (id {candidate})" if name != candidate and name in self.position else name

    def ordered(self, candidates: Iterable[str]) -> tuple[str, ...]:
        """These candidates in the election's order."""
        return tuple(sorted(candidates, key=self.position.__getitem__))

    def in_order(self) -> list[tuple[int | Fraction, frozenset[str]]]:
        """The (weight, ballot) rows in the voters' order, with equal neighbours merged.

        Some rules depend on that order, so this is what is saved, and what to build a copy from.

        >>> Election([(1, ["a"]), (2, ["a"]), (1, []), (1, ["a"])]).in_order()
        [(3, frozenset({'a'})), (1, frozenset()), (1, frozenset({'a'}))]
        """
        return [(weight, self.ballots[i].approves) for i, weight in self.rows]

    def voters(self) -> list[frozenset[str]]:
        """One ballot for each voter, in the order given. The weights must be whole."""
        self.require_whole_weights("a list of single voters")
        if self.n > MAX_EXPANDED_VOTERS:
            raise InputError(f"more than {MAX_EXPANDED_VOTERS:,} voters cannot be listed singly")
        return [approves for count, approves in self.in_order() for _ in range(int(count))]

    def require_whole_weights(self, purpose: str) -> None:
        for _, weight in self.rows:
            if weight.denominator != 1:
                raise InputError(f"{purpose} needs whole weights, not the weight {to_text(weight)}")

    def find(self, text: str) -> str:
        """The id of the candidate with this id or, failing that, this name."""
        return text if text in self.position else identify(self, [text])[0]

    def committee(
        self, members: Iterable[str] | Iterable[int], *, short: bool = False
    ) -> tuple[str, ...]:
        """The ids of k distinct candidates, or with `short` of at most k.

        The members are all ids, or else all names, or all integers. An integer is a position in
        `candidates`, from 0, as in abcvoting's committees.
        """
        if isinstance(members, str | bytes) or not isinstance(members, Iterable):
            raise InputError(f"a committee is a list of candidates, not {quoted(members)}")
        ids: tuple[Any, ...] = tuple(members)
        if not all(isinstance(member, str) and member in self.position for member in ids):
            ids = identify(self, ids)
        if len(set(ids)) < len(ids):
            raise InputError(f"the committee repeats {quoted(Counter(ids).most_common(1)[0][0])}")
        if len(ids) > self.k or (len(ids) < self.k and not short):
            raise InputError(f"the committee has {len(ids)} members, but k is {self.k}")
        return ids

    def to_json(self) -> dict[str, Any]:
        return {
            **({} if self.seats is None else {"k": self.seats}),
            "candidates": list(self.candidates),
            **({"names": dict(self.names)} if self.names else {}),
            "ballots": [
                {"weight": to_json(weight), "approves": list(self.ordered(approves))}
                for weight, approves in self.in_order()
            ],
        }

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an Election cannot be changed; build a new one")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Election) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[object, ...]:
        return self.seats, self.candidates, frozenset(self.ballots)

    def __reduce__(self) -> tuple[Any, ...]:
        names = dict(self.names)
        parts = self.in_order(), self.seats, self.candidates, names, self.notes
        return _restore, (*parts, self.read_as)

    def __repr__(self) -> str:
        """Code that builds the election again, unless that would be too long to read."""
        if len(self.rows) > _MOST_ROWS_SHOWN:
            return f"<Election: {to_text(self.n)} voters, {self.m} candidates, k={self.seats}>"
        rows = [(to_json(weight), list(self.ordered(ballot))) for weight, ballot in self.in_order()]
        names = f", names={dict(self.names)}" if self.names else ""
        return f"Election({rows}, k={self.seats}, candidates={list(self.candidates)}{names})"


def _restore(
    rows: Any, k: int | None, candidates: Any, names: Any, notes: Any, read_as: Any = None
) -> Election:
    return Election(rows, k, candidates, names=names, notes=notes, read_as=read_as)


def require_election(value: object) -> Election:
    if not isinstance(value, Election):
        raise InputError(f"{quoted(value)} is not an Election; `read` and `parse` make one")
    return value


def natural_order(ids: Iterable[str]) -> list[str]:
    """Sorted so that c2 comes before c10."""

    def key(text: str) -> tuple[list[tuple[int, str]], str]:
        parts = re.split(r"([0-9]+)", text)
        parts[1::2] = [digits.lstrip("0") for digits in parts[1::2]]
        return [(len(part) if i % 2 else 0, part) for i, part in enumerate(parts)], text

    return sorted(ids, key=key)


def parse_weight(value: object) -> int | Fraction:
    """An exact weight that is not negative. Whole ones stay `int`, which adds faster."""
    weight = value if type(value) is int else parse_number(value)
    if weight < 0:
        raise InputError(f"the weight {to_text(weight)} is negative")
    return weight.numerator if weight.denominator == 1 else weight


def _merge(
    ballots: Iterable[tuple[Any, Iterable[str]]],
) -> tuple[list[frozenset[str]], list[Fraction], tuple[tuple[int, int | Fraction], ...], set[str]]:
    """The distinct ballots, their weights, the rows, and the ids on ballots of weight 0."""
    index: dict[frozenset[str], int] = {}
    weights: list[int | Fraction] = []
    rows: list[tuple[int, int | Fraction]] = []
    dropped: set[str] = set()
    for ballot in ballots:
        try:
            count, approves = ballot
            if isinstance(approves, str):
                raise TypeError
            approved = frozenset(approves)
        except (TypeError, ValueError):
            raise InputError(f"a ballot is (weight, [ids]), not {quoted(ballot)}") from None
        if weight := parse_weight(count):
            i = index.setdefault(approved, len(index))
            if i == len(weights):
                weights.append(0)
            weights[i] += weight
            if rows and rows[-1][0] == i:
                weight = parse_weight(rows.pop()[1] + weight)
            rows.append((i, weight))
        else:
            dropped |= approved
    return list(index), list(map(cache(Fraction), weights)), tuple(rows), dropped


def _candidates(given: Iterable[str] | None, approved: set[str]) -> tuple[str, ...]:
    approved = set(map(_text, approved))
    ids = tuple(natural_order(approved) if given is None else map(_text, given))
    if not 0 < len(ids) <= MAX_CANDIDATES:
        raise InputError(f"an election needs 1 to {MAX_CANDIDATES:,} candidates, not {len(ids)}")
    if len(set(ids)) < len(ids):
        raise InputError(f"the candidate {quoted(Counter(ids).most_common(1)[0][0])} is repeated")
    if strangers := approved.difference(ids):
        raise InputError(f"a ballot approves {quoted(min(strangers))}, who is not a candidate")
    return ids


def _text(candidate: object) -> str:
    if not isinstance(candidate, str) or not candidate:
        raise InputError(f"a candidate's id is a string that is not empty, not {quoted(candidate)}")
    if not candidate.isascii() and re.search("[\ud800-\udfff]", candidate):
        raise InputError(f"the name {quoted(candidate)} is not valid Unicode")
    return candidate


def _seats(k: object, m: int) -> int:
    if isinstance(k, bool) or not isinstance(k, Integral) or not 1 <= int(k) <= m:
        raise InputError(f"k must be a whole number from 1 to m = {m}, not {quoted(k)}")
    return int(k)
