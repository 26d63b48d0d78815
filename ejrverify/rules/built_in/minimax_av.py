"""Minimax approval voting: the least Hamming distance to the ballot that is furthest away.

Brams, Kilgour and Sanver, *A minimax procedure for electing committees* (2007). Empty ballots
count too, and weights do not matter.
"""

from collections.abc import Sequence

from ejrverify.core.elections.election import Election
from ejrverify.rules.compiled import steps
from ejrverify.rules.optimum import optimising

__all__ = ["MINIMAX_AV"]


def _nearness(election: Election, members: Sequence[str], options: Sequence[str]) -> int:
    """Minus the greatest distance, if each ballot could fill the open seats as it likes."""
    k, chosen = election.k, frozenset(members)
    room = k - len(members)
    others = frozenset(options if room else ())
    furthest = 0
    for _, approves in election.ballots:
        shared = len(approves & chosen) + min(room, len(approves & others))
        furthest = max(furthest, len(approves) + k - 2 * shared)
    return -furthest


MINIMAX_AV = optimising(
    "minimax-av",
    _nearness,
    "The least Hamming distance to the furthest ballot",
    step=steps.MINIMAX_AV,
    aliases=("mav",),
)
