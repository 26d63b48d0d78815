"""A question about a rule and an axiom, the exact test of an answer, and the answer's file."""
