"""Axioms against axioms: implications, and proofs that no rule has them all."""
