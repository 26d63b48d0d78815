"""SEJR: the highest level wins while one is above 0. Then another rule completes the committee."""

from ..document import Election
from ..thiele import NAMED
from ..ties import Moves
from ..twins import Set
from . import maximin_support, seq_phragmen, thiele
from .sums import Numbers, best, level, zeros


def _highest(e: Election, winners: Set) -> list[str]:
    levels = {c: level(e, winners, c) for c in e.candidates - winners}
    return [c for c in best(levels) if levels[c] > 0]


def rav(e: Election, winners: Set, memory: None) -> Moves:
    moves = [(c, None) for c in _highest(e, winners)]
    yield from moves or thiele.one_round(NAMED["seq-pav"].worth, e, winners, None)


def odh(e: Election, winners: Set, memory: None) -> Moves:
    moves = [(c, None) for c in _highest(e, winners)]
    yield from moves or maximin_support.one_round(e, winners, None)


def phragmen(e: Election, winners: Set, memory: Numbers | None) -> Moves:
    """The loads are kept from the first round on."""
    loads = memory or zeros(e)
    moves = [(c, seq_phragmen.pooled(e, c, loads)) for c in _highest(e, winners)]
    yield from moves or seq_phragmen.one_round(e, winners, loads)
