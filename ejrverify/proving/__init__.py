"""Proofs for all elections with a given number of seats."""
