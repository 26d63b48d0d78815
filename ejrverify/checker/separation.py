"""A separation: a committee satisfies some axioms and fails another, which they do not imply."""

from typing import Any

from .axioms import AXIOMS, check_holds, check_witness
from .counterexample import check_user_s_witness
from .document import field, id_set, only_keys, read_election, require, shown
from .quota import HARE, Quota, read_quota
from .report import VIOLATION, Report, accepted, size_of

KEYS = {"satisfies", "fails", "quota", "election", "committee", "witness", "prices", "labels"}

SATISFACTION = "that a user's axiom holds"


def check_separation(document: dict[str, Any]) -> Report:
    """Raises Invalid unless the certificate is valid."""
    only_keys(document, KEYS)
    election = read_election(field(document, "election", dict))
    committee = id_set(document, "committee", election.candidates)
    require(len(committee) == election.k, "the committee does not have k members")
    premises, conclusion = sorted(id_set(document, "satisfies")), field(document, "fails", str)
    require(premises, '"satisfies" is empty')
    require(conclusion not in premises, "an axiom is said both to hold and to fail")
    for name in [*premises, conclusion]:
        # A name that is not built in must have a colon, so that a misspelling is not trusted.
        require(name in AXIOMS or ":" in name, f"{shown(name)} is no axiom of one committee")
    quota = read_quota(document, election.k)
    takes_quota = (name not in AXIOMS or AXIOMS[name].has_quota for name in [*premises, conclusion])
    require(quota == HARE or any(takes_quota), "none of these axioms has a quota")

    prices = field(document, "prices", dict) if "prices" in document else {}
    priced = {name for name in premises if name in AXIOMS and AXIOMS[name].check_prices}
    require(priced.issuperset(prices), '"prices" has an entry that no axiom needs')
    for name in premises:
        if name in AXIOMS:
            check_holds(election, name, committee, prices.get(name), quota)
    witness = field(document, "witness", dict)
    if conclusion in AXIOMS:
        check_witness(election, conclusion, committee, witness, quota)
    else:
        check_user_s_witness(election, witness)
    labels = field(document, "labels", dict) if "labels" in document else {}
    for name, label in labels.items():
        is_a_user_s = name in [*premises, conclusion] and name not in AXIOMS
        require(is_a_user_s and isinstance(label, str), "a label is not the text of a user's axiom")

    unchecked = [SATISFACTION] if any(name not in AXIOMS for name in premises) else []
    unchecked += [] if conclusion in AXIOMS else [VIOLATION]
    return accepted(f"{_claim(premises, conclusion, quota)} at {size_of(election)}", unchecked)


def _claim(premises: list[str], conclusion: str, quota: Quota) -> str:
    def label(name: str) -> str:
        return name.upper() if name in AXIOMS else shown(name)

    holds = "satisfies" if AXIOMS.keys() >= set(premises) else "is said to satisfy"
    fails = "fails" if conclusion in AXIOMS else "is said to fail"
    listed = " and ".join(map(label, premises))
    return f"the committee {holds} {listed}, and {fails} {label(conclusion)}{quota.phrase}"
