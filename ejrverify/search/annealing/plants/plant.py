"""A plant: a violation that is built into the ballots, so that only the outcome is left to find.

In a plant of one election, bits 1…k of a ballot are the winners. Bit 0 and those above k lose.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ejrverify.axioms.planting.layouts import MAX_CANDIDATES, Layout, Leg, Part
from ejrverify.core.elections.domains import ANY
from ejrverify.questions.question import Question
from ejrverify.rules.compiled.steps import CompiledStep

__all__ = [
    "Columns",
    "Model",
    "Plant",
    "clones_are_idle",
    "columns",
    "first",
    "single",
    "voters_to_try",
]

#: Each loser beyond those that the violation needs divides a plant's time by this.
_EXTRA_LOSER = 1.2


class Model(NamedTuple):
    """What the plants are made for."""

    #: None for a rule that is annealed on its margin.
    step: CompiledStep | None
    #: Whether every outcome must fail.
    strict: bool
    handicap: float = 1.0

    @property
    def losers_matter(self) -> bool:
        return self.step is None or self.step.losers_matter


class Plant(NamedTuple):
    model: Model
    layout: Layout
    #: The voters of each part. Each run draws one of these.
    voters: tuple[tuple[int, ...], ...]
    #: Plants that give larger elections get less time.
    handicap: float = 1.0
    #: If not 0, the one loser stands for as many clones as a group of ℓ quotas must agree on.
    ell: int = 0
    #: The losers beyond two that it is known to need, which the shrinker cannot remove.
    bulk: int = 0

    @property
    def k(self) -> int:
        return self.layout.legs[0].k


class Columns(NamedTuple):
    """The candidates of a plant of one election, as bit masks."""

    winners: int
    #: Those that the violation is about.
    losers: int
    #: Further losers, whom anybody may approve.
    extras: int

    @property
    def everyone(self) -> int:
        return self.winners | self.losers | self.extras


def first(count: int, among: int) -> int:
    """The lowest `count` bits of a mask."""
    rest = among
    for _ in range(count):
        rest &= rest - 1
    return among ^ rest


def columns(question: Question, model: Model, k: int, losers: int) -> Iterator[Columns]:
    """With each number of further losers that is worth a try."""
    room = min(question.max_candidates, MAX_CANDIDATES) - k - losers
    counts = {0, 1, 2, k // 2 + 1, k, k + 2} if model.losers_matter else {0}
    for extras in sorted({min(count, room) for count in counts}) if room >= 0 else ():
        winners = (2 << k) - 2
        others = ((1 << k + losers + extras) - 1) & ~winners
        yield Columns(winners, first(losers, others), others & ~first(losers, others))


def single(
    model: Model,
    candidates: Columns,
    parts: Sequence[Part],
    voters: Sequence[tuple[int, ...]],
    handicap: float = 1.0,
    *,
    rugged: bool = True,
) -> Plant:
    """The plant in which the winners must win."""
    leg = Leg(candidates.winners.bit_count(), candidates.losers | candidates.extras, model.strict)
    layout = Layout(candidates.everyone.bit_count(), tuple(parts), (leg,), rugged=rugged)
    handicap *= _EXTRA_LOSER ** min(candidates.extras.bit_count(), 2)
    return Plant(model, layout, tuple(voters), handicap)


def voters_to_try(question: Question, model: Model, k: int, ell: int, most: int) -> list[int]:
    """The n to try, the best first. A group above ℓ quotas is harder to deprive."""

    def group(n: int) -> int:
        return question.quota.least_voters(ell, n, k)

    if model.step and model.step.whole_votes:  # these fail through their own rounding
        return [n for n in range(1, min(most, 3 * k) + 1) if group(n) <= n]
    sizes = (n for n in range(most, max(0, most - 2 * k), -1) if group(n) <= n)
    return sorted(sizes, key=lambda n: group(n) / n)[:2]


def clones_are_idle(question: Question, model: Model) -> bool:
    """Whether one loser can stand for her clones."""
    return not model.losers_matter and question.domain is ANY
