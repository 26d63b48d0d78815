"""The way to the checker, and reading back what it has accepted."""

import json
import os
from typing import Any

from ejrverify import checker
from ejrverify.axioms import Axiom, external, get_axiom
from ejrverify.axioms.catalogue import CATALOGUE, COMPARISONS
from ejrverify.axioms.comparisons import external as external_comparisons
from ejrverify.axioms.comparisons.comparison import Clash
from ejrverify.checker import Report
from ejrverify.checker.document import load
from ejrverify.core.elections import domains
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError, Undecided
from ejrverify.core.limits import MAX_STATES
from ejrverify.core.quota import Quota, parse_quota
from ejrverify.formats import parse
from ejrverify.questions import proofs
from ejrverify.questions.comparing import tied
from ejrverify.questions.counterexamples import Counterexample, PairCounterexample, Size
from ejrverify.questions.proofs import Proof
from ejrverify.rules import Result, get_rule
from ejrverify.rules.driver import run_giving

__all__ = [
    "Counterexample",
    "PairCounterexample",
    "Proof",
    "Report",
    "Size",
    "from_document",
    "read_certificate",
    "verify",
]


def verify(certificate: Any, *, budget: float = checker.DEFAULT_BUDGET) -> Report:
    """Have the independent checker look at a file, a JSON document or a result."""
    if not (isinstance(budget, int | float) and budget >= 0):
        raise InputError("the budget must be a number of seconds")
    if hasattr(certificate, "to_json"):
        certificate = certificate.to_json()
    file = str(certificate) if isinstance(certificate, str | os.PathLike) else None
    try:
        if file is None:
            return checker.check(certificate, budget)
        return checker.check_file(file, budget)
    except checker.Unreadable as error:
        raise InputError(error.cause, file, error.line if file else None) from None


def read_certificate(path: str | os.PathLike[str]) -> Any:
    """A saved result, once the checker has accepted it. A user's code is never loaded."""
    report = _accepted(verify(path), str(path))
    return _read(load(path), built_in=report.rule_checked)


def from_document(document: dict[str, Any]) -> Any:
    """As `read_certificate`, for a certificate that is not in a file."""
    return _read(document, built_in=_accepted(verify(document)).rule_checked)


def _accepted(report: Report, file: str | None = None) -> Report:
    if report.valid is None:
        raise Undecided(report.message)
    if not report.valid:
        raise InputError(f"the certificate is invalid: {report.message}", file)
    return report


def _read(document: dict[str, Any], built_in: bool) -> Any:
    def example(part: dict[str, Any]) -> Counterexample:
        return _counterexample(part, _election(part["election"]), built_in)

    if document["kind"] != "counterexample":
        return proofs.from_document(document, example)
    return _pair(document, built_in) if "elections" in document else example(document)


def _election(written: dict[str, Any]) -> Election:
    return parse(json.dumps(written), format="json")


def _pair(document: dict[str, Any], built_in: bool) -> PairCounterexample:
    name, axiom, ties = document["rule"], document["axiom"], document["ties"]
    elections = list(map(_election, document["elections"]))
    comparison = (COMPARISONS.get(axiom) or external_comparisons.known_by_name(axiom)).comparison
    assert comparison
    if "outcomes" in document:
        outcomes = tuple(tuple(dict.fromkeys(map(frozenset, c))) for c in document["outcomes"])
    else:
        outcomes = tuple(tied(get_rule(name), MAX_STATES, election) for election in elections)
    pair = comparison.change.between(elections)
    committees = comparison.verdict(pair, outcomes, ties)
    assert committees is not None
    first = Result(pair.before, name, pair.before.ordered(committees[0]))
    return PairCounterexample(
        name,
        axiom,
        ties,
        first.election,
        first.committee,
        Clash(pair, outcomes, committees),
        first,
        built_in,
        found_by=_found_by(document),
        domain=domains.known_by_name(document.get("domain")),
    )


def _found_by(document: dict[str, Any]) -> dict[str, Any]:
    found_by = document.get("found_by")
    return found_by if isinstance(found_by, dict) else {}


def _counterexample(document: dict[str, Any], election: Election, built_in: bool) -> Counterexample:
    name, axiom, committee = document["rule"], document["axiom"], tuple(document["committee"])
    result = Result(election, name, committee)
    if built_in:
        rule = get_rule(name)
        result = Result.of(election, rule, run_giving(election, rule, committee))
    quota = parse_quota(document.get("quota", "hare"), relative=True)
    definition = get_axiom(axiom) if axiom in CATALOGUE else external.known_by_name(axiom)
    witness = definition.violation(election, committee, quota)
    assert witness is not None
    return Counterexample(
        name,
        axiom,
        document["ties"],
        election,
        result.committee,
        witness,
        result,
        built_in,
        others=_failing_others(document, election, definition, quota),
        found_by=_found_by(document),
        quota=quota,
        domain=domains.known_by_name(document.get("domain")),
    )


def _failing_others(
    document: dict[str, Any], election: Election, axiom: Axiom, quota: Quota
) -> tuple[tuple[str, ...], ...]:
    """The checker need not have looked at them, so they are taken only if all is well."""
    try:
        listed = document.get("others", ()) if document["ties"] == "all" else ()
        others = tuple(election.committee(other["committee"], short=True) for other in listed)
    except (InputError, KeyError, TypeError):
        return ()
    return others if all(axiom.violation(election, c, quota) for c in others) else ()
