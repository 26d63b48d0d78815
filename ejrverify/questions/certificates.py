"""What a search or a proof leaves behind, and its file; docs/certificates.md specifies that."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ejrverify import checker
from ejrverify.axioms import PriceConflict, Witness, violation
from ejrverify.base.errors import InputError, Undecided
from ejrverify.base.files import write_atomically
from ejrverify.base.shown import Shown
from ejrverify.checker.document import load
from ejrverify.elections.election import Election
from ejrverify.formats import json_form, read
from ejrverify.rounds.state import Kind
from ejrverify.rules import RULES, Result, Round, Rule, is_built_in
from ejrverify.rules.driver import run_giving

__all__ = ["Counterexample", "Proof", "Size", "read_certificate", "verify"]

_HEAD = {"format": "ejrverify-certificate", "version": 1}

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
    witness: Witness | PriceConflict
    #: The run that gives the committee.
    result: Result = field(repr=False, compare=False)
    #: Whether the checker knows the rule, and so can replay its run.
    built_in: bool = field(default=True, repr=False)
    #: The other outcomes, where the checker cannot find their witnesses itself.
    others: tuple[tuple[str, ...], ...] = field(default=(), repr=False)
    found_by: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)

    @classmethod
    def of(
        cls, rule: Rule, axiom: str, ties: str, result: Result, witness: Witness | PriceConflict
    ) -> "Counterexample":
        # The checker replays whatever has a built-in rule's name, so no other rule may have one.
        name = rule.name if is_built_in(rule) or ":" in rule.name else f"function:{rule.name}"
        election, committee = result.election, result.committee
        return cls(name, axiom, ties, election, committee, witness, result, is_built_in(rule))

    @property
    def size(self) -> Size:
        """(k, n, m), with n in whole voters."""
        return self.election.k, self.election.tally.total, self.election.m

    @property
    def turning_round(self) -> Round | None:
        """Where things go wrong: the earliest round that is not normal, or else the last."""
        rounds = self.result.rounds
        last = rounds[-1] if rounds else None
        return next((r for r in rounds if r.kind is Kind.NOT_NORMAL), last)

    def to_json(self) -> dict[str, Any]:
        document = {
            **_HEAD,
            "kind": "counterexample",
            "rule": self.rule,
            "axiom": self.axiom,
            "ties": self.ties,
            "election": self.election.to_json(),
            "committee": list(self.committee),
            "witness": self.witness.to_json(),
        }
        if self.others:
            witnesses = ((c, violation(self.election, c, self.axiom)) for c in self.others)
            document["others"] = [
                {"committee": list(c), "witness": w.to_json()} for c, w in witnesses if w
            ]
        if not self.built_in:
            document["note"] = "Only the violation can be checked, and not the rule's run."
        if self.found_by:
            document["found_by"] = dict(self.found_by)
        return document

    def save(self, path: str | os.PathLike[str]) -> None:
        write_atomically(path, json_form.dumps(self.to_json()) + "\n")


@dataclass(frozen=True)
class Proof(Shown):
    """The rule satisfies the axiom in every election with k seats, however ties are broken."""

    rule: str
    axiom: str
    k: int
    #: In the certificate's form.
    cases: tuple[dict[str, Any], ...] = field(repr=False)

    def leaves(self) -> dict[tuple[int, int], int]:
        """The number of refuted linear programs in each case (ℓ, p)."""

        def count(node: dict[str, Any]) -> int:
            return count(node["below"]) + count(node["above"]) if "split" in node else 1

        return {(case["ell"], case["p"]): count(case["tree"]) for case in self.cases}

    def to_json(self) -> dict[str, Any]:
        statement = {"rule": self.rule, "axiom": self.axiom, "k": self.k}
        return {**_HEAD, "kind": "proof", **statement, "cases": list(self.cases)}

    def save(self, path: str | os.PathLike[str]) -> None:
        head = json.dumps(self.to_json() | {"cases": []}).removesuffix("]}")
        cases = ",\n".join(json.dumps(case, separators=(",", ":")) for case in self.cases)
        write_atomically(path, f"{head}\n{cases}\n]}}\n")


def verify(
    certificate: str | os.PathLike[str] | dict[str, Any] | Counterexample | Proof,
    *,
    budget: float = checker.DEFAULT_BUDGET,
) -> checker.Report:
    """Have the independent checker look at a file, a JSON document or a result."""
    if not (isinstance(budget, int | float) and budget >= 0):
        raise InputError("the budget must be a number of seconds")
    if isinstance(certificate, Counterexample | Proof):
        certificate = certificate.to_json()
    file = str(certificate) if isinstance(certificate, str | os.PathLike) else None
    try:
        if file is None:
            return checker.check(certificate, budget)
        return checker.check_file(file, budget)
    except checker.Unreadable as error:
        raise InputError(error.cause, file, error.line if file else None) from None


def read_certificate(path: str | os.PathLike[str]) -> Counterexample | Proof:
    """A saved result, once the checker has accepted it. A user's rule is never loaded."""
    report = verify(path)
    if report.valid is None:
        raise Undecided(report.message)
    if not report.valid:
        raise InputError(f"the certificate is invalid: {report.message}", str(path))
    document = load(path)
    name, axiom = document["rule"], document["axiom"]
    if document["kind"] == "proof":
        return Proof(name, axiom, document["k"], tuple(document["cases"]))
    election, committee = read(path, format="json"), tuple(document["committee"])
    result = Result(election, name, committee)
    if name in RULES:
        result = Result.of(election, RULES[name], run_giving(election, RULES[name], committee))
    witness = violation(election, committee, axiom)
    assert witness is not None
    others = document.get("others", ()) if name in RULES and document["ties"] == "all" else ()
    found_by = document.get("found_by")
    return Counterexample(
        name,
        axiom,
        document["ties"],
        election,
        result.committee,
        witness,
        result,
        built_in=name in RULES,
        others=tuple(tuple(other["committee"]) for other in others),
        found_by=found_by if isinstance(found_by, dict) else {},
    )
