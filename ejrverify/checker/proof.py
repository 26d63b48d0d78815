"""The certificates that speak of all elections: a proof, a bound, and a smallest counterexample."""

from typing import Any

from .counterexample import check_counterexample
from .document import field, number, only_keys, read_election, require, shown
from .proofs.cases import check_cases, require_seats
from .proofs.program import Claim
from .quota import read_quota
from .report import Report
from .statement import AXIOMS_OF_VERSION_2

Document = dict[str, Any]

RULES_OF_VERSION_1 = ("seq-pav", "phragmen-stv", "seq-phragmen")
AXIOMS_OF_VERSION_1 = ("jr", "ejr", "ejr+")
EXAMPLE = ("election", "committee", "witness")
PROOFS_BELOW = ("fewer_seats", "fewer_voters")


def check_proof(document: Document) -> Report:
    """Raises Invalid unless the certificate is valid."""
    kind, rule, axiom = (field(document, key, str) for key in ("kind", "rule", "axiom"))
    if document["version"] == 2:
        require(
            axiom in AXIOMS_OF_VERSION_2, f"version 2 has no proofs for the axiom {shown(axiom)}"
        )
    document = _as_version_2(document) if document["version"] == 1 else document
    return Report(True, KINDS[kind](document, rule, axiom), True)


def _as_version_2(document: Document) -> Document:
    """Version 1 ignores other keys, and its cases spell out their boxes."""
    rule, axiom = field(document, "rule", str), field(document, "axiom", str)
    require(rule in RULES_OF_VERSION_1, f"version 1 has no proofs for the rule {shown(rule)}")
    require(axiom in AXIOMS_OF_VERSION_1, f"version 1 has no proofs for the axiom {shown(axiom)}")
    k, cases = field(document, "k", int), []
    for case in field(document, "cases", list):
        ell, p, box = field(case, "ell", int), field(case, "p", int), field(case, "box", list)
        sides = [list(map(number, side)) if isinstance(side, list) else None for side in box]
        factors = k if rule == "seq-phragmen" else p
        whole = len(sides) == factors and all(side == [0, 1] for side in sides)
        require(whole, "the box is not [0, 1] for each factor")
        cases.append({"ell": ell, "p": p, "tree": field(case, "tree", dict)})
    return {"version": 2, "rule": rule, "axiom": axiom, "k": k, "cases": cases}


def _proof(document: Document, rule: str, axiom: str) -> str:
    only_keys(document, {"rule", "axiom", "k", "quota", "ties", "max_voters", "cases"})
    k, cases = field(document, "k", int), document.get("cases")
    require_seats(k)
    quota, ties = read_quota(document, k), document.get("ties", "some")
    require(ties in ("some", "all"), '"ties" is neither "some" nor "all"')
    max_voters, scope = None, f"every election with k = {k}"
    if "max_voters" in document:
        max_voters = field(document, "max_voters", int)
        require(max_voters >= 1, '"max_voters" is not positive')
        scope += f" and at most {shown(max_voters)} whole voters"
    sizes = check_cases(Claim(rule, axiom, k, quota.share, quota.strict, ties, max_voters), cases)
    holds = f"{rule} satisfies {axiom.upper()}{quota.phrase} in {scope}"
    outcomes = "every" if ties == "some" else "some"
    return f"{holds}, under {outcomes} tie-breaking ({sizes})"


def _bound(document: Document, rule: str, axiom: str) -> str:
    """No group is deprived that weighs more than ℓ·upper·n/k, but one of ℓ·lower·n/k is."""
    only_keys(document, {"rule", "axiom", "k", "lower", "upper", "cases", *EXAMPLE})
    k = field(document, "k", int)
    lower, upper = (number(field(document, end, object)) for end in ("lower", "upper"))
    require(lower <= upper, "the lower end is above the upper")
    example = {key: field(document, key, object) for key in ("version", "rule", "axiom", *EXAMPLE)}
    check_counterexample(example | {"ties": "some", "quota": document["lower"]})
    require(read_election(example["election"]).k == k, "the election does not have k seats")
    check_cases(Claim(rule, axiom, k, upper, True, "some", None), document.get("cases"))
    holds = f"{rule} satisfies {axiom.upper()} for every quota above {shown(upper)} of n/k"
    return f"with k = {k}, {holds}, and an outcome fails it at {shown(lower)}"


def _smallest(document: Document, rule: str, axiom: str) -> str:
    """A counterexample, with proofs for each smaller k, or for its k and each smaller n."""
    example = {key: value for key, value in document.items() if key not in PROOFS_BELOW}
    require(len(example) < len(document), "there is no proof that it is the smallest")
    election = read_election(field(example, "election", dict))
    report = check_counterexample(example)
    require(not report.unchecked, "the counterexample cannot be checked in full")

    def check(k: int, max_voters: int | None, cases: object) -> None:
        share, strict, _ = read_quota(document, k)
        check_cases(Claim(rule, axiom, k, share, strict, document["ties"], max_voters), cases)

    findings = [report.message]
    if "fewer_seats" in document:
        proofs = field(document, "fewer_seats", list)
        require(len(proofs) == election.k - 1, "there is not one proof for each smaller k")
        for k, cases in enumerate(proofs, 1):
            check(k, None, cases)
        findings.append("no counterexample has fewer seats")
    if "fewer_voters" in document:
        require(election.is_whole(), "the weights are not whole")
        if fewer := int(sum(election.weights)) - 1:
            check(election.k, fewer, document["fewer_voters"])
        findings.append(f"no counterexample with k = {election.k} has fewer whole voters")
    return "; ".join(findings)


KINDS = {"proof": _proof, "bound": _bound, "smallest": _smallest}
