"""PJR, PJR+, FPJR and the sub-core: the axioms that count a group's winners between its members.

| Axiom    | It fails if an ℓ-large group                | and between them approve |
| PJR      | agrees on ℓ candidates                      | fewer than ℓ winners     |
| PJR+     | agrees on one loser                         | fewer than ℓ winners     |
| FPJR     | has ℓ candidates of which each approves β   | fewer than β winners     |
| sub-core | has t losers of which each approves one     | at most ℓ - t winners    |

The sub-core's group can then afford its winners and those losers, so each member keeps all her
winners and gains a candidate. One search serves all four. It decides, winner by winner, whether the
group may approve that winner, and stops where no group is left.
"""

from collections.abc import Callable, Sequence, Set
from dataclasses import replace
from functools import partial

from ejrverify.axioms.axiom import Axiom
from ejrverify.axioms.cohesion import EJR_PLUS, agreement, deprived
from ejrverify.axioms.deviation import deviations
from ejrverify.axioms.fractional import CORE_PLUS, FJR_PLUS
from ejrverify.axioms.groups import Group
from ejrverify.axioms.objections import GroupObjections
from ejrverify.axioms.witness import Witness
from ejrverify.core.arithmetic.display import counted
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced
from ejrverify.core.quota import Quota

__all__ = ["FPJR", "PJR", "PJR_PLUS", "SUB_CORE", "pjr_plus_violation", "pjr_violation"]

#: Some candidates, and the voters who would object with them.
_Objection = tuple[tuple[str, ...], int]


def pjr_violation(election: Election, committee: Sequence[str], quota: Quota) -> Witness | None:
    for ell, _, units in deprived(election, committee, quota):
        find = partial(agreement, election, pool=election.candidates, size=ell, units=units)
        if found := _with_few_winners(election, committee, ell - 1, find):
            return _witness(election, committee, ell, *found, approved=ell)
    return None


def pjr_plus_violation(
    election: Election, committee: Sequence[str], quota: Quota
) -> Witness | None:
    losers = [c for c in election.candidates if c not in committee]
    for ell, _, units in deprived(election, committee, quota):
        find = partial(agreement, election, pool=losers, size=1, units=units)
        if found := _with_few_winners(election, committee, ell - 1, find):
            return _witness(election, committee, ell, *found, approved=1)
    return None


def fpjr_violation(election: Election, committee: Sequence[str], quota: Quota) -> Witness | None:
    if cohesive := pjr_violation(election, committee, quota):  # far quicker to find
        return replace(cohesive, beta=cohesive.ell)
    # With β = 1 the group contains one that violates JR, and with β = ℓ it violates PJR.
    for ell, units in enumerate(quota.units(election)):
        for beta in range(2, ell):
            find = partial(_deviation, election, election.candidates, ell, beta, units)
            if found := _with_few_winners(election, committee, beta - 1, find):
                return replace(_witness(election, committee, ell, *found, approved=beta), beta=beta)
    return None


def sub_core_violation(
    election: Election, committee: Sequence[str], quota: Quota
) -> Witness | None:
    if cohesive := pjr_plus_violation(election, committee, quota):  # far quicker to find
        return _with_its_winners(election, cohesive)
    losers = [c for c in election.candidates if c not in committee]
    # With one loser the group violates PJR+, and with ℓ it contains one that violates JR.
    for ell, units in enumerate(quota.units(election)):
        for size in range(2, ell):
            find = partial(_deviation, election, losers, size, 1, units)
            if found := _with_few_winners(election, committee, ell - size, find):
                witness = _witness(election, committee, ell, *found, approved=1)
                return _with_its_winners(election, witness)
    return None


def _with_few_winners(
    election: Election,
    committee: Sequence[str],
    most: int,
    find: Callable[[int], _Objection | None],
) -> _Objection | None:
    """An objection by voters who approve at most `most` winners between them.

    `find` looks for an objection among the given voters, whatever winners they approve.
    """
    tally = election.tally
    stack = [(tally.everyone, list(committee), most)]
    while stack:
        voters, open_winners, still_allowed = stack.pop()
        voters &= tally.approving_fewer(open_winners, still_allowed + 1)[-1]
        found = find(voters)
        if found is None:
            continue
        _, group = found
        if sum(bool(group & tally.bits[w]) for w in committee) <= most:
            return found
        winner = max(open_winners, key=lambda w: tally.weigh(group & tally.bits[w]))
        rest = [w for w in open_winners if w != winner]
        stack.append((voters & ~tally.bits[winner], rest, still_allowed))
        stack.append((voters, rest, still_allowed - 1))
    return None


def _deviation(
    election: Election, pool: Sequence[str], size: int, beta: int, units: int, voters: int
) -> _Objection | None:
    """At most `size` of the pool, of which voters of weight `units` each approve `beta`."""
    lacking = [voters if j == beta else 0 for j in range(size + 1)]
    return next(deviations(election, lacking, units, pool), None)


def _witness(
    election: Election,
    committee: Sequence[str],
    ell: int,
    candidates: tuple[str, ...],
    group: int,
    approved: int,
) -> Witness:
    """Widen the group to all who approve `approved` of the candidates, and no further winner."""
    tally = election.tally
    winners = [w for w in committee if group & tally.bits[w]]
    with_other_winners = tally.approving_any(w for w in committee if w not in winners)
    with_too_few = tally.approving_fewer(candidates, approved)[approved]
    group = tally.everyone & ~with_too_few & ~with_other_winners
    return Witness.of(election, ell, candidates, group, winners=election.ordered(winners))


def _with_its_winners(election: Election, witness: Witness) -> Witness:
    """The sub-core's group asks for its losers together with all of its winners."""
    wanted = [*witness.candidates, *(witness.winners or ())]
    return replace(witness, candidates=election.ordered(wanted))


def _is_member(witness: Witness, her_winners: Set[str], ballot: Set[str]) -> bool:
    """For PJR and PJR+ she approves all of the candidates, and for FPJR β of them."""
    approved = len(ballot & set(witness.candidates))
    needed = witness.beta or len(witness.candidates)
    return approved >= needed and her_winners <= set(witness.winners or ())


def _is_sub_core_member(witness: Witness, her_winners: Set[str], ballot: Set[str]) -> bool:
    return her_winners < ballot & set(witness.candidates)


def _too_few_winners(election: Election, witness: Witness) -> str:
    if not witness.winners:
        return "no member approves any winner"
    theirs = f"{counted(len(witness.winners), 'winner')} between them"
    return f"its members approve only {theirs}, {braced(election, witness.winners)}"


def _complaint(election: Election, witness: Witness) -> str:
    agrees = f"{witness.claim} and agrees on {braced(election, witness.candidates)}"
    return f"{agrees}, but {_too_few_winners(election, witness)}"


def _fpjr_complaint(election: Election, witness: Witness) -> str:
    wanted = braced(election, witness.candidates)
    wishes = f"{witness.claim}, and each member approves at least {witness.beta} of {wanted}"
    return f"{wishes}, but {_too_few_winners(election, witness)}"


def _sub_core_complaint(election: Election, witness: Witness) -> str:
    wanted = braced(election, witness.candidates)
    return (
        f"{witness.claim}, and with {wanted} each member keeps every winner that she approves "
        "and gains another of her candidates"
    )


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
    objections=GroupObjections(_is_member, has_winners=True),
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
    objections=GroupObjections(_is_member, lambda ell, wanted: wanted == 1, has_winners=True),
)
FPJR = Axiom(
    "fpjr",
    fpjr_violation,
    _fpjr_complaint,
    label="FPJR",
    summary=(
        "Every ℓ-large group whose members each approve β of the same ℓ candidates "
        "approves β winners in all"
    ),
    implies=("pjr",),
    has_quota=True,
    proportional=True,
    costly=True,
    shortcut=FJR_PLUS,
    group=Group(deviates=True, common_bar=True, together=True),
    objections=GroupObjections(_is_member, has_winners=True, has_beta=True),
)
SUB_CORE = Axiom(
    "sub-core",
    sub_core_violation,
    _sub_core_complaint,
    label="the sub-core",
    summary=(
        "No ℓ-large group can choose ℓ candidates with whom each member keeps her winners "
        "and gains a candidate that she approves"
    ),
    implies=("pjr+", "fpjr"),
    has_quota=True,
    proportional=True,
    costly=True,
    shortcut=CORE_PLUS,
    group=Group(deviates=True, keeps_winners=True),
    objections=GroupObjections(_is_sub_core_member),
)
