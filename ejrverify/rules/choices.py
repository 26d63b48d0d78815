"""Ways to choose a round's winner, for the paper's families. Each returns the candidates that tie.

Those that take the allowed candidates serve as Alg1, or as PJR-Exact's choice. Those that take only
the state fill a seat when no candidate is normal, and serve as Alg3. Used from the first seat on,
`rav` is seq-PAV, `phragmen` is seq-Phragmén, `odh` is maximin support and `most_approved` is AV.
"""

from collections.abc import Callable, Sequence
from random import Random

from ejrverify.rules.built_in.maximin_support import odh
from ejrverify.rules.built_in.seq_phragmen import new_load, phragmen
from ejrverify.rules.built_in.seq_thiele import approval_weight, most_approved, rav
from ejrverify.rules.rounds.state import State

__all__ = [
    "approval_weight",
    "highest_level",
    "largest_remainders",
    "most_approved",
    "most_support",
    "new_load",
    "odh",
    "phragmen",
    "random_choice",
    "rav",
]


def most_support(state: State, allowed: Sequence[str]) -> list[str]:
    """Of the allowed candidates, those with the most votes left in this state.

    >>> import ejrverify as ev
    >>> election = ev.Election([(4, ["a", "b"]), (3, ["c"])], k=2)
    >>> ev.ejr_exact(alg1=most_support)(election)
    ('a', 'c')
    """
    return state.fractions.totals.highest(allowed)


def highest_level(state: State, allowed: Sequence[str]) -> list[str]:
    """Of the allowed candidates, those with the highest dissatisfaction level in this state.

    The most approved comes first, as in the paper's Example 4.

    >>> import ejrverify as ev
    >>> election = ev.Election([(4, ["a", "b"]), (3, ["c"])], k=2)
    >>> ev.ejr_exact(alg1=highest_level)(election)
    ('a', 'c')
    """
    top = max(state.levels[c] for c in allowed)
    tied = [c for c in allowed if state.levels[c] == top]
    return sorted(tied, key=state.election.tally.support.__getitem__, reverse=True)


def random_choice(seed: int) -> Callable[[State, Sequence[str]], str]:
    """An Alg1 that picks any allowed candidate. The same seed gives the same picks.

    >>> import ejrverify as ev
    >>> election = ev.Election([(4, ["a", "b"]), (3, ["c"])], k=2)
    >>> ev.ejr_exact(alg1=random_choice(seed=1))(election)
    ('a', 'c')
    """

    def choose(state: State, allowed: Sequence[str]) -> str:
        return Random(f"choice {seed} {sorted(state.winners)}").choice(allowed)

    return choose


def largest_remainders(state: State) -> list[str]:
    """The unelected candidates with the most votes left in this state.

    >>> import ejrverify as ev
    >>> election = ev.Election([(4, ["a", "b"]), (3, ["c"])], k=2)
    >>> ev.ejr_exact(alg3=largest_remainders)(election)
    ('a', 'c')
    """
    return state.fractions.totals.highest(state.remaining)
