"""What a proof leaves behind."""

import json
import os
from dataclasses import dataclass, field
from typing import Any

from ejrverify.base.files import write_atomically
from ejrverify.base.shown import Shown
from ejrverify.questions.versions import FORMAT

__all__ = ["Proof", "from_document"]

_HEAD = {"format": FORMAT, "version": 1}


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


def from_document(document: dict[str, Any]) -> Proof:
    """For a document that the checker has accepted, of any kind but "counterexample"."""
    return Proof(document["rule"], document["axiom"], document["k"], tuple(document["cases"]))
