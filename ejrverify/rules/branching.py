"""Follows the ties of a rule whose steps are not rounds with one winner each."""

from collections.abc import Callable, Hashable, Iterator
from typing import TypeVar

from ejrverify.core.budget import check_time
from ejrverify.core.limits import MAX_STATES
from ejrverify.rules.driver import TooManyTies

__all__ = ["ends"]

Stage = TypeVar("Stage", bound=Hashable)


def ends(start: Stage, successors: Callable[[Stage], Iterator[Stage]]) -> Iterator[Stage]:
    """Each stage that has no successor. The first is reached by always taking the first one."""
    seen = set()
    stack = [iter([start])]
    while stack:
        check_time()
        stage = next(stack[-1], None)
        if stage is None:
            stack.pop()
        elif stage not in seen:
            seen.add(stage)
            if len(seen) > MAX_STATES:
                raise TooManyTies
            following = successors(stage)
            first = next(following, None)
            if first is None:
                yield stage
            else:
                stack += [following, iter([first])]
