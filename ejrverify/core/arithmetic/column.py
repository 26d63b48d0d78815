"""A number for each ballot, such as the fraction of a vote that is left.

Ballots that were treated alike share one stored value, so a round costs one exact operation for
each class of ballots and not for each ballot.
"""

import operator
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from ejrverify.core.arithmetic.enclosure import Enclosure, Number, identity, weighted_sum
from ejrverify.core.arithmetic.estimates import estimate, float_weights, sum_slack
from ejrverify.core.arithmetic.scores import Scores
from ejrverify.core.elections.election import Election

__all__ = ["Column"]


@dataclass(frozen=True, eq=False, repr=False)
class Column:
    """`column[i]` belongs to `election.ballots[i]`."""

    election: Election
    #: A value whose denominator has more bits becomes an enclosure. None: never.
    max_bits: int | None
    #: The weight of each ballot and of each candidate's supporters, as floats.
    weights: np.ndarray
    approval: np.ndarray
    #: Each ballot's position in `values`. An update only appends, so equal labels in a column
    #: and in one made from it mean equal values.
    labels: np.ndarray
    #: The first `size` belong to this column. The first update appends to the very same list.
    values: list[Number]
    size: int
    #: Each ballot's value, within `error`.
    floats: np.ndarray
    error: float
    #: No float is larger in size.
    largest: float = 0.0
    enclosed: bool = False

    @classmethod
    def constant(cls, election: Election, value: int, max_bits: int | None) -> "Column":
        labels = np.zeros(len(election.ballots), np.int32)
        weights = float_weights(election.tally)
        approval = election.tally.sum_by_candidate(weights)
        blank = cls(
            election, max_bits, weights, approval, labels, [], 0, np.zeros(len(labels)), 0.0
        )
        return blank.updated(np.arange(len(labels)), 0, [Fraction(value)])

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, ballot: int) -> Number:
        return self.values[self.labels[ballot]]

    def __iter__(self) -> Iterator[Number]:
        return map(self.values.__getitem__, self.labels.tolist())

    def __repr__(self) -> str:
        return f"<Column of {len(self)} numbers>"

    def updated(
        self, ballots: np.ndarray, groups: np.ndarray | int, values: Sequence[Number]
    ) -> "Column":
        """A copy in which `ballots[i]` has `values[groups[i]]`."""
        if not values:
            return self
        stored = tuple(map(self._stored, values))
        near, errors = np.array([estimate(value) for value in stored]).T
        labels, floats = self.labels.copy(), self.floats.copy()
        labels[ballots], floats[ballots] = self.size + groups, near.take(groups)
        shared = self.values if len(self.values) == self.size else self.values[: self.size]
        shared += stored
        all_new = len(ballots) == len(self) and labels.min() >= self.size
        old_error, old_largest = (0.0, 0.0) if all_new else (self.error, self.largest)
        return replace(
            self,
            labels=labels,
            values=shared,
            size=len(shared),
            floats=floats,
            error=float(errors.max(initial=old_error)),
            largest=float(np.abs(near).max(initial=old_largest)),
            enclosed=self.enclosed or Enclosure in map(type, stored),
        )

    def _stored(self, value: Number) -> Number:
        if isinstance(value, Enclosure) or self.max_bits is None:
            return value
        return Enclosure.of(value) if value.denominator.bit_length() > self.max_bits else value

    def filled(self, ballots: np.ndarray, value: Number) -> "Column":
        return self.updated(ballots, 0, [value])

    def assigned(self, values: Mapping[int, Number]) -> "Column":
        ballots = np.fromiter(values, np.intp, len(values))
        return self.updated(ballots, np.arange(len(values)), list(values.values()))

    def mapped(
        self, ballots: np.ndarray, function: Callable[..., Number], *keys: np.ndarray
    ) -> "Column":
        """A copy in which these ballots have `function(value, *their keys)`."""
        examples, groups, _ = self.election.tally.group(ballots, self.labels[ballots], *keys)
        old = map(self.values.__getitem__, self.labels[ballots[examples]].tolist())
        new = list(map(function, old, *(key[examples].tolist() for key in keys)))
        return self.updated(ballots, groups, new)

    def classes(self, ballots: np.ndarray) -> tuple[list[int], list[Number]]:
        """The units and the value of each class among these ballots."""
        labels = self.labels[ballots]
        examples, _, units = self.election.tally.group(ballots, labels)
        return units, [self.values[label] for label in labels[examples].tolist()]

    def total(self, ballots: np.ndarray) -> Number:
        """The sum of weight times value."""
        return weighted_sum(*self.classes(ballots)) / self.election.tally.scale

    def below(self, bar: Number, ballots: list[int]) -> list[int]:
        """Those of the ballots whose value is less than `bar`."""
        near, error = estimate(bar)
        doubt = 2 * (error + self.error)
        return [
            ballot
            for ballot, gap in zip(ballots, (self.floats[ballots] - near).tolist(), strict=True)
            if gap < -doubt or (not gap > doubt and self[ballot] < bar)
        ]

    def changed_since(self, earlier: "Column") -> np.ndarray:
        """The ballots whose value may differ from that in another column."""
        same_labels = self.values is earlier.values or all(
            map(operator.is_, earlier.values[: earlier.size], self.values)
        )
        return (
            np.flatnonzero(self.labels != earlier.labels) if same_labels else np.arange(len(self))
        )

    @cached_property
    def slack(self) -> float:
        """The error of a weighted float sum of the values, for each unit of weight."""
        return 2 * self.error + sum_slack(len(self)) * (self.largest + self.error)

    @cached_property
    def totals(self) -> Scores:
        """For each candidate, the total over its supporters."""
        tally = self.election.tally
        near = tally.sum_by_candidate(self.weights * self.floats)
        known: dict[int, Number] = {}

        def total(candidate: str) -> Number:
            """Computed once for candidates with the same supporters, such as a party's."""
            voters = tally.bits[candidate]
            if voters not in known:
                known[voters] = self.total(tally.supporters[candidate])
            return known[voters]

        return Scores(self.election.position, near, self.slack * self.approval, total)

    def key(self) -> Hashable:
        """Equal keys mean equal columns."""
        labels = self.labels.tolist()
        keys = {label: identity(self.values[label]) for label in set(labels)}
        return tuple(map(keys.__getitem__, labels))
