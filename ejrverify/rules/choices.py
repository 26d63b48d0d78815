"""Ways to choose a round's winner among the allowed candidates: Alg1, or PJR-Exact's choice.

Each returns the candidates that tie, with the default one first.
"""

from collections.abc import Callable, Sequence
from random import Random

from ejrverify.rules.rounds.state import State

__all__ = ["highest_level", "most_support", "random_choice"]


def most_support(state: State, allowed: Sequence[str]) -> list[str]:
    return state.fractions.totals.highest(allowed)


def highest_level(state: State, allowed: Sequence[str]) -> list[str]:
    """The most approved first, as in the paper's Example 4."""
    top = max(state.levels[c] for c in allowed)
    tied = [c for c in allowed if state.levels[c] == top]
    return sorted(tied, key=state.election.tally.support.__getitem__, reverse=True)


def random_choice(seed: int) -> Callable[[State, Sequence[str]], str]:
    def choose(state: State, allowed: Sequence[str]) -> str:
        return Random(f"choice {seed} {sorted(state.winners)}").choice(allowed)

    return choose
