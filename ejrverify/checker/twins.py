"""Twins: candidates whom the same voters approve.

No built-in rule or axiom can tell twins apart. So of all the sets that take equally many from each
class of twins, one is looked at: the *leading* set, which takes the earliest of each class. With
every candidate in a class of its own, nothing is skipped.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, combinations
from typing import TypeVar

from .clock import tick, timed

T = TypeVar("T")
Set = frozenset[str]
Twins = tuple[tuple[str, ...], ...]


def twins_of(candidates: Set, ballots: Iterable[Set]) -> Twins:
    supporters = defaultdict(list)
    for voter, ballot in timed(enumerate(ballots)):
        for c in ballot:
            supporters[c].append(voter)
    classes = defaultdict(list)
    for c in timed(sorted(candidates)):
        classes[tuple(supporters[c])].append(c)
    return tuple(map(tuple, classes.values()))


def among(twins: Twins, members: Set) -> Twins:
    """The classes, cut down to these members."""
    parts = (tuple(c for c in group if c in members) for group in timed(twins))
    return tuple(part for part in parts if part)


def leading(twins: Twins, members: Set) -> Set:
    """The leading set that is like this one."""
    return frozenset(c for group in timed(twins) for c in group[: len(members.intersection(group))])


def leading_sets(twins: Twins, size: int) -> Iterator[Set]:
    for counts in splits(size, [len(group) for group in twins]):
        yield frozenset(c for i, group in enumerate(twins) for c in group[: counts[i]])


def whole_classes(twins: Twins) -> Iterator[Set]:
    """Every union of one or more classes."""
    for count, _ in enumerate(twins, 1):
        for chosen in timed(combinations(twins, count)):
            yield frozenset(chain(*chosen))


def alike(twins: Twins, members: Set, within: Set) -> Iterator[Set]:
    """Every subset of `within` that takes as many from each class as this one does."""
    counts = [len(members.intersection(group)) for group in timed(twins)]

    def extend(parts: tuple[tuple[str, ...], ...]) -> Iterator[tuple[str, ...]]:
        return combinations(within.intersection(twins[len(parts)]), counts[len(parts)])

    return (frozenset(chain(*parts)) for parts in _sequences(len(twins), extend))


def splits(total: int, limits: list[int]) -> Iterator[tuple[int, ...]]:
    """Every way to write `total` as a sum of parts that are within these limits."""

    def extend(parts: tuple[int, ...]) -> range:
        due, (limit, *later) = total - sum(parts), limits[len(parts) :]
        return range(max(0, due - sum(later)), min(due, limit) + 1)

    return _sequences(len(limits), extend) if total <= sum(limits) else iter(())


def _sequences(
    length: int, extend: Callable[[tuple[T, ...]], Iterable[T]]
) -> Iterator[tuple[T, ...]]:
    """Every sequence in which each item is one of those that `extend` offers after the earlier."""
    stack: list[Iterator[tuple[T, ...]]] = [iter([()])]
    while stack:
        tick()
        items = next(stack[-1], None)
        if items is None:
            stack.pop()
        elif len(items) == length:
            yield items
        else:
            stack.append(map(items.__add__, zip(extend(items))))
