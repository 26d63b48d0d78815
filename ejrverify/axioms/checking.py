"""Judging one committee: the verdicts, and the quota at which an axiom starts to hold."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ejrverify.axioms.axiom import Axiom
from ejrverify.axioms.catalogue import AXIOMS, AxiomLike, get_axiom, implies
from ejrverify.axioms.verdict import Verdict
from ejrverify.axioms.witness import Evidence, Prices
from ejrverify.core.budget import interrupting, time_limit
from ejrverify.core.elections.election import Election, require_election
from ejrverify.core.errors import InputError, Undecided
from ejrverify.core.quota import HARE, Quota, QuotaLike, parse_quota

__all__ = ["DEFAULT_AXIOMS", "check", "check_all", "distinct_axioms", "threshold", "violation"]

DEFAULT_AXIOMS = ("jr", "pjr", "ejr", "ejr+")


def violation(
    election: Election, committee: Sequence[str], axiom: AxiomLike, quota: Quota = HARE
) -> Evidence | None:
    """The bare test, for a committee that is known to be valid."""
    return get_axiom(axiom).violation(election, committee, quota)


def check(
    election: Election,
    committee: Iterable[str] | Iterable[int],
    axiom: AxiomLike,
    *,
    quota: QuotaLike = "hare",
    budget: float | None = None,
) -> Verdict:
    """Whether the committee provides the axiom. After `budget` seconds, `holds` is None."""
    (verdict,) = check_all(election, committee, [axiom], quota=quota, budget=budget).values()
    return verdict


def check_all(
    election: Election,
    committee: Iterable[str] | Iterable[int],
    axioms: Iterable[AxiomLike] | AxiomLike = DEFAULT_AXIOMS,
    *,
    quota: QuotaLike = "hare",
    budget: float | None = None,
) -> dict[str, Verdict]:
    """A verdict for each axiom, with `budget` seconds for each. Implied axioms cost nothing.

    The committee may have fewer than k members.
    """
    members = require_election(election).committee(committee, short=True)
    chosen, large = distinct_axioms(axioms), parse_quota(quota)
    for axiom in chosen:
        axiom.require_quota(large)
    verdicts: dict[str, Verdict] = {}
    for axiom in sorted(chosen, key=_cheap_and_strong_first):
        undecided = Verdict(election, members, axiom.name, None, quota=large, judged_by=axiom)
        holding = [name for name, verdict in verdicts.items() if verdict.holds]
        try:
            with time_limit(budget), interrupting(not axiom.own_code):
                verdicts[axiom.name] = _decided(undecided, holding)
        except Undecided:
            verdicts[axiom.name] = undecided
    return {axiom.name: verdicts[axiom.name] for axiom in chosen}


def distinct_axioms(axioms: Iterable[AxiomLike] | AxiomLike) -> list[Axiom]:
    """Results are keyed by name, so two functions may not share one."""
    is_one = isinstance(axioms, str) or not isinstance(axioms, Iterable)
    given: Iterable = [axioms] if is_one else axioms  # type: ignore[assignment]
    by_name: dict[str, Axiom] = {}
    for axiom in map(get_axiom, dict.fromkeys(given)):
        if by_name.setdefault(axiom.name, axiom) is not axiom:
            raise InputError(f"two axioms are called {axiom.name}; give them different names")
    return list(by_name.values())


def _cheap_and_strong_first(axiom: Axiom) -> tuple[bool, int]:
    return axiom.costly, -sum(implies(axiom.name, weaker) for weaker in AXIOMS)


def _decided(verdict: Verdict, holding: list[str]) -> Verdict:
    """`holding` names the axioms that the committee is known to provide."""
    axiom, case = verdict.definition, (verdict.election, verdict.committee, verdict.quota)
    stronger = next((name for name in holding if implies(name, axiom.name)), None)
    if not stronger and axiom.shortcut and not axiom.shortcut.violation(*case):
        stronger = axiom.shortcut.name
    if stronger:
        return replace(verdict, holds=True, implied_by=stronger)
    found = axiom.judge(*case)
    if isinstance(found, Prices):
        return replace(verdict, holds=True, prices=found)
    return replace(verdict, holds=found is None, witness=found)


def threshold(
    election: Election,
    committee: Iterable[str] | Iterable[int],
    axiom: AxiomLike,
    *,
    budget: float | None = None,
) -> Fraction:
    """The quota above which the axiom holds. At this quota itself it fails, unless it is 0."""
    members = require_election(election).committee(committee, short=True)
    chosen, quota = get_axiom(axiom), Fraction(0)
    if not chosen.has_quota:
        raise InputError(f"{chosen.name} has no quota, and so no threshold")
    if not chosen.own_code:
        raise InputError(f"{chosen.label} is not built in, so its threshold cannot be computed")
    with time_limit(budget):
        witness: Any
        while witness := chosen.violation(election, members, Quota(quota, strict=True)):
            quota = witness.weight_per_seat
    return quota
