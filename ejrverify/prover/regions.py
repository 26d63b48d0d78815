"""The nodes of a proof tree, in the certificate's form, and the region that each covers."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

__all__ = ["Cut", "Node", "Region", "Subtotal", "open_regions"]

#: A split, a leaf with its multipliers, or an empty one that is still open.
Node = dict[str, Any]


class Subtotal(NamedTuple):
    """The sum of a round's variables whose masks have all the bits `yes` and none of `no`."""

    round: int
    yes: int
    no: int


class Cut(NamedTuple):
    """Says that `sign` times the subtotal is at least `bound`."""

    subtotal: Subtotal
    sign: int
    bound: int


class Region(NamedTuple):
    """An interval for each factor, and the cuts on the way from the root."""

    box: tuple[tuple[Fraction, Fraction], ...]
    cuts: tuple[Cut, ...] = ()

    def halves(self, split: Node) -> tuple["Region", "Region"]:
        """The regions below and above a split."""
        if "count" in split:
            subtotal, at = Subtotal(split["count"], split["with"], split["without"]), split["at"]
            at_most, at_least = Cut(subtotal, -1, -at), Cut(subtotal, 1, at + 1)
            return Region(self.box, (*self.cuts, at_most)), Region(self.box, (*self.cuts, at_least))
        i, at = split["split"] - 1, Fraction(split["at"])
        before, (low, high), after = self.box[:i], self.box[i], self.box[i + 1 :]
        below, above = (*before, (low, at), *after), (*before, (at, high), *after)
        return Region(below, self.cuts), Region(above, self.cuts)


def open_regions(root: Node, whole: Region) -> Iterator[tuple[Node, Region]]:
    stack = [(root, whole)]
    while stack:
        node, region = stack.pop()
        if not node:
            yield node, region
        elif "below" in node:
            stack += zip((node["below"], node["above"]), region.halves(node), strict=True)
