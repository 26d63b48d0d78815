"""JR, EJR, EJR+ and IR: an ℓ-large group that agrees on some candidates is owed ℓ winners.

| Axiom | The group agrees on | It fails if fewer than ℓ winners are approved by |
| JR    | one candidate       | each member, with ℓ = 1                          |
| EJR   | ℓ candidates        | each member                                      |
| EJR+  | one loser           | each member                                      |
| IR    | ℓ candidates        | some member                                      |

The search runs over sets of candidates, and drops a set as soon as its supporters are too few.
A set of voters is a bit set, and weights are counted in whole units; see `Tally`.
"""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from typing import Any

from ejrverify.axioms.axiom import Axiom
from ejrverify.axioms.groups import Group
from ejrverify.axioms.objections import GroupObjections
from ejrverify.axioms.witness import Witness
from ejrverify.core.arithmetic.display import counted
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced
from ejrverify.core.quota import Quota

__all__ = [
    "EJR",
    "EJR_PLUS",
    "IR",
    "JR",
    "MemberWitness",
    "agreement",
    "deprived",
    "ejr_plus_violation",
    "ejr_violation",
    "jr_violation",
]


@dataclass(frozen=True)
class MemberWitness(Witness):
    """A violation of IR: the group, and the ballot of a member who has only `winners`."""

    member: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {**super().to_json(), "member": list(self.member)}


def jr_violation(election: Election, committee: Sequence[str], quota: Quota) -> Witness | None:
    voters = election.tally.everyone ^ election.tally.approving_any(committee)
    found = agreement(election, voters, election.candidates, 1, quota.units(election)[1])
    return Witness.of(election, 1, *found) if found else None


def ejr_violation(election: Election, committee: Sequence[str], quota: Quota) -> Witness | None:
    for ell, voters, units in deprived(election, committee, quota):
        if found := agreement(election, voters, election.candidates, ell, units):
            return Witness.of(election, ell, *found)
    return None


def ejr_plus_violation(
    election: Election, committee: Sequence[str], quota: Quota
) -> Witness | None:
    losers = [c for c in election.candidates if c not in committee]
    for ell, voters, units in deprived(election, committee, quota):
        if found := agreement(election, voters, losers, 1, units):
            return Witness.of(election, ell, *found)
    return None


def ir_violation(election: Election, committee: Sequence[str], quota: Quota) -> Witness | None:
    tally = election.tally
    for ell, voters, units in deprived(election, committee, quota):
        popular = {c for c in election.candidates if tally.support[c] >= units}
        ballots = (election.ballots[i].approves for i in tally.members(voters))
        # Voters who approve the same popular candidates belong to the same large groups.
        for pool, ballot in {ballot & popular: ballot for ballot in ballots}.items():
            if len(pool) < ell:
                continue
            if found := agreement(election, tally.everyone, election.ordered(pool), ell, units):
                return _member_witness(election, committee, ballot, ell, found[0])
    return None


def _member_witness(
    election: Election, committee: Sequence[str], ballot: Set[str], ell: int, common: Sequence[str]
) -> Witness:
    winners, member = election.ordered(ballot & set(committee)), election.ordered(ballot)
    group = election.tally.approving_all(common)
    return MemberWitness.of(election, ell, common, group, winners=winners, member=member)


def deprived(
    election: Election, committee: Sequence[str], quota: Quota
) -> Iterator[tuple[int, int, int]]:
    """Triples of ℓ, the voters with fewer than ℓ winners, and the units of an ℓ-large group.

    A group that objects agrees on a loser, so ℓ stops where no loser has enough supporters.
    """
    tally, winners = election.tally, set(committee)
    strongest = max((units for c, units in tally.support.items() if c not in winners), default=0)
    needed = [units for units in quota.units(election) if units <= strongest]
    fewer = tally.approving_fewer(committee, max(len(needed) - 1, 0))
    for ell in range(1, len(needed)):
        yield ell, fewer[ell], needed[ell]


def agreement(
    election: Election, voters: int, pool: Sequence[str], size: int, units: int
) -> tuple[tuple[str, ...], int] | None:
    """Find `size` candidates of the pool whose common supporters among `voters` weigh `units`.

    Returns the candidates and those supporters.
    """
    tally = election.tally
    popular = [c for c in pool if tally.support[c] >= units]
    stack: list[tuple[tuple[str, ...], int, list[str], int]] = [((), voters, popular, 0)]
    while stack:
        check_time()
        chosen, group, options, start = stack.pop()
        weights = {c: tally.weigh(group & tally.bits[c]) for c in options[start:]}
        options = [c for c, weight in weights.items() if weight >= units]
        whole = tally.weigh(group)
        # Adding a candidate whom the whole group approves loses no voter, so it is always taken.
        chosen += tuple(c for c in options if weights[c] == whole)
        if len(chosen) >= size:
            return chosen[:size], voters & tally.approving_all(chosen[:size])
        options = [c for c in options if weights[c] < whole]
        if options and len(chosen) + 1 == size:
            best = (*chosen, max(options, key=weights.__getitem__))
            return best, voters & tally.approving_all(best)
        # The rarest candidate first leaves the fewest options to follow it.
        options.sort(key=weights.__getitem__)
        for i in reversed(range(len(options) - (size - len(chosen)) + 1)):
            stack.append(((*chosen, options[i]), group & tally.bits[options[i]], options, i + 1))
    return None


def _is_deprived_member(witness: Witness, her_winners: Set[str], ballot: Set[str]) -> bool:
    return ballot >= set(witness.candidates) and len(her_winners) < witness.ell


def _read_ir(election: Election, committee: Sequence[str], written: dict[str, Any]) -> Witness:
    """The member who is named is one with the fewest winners."""
    group = election.tally.approving_all(written["candidates"])
    ballots = (election.ballots[i].approves for i in election.tally.members(group))
    ballot = min(ballots, key=lambda ballot: len(ballot.intersection(committee)))
    return _member_witness(election, committee, ballot, written["ell"], written["candidates"])


def _complaint(election: Election, witness: Witness) -> str:
    wanted = braced(election, witness.candidates)
    owed = "any winner" if witness.ell == 1 else f"{witness.ell} winners"
    return f"{witness.claim} and agrees on {wanted}, but no member approves {owed}"


def _ir_complaint(election: Election, witness: MemberWitness) -> str:
    wanted, member = braced(election, witness.candidates), braced(election, witness.member)
    count = len(witness.winners or ())
    has = "no winner" if not count else f"only {counted(count, 'winner')}"
    agrees = f"{witness.claim} and agrees on {wanted}"
    return f"{agrees}, but its member with the ballot {member} approves {has}"


JR = Axiom(
    "jr",
    jr_violation,
    _complaint,
    label="JR",
    summary="Every 1-large group with a common candidate has a member who approves a winner",
    has_quota=True,
    proportional=True,
    group=Group(one_seat=True),
    objections=GroupObjections(_is_deprived_member, lambda ell, wanted: ell == wanted == 1),
)
EJR_PLUS = Axiom(
    "ejr+",
    ejr_plus_violation,
    _complaint,
    label="EJR+",
    summary="Every ℓ-large group with a common loser has a member who approves ℓ winners",
    implies=("ejr", "pjr+"),
    has_quota=True,
    proportional=True,
    group=Group(one_loser=True),
    objections=GroupObjections(_is_deprived_member, lambda ell, wanted: wanted == 1),
)
EJR = Axiom(
    "ejr",
    ejr_violation,
    _complaint,
    label="EJR",
    summary="Every ℓ-large group with ℓ common candidates has a member who approves ℓ winners",
    implies=("pjr",),
    has_quota=True,
    proportional=True,
    shortcut=EJR_PLUS,
    group=Group(),
    objections=GroupObjections(_is_deprived_member),
)
IR = Axiom(
    "ir",
    ir_violation,
    _ir_complaint,
    label="IR",
    summary="Every member of an ℓ-large group with ℓ common candidates approves ℓ winners",
    implies=("ejr",),
    has_quota=True,
    proportional=True,
    # In some elections no committee satisfies it, so every rule fails it.
    audited=False,
    read_witness=_read_ir,
)
