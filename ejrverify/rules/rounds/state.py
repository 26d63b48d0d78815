"""An election part-way through a rule: the winners so far, and what is left of each vote.

Everything else that the paper speaks of is derived from these, on request. This is the object that
a user's Alg1, Alg2 or Alg3 receives.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ejrverify.core.arithmetic import Column, Number
from ejrverify.core.elections.election import Election
from ejrverify.rules.rounds.levels import (
    can_spare_quota,
    falling_short,
    initial_levels,
    lowered_levels,
    reserve,
    spare,
    surely_sparing,
    top_two_levels,
)

__all__ = ["Kind", "RoundKind", "State", "Status", "Supporter"]


class Status(StrEnum):
    """The state of a candidate (Definitions 4 and 5)."""

    NORMAL = "normal"
    EAGER = "eager"
    STARVING = "starving"
    INSUFFICIENT = "insufficiently supported"


class RoundKind(StrEnum):
    """The kind of an iteration (Definition 6)."""

    NORMAL = "normal"
    INSUFFICIENT = "insufficiently supported"
    NOT_NORMAL = "not normal"


#: Its name in earlier releases.
Kind = RoundKind


class Supporter(NamedTuple):
    """The voters of one ballot, seen from a candidate c whom they approve."""

    ballot: int  # the position in election.ballots
    weight: Fraction
    fraction: Number  # f: what is left of each one's vote
    reserve: Fraction  # g: what each must keep if c is elected
    utility: int  # u: the winners that each approves
    level: int  # ℓ(i, c): the highest level among their other candidates


_T = TypeVar("_T")


class _Slot(Generic[_T]):
    """A value of one state. It stays None until it is needed, which may be after the run."""

    __slots__ = ("_earlier", "value")

    def __init__(self, earlier: "_Slot[_T] | None" = None) -> None:
        self._earlier = earlier
        self.value: _T | None = None

    def latest(self) -> tuple[_T, int] | tuple[None, None]:
        """The value of the nearest state that has one, and how many rounds ago that was."""
        slot, rounds = self, 0
        while slot.value is None and slot._earlier is not None:
            slot, rounds = slot._earlier, rounds + 1
        return (None, None) if slot.value is None else (slot.value, rounds)

    def keep(self, value: _T) -> _T:
        self.value = value
        return value


class _Carried(NamedTuple):
    """What one round passes on to the next, so that nothing is computed from the start again."""

    utilities: _Slot[np.ndarray]
    fewer: _Slot[list[int]]
    levels: _Slot[dict[str, int]]
    loads: _Slot[Column]
    zeros: _Slot[Column]
    all_normal: _Slot[bool]

    @classmethod
    def after(cls, earlier: "_Carried | None") -> "_Carried":
        slots: Iterable[Any] = earlier or [None] * len(cls._fields)
        return cls._make(map(_Slot, slots))


@dataclass(frozen=True, eq=False)
class State:
    election: Election = field(repr=False)
    winners: tuple[str, ...]
    #: f for each ballot, or None where the rule keeps no fractions.
    kept: Column | None = field(repr=False)
    previous: "State | None" = field(default=None, repr=False)
    max_bits: int | None = field(default=None, repr=False)
    #: Set by rules that remove whole voters, for which `kept` is an average over the ballot.
    whole_votes: bool = field(default=False, repr=False)
    #: Set by rules with their own account of the voters' loads.
    own_loads: Column | None = field(default=None, repr=False)
    _carried: _Carried = field(init=False, repr=False)

    def __post_init__(self) -> None:
        earlier = self.previous._carried if self.previous else None
        object.__setattr__(self, "_carried", _Carried.after(earlier))

    def after(
        self, winner: str, kept: Column | None = None, loads: Column | None = None
    ) -> "State":
        winners = (*self.winners, winner)
        return State(self.election, winners, kept, self, self.max_bits, self.whole_votes, loads)

    @property
    def fractions(self) -> Column:
        """f_i for each ballot."""
        if self.kept is None:
            raise AttributeError("the rule keeps no fractions of votes at this stage")
        return self.kept

    @property
    def enclosed(self) -> bool:
        """Whether the fractions, or the loads if they were needed, hold an enclosure."""
        columns = self.kept, self.own_loads, self._carried.loads.value
        return any(column is not None and column.enclosed for column in columns)

    @cached_property
    def remaining(self) -> list[str]:
        """The candidates not yet elected."""
        elected = set(self.winners)
        return [c for c in self.election.candidates if c not in elected]

    @cached_property
    def utilities(self) -> np.ndarray:
        """u_i for each ballot: the number of winners that it approves."""
        known, rounds = self._carried.utilities.latest()
        utilities = np.zeros(len(self.election.ballots), "i4") if known is None else known.copy()
        for winner in self._new_winners(rounds):
            utilities[self.election.tally.supporters[winner]] += 1
        return self._carried.utilities.keep(utilities)

    @cached_property
    def fewer(self) -> list[int]:
        """At index ℓ, the bit set of the ballots with fewer than ℓ winners, for every level."""
        fewer, rounds = self._carried.fewer.latest()
        tally = self.election.tally
        if fewer is None:
            fewer = tally.approving_fewer((), max(1, *initial_levels(self.election).values()))
        for winner in self._new_winners(rounds):
            fewer = tally.one_more(fewer, winner)
        return self._carried.fewer.keep(fewer)

    @cached_property
    def levels(self) -> dict[str, int]:
        """ℓ(c, W) for each candidate not yet elected."""
        bounds = self._carried.levels.latest()[0] or initial_levels(self.election)
        levels = lowered_levels(self.election, {c: bounds[c] for c in self.remaining}, self.fewer)
        return self._carried.levels.keep(levels)

    @cached_property
    def loads(self) -> Column:
        """Each ballot's load, when each winner in turn costs 1 and its supporters pool theirs."""
        if self.own_loads is not None:
            return self._carried.loads.keep(self.own_loads)
        known, rounds = self._carried.loads.latest()
        loads, tally = known or self.zeros, self.election.tally
        for winner in self._new_winners(rounds):
            if tally.support[winner]:
                pooled = 1 + loads.total(tally.supporters[winner])
                share = pooled / Fraction(tally.support[winner], tally.scale)
                loads = loads.filled(tally.supporters[winner], share)
        return self._carried.loads.keep(loads)

    @cached_property
    def zeros(self) -> Column:
        known = self._carried.zeros.latest()[0]
        return self._carried.zeros.keep(known or Column.constant(self.election, 0, self.max_bits))

    def _new_winners(self, rounds: int | None) -> tuple[str, ...]:
        """Those of the last rounds, or all of them."""
        return self.winners if rounds is None else self.winners[len(self.winners) - rounds :]

    @cached_property
    def top_levels(self) -> tuple[np.ndarray, np.ndarray]:
        """For each ballot, ℓ(i) and the next level among its candidates."""
        return top_two_levels(self.election, self.levels)

    def standing(self, candidate: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The ballots that approve the candidate, with ℓ(i, c) and u_i for each."""
        ballots = self.election.tally.supporters[candidate]
        top, second = self.top_levels
        levels = top[ballots]
        levels = np.where(levels == self.levels[candidate], second[ballots], levels)
        return ballots, levels, self.utilities[ballots]

    def unsatisfied(self, candidate: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Lemma 2's ballots: the candidate's supporters with u_i < ℓ(c), with ℓ(c) and u_i."""
        ballots, level = self.election.tally.supporters[candidate], self.levels[candidate]
        ballots = ballots[self.utilities[ballots] < level]
        return ballots, np.full(len(ballots), level), self.utilities[ballots]

    def supporters(self, candidate: str) -> list[Supporter]:
        ballots, levels, utilities = (array.tolist() for array in self.standing(candidate))
        return [
            Supporter(i, self.election.ballots[i].weight, self.fractions[i], reserve(v, u), u, v)
            for i, v, u in zip(ballots, levels, utilities, strict=True)
        ]

    def support(self, candidate: str) -> Number:
        """s_c: what is left of the votes that approve the candidate."""
        return self.fractions.totals[candidate]

    def spare(self, candidate: str) -> Number:
        """x_c: the support beyond the supporters' reserves."""
        return spare(self.fractions, *self.standing(candidate))

    @cached_property
    def supported(self) -> list[str]:
        """The candidates not yet elected whose support is at least q."""
        return self.fractions.totals.reaching(self.election.quota, self.remaining)

    @cached_property
    def affordable(self) -> list[str]:
        """The candidates with x_c ≥ q: the normal ones, as long as none starves."""
        if not self.supported:
            return []
        sure = surely_sparing(self.fractions, self.top_levels[0], self.utilities)
        return [
            c
            for c in self.supported
            if sure[self.election.position[c]] or can_spare_quota(self.fractions, *self.standing(c))
        ]

    @cached_property
    def least(self) -> Column:
        """For each ballot, the least f among its voters."""
        if not self.whole_votes:
            return self.fractions
        everyone = np.arange(len(self.fractions))
        return self.fractions.mapped(everyone, lambda f: Fraction(int(f == 1)))

    def starving_supporter(self, candidate: str) -> tuple[int, Fraction] | None:
        """A ballot that makes the candidate starve, and what it should have."""
        return falling_short(self.least, *self.standing(candidate))

    def status(self, candidate: str) -> Status:
        if self.starving_supporter(candidate):
            return Status.STARVING
        if candidate not in self.supported:
            return Status.INSUFFICIENT
        affordable = can_spare_quota(self.fractions, *self.standing(candidate))
        return Status.NORMAL if affordable else Status.EAGER

    def reserve_broken(self) -> tuple[int, Fraction] | None:
        """A supporter of the last winner who was left less than her reserve, and that reserve."""
        assert self.previous is not None
        ballots, levels, utilities = self.previous.standing(self.winners[-1])
        return falling_short(self.least, ballots, levels, utilities + 1)

    @cached_property
    def kind(self) -> RoundKind | None:
        """The kind of the round that led here, or None if it kept no fractions."""
        if self.previous is None or self.kept is None:
            return None
        status = self.previous.status(self.winners[-1])
        if status is Status.INSUFFICIENT:
            return RoundKind.INSUFFICIENT
        normal = status is Status.NORMAL and not self.reserve_broken()
        return RoundKind.NORMAL if normal else RoundKind.NOT_NORMAL

    @cached_property
    def all_normal(self) -> bool:
        """Whether every round so far was normal: the premise of the paper's lemmas."""
        known, rounds = self._carried.all_normal.latest()
        so_far = self.kept is not None if known is None else known
        pending = self.history()[-rounds if rounds else 1 :]
        normal = so_far and all(state.kind is RoundKind.NORMAL for state in pending)
        return self._carried.all_normal.keep(normal)

    def history(self) -> list["State"]:
        """The states from the start to this one."""
        states = [self]
        while (previous := states[-1].previous) is not None:
            states.append(previous)
        return states[::-1]
