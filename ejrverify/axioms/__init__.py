"""The axioms, each decided exactly and with a witness.

>>> election = Election([(2, ["a"]), (2, ["b", "c"])], k=2)
>>> check(election, ["b", "c"], "jr").witness
Witness(ell=1, candidates=('a',), weight=Fraction(2, 1), winners=None, beta=None)
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from ejrverify.axioms.cohesion import ejr_plus_violation, ejr_violation, jr_violation
from ejrverify.axioms.deviation import core_violation, fjr_violation
from ejrverify.axioms.priceability import price_system_or_conflict
from ejrverify.axioms.proportional import pjr_plus_violation, pjr_violation
from ejrverify.axioms.quota import HARE, Quota, parse_quota
from ejrverify.axioms.verdict import PriceConflict, PriceSystem, Verdict, Witness
from ejrverify.base.budget import time_limit
from ejrverify.base.errors import InputError, Undecided, unknown
from ejrverify.elections.election import Election, require_election

__all__ = [
    "AXIOMS",
    "DEFAULT_AXIOMS",
    "PriceConflict",
    "PriceSystem",
    "Verdict",
    "Witness",
    "axiom_name",
    "check",
    "check_all",
    "implies",
    "threshold",
    "violation",
]

_VIOLATIONS: dict[str, Callable[[Election, Sequence[str], Quota], Witness | None]] = {
    "jr": jr_violation,
    "pjr": pjr_violation,
    "ejr": ejr_violation,
    "ejr+": ejr_plus_violation,
    "pjr+": pjr_plus_violation,
    "fjr": fjr_violation,
    "core": core_violation,
}
AXIOMS = (*_VIOLATIONS, "priceability")
DEFAULT_AXIOMS = ("jr", "pjr", "ejr", "ejr+")

_IMPLIES = {
    "core": ("fjr",),
    "fjr": ("ejr",),
    "ejr+": ("ejr", "pjr+"),
    "ejr": ("pjr",),
    "pjr+": ("pjr",),
    "pjr": ("jr",),
}
# Cheap and strong axioms first, so that they settle the others.
_ORDER = ("ejr+", "ejr", "pjr+", "pjr", "jr", "core", "fjr", "priceability")


def axiom_name(name: str) -> str:
    plain = str(name).strip().lower()
    for suffix in ("-plus", "_plus", "plus"):
        plain = plain.replace(suffix, "+")
    if plain not in AXIOMS:
        raise unknown("axiom", name, AXIOMS)
    return plain


def implies(stronger: str, weaker: str) -> bool:
    return stronger == weaker or any(implies(a, weaker) for a in _IMPLIES.get(stronger, ()))


def violation(
    election: Election, committee: Sequence[str], axiom: str
) -> Witness | PriceConflict | None:
    """The bare test, for a committee and an axiom's name that are known to be valid."""
    return _decide(election, tuple(committee), axiom, HARE).witness


def check(
    election: Election,
    committee: Iterable[str],
    axiom: str,
    *,
    quota: str | int | Fraction = "hare",
    budget: float | None = None,
) -> Verdict:
    """Whether the committee provides the axiom. After `budget` seconds, `holds` is None."""
    return check_all(election, committee, [axiom], quota=quota, budget=budget)[axiom_name(axiom)]


def check_all(
    election: Election,
    committee: Iterable[str],
    axioms: Iterable[str] = DEFAULT_AXIOMS,
    *,
    quota: str | int | Fraction = "hare",
    budget: float | None = None,
) -> dict[str, Verdict]:
    """A verdict for each axiom, with `budget` seconds for each. Implied axioms cost nothing."""
    members, large = require_election(election).committee(committee), parse_quota(quota)
    names = list(dict.fromkeys(map(axiom_name, [axioms] if isinstance(axioms, str) else axioms)))
    if "priceability" in names and large != HARE:
        raise InputError("priceability has no quota; check it without one")
    verdicts: dict[str, Verdict] = {}
    for axiom in sorted(names, key=_ORDER.index):
        stronger = next((a for a, v in verdicts.items() if v.holds and implies(a, axiom)), None)
        if stronger:
            verdicts[axiom] = Verdict(election, members, axiom, True, implied_by=stronger)
            continue
        try:
            with time_limit(budget):
                verdicts[axiom] = _decide(election, members, axiom, large)
        except Undecided:
            verdicts[axiom] = Verdict(election, members, axiom, None)
    return {axiom: verdicts[axiom] for axiom in names}


def _decide(election: Election, committee: tuple[str, ...], axiom: str, quota: Quota) -> Verdict:
    if axiom == "priceability":
        answer = price_system_or_conflict(election, committee)
        if isinstance(answer, PriceSystem):
            return Verdict(election, committee, axiom, True, prices=answer)
        return Verdict(election, committee, axiom, False, answer)
    if axiom in ("ejr", "pjr", "pjr+") and not ejr_plus_violation(election, committee, quota):
        return Verdict(election, committee, axiom, True, implied_by="ejr+")
    witness = None
    if axiom in ("fjr", "core") and (cohesive := ejr_violation(election, committee, quota)):
        witness = _as_deviation(election, committee, axiom, cohesive)
    witness = witness or _VIOLATIONS[axiom](election, committee, quota)
    return Verdict(election, committee, axiom, witness is None, witness)


def _as_deviation(
    election: Election, committee: tuple[str, ...], axiom: str, cohesive: Witness
) -> Witness:
    """An EJR witness as one for FJR or for the core, where more voters may join the group."""
    if axiom == "fjr":
        return replace(cohesive, beta=cohesive.ell)
    had = election.tally.approving_fewer(committee, cohesive.ell)
    offered = election.tally.approving_fewer(cohesive.candidates, cohesive.ell)
    voters = 0
    for fewer_winners, fewer_offered in zip(had, offered, strict=True):
        voters |= fewer_winners & ~fewer_offered
    return Witness.of(election, cohesive.ell, cohesive.candidates, voters)


def threshold(
    election: Election, committee: Iterable[str], axiom: str, *, budget: float | None = None
) -> Fraction:
    """The quota above which the axiom holds. At this quota itself it fails, unless it is 0."""
    members, name = require_election(election).committee(committee), axiom_name(axiom)
    if name == "priceability":
        raise InputError("priceability has no quota, and so no threshold")
    quota = Fraction(0)
    with time_limit(budget):
        while witness := _VIOLATIONS[name](election, members, Quota(quota, strict=True)):
            quota = witness.weight / witness.ell
    return quota
