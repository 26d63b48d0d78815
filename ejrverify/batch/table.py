"""An audit's result: a row for each rule, and a cell for each axiom."""

from dataclasses import dataclass, field, replace
from typing import Any

from ejrverify.axioms import Axiom
from ejrverify.core import findings as protocol
from ejrverify.core.quota import HARE, Quota
from ejrverify.core.scope import Scope, Size, Sizes
from ejrverify.core.shown import Shown
from ejrverify.questions.certificates import Counterexample
from ejrverify.questions.proofs import Smallest
from ejrverify.views.audits import AUDIT, ROW
from ejrverify.views.content import register

__all__ = ["Audit", "Cell", "Refutation", "Row"]


@dataclass(frozen=True)
class Refutation:
    """A cell's counterexample, perhaps with the proofs that none is smaller."""

    certificate: Counterexample | Smallest
    #: Where it is kept, relative to the audit's folder.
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

    def beats(self, other: "Refutation | None") -> bool:
        return not other or (self.size, -len(self.least)) < (other.size, -len(other.least))


@dataclass(frozen=True)
class Cell:
    """What an audit knows about one rule and one axiom.

    source: the theorem that the rule satisfies the axiom, if there is one.
    refutations: the best counterexample for each meaning of ties, "some" and "all".
    cleared: where there certainly is no failure, by the theorem or else by the searches.
    seconds: the time of its searches, on all cores and in earlier runs too.
    advice: for an undecided cell, what to try next.
    """

    axiom: Axiom
    source: str | None = None
    refutations: dict[str, Refutation] = field(default_factory=dict)
    cleared: Scope = field(default_factory=Scope)
    seconds: float = 0.0
    advice: str = ""

    @property
    def finding(self) -> protocol.Finding:
        """A certificate outranks a theorem that it contradicts."""
        return "fails" if self.refutations else "holds" if self.source else "undecided"

    @property
    def scope(self) -> Scope:
        """Where the finding is certain. For an undecided cell, where there is no failure."""
        if example := self.certificate:
            return Scope((Sizes("election"),), example.ties, example.quota, example.domain.name)
        return self.cleared

    @property
    def certificate(self) -> Counterexample | None:
        """A failure under every tie-breaking if one is known, and else one under some."""
        found = self.every or self.some
        return found.example if found else None

    @property
    def every(self) -> Refutation | None:
        """A failure under every tie-breaking."""
        return self.refutations.get("all")

    @property
    def some(self) -> Refutation | None:
        """A failure under some tie-breaking, unless `every` is as good."""
        found = self.refutations.get("some")
        return found if found and found.beats(self.every) else None

    @property
    def covered(self) -> str:
        """What the searches have cleared, in words."""
        return str(self.cleared) if self.cleared and not self.source else ""

    @property
    def status(self) -> str:
        """Another name for `finding`."""
        return self.finding

    @property
    def findings(self) -> dict[str, Refutation]:
        """Another name for `refutations`."""
        return self.refutations

    def with_refutation(self, found: Refutation) -> "Cell":
        return replace(self, refutations=self.refutations | {found.example.ties: found})

    def to_json(self) -> dict[str, Any]:
        head = {"status": self.status, **protocol.finding_json(self)}
        if found := self.every or self.some:
            smaller = self.some if self.every else None
            return head | {
                "size": list(found.size),
                "ties": found.example.ties,
                "certificate": found.example.to_json(),
                **({"with_ties": smaller.example.to_json()} if smaller else {}),
            }
        if self.source:
            return head | {"source": self.source}
        return head | {"covered": self.covered, "advice": self.advice}


@dataclass(frozen=True)
class Row(Shown):
    """One rule's cells, by the names of their axioms.

    notes: what limits the row, such as that the rule is not repeatable, or that it crashed.
    lost: how many of its jobs crashed, hung or were never started by the cluster.
    quota, domain: those of the audit. An axiom that has no quota is judged without one.
    label: the rule's name for display.
    """

    rule: str
    cells: dict[str, Cell] = field(repr=False)
    notes: tuple[str, ...] = ()
    lost: int = 0
    quota: Quota = field(default=HARE, repr=False)
    domain: str = "any"
    label: str = field(default="", repr=False)

    @property
    def seconds(self) -> float:
        return sum(cell.seconds for cell in self.cells.values())

    @property
    def shows_no_ties(self) -> bool:
        """Whether it is a user's rule that gave just one outcome in each counterexample."""
        examples = [r.example for cell in self.cells.values() for r in cell.refutations.values()]
        return bool(examples) and all(example.shows_no_ties for example in examples)

    def __getitem__(self, axiom: str) -> Cell:
        return self.cells[axiom]

    def to_json(self) -> dict[str, Any]:
        return {
            "rule": self.rule,
            **({"quota": str(self.quota)} if self.quota != HARE else {}),
            **({"domain": self.domain} if self.domain != "any" else {}),
            "axioms": {name: cell.to_json() for name, cell in self.cells.items()},
            **({"notes": list(self.notes)} if self.notes else {}),
            **({"lost": self.lost} if self.lost else {}),
        }


@dataclass(frozen=True)
class Audit(Shown):
    """The result of `audit`. `table["av"]["jr"]` is the cell of a rule and an axiom.

    rows: one for each rule, in the order given.
    interrupted: whether Ctrl-C ended it.
    """

    rows: tuple[Row, ...]
    interrupted: bool = False

    @property
    def is_complete(self) -> bool:
        """Whether it ran to its end, and no job crashed or hung."""
        return not (self.interrupted or any(row.lost for row in self.rows))

    def __getitem__(self, rule: str) -> Row:
        return {row.rule: row for row in self.rows}[rule]

    def to_json(self) -> dict[str, Any]:
        return {"rules": [row.to_json() for row in self.rows]}


#: Its name in release 0.2.0.
Finding = Refutation

register(Row, ROW)
register(Audit, AUDIT)
