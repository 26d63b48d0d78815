"""A number for each candidate, computed exactly only for those whose estimates leave doubt."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction

import numpy as np

from ejrverify.core.arithmetic.enclosure import Number
from ejrverify.core.arithmetic.estimates import estimate

__all__ = ["Scores"]


class Scores:
    def __init__(
        self,
        position: Mapping[str, int],
        near: np.ndarray,
        error: np.ndarray,
        compute: Callable[[str], Number],
    ) -> None:
        self.near, self.error = near, error
        self._position, self._compute = position, compute
        self._low, self._high = (near - error).tolist(), (near + error).tolist()
        self._known: dict[str, Number] = {}

    def __getitem__(self, candidate: str) -> Number:
        if candidate not in self._known:
            self._known[candidate] = self._compute(candidate)
        return self._known[candidate]

    def highest(self, among: Iterable[str]) -> list[str]:
        """All the candidates with the highest score, in the order given."""
        places = {c: self._position[c] for c in among}
        bar = max(self._low[i] for i in places.values())
        return self._tied([c for c, i in places.items() if not self._high[i] < bar], max)

    def lowest(self, among: Iterable[str]) -> list[str]:
        places = {c: self._position[c] for c in among}
        bar = min(self._high[i] for i in places.values())
        return self._tied([c for c, i in places.items() if not self._low[i] > bar], min)

    def reaching(self, bar: Fraction, among: Iterable[str]) -> list[str]:
        """The candidates whose score is at least `bar`."""
        near, error = estimate(bar)
        return [
            c
            for c in among
            if not self._high[self._position[c]] < near - error
            and (self._low[self._position[c]] > near + error or self[c] >= bar)
        ]

    def _tied(self, contenders: list[str], extreme: Callable[..., Number]) -> list[str]:
        if len(contenders) == 1:
            return contenders
        distinct = {id(self[c]): self[c] for c in contenders}
        best = extreme(distinct.values())
        tied = {key for key, score in distinct.items() if score is best or score == best}
        return [c for c in contenders if id(self[c]) in tied]
