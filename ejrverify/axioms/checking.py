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
    """A witness that the committee fails the axiom, or None. The committee is not validated."""
    return get_axiom(axiom).violation(election, committee, quota)


def check(
    election: Election,
    committee: Iterable[str] | Iterable[int],
    axiom: AxiomLike,
    *,
    quota: QuotaLike = "hare",
    budget: float | None = None,
) -> Verdict:
    """Decide exactly whether a committee satisfies an axiom.

    election: an `Election` that has a k.
    committee: at most k candidates, as ids, as names or as positions from 0.
    axiom: a name from `AXIOMS`, "FILE.py:FUNCTION", or a function of an election and a committee.
    quota: "hare", "droop", the weight that deserves one seat, or a text such as "9/10 n/k".
    budget: after so many seconds the verdict is undecided, and its `holds` is None.

    >>> from ejrverify import Election
    >>> verdict = check(Election([(2, ["a", "b"]), (2, ["c"])], k=2), ["a", "b"], "ejr")
    >>> verdict.holds, verdict.witness.candidates
    (False, ('c',))
    """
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
    """The verdicts of several axioms, by name. One that follows from another costs no time.

    election, committee, quota: as for `check`.
    axioms: by default JR, PJR, EJR and EJR+.
    budget: the seconds for each axiom.

    >>> from ejrverify import Election
    >>> verdicts = check_all(Election([(1, ["a", "c"]), (1, ["b", "c"])], k=2), ["a", "b"])
    >>> {name: verdict.holds for name, verdict in verdicts.items()}
    {'jr': True, 'pjr': True, 'ejr': True, 'ejr+': False}
    """
    members = require_election(election).committee(committee, short=True)
    chosen, chosen_quota = distinct_axioms(axioms), parse_quota(quota)
    for axiom in chosen:
        axiom.require_quota(chosen_quota)
    verdicts: dict[str, Verdict] = {}
    for axiom in sorted(chosen, key=_cheap_and_strong_first):
        undecided = Verdict(
            election, members, axiom.name, None, quota=chosen_quota, judged_by=axiom
        )
        holding = [name for name, verdict in verdicts.items() if verdict.holds]
        try:
            with time_limit(budget), interrupting(not axiom.own_code):
                verdicts[axiom.name] = _decided(undecided, holding)
        except Undecided:
            verdicts[axiom.name] = undecided
    return {axiom.name: verdicts[axiom.name] for axiom in chosen}


def distinct_axioms(axioms: Iterable[AxiomLike] | AxiomLike) -> list[Axiom]:
    """The axioms without repeats. Results are keyed by name, so no two may share one."""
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
    """`holding` names the axioms that the committee is known to satisfy."""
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
    """The quota, as a weight, above which the committee satisfies the axiom.

    At this quota itself the axiom fails, unless the threshold is 0.

    election, committee: as for `check`.
    axiom: a built-in axiom that takes a quota.
    budget: after so many seconds it raises `Undecided`.

    >>> from ejrverify import Election
    >>> threshold(Election([(3, ["a", "b"]), (1, ["c"])], k=2), ["a", "b"], "ejr")
    Fraction(1, 1)
    """
    members = require_election(election).committee(committee, short=True)
    chosen, quota = get_axiom(axiom), Fraction(0)
    if not chosen.has_quota:
        raise InputError(f"{chosen.name} has no quota, and so no threshold")
    if not chosen.own_code:
        raise InputError(f"{chosen.label} is not built in, so its threshold cannot be computed")
    with time_limit(budget):
        # Each violation raises the quota to where its own group is just too small.
        while True:
            found: Any = chosen.judge(election, members, Quota(quota, strict=True))
            if found is None or isinstance(found, Prices):
                return quota
            quota = found.weight_per_seat
