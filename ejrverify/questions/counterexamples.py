"""A counterexample, on one election or on a pair. docs/certificates.md specifies its file."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

from ejrverify.axioms import Axiom, external
from ejrverify.axioms.catalogue import CATALOGUE, COMPARISONS
from ejrverify.axioms.comparisons import external as external_comparisons
from ejrverify.axioms.comparisons.comparison import Clash
from ejrverify.axioms.comparisons.pairs import Case, Pair, elections_of
from ejrverify.axioms.witness import Evidence
from ejrverify.core.elections.domains import ANY, Domain
from ejrverify.core.elections.election import Election
from ejrverify.core.files import write_atomically
from ejrverify.core.quota import HARE, Quota
from ejrverify.core.scope import Size
from ejrverify.core.shown import Shown
from ejrverify.core.user_code import outside_name
from ejrverify.formats import json_form
from ejrverify.questions.versions import headed
from ejrverify.rules import Result, Round, is_built_in
from ejrverify.rules.rounds.state import Kind

if TYPE_CHECKING:
    from ejrverify.questions.question import Question

__all__ = ["Counterexample", "PairCounterexample", "Size", "size_of"]


def size_of(case: Case) -> Size:
    """With n in whole voters: fractional weights are scaled up. A pair has its first k."""
    elections = elections_of(case)
    return elections[0].k, max(e.tally.total for e in elections), max(e.m for e in elections)


@dataclass(frozen=True)
class Counterexample(Shown):
    """An election on which one outcome of the rule, or every outcome, fails the axiom.

    rule, axiom: their names.
    ties: "some" if one outcome fails, and "all" if every outcome does.
    committee: an outcome that fails.
    witness: what shows the failure, such as the group that is owed more.
    result: the run of the rule that elects the committee.
    found_by: the engine and the seed that found it. The engine "corpus" means that it was shrunk
        from a stored election.
    """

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
    #: The name for display that a user gave her axiom, or "".
    axiom_label: str = field(default="", repr=False, compare=False)

    @classmethod
    def of(cls, question: "Question", result: Result, witness: Evidence) -> Self:
        built_in, axiom = is_built_in(question.rule), question.axiom
        return cls(
            question.rule.name if built_in else outside_name(question.rule.name),
            axiom.name,
            question.ties,
            result.election,
            result.committee,
            witness,
            result,
            built_in,
            quota=question.quota,
            domain=question.domain,
            axiom_label="" if axiom.own_code or axiom.label == axiom.name else axiom.label,
        )

    @property
    def definition(self) -> Axiom:
        """A user's axiom is known by its name only."""
        return CATALOGUE.get(self.axiom) or external.known_by_name(
            self.axiom, self.axiom_label, has_quota=self.quota != HARE
        )

    @property
    def rule_label(self) -> str:
        """The name for display that a user gave her rule, or ""."""
        is_chosen = not self.built_in and self.result.label != self.result.rule
        return self.result.label if is_chosen else ""

    @property
    def case(self) -> Case:
        return self.election

    @property
    def elections(self) -> tuple[Election, ...]:
        return elections_of(self.case)

    @property
    def size(self) -> Size:
        """(k, n, m). Of several elections, the first k and the largest n and m."""
        return size_of(self.case)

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
    def shows_no_ties(self) -> bool:
        """A rule from elsewhere gave one outcome. It may have broken ties in its own way."""
        return not (self.built_in or self.others)

    @property
    def turning_round(self) -> Round | None:
        """The round to show: the earliest whose winner is not normal, or else the last."""
        rounds = self.result.rounds
        last = rounds[-1] if rounds else None
        return next((r for r in rounds if r.kind is Kind.NOT_NORMAL), last)

    def to_json(self) -> dict[str, Any]:
        claim = {"kind": "counterexample", "rule": self.rule, "axiom": self.axiom}
        document: dict[str, Any] = {**claim, "ties": self.ties}
        labels = {"rule_label": self.rule_label, "axiom_label": self.axiom_label}
        document |= {key: label for key, label in labels.items() if label}
        if self.quota != HARE:
            document["quota"] = self.quota.name
        if self.domain is not ANY:
            document["domain"] = self.domain.name
        document |= self._evidence()
        if note := self._note():
            document["note"] = note
        if self.found_by:
            document["found_by"] = dict(self.found_by)
        return headed(document, built_in=self.built_in)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate."""
        write_atomically(path, json_form.dumps(self.to_json()) + "\n")

    def _evidence(self) -> dict[str, Any]:
        order = self.domain.order
        return {
            **({"order": order(self.election)} if order else {}),
            "election": self.election.to_json(),
            "committee": list(self.committee),
            "witness": self.witness.to_json(),
            **({"others": list(map(self._other_to_json, self.others))} if self.others else {}),
        }

    def _other_to_json(self, committee: tuple[str, ...]) -> dict[str, Any]:
        witness = self.definition.violation(self.election, committee, self.quota)
        assert witness is not None
        return {"committee": list(committee), "witness": witness.to_json()}

    def _note(self) -> str:
        checked = [p for p in ("the rule's run", "the violation") if p not in self.unchecked]
        can = f"Only {' and '.join(checked)} can be checked" if checked else "Only its form counts"
        trust = f"{can}, and not {' or '.join(self.unchecked)}." if self.unchecked else ""
        return f"{trust} {self.remark}".strip()


@dataclass(frozen=True)
class PairCounterexample(Counterexample):
    """Related elections whose outcomes violate an axiom that compares them.

    `election` and `committee` are the first of `elections` and of `committees`.
    """

    witness: Clash = field(repr=False)
    #: The reason that a user's axiom gave, or "".
    sentence: str = field(default="", repr=False, compare=False)

    @classmethod
    def of_clash(cls, question: "Question", clash: Clash) -> Self:
        first = clash.pair.before
        committee, rule = first.ordered(clash.committees[0]), question.rule
        result = Result(first, rule.name, committee, label=rule.label)
        found = cls.of(question, result, clash)
        reason = "" if question.axiom.own_code else question.axiom.complaint(first, clash)
        return replace(found, sentence="" if reason == external_comparisons.NO_REASON else reason)

    @property
    def definition(self) -> Axiom:
        return COMPARISONS.get(self.axiom) or external_comparisons.known_by_name(
            self.axiom, self.axiom_label, self.sentence
        )

    @property
    def case(self) -> Pair:
        return self.witness.pair

    @property
    def committees(self) -> tuple[tuple[str, ...], ...]:
        """An outcome of each election. Together they show the violation."""
        return tuple(map(Election.ordered, self.elections, self.witness.committees))

    @property
    def outcomes(self) -> tuple[list[tuple[str, ...]], ...]:
        """All the tied committees of each election."""
        by_election = zip(self.elections, self.witness.outcomes, strict=True)
        return tuple(list(map(election.ordered, tied)) for election, tied in by_election)

    @property
    def unchecked(self) -> tuple[str, ...]:
        change = () if self.definition.own_code else ("the change between the elections",)
        return (*super().unchecked, *change)

    @property
    def shows_no_ties(self) -> bool:
        return not self.built_in and all(len(tied) == 1 for tied in self.outcomes)

    def _evidence(self) -> dict[str, Any]:
        order = self.domain.order
        orders = {"orders": list(map(order, self.elections))} if order else {}
        return (
            orders | self.witness.to_json() | ({"sentence": self.sentence} if self.sentence else {})
        )
