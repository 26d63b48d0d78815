"""Axioms that compare elections: each is a change, and a condition on the outcomes."""
