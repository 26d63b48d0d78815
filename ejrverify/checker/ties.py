"""Following every tie: what turns the rounds of a rule, or its score, into its outcomes."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

from .clock import tick
from .document import Election
from .twins import Set, leading, leading_sets

#: Given a leading set, a rule yields the leading outcomes inside it. One may come more than once.
Rule = Callable[[Election, Set], Iterator[Set]]
#: The winners so far, and what else the rule remembers.
State = tuple[Set, Any]
#: Each candidate who may win the next round, with each memory that may follow.
Moves = Iterator[tuple[str, Any]]
#: From the winners so far and the memory, which is None at the start.
Round = Callable[[Election, Set, Any], Moves]


def ends(
    start: State, following: Callable[[State], Iterator[State]], wanted: Callable[[Set], bool]
) -> Iterator[Set]:
    """The winners wherever a run stops, over the runs whose winners are `wanted` at each step."""
    seen: set[State] = set()
    stack = [iter([start])]
    while stack:
        tick()
        state = next(stack[-1], None)
        if state is None:
            stack.pop()
        elif state not in seen and wanted(state[0]):
            seen.add(state)
            later = following(state)
            if first := next(later, None):
                stack.append(chain([first], later))
            else:
                yield state[0]


def sequential(one_round: Round, e: Election, within: Set) -> Iterator[Set]:
    """One winner a round, until there are k or a round elects nobody."""

    def following(state: State) -> Iterator[State]:
        winners, memory = state
        if len(winners) < e.k:
            for c, after in one_round(e, winners, memory):
                yield winners | {c}, after

    def wanted(winners: Set) -> bool:
        return winners <= within and winners == leading(e.twins, winners)

    return ends((frozenset(), None), following, wanted)


def optimal(score: Callable[[Election, Set], Any], e: Election, within: Set) -> Iterator[Set]:
    """The committees of k with the highest score."""
    top, committees = None, []
    for committee in leading_sets(e.twins, e.k):
        value = score(e, committee)
        if top is None or value > top:
            top, committees = value, [committee]
        elif value == top:
            committees.append(committee)
    return (committee for committee in committees if committee <= within)
