"""An audit's result: a row for each rule, and a cell for each axiom."""

from dataclasses import dataclass, field, replace
from typing import Any

from ejrverify.axioms import Axiom
from ejrverify.core.shown import Shown
from ejrverify.questions.certificates import Counterexample, Size
from ejrverify.questions.proofs import Smallest
from ejrverify.views.audits import AUDIT, ROW
from ejrverify.views.content import register

__all__ = ["Audit", "Cell", "Finding", "Row"]


@dataclass(frozen=True)
class Finding:
    """A counterexample, perhaps with the proofs that it is the least."""

    certificate: Counterexample | Smallest
    #: Where it is kept, from the audit's folder.
    file: str | None = None
    #: What other certificates prove least.
    proved_elsewhere: tuple[str, ...] = ()

    @property
    def example(self) -> Counterexample:
        found = self.certificate
        return found.counterexample if isinstance(found, Smallest) else found

    @property
    def size(self) -> Size:
        return self.example.size

    @property
    def least(self) -> tuple[str, ...]:
        """What is proved least: "seats", and "voters" for that many seats."""
        found, is_proved = self.certificate, {"seats": False, "voters": False}
        if isinstance(found, Smallest):
            is_proved = {"seats": found.fewest_seats, "voters": found.fewest_voters}
        return tuple(part for part in is_proved if is_proved[part] or part in self.proved_elsewhere)

    def beats(self, other: "Finding | None") -> bool:
        return not other or (self.size, -len(self.least)) < (other.size, -len(other.least))


@dataclass(frozen=True)
class Cell:
    axiom: Axiom
    #: The theorem that the rule satisfies the axiom.
    source: str | None = None
    #: The best counterexamples that were found for each meaning of ties, "some" and "all".
    findings: dict[str, Finding] = field(default_factory=dict)
    #: What is certain short of a theorem, such as "proved for k ≤ 5".
    covered: str = ""
    #: The time of its searches, on all cores and in earlier runs too.
    seconds: float = 0.0

    @property
    def status(self) -> str:
        """A certificate outranks a theorem that it contradicts."""
        return "fails" if self.findings else "holds" if self.source else "undecided"

    @property
    def every(self) -> Finding | None:
        """A failure under every tie-breaking."""
        return self.findings.get("all")

    @property
    def some(self) -> Finding | None:
        """A failure under some tie-breaking, unless `every` is as good."""
        found = self.findings.get("some")
        return found if found and found.beats(self.every) else None

    @property
    def certificate(self) -> Counterexample | None:
        """The stronger claim."""
        found = self.every or self.some
        return found.example if found else None

    def with_finding(self, found: Finding) -> "Cell":
        return replace(self, findings=self.findings | {found.example.ties: found})

    def to_json(self) -> dict[str, Any]:
        if not (found := self.every or self.some):
            known = {"source": self.source} if self.source else {"covered": self.covered}
            return {"status": self.status, **known}
        smaller = self.some if self.every else None
        return {
            "status": self.status,
            "size": list(found.size),
            "ties": found.example.ties,
            "certificate": found.example.to_json(),
            **({"with_ties": smaller.example.to_json()} if smaller else {}),
        }


@dataclass(frozen=True)
class Row(Shown):
    rule: str
    cells: dict[str, Cell] = field(repr=False)
    #: Why some searches were not possible, such as a rule that is not repeatable.
    notes: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        return sum(cell.seconds for cell in self.cells.values())

    @property
    def shows_no_ties(self) -> bool:
        """In each of its counterexamples, a rule from elsewhere gave just one outcome."""
        examples = [f.example for cell in self.cells.values() for f in cell.findings.values()]
        return bool(examples) and all(example.shows_no_ties for example in examples)

    def __getitem__(self, axiom: str) -> Cell:
        return self.cells[axiom]

    def to_json(self) -> dict[str, Any]:
        axioms = {name: cell.to_json() for name, cell in self.cells.items()}
        notes = {"notes": list(self.notes)} if self.notes else {}
        return {"rule": self.rule, "axioms": axioms, **notes}


@dataclass(frozen=True)
class Audit(Shown):
    rows: tuple[Row, ...]
    #: Whether Ctrl-C ended it.
    interrupted: bool = False

    def __getitem__(self, rule: str) -> Row:
        return {row.rule: row for row in self.rows}[rule]

    def to_json(self) -> dict[str, Any]:
        return {"rules": [row.to_json() for row in self.rows]}


register(Row, ROW)
register(Audit, AUDIT)
