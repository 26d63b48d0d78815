"""Whether a resolute rule fits a network, asked of the SAT solver CaDiCaL.

Each election has a variable for each of its committees, of which one is true, and a selector that
switches the election on. The solver only proposes: its rules are checked, and its refusals are
proved again by `refutation.py`.
"""

from collections.abc import Collection, Iterator
from itertools import combinations

from ejrverify.core.budget import check_time
from ejrverify.theory.impossibility.network import Lists, Network, members

__all__ = ["Solver", "resolute_rule"]

#: python-sat cannot interrupt CaDiCaL, so it returns after this many conflicts to see the clock.
_CONFLICTS_BETWEEN_LOOKS = 1000


def resolute_rule(network: Network, lists: Lists) -> Lists | None:
    """One committee from each list such that no link has a clash, or None if there is none."""
    rule = {election: mask & -mask for election, mask in lists.items()}
    if not network.links:
        return rule
    with Solver(network, lists, selectable=False) as solver:
        return rule | solver.rule() if solver.solve([]) else None


class Solver:
    """Unless it is `selectable`, all elections are always switched on."""

    def __init__(self, network: Network, lists: Lists, selectable: bool = True) -> None:
        from pysat.solvers import Cadical195

        self._lists = lists
        #: The variable of an election's i-th committee is its selector + 1 + i.
        self._selector: dict[int, int] = {}
        self._cadical = Cadical195()
        try:
            for clause in self._clauses(network, selectable):
                self._cadical.add_clause(clause)
        except BaseException:
            self._cadical.delete()
            raise

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *_: object) -> None:
        self._cadical.delete()

    def _clauses(self, network: Network, selectable: bool) -> Iterator[list[int]]:
        lists, selector, unused = self._lists, self._selector, 1
        for election, mask in lists.items():
            check_time()
            selector[election], unused = unused, unused + 1 + mask.bit_length()
            options = self._variables(election, mask)
            if not selectable:
                yield [selector[election]]
            yield [-selector[election], *options]
            yield from ([-one, -other] for one, other in combinations(options, 2))
        for link in network.links:
            check_time()
            *others, last = link.elections
            for chosen, clashing in link.relation.clashes_among(link.lists(lists)):
                unless = [-selector[e] - 1 - i for e, i in zip(others, chosen, strict=True)]
                yield [*unless, -selector[last], *self._variables(last, lists[last] & ~clashing)]

    def _variables(self, election: int, mask: int) -> list[int]:
        first = self._selector[election] + 1
        return [first + i for i in members(mask)]

    def solve(self, elections: Collection[int]) -> bool:
        """Whether a resolute rule fits these elections."""
        from pysolvers import error as interrupted

        switched_on = [self._selector[election] for election in elections]
        answer = None
        while answer is None:
            check_time()
            self._cadical.conf_budget(_CONFLICTS_BETWEEN_LOOKS)
            try:
                answer = self._cadical.solve_limited(switched_on)
            except interrupted:
                raise KeyboardInterrupt from None
        return answer

    def rule(self) -> Lists:
        """What the last `solve` found."""
        model = self._cadical.get_model()
        return {
            election: sum(1 << i for i in members(mask) if model[self._selector[election] + i] > 0)
            for election, mask in self._lists.items()
        }

    def core(self, elections: Collection[int]) -> list[int] | None:
        """Some of these elections that no resolute rule fits, or None if one fits them all."""
        if self.solve(elections):
            return None
        used = set(self._cadical.get_core())
        return [election for election in elections if self._selector[election] in used]
