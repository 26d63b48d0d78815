"""The maximin support method, or ODH (Sánchez-Fernández, Fernández, Fisteus and Brill).

Voters split their weight among the winners they approve, so that the least supported winner gets as
much as possible. That amount is the least, over sets S of winners, of the weight that approves
someone in S divided by |S|. Each round elects the candidate that keeps it highest.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from operator import itemgetter

from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.rules import party_lists
from ejrverify.rules.compiled.steps import (
    START,
    TIE,
    CompiledStep,
    Count,
    compilable,
    has,
    ones,
    tally,
)
from ejrverify.rules.rounds.state import State
from ejrverify.rules.rule import Rule, Steps, Theorem, by_winners, proved_in_the_manual

__all__ = ["MAXIMIN_SUPPORT", "keep_maximin", "maximin_support", "odh", "unserved"]

#: A group of voters is named by the winners whom it approves.
_Voters = frozenset[str]
#: What each winner gets from each group.
_Gifts = dict[str, dict[_Voters, int]]


def odh(state: State) -> list[str]:
    """The candidates who would leave the least supported winner with the most support.

    >>> import ejrverify as ev
    >>> election = ev.Election([(4, ["a", "b"]), (3, ["c"])], k=2)
    >>> ev.sejr(odh)(election)
    ('a', 'c')
    """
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
    groups: dict[_Voters, int] = {}
    among = frozenset(members)
    for ballot, units in zip(election.ballots, tally.units.tolist(), strict=True):
        if approved := ballot.approves & among:
            groups[approved] = groups.get(approved, 0) + units * factor
    return unserved(members, groups, demand)


def unserved(winners: Sequence[str], supply: Mapping[_Voters, int], demand: int) -> list[str]:
    """A set of winners whose groups cannot give them `demand` each. Empty if all can have it.

    This is a maximum flow, in integers of any size. There are few winners and very many groups, so
    surplus is pushed from winner to winner, by moving the gifts of groups that approve both.

    >>> unserved("abc", {frozenset("ab"): 3, frozenset("bc"): 5, frozenset("c"): 1}, 3)
    []
    >>> unserved("abc", {frozenset("ab"): 5, frozenset("c"): 9}, 3)
    ['a', 'b']
    """
    gifts: _Gifts = {c: {} for c in winners}
    surplus = dict.fromkeys(winners, -demand)
    for group in sorted(supply, key=len):
        poorest = min(group, key=surplus.__getitem__)
        gifts[poorest][group] = supply[group]
        surplus[poorest] += supply[group]

    while True:
        check_time()
        layers = _layers(gifts, {c for c in winners if surplus[c] < 0})
        connected = set().union(*layers)
        if not any(surplus[c] > 0 for c in connected):
            # They hold all that their groups have, and it is too little.
            return [c for c in winners if c in connected]
        for distance in reversed(range(1, len(layers))):
            for giver in layers[distance]:
                _push(gifts, surplus, giver, layers[distance - 1], only_needs=distance == 1)


def _layers(gifts: _Gifts, needy: set[str]) -> list[set[str]]:
    """The needy, then those who can pass a gift on to them, then those who can to these, …"""
    layers, others = [], gifts.keys() - needy
    layer = needy
    while layer:
        layers.append(layer)
        layer = {c for c in others if not all(map(layer.isdisjoint, gifts[c]))}
        others -= layer
    return layers


def _push(
    gifts: _Gifts, surplus: dict[str, int], giver: str, takers: set[str], *, only_needs: bool
) -> None:
    """Move as much of the giver's surplus as can be to the takers."""
    held = gifts[giver]
    for group in list(held) if surplus[giver] > 0 else ():
        for taker in group & takers:
            amount = min(surplus[giver], held[group])
            if only_needs:
                amount = min(amount, -surplus[taker])
            if amount > 0:
                held[group] -= amount
                gifts[taker][group] = gifts[taker].get(group, 0) + amount
                surplus[giver] -= amount
                surplus[taker] += amount
        if not held[group]:
            del held[group]
        if not surplus[giver]:
            return


# The compiled step.


@compilable
def keep_maximin(count: Count, winner: int) -> None:
    """`sums` has, for each candidate, the least average support of a set of her and the winners."""
    if winner == START:
        tally(count, count.sums)
        return
    earlier = count.elected & ~(1 << winner)
    for c in range(count.m):
        if has(count.elected, c):
            continue
        least, subset = min(count.sums[c], count.sums[winner]), earlier
        while least > TIE:
            members, covered = subset | 1 << winner | 1 << c, 0.0
            for i in range(count.size):
                covered += count.weights[i] if count.ballots[i] & members else 0.0
            least = min(least, covered / ones(members))
            if not subset:
                break
            subset = (subset - 1) & earlier
        count.sums[c] = least


def _step(count: Count, winner: int) -> float:
    keep_maximin(count, winner)
    for c in range(count.m):
        count.scores[c] = count.sums[c]
    return 0.0


MAXIMIN_SUPPORT = Rule(
    "maximin-support",
    Steps(odh, memory=by_winners, score=("maximin", maximin_support)),
    symmetric=True,
    own_code=True,
    step=CompiledStep(_step, most_seats=8, doubles=True),
    on_party_lists=party_lists.dhondt,
    label="maximin support",
    summary="Whoever keeps the least supported winner best off",
    aliases=("odh", "mms"),
    theorems=(
        Theorem("pjr", "Sánchez-Fernández, Fernández, Fisteus and Brill"),
        *proved_in_the_manual(
            "candidate-monotonicity", "candidate-monotonicity-new-voter", "committee-monotonicity"
        ),
    ),
)
