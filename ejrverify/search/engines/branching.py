"""The prover's branch and bound as an engine. It walks up k, and can prove that there is none."""

from collections import Counter
from collections.abc import Generator
from itertools import count, takewhile
from typing import NamedTuple

from ejrverify.core.elections.domains import ANY
from ejrverify.prover.cases import MAX_K
from ejrverify.prover.prover import FEW_VOTERS, ProofResult, obstacle, settling
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.questions.proofs import Proof
from ejrverify.questions.question import UNBOUNDED, Question
from ejrverify.search.answers import BUSY, NOTHING_YET, NoneExists, Proposal, Source

__all__ = ["Ladder"]

#: Without a bound on k no proof can end the search, and beyond this one hardly finishes.
_MOST_SEATS_UNBOUNDED = 7
#: Once it can end a search that has a counterexample, its turns double, as the annealer's do.
_STEPS_A_TURN, _STEPS_A_LATE_TURN, _MOST_STEPS_A_TURN = 6, 24, 768
#: Where whole voters are removed, a proof for any number of them goes through each n, and may
#: never end. After so many steps it makes way for the next k.
_STEPS_THROUGH_ALL_N = 150


class _Rung(NamedTuple):
    k: int
    #: None for any number.
    voters: int | None


class Ladder:
    """The proofs of one search, done and begun. They outlast its ever tighter bounds."""

    def __init__(self, question: Question) -> None:
        self.applies = not (obstacle(question) or question.template)
        self._question = question
        rows, is_one_k = question.rule.rows, question.min_seats == question.max_seats
        removes_voters = bool(rows and rows.removed)
        # Counting cannot steer clear of ties, but removing whole voters leaves no other way.
        self._can_count = question.ties == "some" or removes_voters
        self._gives_up = removes_voters and not is_one_k
        # For few seats, a proof for any number of voters is mostly the quicker one.
        only_counts = self._counts(question) and (is_one_k or removes_voters)
        self._fails_from = 1 if only_counts else UNBOUNDED
        self._has_hit = False
        self._hits: list[Counterexample] = []
        self._begun: dict[_Rung, Generator[ProofResult | None, None, None]] = {}
        self._steps: Counter[_Rung] = Counter()
        self._ended: set[_Rung] = set()
        self.proofs: list[Proof] = []

    def note(self, found: Counterexample) -> None:
        """From its k on, only a proof for few voters can succeed."""
        self._has_hit = True
        self._fails_from = min(self._fails_from, found.election.k)

    def can_settle(self, question: Question) -> bool:
        """Whether each k within the bounds has a proof, or may still get one."""
        if not self.applies or question.seats.stop > MAX_K + 1:
            return False
        return all(self._proof(question, k) or self._rung(question, k) for k in question.seats)

    def climbing(self, question: Question) -> Source:
        is_bounded = question.seats.stop <= MAX_K + 1
        seats = question.seats
        if not is_bounded:
            seats = range(seats.start, min(seats.stop, _MOST_SEATS_UNBOUNDED + 1))
        is_late = self._has_hit and self.can_settle(question)
        steps_a_turn = _STEPS_A_LATE_TURN if is_late else _STEPS_A_TURN
        steps = proposed = 0
        while True:
            # A walk is shared, so a hit may have come in the turn of bounds that it does not fit.
            hits, proposed = self._hits[proposed:], len(self._hits)
            yield from (Proposal(found.election) for found in hits)
            if not (rung := next(filter(None, (self._rung(question, k) for k in seats)), None)):
                break
            self._step(rung)
            steps = (steps + 1) % steps_a_turn
            yield BUSY if steps else NOTHING_YET
            if is_late and not steps:
                steps_a_turn = min(2 * steps_a_turn, _MOST_STEPS_A_TURN)
        proofs = tuple(filter(None, (self._proof(question, k) for k in seats)))
        if is_bounded and len(proofs) == len(seats):
            yield NoneExists(f"branch and bound refuted every case, for {_reach(proofs)}", proofs)

    def covered(self) -> str:
        """Such as "proved for k ≤ 5"."""
        first, question = self._question.min_seats, self._question
        proofs = list(takewhile(bool, (self._proof(question, k) for k in count(first))))
        if not proofs:
            return ""
        last = first + len(proofs) - 1
        seats = f"k = {last}" if last == first else f"{first} ≤ k ≤ {last}".removeprefix("1 ≤ ")
        is_counted = any(proof and proof.max_voters for proof in proofs)
        return f"proved for {seats}" + (f" and n ≤ {question.max_voters}" if is_counted else "")

    def close(self) -> None:
        for walk in self._begun.values():
            walk.close()

    def _counts(self, question: Question) -> bool:
        return self._can_count and question.max_voters <= FEW_VOTERS

    def _proof(self, question: Question, k: int) -> Proof | None:
        wide_enough = (p for p in self.proofs if (p.max_voters or UNBOUNDED) >= question.max_voters)
        return next((proof for proof in wide_enough if proof.k == k), None)

    def _rung(self, question: Question, k: int) -> _Rung | None:
        """What to work on for this k, if it is still open and anything can be done."""
        if self._proof(question, k):
            return None
        options = [_Rung(k, None)] if k < self._fails_from else []
        if self._counts(question):
            # A walk for more voters goes through the fewer first, so it is not begun again.
            options += [
                r for r in self._begun if r.k == k and (r.voters or 0) > question.max_voters
            ]
            options.append(_Rung(k, question.max_voters))
        return next((rung for rung in options if rung not in self._ended), None)

    def _widened(self) -> Question:
        """A proof is about all elections, so a counterexample outside the question ends it too."""
        question = self._question
        voters = UNBOUNDED if self._counts(question) else question.max_voters
        return question.replaced(domain=ANY, max_voters=voters, max_candidates=UNBOUNDED)

    def _step(self, rung: _Rung) -> None:
        if rung not in self._begun:
            self._begun[rung] = settling(self._widened(), *rung)
        result = next(self._begun[rung])
        self._steps[rung] += 1
        is_endless = not rung.voters and self._steps[rung] > _STEPS_THROUGH_ALL_N
        if result is not None or (is_endless and self._gives_up):
            self._ended.add(rung)
            self._begun.pop(rung).close()
        if result is None:
            return
        parts = result.certificate, result.for_fewer_voters
        self.proofs += [part for part in parts if isinstance(part, Proof)]
        if isinstance(result.certificate, Counterexample):
            self.note(result.certificate)
            self._hits.append(result.certificate)


def _reach(proofs: tuple[Proof, ...]) -> str:
    voters = min(proof.max_voters or UNBOUNDED for proof in proofs)
    if voters == UNBOUNDED:
        return "any number of voters and candidates"
    return f"up to {voters} voters and any number of candidates"
