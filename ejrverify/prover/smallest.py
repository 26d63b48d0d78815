"""Joins a counterexample and the proofs below it into one certificate."""

from collections.abc import Iterable

from ejrverify.core.budget import seconds_left
from ejrverify.prover.prover import checked
from ejrverify.questions.certificates import Counterexample
from ejrverify.questions.proofs import Proof, Smallest

__all__ = ["smallest"]


def smallest(found: Counterexample, proofs: Iterable[Proof | None]) -> Smallest | None:
    """The certificate that the counterexample is smallest, as far as the proofs show it, or None.

    The fewest seats need a proof for each smaller k, and the fewest voters one for its k and n − 1
    voters. Other proofs are ignored. The check runs within the ambient time limit.
    """
    if found.unchecked or not found.built_in:
        return None
    k, n = found.election.k, found.election.n
    relevant = {
        (proof.k, proof.max_voters): proof
        for proof in filter(None, proofs)
        if (proof.rule, proof.axiom, proof.quota) == (found.rule, found.axiom, found.quota)
        and proof.ties in ("some", found.ties)
    }
    for_seats = [(fewer, None) for fewer in range(1, k)]
    for_voters = [(k, int(n) - 1)] if n > 1 else []
    fewest_seats = all(key in relevant for key in for_seats)
    is_whole = found.election.tally.scale == 1
    fewest_voters = is_whole and all(key in relevant for key in for_voters)
    if not (fewest_seats or fewest_voters):
        return None
    used = [*(for_seats if fewest_seats else ()), *(for_voters if fewest_voters else ())]
    certificate = Smallest(found, fewest_seats, fewest_voters, tuple(relevant[key] for key in used))
    checked(certificate, seconds_left())
    return certificate
