"""Consistency: if two electorates share outcomes, just those are the outcomes of their union."""

from ..document import Election, require
from ..twins import Set
from .changes import Comparison, Verdict, difference


def read_change(first: Election, second: Election, union: Election) -> Verdict:
    require(first.k == second.k == union.k, "the elections differ in k")
    require(not difference([first, second], union), "the third election is not the others' union")
    return _verdict


def _verdict(outcomes: list[set[Set]], ties: str) -> bool:
    first, second, union = outcomes
    if ties == "all":
        return len(first) == 1 and first == second and first.isdisjoint(union)
    shared = first & second
    return bool(shared) and union != shared


AXIOM = Comparison(3, read_change)
