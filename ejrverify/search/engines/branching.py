"""The prover's branch and bound as an engine, which can end with a proof that there is none."""

from ejrverify.planted.cases import MAX_K
from ejrverify.proving.prover import FEW_VOTERS, ProofResult, obstacle, settling
from ejrverify.questions.proofs import Proof
from ejrverify.questions.question import Question
from ejrverify.search.answers import NOTHING_YET, NoneExists, Proposal, Source
from ejrverify.search.engines.solving import rows_of

__all__ = ["branching", "is_worth_branching"]

_MOST_SEATS_UNBOUNDED = 7
_ANY_VOTERS = "any number of voters and"


def is_worth_branching(question: Question, alone: bool) -> bool:
    """Its elections are large, so without a bound on k it runs only where z3 has no other way."""
    rows = question.rule.rows
    if not rows or obstacle(question):
        return False
    return question.seats.stop <= MAX_K + 1 or (alone and not rows.guessable)


def branching(question: Question) -> Source:
    """One proof for each k. They take turns, a step each, and the fewest seats go first."""
    bounded = question.seats.stop <= MAX_K + 1
    seats = question.seats if bounded else range(question.min_seats, _MOST_SEATS_UNBOUNDED + 1)
    # Counting cannot steer clear of ties, but a rule that removes whole voters has no other way.
    suits_counting = question.ties == "some" or rows_of(question).removed
    is_counted = suits_counting and question.max_voters <= FEW_VOTERS
    max_voters = question.max_voters if is_counted else None
    walks = [settling(question, k, max_voters) for k in seats]
    proofs = []
    while walks:
        for walk in list(walks):
            if isinstance(result := next(walk), ProofResult):
                walks.remove(walk)
                if isinstance(result.certificate, Proof):
                    proofs.append(result.certificate)
                elif result.certificate:
                    yield Proposal(result.certificate.election)
        yield NOTHING_YET
    if bounded and len(proofs) == len(seats):
        voters = f"up to {max_voters} voters and any number of" if max_voters else _ANY_VOTERS
        reason = f"branch and bound refuted every case, for {voters} candidates"
        yield NoneExists(reason, tuple(sorted(proofs, key=lambda proof: proof.k)))
