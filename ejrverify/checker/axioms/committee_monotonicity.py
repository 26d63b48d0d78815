"""Committee monotonicity: with one more seat, every winner stays."""

from ..document import Election, require
from .changes import Comparison, Verdict, difference, for_pairs


def read_change(before: Election, after: Election) -> Verdict:
    require(after.k == before.k + 1, "k does not grow by 1")
    require(not difference([before], after), "the elections differ in their ballots")
    return for_pairs(lambda w, v: not w <= v)


AXIOM = Comparison(2, read_change)
