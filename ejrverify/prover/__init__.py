"""Proofs for all elections with a given number of seats. docs/proving.md has the reduction."""

from ejrverify.prover.prover import PROVABLE_AXIOMS, PROVABLE_RULES, ProofResult, prove

__all__ = ["PROVABLE_AXIOMS", "PROVABLE_RULES", "ProofResult", "prove"]
