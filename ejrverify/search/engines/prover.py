"""The prover's branch and bound, run for one k after another.

For each k it ends with a counterexample or with a proof, so it can show that there is none. Its
proofs, finished or not, are kept when the search tightens its bounds.
"""

from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import NamedTuple

from ejrverify.core.elections.domains import ANY
from ejrverify.core.scope import Sizes
from ejrverify.prover.cases import MAX_K
from ejrverify.prover.prover import FEW_VOTERS, ProofResult, obstacle, settling
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.questions.proofs import Proof
from ejrverify.questions.question import UNBOUNDED, Question
from ejrverify.search.engine import (
    BUSY,
    NoneExists,
    NothingYet,
    Progress,
    Proposal,
    Proposals,
    Task,
)

__all__ = ["applies", "search"]

#: Without a bound on k no proof can end the search, and beyond this k one hardly finishes.
_MOST_SEATS_UNBOUNDED = 7
#: A step has an unknown for each set of winners, and so many unknowns make a unit of work.
_UNKNOWNS_A_UNIT = 300
#: The first steps for few seats settle the smallest questions, so they come before the engines that
#: start slowly.
_FREE_STEPS, _FEW_SEATS = 24, 3
#: If the rule removes whole voters, a proof for any number of them goes through each n, and may
#: never end. After so many steps it makes way for the next k.
_STEPS_THROUGH_ALL_N = 150


class _Statement(NamedTuple):
    """That there is no counterexample with k seats and at most so many voters."""

    k: int
    #: None for any number.
    max_voters: int | None


def applies(question: Question) -> bool:
    return not (obstacle(question) or question.template)


def search(task: Task) -> Proposals:
    question, seats = task.question, task.question.seats
    if not applies(question) or task.max_ballots:
        return
    attempts = task.progress.memory(_Attempts)
    is_bounded = seats.stop <= MAX_K + 1
    if not is_bounded:
        seats = range(seats.start, min(seats.stop, _MOST_SEATS_UNBOUNDED + 1))
    proposed = 0
    while True:
        # All tasks share the attempts, so another task's step may have found one for this task.
        new, proposed = attempts.counterexamples[proposed:], len(attempts.counterexamples)
        yield from (Proposal(found.election) for found in new)
        statements = (attempts.open_statement(question, k) for k in seats)
        if not (statement := next(filter(None, statements), None)):
            break
        attempts.step(statement)
        is_free = statement.k <= _FEW_SEATS and attempts.steps.total() <= _FREE_STEPS
        yield BUSY if is_free else NothingYet(work=2**statement.k / _UNKNOWNS_A_UNIT)
    yield from (Proposal(found.election) for found in attempts.counterexamples[proposed:])
    proofs = tuple(filter(None, (attempts.proof(question, k) for k in seats)))
    if is_bounded and len(proofs) == len(seats):
        voters = min(proof.max_voters or UNBOUNDED for proof in proofs)
        reach = "any number of voters and candidates"
        if voters < UNBOUNDED:
            reach = f"up to {voters} voters and any number of candidates"
        yield NoneExists(f"branch and bound refuted every case, for {reach}", "proof", proofs)


class _Attempts:
    """The proofs of one search, finished and begun."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        question = progress.question
        rows, is_one_k = question.rule.rows, question.min_seats == question.max_seats
        removes_voters = bool(rows and rows.removed)
        # A proof by each n cannot rule out ties, but removing whole voters leaves no other way.
        self._can_go_by_n = question.ties == "some" or removes_voters
        self._gives_up = removes_voters and not is_one_k
        # For few seats, a proof for any number of voters is mostly the quicker one.
        self._only_by_n = self._goes_by_n(question) and (is_one_k or removes_voters)
        self._begun: dict[_Statement, Generator[ProofResult | None, None, None]] = {}
        self.steps: Counter[_Statement] = Counter()
        self._ended: set[_Statement] = set()
        self.counterexamples: list[Counterexample] = []

    def proof(self, question: Question, k: int) -> Proof | None:
        for proof in self._progress.proofs:
            if proof.k == k and (proof.max_voters or UNBOUNDED) >= question.max_voters:
                return proof
        return None

    def open_statement(self, question: Question, k: int) -> _Statement | None:
        """What to work on for this k. None if it is proved, or if nothing more can be done."""
        if self.proof(question, k):
            return None
        known = filter(None, [self._progress.best, *self.counterexamples])
        is_refuted = any(found.election.k <= k for found in known)
        options = [] if is_refuted or self._only_by_n else [_Statement(k, None)]
        if self._goes_by_n(question):
            # An attempt for more voters goes through the fewer first, so it is not begun again.
            begun = (s for s in self._begun if s.k == k)
            options += [s for s in begun if (s.max_voters or 0) > question.max_voters]
            options.append(_Statement(k, question.max_voters))
        return next((statement for statement in options if statement not in self._ended), None)

    def step(self, statement: _Statement) -> None:
        if statement not in self._begun:
            attempt = closing(settling(self._widened(), *statement))
            self._begun[statement] = self._progress.resources.enter_context(attempt)
        result = next(self._begun[statement])
        self.steps[statement] += 1
        is_endless = not statement.max_voters and self.steps[statement] > _STEPS_THROUGH_ALL_N
        if result is not None or (is_endless and self._gives_up):
            self._ended.add(statement)
            self._begun.pop(statement).close()
        if result is None:
            return
        if isinstance(result.certificate, Counterexample):
            self.counterexamples.append(result.certificate)
        parts = result.certificate, result.for_fewer_voters
        self._progress.proofs += [part for part in parts if isinstance(part, Proof)]
        self._progress.covered += _proved_sizes(self._progress.proofs)

    def _goes_by_n(self, question: Question) -> bool:
        return self._can_go_by_n and question.max_voters <= FEW_VOTERS

    def _widened(self) -> Question:
        """A proof is about all elections, so a counterexample outside the question ends it too."""
        question = self._progress.question
        voters = UNBOUNDED if self._goes_by_n(question) else question.max_voters
        return question.replaced(domain=ANY, max_voters=voters, max_candidates=UNBOUNDED)


def _proved_sizes(proofs: list[Proof]) -> Iterator[Sizes]:
    """For each proof, the run of k around it that is proved for at least as many voters."""
    for proof in proofs:
        voters = proof.max_voters or UNBOUNDED
        seats = {other.k for other in proofs if (other.max_voters or UNBOUNDED) >= voters}
        first = last = proof.k
        while first - 1 in seats:
            first -= 1
        while last + 1 in seats:
            last += 1
        yield Sizes("proof", first, last, proof.max_voters)
