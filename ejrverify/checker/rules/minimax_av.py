"""Minimax AV: the least Hamming distance to the farthest ballot, whatever that ballot weighs."""

from ..document import Election
from ..twins import Set


def score(e: Election, committee: Set) -> int:
    return -max(len(ballot ^ committee) for ballot in e.ballots)
