"""The compiled steps that a rule can offer. Importing this page loads no compiler."""

from collections.abc import Callable
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

__all__ = [
    "EJR_LR_EVEN",
    "EJR_MIN_WASTE",
    "EQUAL_SHARES",
    "EQUAL_SHARES_BARE",
    "GJCR",
    "GREEDY_MONROE",
    "HARE_AV",
    "MAXIMIN",
    "MINIMAX_AV",
    "MONROE",
    "QUOTA_REMOVAL",
    "SAV",
    "SEJR_ODH",
    "SEJR_PHRAGMEN",
    "SEJR_RAV",
    "SEQ_PHRAGMEN",
    "CompiledStep",
    "Kind",
    "optimal_thiele",
    "reverse_thiele",
    "sequential_thiele",
]

Weights = Callable[[int], Fraction]


class Kind(Enum):
    """What a step does with the count and the number that it is given."""

    #: It takes the latest winner, or START, and scores the candidates for the next round. It
    #: returns how far it had to pass over barred candidates in a way that the scores do not show.
    ELECTING = "electing"
    #: The same, but a round's winner is removed, and those who are left form the committee.
    REMOVING = "removing"
    #: It takes a committee and returns its score, in quotas. The highest wins.
    OPTIMAL = "optimal"


class CompiledStep(NamedTuple):
    #: MODULE.FUNCTION, within `compiled/rules/`.
    function: str
    kind: Kind = Kind.ELECTING
    #: What a voter's next winner is worth, if the step asks.
    weights: Weights | None = None
    whole_votes: bool = False
    #: A candidate who never comes close to winning may still change the outcome.
    losers_matter: bool = False
    most_seats: int = 60
    #: Its work against that of the simplest steps.
    effort: int = 1
    #: It looks at every set of winners, so its work doubles with each seat.
    doubles: bool = False


def sequential_thiele(weights: Weights) -> CompiledStep:
    return CompiledStep("thiele.sequential", weights=weights)


def reverse_thiele(weights: Weights) -> CompiledStep:
    return CompiledStep("thiele.reverse", Kind.REMOVING, weights, losers_matter=True)


def optimal_thiele(weights: Weights) -> CompiledStep:
    return CompiledStep("thiele.optimal", Kind.OPTIMAL, weights)


def _harmonic(utility: int) -> Fraction:
    return Fraction(1, 1 + utility)


QUOTA_REMOVAL = CompiledStep("phragmen.quota_removal")
SEQ_PHRAGMEN = CompiledStep("phragmen.sequential")
MAXIMIN = CompiledStep("phragmen.maximin", most_seats=8, doubles=True)
HARE_AV = CompiledStep("whole_votes.hare_av", whole_votes=True)
GREEDY_MONROE = CompiledStep("whole_votes.greedy_monroe", whole_votes=True)
MONROE = CompiledStep(
    "whole_votes.least_cut", Kind.OPTIMAL, whole_votes=True, most_seats=6, effort=2, doubles=True
)
EQUAL_SHARES = CompiledStep("equal_shares.completed")
EQUAL_SHARES_BARE = CompiledStep("equal_shares.bare")
SEJR_RAV = CompiledStep("levels.sejr_thiele", weights=_harmonic)
SEJR_PHRAGMEN = CompiledStep("levels.sejr_phragmen")
SEJR_ODH = CompiledStep("levels.sejr_maximin", most_seats=8, doubles=True)
GJCR = CompiledStep("levels.greedy_justified")
EJR_LR_EVEN = CompiledStep("ejr_exact.even", losers_matter=True, effort=2)
EJR_MIN_WASTE = CompiledStep("ejr_exact.min_waste", losers_matter=True, effort=2)
SAV = CompiledStep("lengths.satisfaction", losers_matter=True)
MINIMAX_AV = CompiledStep("lengths.minimax", Kind.OPTIMAL, losers_matter=True)
