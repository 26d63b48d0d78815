"""Proofs for all elections with a given number of seats. docs/proving.md has the reduction.

In the order in which a question passes through them:

    reach.py         which questions can be taken
    cases.py         the finitely many cases of a claim, each a program of linear rows
    forest.py        a proof tree for each case, and checkpoints
    branching.py     branch and bound on one tree, whose nodes are in regions.py
    relaxation.py    the linear program of one node, for HiGHS
    counts.py        from a feasible solution to a counterexample
    prover.py        `prove`, which has the checker confirm either answer

bounds.py, smallest.py and least_voters.py answer other questions with the same parts.
"""

from ejrverify.prover.prover import PROVABLE_AXIOMS, PROVABLE_RULES, ProofResult, prove

__all__ = ["PROVABLE_AXIOMS", "PROVABLE_RULES", "ProofResult", "prove"]
