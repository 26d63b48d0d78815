"""The way to the checker, and results built from what it has read and accepted.

There is no second reader: a file is loaded once, by the checker, and its elections and numbers are
taken through the checker's own functions. So what is shown or exported is what was checked.
"""

import os
from importlib import import_module
from typing import Any

from ejrverify import checker
from ejrverify.axioms import external, get_axiom
from ejrverify.axioms.catalogue import CATALOGUE, COMPARISONS
from ejrverify.axioms.comparisons import external as external_comparisons
from ejrverify.axioms.comparisons.comparison import Clash
from ejrverify.checker import Report
from ejrverify.checker.document import read_rows
from ejrverify.core.elections import domains
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError, Undecided
from ejrverify.core.limits import MAX_STATES
from ejrverify.core.quota import parse_quota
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
    "election_from",
    "from_document",
    "read_certificate",
    "verify",
]


#: The module that builds the result for each further kind, with its `from_document(document)`.
_MODULES_OF_KINDS: dict[str, str] = {
    "impossibility": "ejrverify.theory.impossibility.certificates",
    "rule-tables": "ejrverify.theory.impossibility.certificates",
    "separation": "ejrverify.theory.implications.separation",
}


def verify(certificate: Any, *, budget: float = checker.DEFAULT_BUDGET) -> Report:
    """Have the independent checker judge a certificate, from the definitions.

    certificate: a file's path, a JSON document, or a result such as a `Counterexample`.
    budget: after so many seconds the report's `valid` is None.

    The report is true if the certificate is valid. Its `message` says what was established or what
    is wrong, and `unchecked` lists what was taken on trust because it is a user's code.

    >>> import ejrverify as ev
    >>> print(ev.verify(ev.find_counterexample("av", "jr")))
    valid: an outcome of av fails JR at k = 2, n = 2, m = 3
    """
    return _checked(certificate, budget)[0]


def read_certificate(path: str | os.PathLike[str]) -> Any:
    """The result that a certificate's file holds, such as a `Counterexample` or a `Proof`.

    It raises InputError unless the checker accepts the file. A user's code is never loaded.

    >>> import ejrverify as ev
    >>> ev.find_counterexample("av", "jr").save("found.json")
    >>> ev.read_certificate("found.json").size
    (2, 2, 3)
    """
    return _result(*_checked(path), file=str(path))


def from_document(document: dict[str, Any]) -> Any:
    """As `read_certificate`, for a certificate that is not in a file."""
    return _result(*_checked(document))


def _checked(certificate: Any, budget: float = checker.DEFAULT_BUDGET) -> tuple[Report, Any]:
    """The checker's report, and the document that it read."""
    if not (isinstance(budget, int | float) and budget >= 0):
        raise InputError("the budget must be a number of seconds")
    if hasattr(certificate, "to_json"):
        certificate = certificate.to_json()
    file = str(certificate) if isinstance(certificate, str | os.PathLike) else None
    try:
        if file is None:
            return checker.check(certificate, budget), certificate
        return checker.read_file(file, budget)
    except checker.Unreadable as error:
        raise InputError(error.cause, file, error.line if file else None) from None


def _result(report: Report, document: dict[str, Any], file: str | None = None) -> Any:
    if report.valid is None:
        raise Undecided(report.message)
    if not report.valid:
        raise InputError(f"the certificate is invalid: {report.message}", file)

    def example(part: dict[str, Any]) -> Counterexample:
        return _counterexample(part, election_from(part["election"]), report.rule_checked)

    kind = document["kind"]
    if kind in _MODULES_OF_KINDS:
        return import_module(_MODULES_OF_KINDS[kind]).from_document(document)
    if kind != "counterexample":
        return proofs.from_document(document, example)
    return _pair(document, report.rule_checked) if "elections" in document else example(document)


def election_from(written: dict[str, Any]) -> Election:
    """An election of an accepted certificate, as the checker read it. Names claim nothing."""
    given = written.get("names")
    names = given if isinstance(given, dict) else {}
    names = {c: name for c, name in names.items() if isinstance(name, str)}
    return Election(read_rows(written), written["k"], written["candidates"], names=names)


def _pair(document: dict[str, Any], built_in: bool) -> PairCounterexample:
    name, axiom, ties = document["rule"], document["axiom"], document["ties"]
    elections = list(map(election_from, document["elections"]))
    comparison = (COMPARISONS.get(axiom) or external_comparisons.known_by_name(axiom)).comparison
    assert comparison
    if "outcomes" in document:
        outcomes = tuple(tuple(dict.fromkeys(map(frozenset, c))) for c in document["outcomes"])
    else:
        outcomes = tuple(tied(get_rule(name), MAX_STATES, election) for election in elections)
    pair = comparison.change.between(elections)
    committees = comparison.verdict(pair, outcomes, ties)
    assert committees is not None
    first = Result(
        pair.before, name, pair.before.ordered(committees[0]), label=_label(document, "rule")
    )
    return PairCounterexample(
        name,
        axiom,
        ties,
        first.election,
        first.committee,
        Clash(pair, outcomes, committees),
        first,
        built_in,
        sentence=document.get("sentence", ""),
        found_by=_found_by(document),
        domain=domains.known_by_name(document.get("domain")),
        axiom_label=_label(document, "axiom"),
    )


def _label(document: dict[str, Any], of: str) -> str:
    """Version 1 allows any further key, and the checker reads labels only from version 3 on."""
    return document.get(f"{of}_label", "") if document["version"] >= 3 else ""


def _found_by(document: dict[str, Any]) -> dict[str, Any]:
    found_by = document.get("found_by")
    return found_by if isinstance(found_by, dict) else {}


def _counterexample(document: dict[str, Any], election: Election, built_in: bool) -> Counterexample:
    name, axiom, committee = document["rule"], document["axiom"], tuple(document["committee"])
    result = Result(election, name, committee, label=_label(document, "rule"))
    if built_in:
        rule = get_rule(name)
        result = Result.of(election, rule, run_giving(election, rule, committee))
    quota = parse_quota(document.get("quota", "hare"), relative=True)
    definition = get_axiom(axiom) if axiom in CATALOGUE else external.known_by_name(axiom)
    witness = definition.witness_from(election, committee, quota, document["witness"])
    return Counterexample(
        name,
        axiom,
        document["ties"],
        election,
        result.committee,
        witness,
        result,
        built_in,
        others=_other_outcomes(document, election),
        found_by=_found_by(document),
        quota=quota,
        domain=domains.known_by_name(document.get("domain")),
        axiom_label=_label(document, "axiom"),
    )


def _other_outcomes(document: dict[str, Any], election: Election) -> tuple[tuple[str, ...], ...]:
    """The checker reads them only where every outcome is said to fail."""
    listed = document.get("others", ()) if document["ties"] == "all" else ()
    return tuple(election.committee(other["committee"], short=True) for other in listed)
