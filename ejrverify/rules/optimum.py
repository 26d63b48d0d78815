"""Searching for the committees with the highest score. Of those, the default is the earliest."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.limits import MAX_OUTCOMES
from ejrverify.rules.driver import TooManyTies
from ejrverify.rules.symmetry import Symmetries

__all__ = ["Leaders", "best_committees"]

#: Given some members and the options for the other seats, a score that no such committee
#: exceeds. With no seat left, the committee's score.
UpperBound = Callable[[Election, Sequence[str], Sequence[str]], int]


class Leaders:
    """The best committees so far: all of them, or without `all_ties` the earliest."""

    def __init__(self, election: Election, all_ties: bool) -> None:
        self._election, self._all_ties = election, all_ties
        self._found: list[list[int]] = []
        self.score: Any = None

    def within_reach(self, bound: Any) -> bool:
        return self.score is None or bound >= self.score

    def may_join(self, bound: Any, members: Sequence[str], options: Iterable[str]) -> bool:
        """Whether these members with some of the options could matter, if they score `bound`."""
        if bound != self.score:
            return self.within_reach(bound)
        if self._all_ties:
            return len(self._found) <= MAX_OUTCOMES
        earliest = self._election.ordered(options)[: self._election.k - len(members)]
        return self._positions([*members, *earliest]) < self._found[0]

    def offer(self, score: Any, committee: Sequence[str]) -> None:
        if not self.may_join(score, committee, ()):
            return
        if score != self.score or not self._all_ties:
            self.score, self._found = score, []
        self._found.append(self._positions(committee))

    def committees(self) -> Iterator[tuple[str, ...]]:
        # Too many ties below the best score do no harm, so only now can this be said.
        if len(self._found) > MAX_OUTCOMES:
            raise TooManyTies(f"{MAX_OUTCOMES:,} committees")
        for positions in sorted(self._found):
            yield tuple(self._election.candidates[i] for i in positions)

    def _positions(self, members: Iterable[str]) -> list[int]:
        return sorted(map(self._election.position.__getitem__, members))


def best_committees(
    bound: UpperBound, election: Election, all_ties: bool
) -> Iterator[tuple[str, ...]]:
    """Branch and bound, for a score that treats all candidates and all voters alike."""
    symmetries, leaders = Symmetries(election, symmetric=True), Leaders(election, all_ties)
    candidates = election.candidates
    stack: list[tuple[tuple[str, ...], int]] = [((), 0)]
    while stack:
        check_time()
        members, start = stack.pop()
        open_seats, options = election.k - len(members), candidates[start:]
        most = bound(election, members, options)
        if not open_seats:
            leaders.offer(most, members)
        elif leaders.may_join(most, members, options):
            for i in reversed(range(start, election.m - open_seats + 1)):
                if symmetries.in_turn(candidates[i], members):
                    stack.append(((*members, candidates[i]), i + 1))
    return leaders.committees()
