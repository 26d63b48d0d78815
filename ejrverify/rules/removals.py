"""Ways to remove q votes from a winner's supporters: Alg2, or PJR-Exact's removal.

Each returns the new fractions. A user's own returns {ballot: fraction} for the ballots it changes.
"""

from bisect import bisect_left
from collections.abc import Callable
from fractions import Fraction
from random import Random

import numpy as np

from ejrverify.core.arithmetic import Column, Number
from ejrverify.rules.rounds.levels import can_spare_quota, reserve, spare
from ejrverify.rules.rounds.state import State

__all__ = ["earliest_unsatisfied", "even", "min_waste", "random_removal", "scale_down"]


def scale_down(state: State, winner: str) -> Column:
    """Each supporter of the winner keeps the share (s - q)/s of her vote, as in phragmén-STV.

    >>> import ejrverify as ev
    >>> election = ev.Election([(4, ["a", "b"]), (3, ["c"])], k=2)
    >>> ev.pjr_exact(remove=scale_down)(election)
    ('a', 'c')
    """
    factor = 1 - state.election.quota / state.support(winner)
    return state.fractions.mapped(state.election.tally.supporters[winner], lambda f: f * factor)


def even(state: State, winner: str) -> Column:
    """Each supporter of the winner pays the same share of what she has beyond her reserve.

    >>> import ejrverify as ev
    >>> election = ev.Election([(4, ["a", "b"]), (3, ["c"])], k=2)
    >>> ev.ejr_exact(alg2=even)(election)
    ('a', 'c')
    """
    ballots, levels, utilities = state.standing(winner)
    return _in_turn(state, [(ballots, levels, utilities)])


def min_waste(state: State, winner: str) -> Column:
    """As `even`, but votes that are of little further use pay first.

    First come those who approve nobody else who is left, then the satisfied, and then the rest.

    >>> import ejrverify as ev
    >>> election = ev.Election([(4, ["a", "b"]), (3, ["c"])], k=2)
    >>> ev.ejr_exact(alg2=min_waste)(election)
    ('a', 'c')
    """
    ballots, levels, utilities = state.standing(winner)
    done = state.election.tally.lengths[ballots] == utilities + 1
    satisfied = levels <= utilities + 1
    tiers = done, satisfied & ~done, ~satisfied
    return _in_turn(state, [(ballots[t], levels[t], utilities[t]) for t in tiers])


def _in_turn(state: State, tiers: list[tuple[np.ndarray, np.ndarray, np.ndarray]]) -> Column:
    """Take q from one tier after another, evenly within each and never from a reserve."""
    fractions = state.fractions
    due: Number = state.election.quota
    for ballots, levels, utilities in tiers:
        available = spare(fractions, ballots, levels, utilities)
        if available > due:
            return _scaled(fractions, ballots, levels, utilities, 1 - due / available)
        fractions = _scaled(fractions, ballots, levels, utilities, Fraction(0))
        due = due - available
        if due == 0:
            break
    return fractions


def _scaled(
    fractions: Column,
    ballots: np.ndarray,
    levels: np.ndarray,
    utilities: np.ndarray,
    factor: Number,
) -> Column:
    def left(fraction: Number, level: int, utility: int) -> Number:
        if not level:
            return fraction * factor
        kept = reserve(level, utility)
        return (fraction - kept) * factor + kept

    # Voters without a reserve are treated alike whatever their level, which keeps classes few.
    return fractions.mapped(ballots, left, levels * (levels > utilities + 1), utilities)


def earliest_unsatisfied(state: State, winner: str) -> Column:
    """SEJR, at the top level ℓ: supporters with u < ℓ pay down to (ℓ - u - 1)/ℓ until q is paid.

    Lemma 2 says that they can. What is left depends on ℓ and u alone, which keeps classes few;
    equal payments would soon give every ballot a fraction of its own.
    """
    fractions, level = state.fractions, state.levels[winner]
    ballots, levels, utilities = state.unsatisfied(winner)

    def earliest(count: int) -> tuple[Column, np.ndarray, np.ndarray, np.ndarray]:
        return fractions, ballots[:count], levels[:count], utilities[:count]

    whole = bisect_left(range(len(ballots)), True, key=lambda i: can_spare_quota(*earliest(i + 1)))
    due = state.election.quota - spare(*earliest(whole))
    distinct, groups = np.unique(utilities[:whole], return_inverse=True)
    paid = fractions.updated(
        ballots[:whole], groups, [reserve(level, u) for u in distinct.tolist()]
    )
    last = int(ballots[whole])
    return paid.assigned({last: fractions[last] - due / state.election.ballots[last].weight})


def random_removal(
    seed: int, *, keep_reserves: bool = True
) -> Callable[[State, str], dict[int, Number]]:
    """An Alg2 that takes random amounts from the winner's supporters, in random order.

    seed: the same seed gives the same amounts.
    keep_reserves: leave each voter her reserve, as EJR-Exact demands and PJR-Exact does not.

    >>> import ejrverify as ev
    >>> election = ev.Election([(4, ["a", "b"]), (3, ["c"])], k=2)
    >>> ev.ejr_exact(alg2=random_removal(seed=1))(election)
    ('a', 'c')
    """

    def remove(state: State, winner: str) -> dict[int, Number]:
        random = Random(f"removal {seed} {sorted(state.winners)} {winner}")
        supporters = state.supporters(winner)
        random.shuffle(supporters)
        left = {voter.ballot: voter.fraction for voter in supporters}
        due: Number = state.election.quota
        for whole in (False, True):
            for voter in supporters:
                share = 1 if whole else Fraction(random.randint(0, 4), 4)
                free = left[voter.ballot] - (voter.reserve if keep_reserves else 0)
                paid = min(due, share * free * voter.weight)
                left[voter.ballot] -= paid / voter.weight
                due -= paid
        return left

    return remove
