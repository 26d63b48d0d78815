"""What a proof says."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ejrverify.axioms import get_axiom
from ejrverify.questions.proofs import Proof
from ejrverify.views.blocks import Block, Line, Table
from ejrverify.views.findings import VIEWS as FINDINGS

if TYPE_CHECKING:
    from ejrverify.proving.prover import ProofResult

__all__ = ["VIEWS"]


def _proof(proof: Proof) -> Iterator[Block]:
    scope = "for any number of voters and candidates, however ties are broken"
    claim = f"{proof.rule} satisfies {get_axiom(proof.axiom).label} at k = {proof.k}"
    yield Line(f"Proved: {claim}, {scope}.", "good")
    leaves = proof.leaves()
    rows = []
    for ell in sorted({ell for ell, _ in leaves}):
        counts = [count for case, count in leaves.items() if case[0] == ell]
        rows.append([str(ell), str(len(counts)), str(sum(counts))])
    yield Table(["ℓ", "cases", "refuted programs"], rows, "rrr")


def _proof_result(result: "ProofResult") -> Iterator[Block]:
    if result.status == "refuted":
        yield Line("Refuted.", "bad")
    if result.certificate:
        yield from {**FINDINGS, **VIEWS}[type(result.certificate).__name__](result.certificate)
        return
    question = f"whether {result.rule} satisfies {get_axiom(result.axiom).label} at k = {result.k}"
    yield Line(f"Undecided after {result.programs:,} programs: {question}. Still open:", "note")
    rows = [[str(ell), str(p), str(boxes)] for (ell, p), boxes in result.open_cases.items()]
    yield Table(["ℓ", "p", "boxes"], rows, "rrr")


VIEWS: dict = {"Proof": _proof, "ProofResult": _proof_result}
