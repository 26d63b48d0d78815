"""Sequential Phragmén: the winner's supporters end with the lowest load."""

from ..document import Election
from ..ties import Moves
from ..twins import Set
from .sums import Numbers, best, ones, replaced, supporters, total, zeros


def pooled(e: Election, c: str, loads: Numbers) -> Numbers:
    """The loads once c's supporters have shared theirs, and 1 more, equally."""
    voters = supporters(e, c)
    if not voters:
        return loads
    return replaced(loads, dict.fromkeys(voters, (1 + total(e, c, loads)) / total(e, c, ones(e))))


def one_round(e: Election, winners: Set, memory: Numbers | None) -> Moves:
    loads = memory or zeros(e)
    # The inverse of the new load, so that a candidate without supporters comes last.
    inverse = {c: total(e, c, ones(e)) / (1 + total(e, c, loads)) for c in e.candidates - winners}
    for c in best(inverse):
        yield c, pooled(e, c, loads)
