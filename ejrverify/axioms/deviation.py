"""FJR and the core: no ℓ-large group may do better with ℓ candidates of its own choice.

In the core each member must approve more of them than of the winners. For FJR there is one β: each
approves at least β of them, and fewer than β winners.
"""

import math
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from itertools import pairwise

from ejrverify.axioms.axiom import Axiom
from ejrverify.axioms.cohesion import ejr_violation
from ejrverify.axioms.groups import Group
from ejrverify.axioms.objections import GroupObjections
from ejrverify.axioms.witness import Witness
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced
from ejrverify.core.quota import Quota

__all__ = ["CORE", "FJR", "better_off", "core_violation", "deviations", "fjr_violation"]


def core_violation(election: Election, committee: Sequence[str], quota: Quota) -> Witness | None:
    if cohesive := ejr_violation(election, committee, quota):  # far quicker to find
        gainers = better_off(election, committee, cohesive.candidates)
        return Witness.of(election, cohesive.ell, cohesive.candidates, gainers)
    fewer = election.tally.approving_fewer(committee, election.k)
    lacking = [0] + [upper ^ lower for lower, upper in pairwise(fewer)]
    for ell, units in list(enumerate(quota.units(election)))[1:]:
        if found := next(deviations(election, lacking[: ell + 1], units), None):
            return Witness.of(election, ell, *found)
    return None


def fjr_violation(election: Election, committee: Sequence[str], quota: Quota) -> Witness | None:
    if cohesive := ejr_violation(election, committee, quota):
        return replace(cohesive, beta=cohesive.ell)
    fewer = election.tally.approving_fewer(committee, election.k)
    for ell, units in list(enumerate(quota.units(election)))[1:]:
        for beta in range(1, ell + 1):
            lacking = [fewer[beta] if j == beta else 0 for j in range(ell + 1)]
            if found := next(deviations(election, lacking, units), None):
                return Witness.of(election, ell, *found, beta=beta)
    return None


def better_off(election: Election, committee: Sequence[str], offer: Sequence[str]) -> int:
    """The voters who approve more of the offer than of the winners."""
    had = election.tally.approving_fewer(committee, len(offer))
    offered = election.tally.approving_fewer(offer, len(offer))
    voters = 0
    for fewer_winners, fewer_offered in zip(had, offered, strict=True):
        voters |= fewer_winners & ~fewer_offered
    return voters


def deviations(
    election: Election, lacking: list[int], units: int, pool: Sequence[str] | None = None
) -> Iterator[tuple[tuple[str, ...], int]]:
    """The sets of candidates that win over voters of weight `units`, each with those voters.

    `lacking[j]` are the voters whom a set wins over if they approve j of its members. A set has at
    most len(lacking) - 1 members, from the `pool` if one is given. Every such set from which no
    candidate can be dropped is yielded.

    To bound the search, each candidate is credited with 1/j of each supporter in `lacking[j]`.
    A set cannot win over more weight than the sum of its members' credits.
    """
    tally = election.tally
    scale = math.lcm(*range(1, len(lacking)))
    stack: list[tuple[tuple[str, ...], list[int], Sequence[str]]]
    stack = [((), lacking, election.candidates if pool is None else pool)]
    while stack:
        check_time()
        chosen, lacking, options = stack.pop()
        missing = units - tally.weigh(lacking[0])
        if missing <= 0:
            yield chosen, lacking[0]
            continue
        room = len(lacking) - 1
        layers = [(scale // j, voters) for j, voters in enumerate(lacking) if j and voters]
        if sum(tally.weigh(voters) for _, voters in layers) < missing:
            continue
        credit = {
            c: sum(share * tally.weigh(voters & tally.bits[c]) for share, voters in layers)
            for c in options
        }
        ranked = sorted(filter(credit.__getitem__, options), key=credit.__getitem__, reverse=True)
        branches = []
        for i, candidate in enumerate(ranked):
            if sum(credit[c] for c in ranked[i : i + room]) < missing * scale:
                break
            bits = tally.bits[candidate]
            after = [(stay & ~bits) | (move & bits) for stay, move in pairwise(lacking)]
            after[0] |= lacking[0]
            branches.append(((*chosen, candidate), after, ranked[i + 1 :]))
        stack += reversed(branches)


def _is_core_member(witness: Witness, her_winners: Set[str], ballot: Set[str]) -> bool:
    return len(ballot & set(witness.candidates)) > len(her_winners)


def _is_fjr_member(witness: Witness, her_winners: Set[str], ballot: Set[str]) -> bool:
    return len(ballot & set(witness.candidates)) >= (witness.beta or 0) > len(her_winners)


def _core_complaint(election: Election, witness: Witness) -> str:
    wanted = braced(election, witness.candidates)
    return f"{witness.claim}, and each member approves more of {wanted} than of the winners"


def _fjr_complaint(election: Election, witness: Witness) -> str:
    wanted = braced(election, witness.candidates)
    owed = "no winner" if witness.beta == 1 else f"fewer than {witness.beta} winners"
    return (
        f"{witness.claim}, and each member approves at least {witness.beta} of {wanted} but {owed}"
    )


FJR = Axiom(
    "fjr",
    fjr_violation,
    _fjr_complaint,
    label="FJR",
    summary=(
        "Every ℓ-large group whose members each approve β of the same ℓ candidates "
        "has a member who approves β winners"
    ),
    implies=("ejr", "fpjr"),
    has_quota=True,
    proportional=True,
    costly=True,
    group=Group(deviates=True, common_bar=True),
    objections=GroupObjections(_is_fjr_member, has_beta=True),
)
CORE = Axiom(
    "core",
    core_violation,
    _core_complaint,
    label="the core",
    summary=(
        "No ℓ-large group can choose ℓ candidates of whom each member approves "
        "more than of the winners"
    ),
    implies=("fjr", "sub-core"),
    has_quota=True,
    proportional=True,
    costly=True,
    group=Group(deviates=True),
    objections=GroupObjections(_is_core_member),
)
