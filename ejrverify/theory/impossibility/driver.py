"""The public function `impossible`, and its result."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ejrverify.axioms.catalogue import AxiomLike
from ejrverify.core.budget import time_limit
from ejrverify.core.errors import Undecided
from ejrverify.core.findings import Finding, finding_json
from ejrverify.core.scope import Scope, Size
from ejrverify.core.shown import Shown
from ejrverify.theory.impossibility.certificates import (
    Impossibility,
    RuleTable,
    RuleTables,
    labels_of,
)
from ejrverify.theory.impossibility.question import ImpossibilityQuestion
from ejrverify.theory.impossibility.sizes import Decision

__all__ = ["ImpossibilityResult", "impossible"]

DEFAULT_BUDGET = 60.0


class OpenSize(NamedTuple):
    """A size that was not decided."""

    size: Size
    reason: str


@dataclass(frozen=True)
class ImpossibilityResult(Shown):
    """What `impossible` found.

    finding: "holds" if there is a proof that no rule of the class `rules` has the axioms, "fails"
        if a rule exists for every size within the bounds, and otherwise "undecided". The class
        may be only the resolute rules, or the resolute anonymous ones.
    proof: the `Impossibility`, or None. `size`, `rules` and `elections` describe it.
    tables: a resolute rule for each size that has one.
    uncovered_rule: at the proof's size, a rule of a kind that the proof does not cover, or None.
    existence: the scope in which rules exist.
    open_sizes: the sizes that were reached and not decided, each with the reason.
    """

    axioms: tuple[str, ...]
    finding: Finding
    proof: Impossibility | None
    tables: tuple[RuleTable, ...] = field(repr=False)
    uncovered_rule: RuleTable | None = field(repr=False)
    existence: Scope = field(repr=False)
    open_sizes: tuple[OpenSize, ...] = field(repr=False)
    seconds: float = field(repr=False)
    labels: Mapping[str, str] = field(repr=False)

    @property
    def scope(self) -> Scope:
        """Where no rule of the class exists if there is a proof, and otherwise where one does."""
        return self.proof.scope if self.proof else self.existence

    @property
    def certificate(self) -> Impossibility | RuleTables | None:
        """The proof, or else the tables."""
        return self.proof or self.all_tables

    @property
    def all_tables(self) -> RuleTables | None:
        """Every rule that was found, as a certificate."""
        tables = (*self.tables, *filter(None, [self.uncovered_rule]))
        return RuleTables(self.axioms, tables, labels=self.labels) if tables else None

    @property
    def size(self) -> Size | None:
        return self.proof.size if self.proof else None

    @property
    def rules(self) -> str | None:
        return self.proof.rules if self.proof else None

    @property
    def elections(self) -> int | None:
        return len(self.proof.elections) if self.proof else None

    def to_json(self) -> dict[str, Any]:
        other, certificate = self.uncovered_rule, self.certificate
        return {
            **finding_json(self),
            "axioms": list(self.axioms),
            "size": self.size and list(self.size),
            "rules": self.rules,
            "elections": self.elections,
            "uncovered_rule": other
            and {"resolute": other.is_resolute, "anonymous": other.anonymous},
            "rule_exists": [list(table.size) for table in self.tables],
            "undecided": [{"size": list(size), "reason": why} for size, why in self.open_sizes],
            "seconds": round(self.seconds, 2),
            "certificate": certificate and certificate.to_json(),
        }


def impossible(
    *axioms: AxiomLike | Iterable[AxiomLike],
    k: int | None = None,
    max_voters: int | None = None,
    max_candidates: int | None = None,
    budget: float | None = DEFAULT_BUDGET,
    on_progress: Callable[[Size], None] | None = None,
) -> ImpossibilityResult:
    """Look, size by size, for a proof that no rule has all the axioms.

    axioms: built-in names, FILE.py:FUNCTION, functions or the results of `comparison`, one after
        another or in a list.
    k: the number of seats. By default each is tried.
    max_voters, max_candidates: the bounds. By default there are none.
    budget: after so many seconds the sizes that are left are undecided.
    on_progress: is called with each size (k, n, m) before it is tried.

    A rule must fill all k seats in each election that has no empty ballot and k approved
    candidates. The candidates are "a", "b", "c", and so on.

    >>> result = impossible(
    ...     "jr", "pareto", "inclusion-strategyproofness", k=3, max_candidates=4, max_voters=3
    ... )
    >>> result.finding, result.size, result.rules
    ('holds', (3, 3, 4), 'all')
    """
    began = time.monotonic()
    question = ImpossibilityQuestion.of(axioms, k, max_voters, max_candidates)
    tables, open_sizes, last = [], [], Decision()
    with time_limit(budget):
        for size, answer in question.decisions(on_progress=on_progress):
            if isinstance(answer, Undecided):
                open_sizes.append(OpenSize(size, str(answer)))
            elif answer.proof:
                last = answer
            elif answer.table:
                tables.append(answer.table)
    return ImpossibilityResult(
        tuple(axiom.name for axiom in question.axioms),
        "holds" if last.proof else "undecided" if open_sizes else "fails",
        last.proof,
        tuple(tables),
        last.table,
        question.scope({table.size for table in tables}),
        tuple(open_sizes),
        time.monotonic() - began,
        labels_of(question.axioms),
    )
