"""An order of items in which each of some sets is an interval (the consecutive ones property).

>>> interval_order("abcd", [{"a", "c"}, {"c", "d"}]), interval_order("abc", ["ab", "bc", "ac"])
(['a', 'c', 'd', 'b'], None)

Two sets *overlap* if they meet and neither holds the other. Sets that are connected by overlaps fix
their order, up to reversal and within blocks of items that they do not tell apart. The items of a
smaller component lie within one block of a larger one.
"""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from ejrverify.core.budget import check_time

__all__ = ["interval_order"]

Item = TypeVar("Item", bound=Hashable)
Blocks = list[frozenset[Item]]


def interval_order(items: Sequence[Item], sets: Iterable[Collection[Item]]) -> list[Item] | None:
    distinct = [s for s in dict.fromkeys(map(frozenset, sets)) if s]
    if _are_intervals(distinct, items):
        return list(items)
    components = [_arranged(component) for component in _components(distinct)]
    order: Blocks[Item] = [frozenset(items)]
    for blocks in sorted(components, key=lambda blocks: (-sum(map(len, blocks)), len(blocks))):
        within = frozenset().union(*blocks)
        place = next((i for i, block in enumerate(order) if within <= block), None)
        if place is None:
            return None
        order[place : place + 1] = [*blocks, order[place] - within]
    found = [item for block in order for item in items if item in block]
    return found if _are_intervals(distinct, found) else None


def _are_intervals(sets: Blocks[Item], order: Sequence[Item]) -> bool:
    position = {item: i for i, item in enumerate(order)}
    places = ([position[item] for item in members] for members in sets)
    return all(max(these) - min(these) < len(these) for these in places)


def _components(sets: Blocks[Item]) -> Iterator[Blocks[Item]]:
    """In each, every set but the earliest overlaps one before it."""
    left = list(sets)
    while left:
        component = [left.pop(0)]
        for member in component:
            check_time()
            joining = [s for s in left if s & member and not (s <= member or member <= s)]
            component += joining
            left = [s for s in left if s not in joining]
        yield component


def _arranged(component: Blocks[Item]) -> Blocks[Item]:
    """The only arrangement that can work. Whether it does is tested at the end."""
    blocks = component[:1]
    for members in component[1:]:
        new = members.difference(*blocks)
        if new:
            blocks = [*(blocks if _may_end_with(blocks, members) else reversed(blocks)), new]
        touched = [i for i, block in enumerate(blocks) if block & members]
        first, last = touched[0], touched[-1]
        # The two outer blocks turn their members towards each other.
        blocks[last : last + 1] = [blocks[last] & members, blocks[last] - members]
        blocks[first : first + 1] = [blocks[first] - members, blocks[first] & members]
        blocks = [block for block in blocks if block]
    return blocks


def _may_end_with(blocks: Blocks[Item], members: frozenset[Item]) -> bool:
    first = next(i for i, block in enumerate(blocks) if block & members)
    return all(block <= members for block in blocks[first + 1 :])
