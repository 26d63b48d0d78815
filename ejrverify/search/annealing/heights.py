"""How close a committee is to failing an axiom: from 0 up, and at 1 it fails. It only guides."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, combinations, islice, product

from ejrverify.axioms import threshold
from ejrverify.axioms.flaws import Flaw
from ejrverify.core.elections.election import Election
from ejrverify.questions.question import Question

__all__ = ["Height", "height_for"]

Height = Callable[[Election, Sequence[str]], float]

#: The sets of candidates, and the groups of voters, that one height looks at.
_MOST_SETS, _MOST_GROUPS = 256, 1024
#: Makes "more than 1" of "1 or more".
_HAIR = 1e-9


def height_for(question: Question) -> Height | None:
    """None if the axiom offers nothing to climb."""

    def of_quota(election: Election, committee: Sequence[str]) -> float:
        worst = threshold(election, committee, question.axiom)
        return float(worst / question.quota.value(election))

    if flaw := question.axiom.flaw:
        return {Flaw.DOMINATED: _content, Flaw.OVERPRICED: _left_over}[flaw]
    return of_quota if question.axiom.has_quota else None


def _subsets(members: Sequence[str]) -> Iterator[tuple[str, ...]]:
    sets = chain.from_iterable(combinations(members, size) for size in range(len(members) + 1))
    return islice(sets, _MOST_SETS)


def _content(election: Election, committee: Sequence[str]) -> float:
    """The largest share of voters who lose nothing by a change that someone gains from."""
    losers = [c for c in election.candidates if c not in committee]
    changes = (
        (entering, leaving)
        for entering in _subsets(losers)
        for leaving in combinations(committee, len(entering))
    )
    weights, best = election.tally.units.tolist(), 0
    for entering, leaving in islice(changes, _MOST_SETS):
        gains = [
            len(approves.intersection(entering)) - len(approves.intersection(leaving))
            for _, approves in election.ballots
        ]
        if max(gains) > 0:
            best = max(best, sum(w for w, gain in zip(weights, gains, strict=True) if gain >= 0))
    return best / election.tally.total


def _left_over(election: Election, committee: Sequence[str]) -> float:
    """A group's money at the least budget, over the price of its winners and some losers.

    Each member approves one of those losers.
    """
    tally = election.tally
    supporters = {some: tally.approving_any(some) for some in _subsets(committee)}
    payers = {some: tally.weigh(voters) for some, voters in supporters.items() if some}
    if not all(payers.values()):
        return 1.0
    budget = max((len(some) / units for some, units in payers.items()), default=0.0)
    losers = [c for c in election.candidates if c not in committee]
    wanting = {some: tally.approving_any(some) for some in _subsets(losers) if some}
    groups = islice(product(wanting, supporters), _MOST_GROUPS)
    shares = (
        budget
        * tally.weigh(wanting[wanted] & ~supporters[untouched])
        / (len(committee) - len(untouched) + len(wanted))
        for wanted, untouched in groups
    )
    return max(shares, default=0.0) - _HAIR
