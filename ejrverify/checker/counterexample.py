"""A counterexample: the rule gives the committee, and the committee fails the axiom."""

from typing import Any

from .axioms import AXIOMS, COMPARISONS, check_witness, fails
from .comparison import check_comparison
from .document import (
    Election,
    field,
    id_set,
    number,
    only_keys,
    read_election,
    require,
    shown,
    weight_of,
)
from .domains import check_domain
from .outcomes import leading_outcomes
from .quota import HARE, read_quota
from .report import EVERY_OUTCOME, RUN, VIOLATION, Report, accepted, size_of
from .statement import Statement, read_statement
from .twins import Set, leading

KEYS = {"rule", "axiom", "ties", "quota", "domain", "order"}
KEYS |= {"election", "committee", "witness", "others", "rule_label", "axiom_label"}


def check_counterexample(document: dict[str, Any]) -> Report:
    """Raises Invalid unless the certificate is valid."""
    statement = read_statement(document)
    if statement.axiom in COMPARISONS or (":" in statement.axiom and "elections" in document):
        return check_comparison(document, statement)
    return _check_committee(document, statement)


def _check_committee(document: dict[str, Any], statement: Statement) -> Report:
    only_keys(document, KEYS)
    rule, axiom, ties, built_in = statement
    election = read_election(field(document, "election", dict))
    domain, unchecked = check_domain(document, [(document["election"], document.get("order"))])
    quota = read_quota(document, election.k)
    has_quota = AXIOMS[axiom].has_quota if axiom in AXIOMS else document["version"] >= 3
    require(has_quota or quota == HARE, "this axiom has no quota")

    def witnessed(entry: object) -> Set:
        """A committee that comes with a witness, as the leading one that is like it."""
        committee = id_set(entry, "committee", election.candidates)
        is_short = document["version"] > 1 and len(committee) < election.k
        require(len(committee) == election.k or is_short, "the committee does not have k members")
        witness = field(entry, "witness", dict)
        if axiom in AXIOMS:
            check_witness(election, axiom, committee, witness, quota)
        elif witness:
            require(document["version"] >= 3, "the witness for a user's axiom must be {}")
            check_user_s_witness(election, witness)
        return leading(election.twins, committee)

    committee = witnessed(document)
    failing = {committee}
    if ties == "all" and "others" in document:
        failing |= set(map(witnessed, field(document, "others", list)))

    if built_in:
        elected = committee in leading_outcomes(election, rule, committee)
        require(elected, f"{rule} does not give this committee, however ties are broken")
        subject = f"an outcome of {rule}"
    else:
        unchecked.append(RUN)
        subject = f"the committee said to come from {shown(rule)}"

    if axiom not in AXIOMS:
        unchecked += [VIOLATION, EVERY_OUTCOME] if ties == "all" else [VIOLATION]
    elif built_in and ties == "all":
        for other in set(leading_outcomes(election, rule, election.candidates)) - failing:
            found = fails(election, axiom, other, quota)
            require(found, f"the outcome {shown(other)} does not fail")
        subject = f"every outcome of {rule}"

    verb = f"fails {axiom.upper()}" if axiom in AXIOMS else f"is said to fail {shown(axiom)}"
    return accepted(f"{subject} {verb}{quota.phrase} at {size_of(election)}{domain}", unchecked)


def check_user_s_witness(election: Election, witness: dict[str, Any]) -> None:
    """The witness of a user's axiom proves nothing, but it may name only what the election has."""
    require(
        witness.keys() <= {"sentence", "voters", "candidates"}, "the witness has an unknown key"
    )
    if "sentence" in witness:
        field(witness, "sentence", str)
    if "candidates" in witness:
        id_set(witness, "candidates", election.candidates)
    seen = set()
    for row in field(witness, "voters", list) if "voters" in witness else ():
        ballot, weight = id_set(row, "approves"), number(field(row, "weight", object))
        require(ballot not in seen, "the witness lists a ballot twice")
        seen.add(ballot)
        cast = weight_of(election, ballot.__eq__)
        require(0 < weight <= cast, "the witness names voters whom the election does not have")
