"""An election's ballots, indexed so that groups of voters are weighed quickly and exactly.

Weights are counted in *units*: the weights times their common denominator. A group of ballots is
either an array of their positions or a bit set held in a Python integer.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import chain, pairwise

import numpy as np

from ejrverify.core.errors import InputError
from ejrverify.core.limits import MAX_DIGITS

__all__ = ["Tally"]

_TOO_LONG = 10**MAX_DIGITS
#: What weighing with NumPy costs, as the number of bits that Python counts in the same time.
_BITS_A_CALL, _BITS_A_BALLOT = 30_000, 8


class Tally:
    def __init__(
        self,
        position: Mapping[str, int],
        approvals: Sequence[frozenset[str]],
        weights: Sequence[Fraction],
    ) -> None:
        self.scale = _common_denominator(weights)
        units = [w.numerator * (self.scale // w.denominator) for w in weights]
        self.total = sum(units)
        self.units = np.array(units, dtype=np.int64 if self.total < 2**62 else object)

        self.lengths = np.fromiter(map(len, approvals), np.intp, len(approvals))
        # NumPy sorts integers of up to 16 bits in linear time.
        narrow = np.min_scalar_type(len(position))
        approved = np.fromiter(map(position.__getitem__, chain.from_iterable(approvals)), narrow)
        by_candidate = np.argsort(approved, kind="stable")
        #: For each candidate in turn, the ballots that approve it, from `starts` on.
        self.approvers = np.repeat(np.arange(len(approvals)), self.lengths)[by_candidate]
        self.starts = np.searchsorted(approved[by_candidate], np.arange(len(position) + 1))
        spans = zip(position, pairwise(self.starts.tolist()), strict=True)
        self.supporters = {c: self.approvers[start:end] for c, (start, end) in spans}

        # Heavy ballots get the low bits, so that the masks below are short on real elections.
        self._ballot_of_bit = np.argsort(-self.units, kind="stable")
        self._bit_of_ballot = np.argsort(self._ballot_of_bit)
        self.everyone = (1 << len(units)) - 1
        self.bits = {c: self.bit_set(ballots) for c, ballots in self.supporters.items()}
        self._lightest = min(units)
        self._masks = self._weight_masks(self.units - self._lightest)
        self._units_by_bit = self.units[self._ballot_of_bit] if self._masks_are_slow() else None
        self.support = {c: self.weigh(bits) for c, bits in self.bits.items()}

    def _weight_masks(self, extra: np.ndarray) -> list[tuple[int, int]]:
        """Pairs (units, bit set) that add up to `extra`: by value or by binary digit."""
        values = set(extra.tolist()) - {0}
        digits = max(values, default=0).bit_length()
        if len(values) <= digits:
            return [(value, self.bit_set(np.flatnonzero(extra == value))) for value in values]
        return [(1 << d, self.bit_set(np.flatnonzero((extra >> d) & 1))) for d in range(digits)]

    def _masks_are_slow(self) -> bool:
        """Stakes have dozens of binary digits, and one product of arrays is then faster."""
        bits = sum(mask.bit_length() for _, mask in self._masks)
        return self.units.dtype != object and bits > _BITS_A_CALL + _BITS_A_BALLOT * len(self.units)

    def bit_set(self, ballots: np.ndarray) -> int:
        flags = np.zeros(len(self.units), np.uint8)
        flags[self._bit_of_ballot[ballots]] = 1
        return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")

    def members(self, voters: int) -> tuple[int, ...]:
        """The positions of the ballots in a bit set."""
        found = np.flatnonzero(self._flags(voters))
        return tuple(np.sort(self._ballot_of_bit[found]).tolist())

    def _flags(self, voters: int) -> np.ndarray:
        packed = np.frombuffer(voters.to_bytes((len(self.units) + 7) // 8, "little"), np.uint8)
        return np.unpackbits(packed, count=len(self.units), bitorder="little")

    def weigh(self, voters: int) -> int:
        """The units in a bit set."""
        if self._units_by_bit is not None and voters:
            return int(self._units_by_bit @ self._flags(voters))
        units = self._lightest * voters.bit_count()
        for value, mask in self._masks:
            units += value * (voters & mask).bit_count()
        return units

    def weight(self, voters: int) -> Fraction:
        return Fraction(self.weigh(voters), self.scale)

    def approving_all(self, candidates: Iterable[str]) -> int:
        voters = self.everyone
        for candidate in candidates:
            voters &= self.bits[candidate]
        return voters

    def approving_any(self, candidates: Iterable[str]) -> int:
        voters = 0
        for candidate in candidates:
            voters |= self.bits[candidate]
        return voters

    def approving_fewer(self, candidates: Iterable[str], most: int) -> list[int]:
        """At index j ≤ most, the voters who approve fewer than j of the candidates."""
        fewer = [0] + [self.everyone] * most
        for candidate in candidates:
            fewer = self.one_more(fewer, candidate)
        return fewer

    def one_more(self, fewer: list[int], candidate: str) -> list[int]:
        """The result of `approving_fewer` once this candidate is counted too."""
        others = self.everyone ^ self.bits[candidate]
        return [0] + [lower | (upper & others) for lower, upper in pairwise(fewer)]

    def sum_by_candidate(self, values: np.ndarray) -> np.ndarray:
        """For each candidate, the sum of these floats (one for each ballot) over its supporters."""
        sums = np.zeros(len(self.supporters))
        supported = self.starts[:-1] < self.starts[1:]
        sums[supported] = np.add.reduceat(values[self.approvers], self.starts[:-1][supported])
        return sums

    def group(
        self, ballots: np.ndarray, *keys: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, list[int]]:
        """Group the ballots on which all keys (one natural number for each) agree.

        Returns a position in `ballots` for each group, each ballot's group, and each group's units.
        """
        combined = keys[0].astype(np.int64)
        for key in keys[1:]:
            combined = combined * (int(key.max(initial=0)) + 1) + key
        distinct, groups = np.unique(combined, return_inverse=True)
        examples = np.empty(len(distinct), np.intp)
        examples[groups] = np.arange(len(groups))
        units = np.zeros(len(distinct), self.units.dtype)
        np.add.at(units, groups, self.units[ballots])
        return examples, groups, units.tolist()


def _common_denominator(weights: Sequence[Fraction]) -> int:
    scale = 1
    for denominator in {weight.denominator for weight in weights}:
        scale = math.lcm(scale, denominator)
        if scale >= _TOO_LONG:
            raise InputError(f"the weights' common denominator has more than {MAX_DIGITS} digits")
    return scale
