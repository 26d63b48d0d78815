"""Monroe: each winner is assigned ⌊n/k⌋ or ⌈n/k⌉ voters, and most should approve their own."""

from fractions import Fraction

from ..document import Election, require, weight_of
from ..twins import Set, among, whole_classes


def score(e: Election, committee: Set) -> Fraction:
    """Minus the fewest voters who must be assigned to a winner that they do not approve.

    By Hall's theorem, that is the largest excess, over sets S of winners, of the voters who approve
    no winner outside S over the capacity of S. If S leaves out one twin, it may leave out all.
    """
    require(e.is_whole(), "this rule needs whole weights")
    least, larger = divmod(sum(e.weights), e.k)

    def excess(part: Set) -> Fraction:
        capacity = least * len(part) + min(len(part), larger)
        return weight_of(e, (committee - part).isdisjoint) - capacity

    return -max(excess(frozenset()), max(map(excess, whole_classes(among(e.twins, committee)))))
