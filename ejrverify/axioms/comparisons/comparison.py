"""What an axiom that compares elections consists of, and what ties mean for it.

W is an outcome before the change, and V one after it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from ejrverify.axioms.comparisons.changes import Change, Pool
from ejrverify.axioms.comparisons.pairs import Ballot, Move, Pair
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election

__all__ = ["Clash", "Committee", "Comparison", "Outcomes", "lifted", "of_two_committees"]

Committee = frozenset[str]
#: All the tied committees of one election.
Outcomes = tuple[Committee, ...]
#: From the pair, the outcomes of each of its elections and the meaning of ties: a committee for
#: each election, which together show a violation, or None.
Judgement = Callable[[Pair, Sequence[Outcomes], str], Outcomes | None]
Violates = Callable[[Move, Committee, Committee], bool]
#: From a voter's ballot, W and all candidates: the only ones on whom a move can violate the axiom.
Reach = Callable[[Ballot | None, Committee, Sequence[str]], Sequence[str] | Committee]


class Clash(NamedTuple):
    """The witness: a pair, all its outcomes, and one committee for each of its elections."""

    pair: Pair
    outcomes: tuple[Outcomes, ...]
    committees: Outcomes

    def to_json(self) -> dict[str, Any]:
        by_election = list(zip(self.pair.elections, self.outcomes, strict=True))
        return {
            "elections": [election.to_json() for election in self.pair.elections],
            "outcomes": [[list(e.ordered(c)) for c in tied] for e, tied in by_election],
        }


@dataclass(frozen=True)
class Comparison:
    """An axiom that compares elections: the change that it makes, and what it demands."""

    change: Change
    verdict: Judgement
    #: The condition on W and V, if it needs no more of the pair than the move.
    violates: Violates | None = None
    reach: Reach | None = None
    #: A user's condition on W and V, which may look at the whole pair. True is a violation.
    refuses: Callable[[Pair, Committee, Committee], bool] | None = None

    def pool(self, election: Election, outcomes: Outcomes) -> Pool:
        """The candidates on whom a voter may change her mind, in the order to try them.

        The winners on her ballot come first, since a voter who gains by lying mostly hides those.
        """
        winners = frozenset().union(*outcomes)

        @cache
        def pool(old: Ballot | None) -> list[str]:
            within = set(election.candidates)
            if self.reach:
                within = set().union(*(self.reach(old, w, election.candidates) for w in outcomes))
            ranked = election.ordered(within)
            return sorted(ranked, key=lambda c: (c not in (old or ()), c not in winners))

        return pool


def of_two_committees(change: Change, violates: Violates, reach: Reach | None = None) -> Comparison:
    """The comparison for a condition on W and V."""

    def verdict(pair: Pair, outcomes: Sequence[Outcomes], ties: str) -> Outcomes | None:
        return lifted(lambda w, v: violates(pair.move, w, v), outcomes, ties)

    return Comparison(change, verdict, violates, reach)


def lifted(
    is_bad: Callable[[Committee, Committee], bool], outcomes: Sequence[Outcomes], ties: str
) -> Outcomes | None:
    """A W and a V that show a violation by the sets of tied outcomes, or None.

    With ties "all", every W must be bad with every V. With "some", one W must be bad with every V,
    or one V with every W.
    """
    before, after = outcomes

    def with_every_v(w: Committee) -> bool:
        check_time()
        return all(is_bad(w, v) for v in after)

    def with_every_w(v: Committee) -> bool:
        check_time()
        return all(is_bad(w, v) for w in before)

    if ties == "all":
        return (before[0], after[0]) if all(map(with_every_v, before)) else None
    for w in filter(with_every_v, before):
        return w, after[0]
    for v in filter(with_every_w, after):
        return before[0], v
    return None
