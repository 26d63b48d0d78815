"""PJR and PJR+: an ℓ-large group that agrees must approve ℓ winners between its members.

For PJR the group agrees on ℓ candidates, and for PJR+ on one loser. The search decides, winner by
winner, whether the group may approve it, and stops where no agreeing group is left.
"""

from collections.abc import Sequence

from ejrverify.axioms.axiom import Axiom
from ejrverify.axioms.cohesion import EJR_PLUS, agreement, deprived
from ejrverify.axioms.groups import Group
from ejrverify.axioms.witness import Witness
from ejrverify.core.arithmetic.display import counted
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced
from ejrverify.core.quota import Quota

__all__ = ["PJR", "PJR_PLUS", "pjr_plus_violation", "pjr_violation"]


def pjr_violation(election: Election, committee: Sequence[str], quota: Quota) -> Witness | None:
    for ell, voters, units in deprived(election, committee, quota):
        if found := _underserved(election, committee, ell, voters, units, election.candidates, ell):
            return found
    return None


def pjr_plus_violation(
    election: Election, committee: Sequence[str], quota: Quota
) -> Witness | None:
    losers = [c for c in election.candidates if c not in committee]
    for ell, voters, units in deprived(election, committee, quota):
        if found := _underserved(election, committee, ell, voters, units, losers, 1):
            return found
    return None


def _underserved(
    election: Election,
    committee: Sequence[str],
    ell: int,
    voters: int,
    units: int,
    pool: Sequence[str],
    size: int,
) -> Witness | None:
    """Some of these voters who agree on `size` of the pool and touch fewer than ℓ winners."""
    tally = election.tally
    stack = [(voters, list(committee), ell - 1)]
    while stack:
        voters, open_winners, room = stack.pop()
        voters &= tally.approving_fewer(open_winners, room + 1)[-1]
        found = agreement(election, voters, pool, size, units)
        if found is None:
            continue
        candidates, group = found
        touched = [w for w in committee if group & tally.bits[w]]
        if len(touched) < ell:
            others = tally.approving_any(w for w in committee if w not in touched)
            group = tally.approving_all(candidates) & ~others
            return Witness.of(election, ell, candidates, group, winners=election.ordered(touched))
        winner = max(open_winners, key=lambda w: tally.weigh(group & tally.bits[w]))
        rest = [w for w in open_winners if w != winner]
        stack.append((voters & ~tally.bits[winner], rest, room))
        stack.append((voters, rest, room - 1))
    return None


def _complaint(election: Election, witness: Witness) -> str:
    agrees = f"{witness.claim} and agrees on {braced(election, witness.candidates)}"
    if not witness.winners:
        return f"{agrees}, but no member approves any winner"
    theirs = f"{counted(len(witness.winners), 'winner')} between them"
    return f"{agrees}, but its members approve only {theirs}, {braced(election, witness.winners)}"


PJR = Axiom(
    "pjr",
    pjr_violation,
    _complaint,
    label="PJR",
    summary="Every ℓ-large group with ℓ common candidates approves ℓ winners in all",
    implies=("jr",),
    has_quota=True,
    proportional=True,
    shortcut=EJR_PLUS,
    group=Group(together=True),
)
PJR_PLUS = Axiom(
    "pjr+",
    pjr_plus_violation,
    _complaint,
    label="PJR+",
    summary="Every ℓ-large group with a common loser approves ℓ winners in all",
    implies=("pjr",),
    has_quota=True,
    proportional=True,
    shortcut=EJR_PLUS,
    group=Group(one_loser=True, together=True),
)
