"""The certificates that speak of all elections. docs/proof-files.md specifies them."""

import json
import os
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ejrverify.core.exact import parse_number, to_text
from ejrverify.core.files import write_atomically
from ejrverify.core.quota import HARE, Quota, parse_quota
from ejrverify.core.scope import Condition, Scope, Sizes
from ejrverify.core.shown import Shown
from ejrverify.questions.versions import FORMAT, version_of_axiom

if TYPE_CHECKING:
    from ejrverify.questions.counterexamples import Counterexample

__all__ = ["Bound", "Bounds", "Proof", "Smallest", "count_leaves", "from_document", "statement"]

Document = dict[str, Any]

#: For each rule that version 1 knows: the number of factors, given k and p.
_FACTORS_1: dict[str, Callable[[int, int], int]] = {
    "seq-pav": lambda k, p: 0,
    "phragmen-stv": lambda k, p: p,
    "seq-phragmen": lambda k, p: k,
}
_AXIOMS_1 = ("jr", "ejr", "ejr+")

_ABOVE_THE_QUOTA = Condition("above-quota", "for groups that weigh strictly more than their quotas")


def statement(
    rule: str, axiom: str, k: int, quota: Quota, ties: str, max_voters: int | None
) -> Document:
    """As a proof's file says it, which leaves out what is usual."""
    document: Document = {"rule": rule, "axiom": axiom, "k": k}
    if quota != HARE:
        document["quota"] = quota.name
    if ties != "some":
        document["ties"] = ties
    if max_voters is not None:
        document["max_voters"] = max_voters
    return document


def count_leaves(root: Document) -> tuple[int, int]:
    """How many leaves of a proof tree are closed, and how many open."""
    closed, still_open, stack = 0, 0, [root]
    while stack:
        node = stack.pop()
        if "below" in node and "above" in node and ("split" in node or "multipliers" not in node):
            stack += [node["below"], node["above"]]
        else:
            closed, still_open = closed + bool(node), still_open + (not node)
    return closed, still_open


def _later_version(axiom: str) -> int:
    """For a certificate that version 1 cannot hold."""
    return max(2, version_of_axiom(axiom))


class _Certificate(Shown):
    def to_json(self) -> Document:
        raise NotImplementedError

    def save(self, path: str | os.PathLike[str]) -> None:
        """One line for each key, and for each item of a list of cases."""
        lines = [f"{json.dumps(key)}: {_in_lines(value)}" for key, value in self.to_json().items()]
        write_atomically(path, "{" + ",\n".join(lines) + "}\n")


def _in_lines(value: Any) -> str:
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        return "[\n" + ",\n".join(map(_in_lines, value)) + "\n]"
    return json.dumps(value, separators=(",", ":"))


@dataclass(frozen=True)
class Proof(_Certificate):
    """The rule satisfies the axiom in every election with k seats."""

    rule: str
    axiom: str
    k: int
    #: In the certificate's form.
    cases: tuple[Document, ...] = field(repr=False)
    #: In units of n/k.
    quota: Quota = field(default=HARE, repr=False)
    #: What it denies: that "some" outcome fails, or only that "all" do.
    ties: str = field(default="some", repr=False)
    #: If given, it speaks only of elections with at most so many whole voters.
    max_voters: int | None = field(default=None, repr=False)

    @property
    def scope(self) -> Scope:
        """Where it shows that there is no counterexample."""
        return Scope((Sizes("proof", self.k, self.k, self.max_voters),), self.ties, self.quota)

    def leaves(self) -> dict[tuple[int, int], int]:
        """The number of refuted linear programs for each (ℓ, p)."""
        leaves: Counter[tuple[int, int]] = Counter()
        for case in self.cases:
            trees = [*case.get("voters", ()), case.get("tree", {})]
            leaves[case["ell"], case["p"]] += sum(count_leaves(tree)[0] for tree in trees)
        return dict(leaves)

    def __post_init__(self) -> None:
        if self._version == 1:
            object.__setattr__(self, "cases", tuple(map(self._with_box, self.cases)))

    def to_json(self) -> Document:
        claim = statement(self.rule, self.axiom, self.k, self.quota, self.ties, self.max_voters)
        head = {"format": FORMAT, "version": self._version, "kind": "proof"}
        return {**head, **claim, "cases": list(self.cases)}

    @property
    def _version(self) -> int:
        is_plain = (self.quota, self.ties, self.max_voters) == (HARE, "some", None)
        has_one_tree = all("tree" in case and "voters" not in case for case in self.cases)
        is_old = self.rule in _FACTORS_1 and self.axiom in _AXIOMS_1
        return 1 if is_plain and has_one_tree and is_old else _later_version(self.axiom)

    def _with_box(self, case: Document) -> Document:
        box = [[0, 1]] * _FACTORS_1[self.rule](self.k, case["p"])
        return {"ell": case["ell"], "p": case["p"], "box": box, "tree": case["tree"]}


@dataclass(frozen=True)
class Bound(_Certificate):
    """With k seats, an outcome fails the axiom at the quota `lower`, and none does above `upper`.

    Both are in units of n/k.
    """

    rule: str
    axiom: str
    k: int
    lower: Fraction
    upper: Fraction
    #: For the lower end.
    counterexample: "Counterexample" = field(repr=False)
    #: For the upper end, in the certificate's form.
    cases: tuple[Document, ...] = field(repr=False)

    @property
    def scope(self) -> Scope:
        """Where the upper end shows that there is no counterexample."""
        quota = Quota(share=self.upper, strict=True)
        return Scope((Sizes("proof", self.k, self.k),), "some", quota, "any", (_ABOVE_THE_QUOTA,))

    def to_json(self) -> Document:
        example = self.counterexample.to_json()
        return {
            **{"format": FORMAT, "version": _later_version(self.axiom), "kind": "bound"},
            **{"rule": self.rule, "axiom": self.axiom, "k": self.k},
            **{"lower": to_text(self.lower), "upper": to_text(self.upper)},
            **{key: example[key] for key in ("election", "committee", "witness")},
            "cases": list(self.cases),
        }


class Bounds(tuple[Bound, ...], Shown):
    """Those of one rule and axiom, for several k."""

    def to_json(self) -> Document:
        return {"bounds": [bound.to_json() for bound in self]}


@dataclass(frozen=True)
class Smallest(_Certificate):
    """A counterexample, with the proofs that there is none below it."""

    counterexample: "Counterexample"
    #: Whether no counterexample has fewer seats.
    fewest_seats: bool
    #: Whether no counterexample with its k has fewer whole voters.
    fewest_voters: bool
    #: For each smaller k if `fewest_seats`, and then for one voter fewer if `fewest_voters`.
    proofs: tuple[Proof, ...] = field(repr=False)

    @property
    def scope(self) -> Scope:
        """Where the proofs show that there is no counterexample."""
        example = self.counterexample
        k, n, _ = example.size
        fewer_seats = [Sizes("proof", 1, k - 1)] if self.fewest_seats and k > 1 else []
        fewer_voters = [Sizes("proof", k, k, n - 1)] if self.fewest_voters and n > 1 else []
        return Scope((*fewer_seats, *fewer_voters), example.ties, example.quota)

    def to_json(self) -> Document:
        document = self.counterexample.to_json()
        document |= {"version": max(2, document["version"]), "kind": "smallest"}
        k = self.counterexample.election.k
        if self.fewest_seats:
            document["fewer_seats"] = [list(proof.cases) for proof in self.proofs if proof.k < k]
        if self.fewest_voters:
            document["fewer_voters"] = [c for p in self.proofs if p.k == k for c in p.cases]
        return document


def from_document(
    document: Document, example: Callable[[Document], "Counterexample"]
) -> Proof | Bound | Smallest:
    """For a document that the checker has accepted. `example` reads the counterexample in one."""
    rule, axiom = document["rule"], document["axiom"]
    if document["version"] == 1:
        cases = ({key: case[key] for key in ("ell", "p", "tree")} for case in document["cases"])
        return Proof(rule, axiom, document["k"], tuple(cases))
    if document["kind"] == "bound":
        lower, upper = parse_number(document["lower"]), parse_number(document["upper"])
        found = example(document | {"ties": "some", "quota": lower})
        return Bound(rule, axiom, document["k"], lower, upper, found, tuple(document["cases"]))

    def proof(k: int, cases: list[Document], max_voters: int | None = None) -> Proof:
        quota = parse_quota(document.get("quota", "hare"), relative=True)
        return Proof(rule, axiom, k, tuple(cases), quota, document.get("ties", "some"), max_voters)

    if document["kind"] == "proof":
        return proof(document["k"], document["cases"], document.get("max_voters"))
    found = example(document)
    proofs = [proof(k, cases) for k, cases in enumerate(document.get("fewer_seats", ()), 1)]
    if "fewer_voters" in document and (fewer := int(found.election.n) - 1):
        proofs.append(proof(found.election.k, document["fewer_voters"], fewer))
    return Smallest(found, "fewer_seats" in document, "fewer_voters" in document, tuple(proofs))
