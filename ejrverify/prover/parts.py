"""The nodes of a tree, in the certificate's form, and the part of a program that each covers."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

__all__ = ["Count", "Cut", "Node", "Part", "open_nodes"]

#: A split, a leaf with its multipliers, or an empty one that is still open.
Node = dict[str, Any]


class Count(NamedTuple):
    """The sum of a round's variables whose masks have all the bits `yes` and none of `no`."""

    round: int
    yes: int
    no: int


class Cut(NamedTuple):
    """Sign times count is at least `bound`."""

    sum: Count
    sign: int
    bound: int


class Part(NamedTuple):
    box: tuple[tuple[Fraction, Fraction], ...]
    cuts: tuple[Cut, ...] = ()

    def halves(self, split: Node) -> tuple["Part", "Part"]:
        """The parts below and above a split."""
        if "count" in split:
            count, at = Count(split["count"], split["with"], split["without"]), split["at"]
            at_most, at_least = Cut(count, -1, -at), Cut(count, 1, at + 1)
            return Part(self.box, (*self.cuts, at_most)), Part(self.box, (*self.cuts, at_least))
        i, at = split["split"] - 1, Fraction(split["at"])
        before, (low, high), after = self.box[:i], self.box[i], self.box[i + 1 :]
        below, above = (*before, (low, at), *after), (*before, (at, high), *after)
        return Part(below, self.cuts), Part(above, self.cuts)


def open_nodes(root: Node, whole: Part) -> Iterator[tuple[Node, Part]]:
    stack = [(root, whole)]
    while stack:
        node, part = stack.pop()
        if not node:
            yield node, part
        elif "below" in node:
            stack += zip((node["below"], node["above"]), part.halves(node), strict=True)
