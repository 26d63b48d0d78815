"""A counterexample and its file, and the way to the checker. docs/certificates.md specifies it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ejrverify import checker
from ejrverify.axioms import Axiom, external, get_axiom
from ejrverify.axioms.catalogue import CATALOGUE
from ejrverify.axioms.quota import HARE, Quota, parse_quota
from ejrverify.axioms.witness import Evidence
from ejrverify.base.errors import InputError, Undecided
from ejrverify.base.files import write_atomically
from ejrverify.base.shown import Shown
from ejrverify.base.user_code import outside_name
from ejrverify.checker import Report
from ejrverify.checker.document import load
from ejrverify.elections import domains
from ejrverify.elections.domains import ANY, Domain
from ejrverify.elections.election import Election
from ejrverify.formats import json_form, read
from ejrverify.questions import proofs
from ejrverify.questions.proofs import Proof
from ejrverify.questions.versions import headed
from ejrverify.rounds.state import Kind
from ejrverify.rules import Result, Round, get_rule, is_built_in
from ejrverify.rules.driver import run_giving

if TYPE_CHECKING:
    from ejrverify.questions.question import Question

__all__ = ["Counterexample", "Proof", "Report", "Size", "read_certificate", "verify"]

#: (k, n, m)
Size = tuple[int, int, int]


@dataclass(frozen=True)
class Counterexample(Shown):
    """An election on which one outcome of the rule, or every outcome, fails the axiom."""

    rule: str
    axiom: str
    ties: str
    election: Election
    committee: tuple[str, ...]
    witness: Evidence
    #: The run that gives the committee.
    result: Result = field(repr=False, compare=False)
    #: Whether the checker knows the rule, and so can replay its run.
    built_in: bool = field(default=True, repr=False)
    #: The other outcomes, where the checker cannot find them or their witnesses itself.
    others: tuple[tuple[str, ...], ...] = field(default=(), repr=False)
    found_by: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    #: In units of n/k.
    quota: Quota = field(default=HARE, repr=False)
    domain: Domain = field(default=ANY, repr=False, compare=False)
    #: What a reader should know besides, such as that the rule is not repeatable.
    remark: str = field(default="", repr=False, compare=False)

    @classmethod
    def of(cls, question: "Question", result: Result, witness: Evidence) -> "Counterexample":
        built_in = is_built_in(question.rule)
        return cls(
            question.rule.name if built_in else outside_name(question.rule.name),
            question.axiom.name,
            question.ties,
            result.election,
            result.committee,
            witness,
            result,
            built_in,
            quota=question.quota,
            domain=question.domain,
        )

    @property
    def definition(self) -> Axiom:
        """A user's axiom is known by its name only."""
        return CATALOGUE.get(self.axiom) or external.known_by_name(self.axiom)

    @property
    def size(self) -> Size:
        """(k, n, m), with n in whole voters: fractional weights are scaled up."""
        return self.election.k, self.election.tally.total, self.election.m

    @property
    def unchecked(self) -> tuple[str, ...]:
        """What a certificate has to take on trust, because it is a user's code."""
        is_known = {
            "the rule's run": self.built_in,
            "the violation": self.definition.own_code,
            "the domain": self.domain.own_code,
        }
        return tuple(part for part, known in is_known.items() if not known)

    @property
    def turning_round(self) -> Round | None:
        """Where things go wrong: the earliest round that is not normal, or else the last."""
        rounds = self.result.rounds
        last = rounds[-1] if rounds else None
        return next((r for r in rounds if r.kind is Kind.NOT_NORMAL), last)

    def to_json(self) -> dict[str, Any]:
        claim = {"kind": "counterexample", "rule": self.rule, "axiom": self.axiom}
        document: dict[str, Any] = {**claim, "ties": self.ties}
        if self.quota != HARE:
            document["quota"] = self.quota.name
        if self.domain is not ANY:
            document["domain"] = self.domain.name
        if self.domain.order:
            document["order"] = self.domain.order(self.election)
        document |= {
            "election": self.election.to_json(),
            "committee": list(self.committee),
            "witness": self.witness.to_json(),
        }
        if self.others:
            document["others"] = list(map(self._other_to_json, self.others))
        if note := self._note():
            document["note"] = note
        if self.found_by:
            document["found_by"] = dict(self.found_by)
        return headed(document, built_in=self.built_in)

    def save(self, path: str | os.PathLike[str]) -> None:
        write_atomically(path, json_form.dumps(self.to_json()) + "\n")

    def _other_to_json(self, committee: tuple[str, ...]) -> dict[str, Any]:
        witness = self.definition.violation(self.election, committee, self.quota)
        assert witness is not None
        return {"committee": list(committee), "witness": witness.to_json()}

    def _note(self) -> str:
        checked = [p for p in ("the rule's run", "the violation") if p not in self.unchecked]
        can = f"Only {' and '.join(checked)} can be checked" if checked else "Only its form counts"
        trust = f"{can}, and not {' or '.join(self.unchecked)}." if self.unchecked else ""
        return f"{trust} {self.remark}".strip()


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
    report = verify(path)
    if report.valid is None:
        raise Undecided(report.message)
    if not report.valid:
        raise InputError(f"the certificate is invalid: {report.message}", str(path))
    document = load(path)
    if document["kind"] != "counterexample":
        return proofs.from_document(document)
    return _counterexample(document, read(path, format="json"), built_in=report.rule_checked)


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
    found_by = document.get("found_by")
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
        found_by=found_by if isinstance(found_by, dict) else {},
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
