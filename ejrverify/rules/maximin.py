"""The maximin support method, or ODH (Sánchez-Fernández, Fernández, Fisteus and Brill).

Voters split their weight among the winners they approve, so that the least supported winner gets as
much as possible. That amount is the least, over sets S of winners, of the weight that approves
someone in S divided by |S|. Each round elects the candidate that keeps it highest.
"""

from collections.abc import Sequence
from fractions import Fraction
from operator import itemgetter

from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.rules.flows import Group, unserved
from ejrverify.rules.rounds.state import State

__all__ = ["maximin_support", "odh"]


def odh(state: State) -> list[str]:
    election, winners = state.election, state.winners
    tally = election.tally
    weakest = _weakest(election, winners, winners) if winners else ()
    known = [(members, tally.approving_any(members)) for members in ((), weakest, winners)]
    without = [(_average(election, weakest), weakest)] if weakest else []

    def guess(c: str) -> tuple[Fraction, Sequence[str]]:
        joined = [
            (tally.weight(voters | tally.bits[c]) / (len(members) + 1), (*members, c))
            for members, voters in known
        ]
        return min([*joined, *without], key=itemgetter(0))

    # Each guess bounds the candidate's value from above, so most candidates need no flow.
    guesses = {c: guess(c) for c in state.remaining}
    values: dict[str, Fraction] = {}
    best = Fraction(0)
    for c in sorted(guesses, key=lambda c: guesses[c][0], reverse=True):
        bound, members = guesses[c]
        if bound < best:
            break
        values[c] = _average(election, _weakest(election, (*winners, c), members))
        best = max(best, values[c])
    return [c for c in state.remaining if values.get(c) == best]


def maximin_support(state: State, candidate: str) -> Fraction:
    members = (*state.winners, candidate)
    return _average(state.election, _weakest(state.election, members, members))


def _average(election: Election, members: Sequence[str]) -> Fraction:
    return election.tally.weight(election.tally.approving_any(members)) / len(members)


def _weakest(election: Election, members: Sequence[str], guess: Sequence[str]) -> Sequence[str]:
    """A subset of the members with the least average, by Dinkelbach's iteration from a guess."""
    while weaker := _weaker(election, members, _average(election, guess)):
        guess = members = weaker
    return guess


def _weaker(election: Election, members: Sequence[str], target: Fraction) -> list[str]:
    """The members that an integer flow cannot give `target` each. Empty if all can have it."""
    check_time()
    tally = election.tally
    demand, factor = (target * tally.scale).as_integer_ratio()
    # A member whose exclusive supporters suffice is in no weaker set, and neither needs the rest.
    while True:
        alone = tally.approving_fewer(members, 2)[2]
        needy = [c for c in members if tally.weigh(alone & tally.bits[c]) * factor < demand]
        if len(needy) == len(members):
            break
        members = needy
    if not members:
        return []
    groups: dict[Group, int] = {}
    among = frozenset(members)
    for ballot, units in zip(election.ballots, tally.units.tolist(), strict=True):
        if approved := ballot.approves & among:
            groups[approved] = groups.get(approved, 0) + units * factor
    return unserved(members, groups, demand)
