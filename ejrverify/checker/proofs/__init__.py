"""Proofs for all elections with k seats. docs/proving.md derives the programs that they refute."""
