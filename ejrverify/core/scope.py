"""The scope of a finding: exactly which elections it speaks of, and in which sense.

Every "holds", "none", "covered" and "smallest" carries a `Scope`. This module is the only place
that puts one into words, so text, JSON, Markdown, LaTeX and HTML all say the same.

>>> scope = Scope((Sizes("proof", max_seats=5), Sizes("enumeration", 1, None, 4, 4)))
>>> print(scope)
proved for k ≤ 5; every election with n ≤ 4 and m ≤ 4
>>> scope.covers((5, 100, 9)), scope.covers((6, 100, 9))
(True, False)
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

from ejrverify.core.quota import HARE, Quota, parse_quota

__all__ = ["Basis", "Condition", "Scope", "Size", "Sizes"]

#: (k, n, m): seats, voters and candidates.
Size = tuple[int, int, int]

#: What makes a finding certain: a theorem on paper, a proof that the checker accepted, a trial of
#: every election, or a computation on the one election that was given or found.
Basis = Literal["theorem", "proof", "enumeration", "election"]


class Condition(NamedTuple):
    """A further limit on a finding, such as that k candidates are approved."""

    name: str
    #: A phrase that can stand alone in brackets, such as "with k approved candidates".
    words: str


class Sizes(NamedTuple):
    """A range of sizes. None is no bound, and a bound on n counts whole voters.

    Related elections have the k of the first of them, and their largest n and m.
    """

    basis: Basis
    min_seats: int = 1
    max_seats: int | None = None
    max_voters: int | None = None
    max_candidates: int | None = None
    #: These are above 1 only where nothing follows for smaller sizes, as for an impossibility.
    min_voters: int = 1
    min_candidates: int = 1

    def covers(self, size: Size) -> bool:
        """Whether every election of this size is in the range."""
        return self.includes(Sizes(self.basis, size[0], *size, *size[1:]))

    def includes(self, other: "Sizes") -> bool:
        if self.basis == "election":
            return False
        lower = zip(self._lower_bounds, other._lower_bounds, strict=True)
        upper = zip(self._upper_bounds, other._upper_bounds, strict=True)
        return all(ours <= theirs for ours, theirs in lower) and all(
            ours is None or (theirs is not None and theirs <= ours) for ours, theirs in upper
        )

    @property
    def _lower_bounds(self) -> tuple[int, ...]:
        return self.min_seats, self.min_voters, self.min_candidates

    @property
    def _upper_bounds(self) -> tuple[int | None, ...]:
        return self.max_seats, self.max_voters, self.max_candidates

    def __str__(self) -> str:
        if self.basis == "election":
            return "this election"
        bounds = [
            *self._seats_in_words(),
            *_count_in_words("n", self.min_voters, self.max_voters),
            *_count_in_words("m", self.min_candidates, self.max_candidates),
        ]
        listed = " and ".join(filter(None, [", ".join(bounds[:-1]), *bounds[-1:]]))
        if self.basis == "proof":
            return f"proved for {listed or 'every election'}"
        return f"every election with {listed}" if listed else "every election"

    @property
    def extent(self) -> str:
        """To follow "satisfies the axiom": at which k, and for which voters and candidates."""
        seats = " ".join(self._seats_in_words()) or "every k"
        if self.max_voters is None and self.max_candidates is None:
            return f"at {seats}, for any number of voters and candidates"
        voters = "1 voter" if self.max_voters == 1 else _up_to(self.max_voters, "whole voters")
        return f"at {seats}, for {voters} and {_up_to(self.max_candidates, 'candidates')}"

    def to_json(self) -> dict[str, Any]:
        unusual = ("min_voters", "min_candidates")
        return {k: v for k, v in self._asdict().items() if k not in unusual or v > 1}

    def _seats_in_words(self) -> list[str]:
        least, most = self.min_seats, self.max_seats
        if most is None:
            return [f"k ≥ {least}"] if least > 1 else []
        if least == most:
            return [f"k = {most}"]
        return [f"k ≤ {most}" if least == 1 else f"{least} ≤ k ≤ {most}"]


def _count_in_words(letter: str, least: int, most: int | None) -> list[str]:
    if most is None:
        return []
    if least == 1:
        return [f"{letter} ≤ {most}"]
    return [f"{letter} = {most}" if least == most else f"{least} ≤ {letter} ≤ {most}"]


def _up_to(most: int | None, things: str) -> str:
    return f"any number of {things}" if most is None else f"up to {most:,} {things}"


@dataclass(frozen=True)
class Scope:
    """Where a finding is certain. It is false if nothing is, and it prints as words.

    sizes: the ranges of sizes that are covered.
    ties: "some" if the finding is about a failure of some outcome, and "all" if it is only about
        failures of every outcome at once.
    quota: the quota under which the axiom was judged.
    domain: the name of the domain that the elections are from, or "any".
    conditions: whatever else limits the finding.

    >>> print(Scope((Sizes("theorem"),), domain="party-list"))
    every election (in the domain party-list)
    """

    sizes: tuple[Sizes, ...] = ()
    ties: str = "some"
    quota: Quota = HARE
    domain: str = "any"
    conditions: tuple[Condition, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.sizes)

    def covers(self, size: Size) -> bool:
        """Whether it speaks of every election of this size that meets its other limits."""
        return any(sizes.covers(size) for sizes in self.sizes)

    def with_sizes(self, more: Iterable[Sizes]) -> Self:
        """A wider scope. A range that another of the same basis includes is left out."""
        ranges = list(dict.fromkeys([*self.sizes, *more]))

        def is_redundant(sizes: Sizes) -> bool:
            others = (other for other in ranges if other != sizes and other.basis == sizes.basis)
            return any(other.includes(sizes) for other in others)

        return replace(self, sizes=tuple(sizes for sizes in ranges if not is_redundant(sizes)))

    def with_conditions(self, *more: Condition) -> Self:
        """A narrower scope."""
        return replace(self, conditions=tuple(dict.fromkeys([*self.conditions, *more])))

    @property
    def limits(self) -> str:
        """The domain, conditions, quota and ties in words, or "" if all are the usual ones."""
        limits = [
            *([] if self.domain == "any" else [f"in the domain {self.domain}"]),
            *(condition.words for condition in self.conditions),
            *([] if self.quota == HARE else [f"under {self.quota.label}"]),
            *([] if self.ties == "some" else [_ONLY_EVERY_TIE_BREAKING]),
        ]
        return "; ".join(limits)

    def qualify(self, claim: str) -> str:
        """The claim, followed by its limits in brackets if it has any."""
        return f"{claim} ({self.limits})" if self.limits else claim

    def guarantee(self, rule: str, axiom: str) -> str:
        """The sentence that a rule satisfies an axiom of one committee within this scope.

        >>> Scope((Sizes("proof", 4, 4),), ties="all").guarantee("AV", "JR")
        'some outcome of AV satisfies JR at k = 4, for any number of voters and candidates'
        """
        subject = rule if self.ties == "some" else f"some outcome of {rule}"
        quota = "" if self.quota == HARE else f" under {self.quota.label}"
        extent = "; and ".join(sizes.extent for sizes in self.sizes)
        ties = ", however ties are broken" if self.ties == "some" else ""
        rest = replace(self, ties="some", quota=HARE)
        return rest.qualify(f"{subject} satisfies {axiom}{quota} {extent}{ties}")

    def __str__(self) -> str:
        return self.qualify("; ".join(map(str, self.sizes))) if self else "no election"

    def to_json(self) -> dict[str, Any]:
        """The parts as data, and under "text" the same in words."""
        return {
            "sizes": [sizes.to_json() for sizes in self.sizes],
            "ties": self.ties,
            "quota": str(self.quota),
            "domain": self.domain,
            "conditions": [condition._asdict() for condition in self.conditions],
            "text": str(self),
        }

    @classmethod
    def from_json(cls, document: dict[str, Any]) -> Self:
        """The inverse of `to_json`."""
        return cls(
            tuple(Sizes(**sizes) for sizes in document["sizes"]),
            document["ties"],
            parse_quota(document["quota"]),
            document["domain"],
            tuple(Condition(**condition) for condition in document["conditions"]),
        )


_ONLY_EVERY_TIE_BREAKING = "counting only failures under every tie-breaking"
