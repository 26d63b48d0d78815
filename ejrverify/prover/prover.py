"""Settles whether a rule satisfies an axiom for one k, for any number of candidates.

>>> prove("seq-pav", "jr", 5).status, prove("seq-pav", "jr", 5, quota="droop").status
('proved', 'refuted')
"""

import math
import os
import time
from collections.abc import Callable, Generator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any

from ejrverify.axioms import AxiomLike
from ejrverify.axioms.catalogue import CATALOGUE
from ejrverify.core.budget import seconds_left, time_limit
from ejrverify.core.errors import Undecided
from ejrverify.core.quota import HARE, Quota, QuotaLike
from ejrverify.core.shown import Shown
from ejrverify.prover.checkpoints import Checkpoint
from ejrverify.prover.forest import Entry, Forest
from ejrverify.prover.leads import follow
from ejrverify.prover.reach import claim_of, has_reduction, obstacle, provable, workers_to_use
from ejrverify.questions.certificates import Counterexample, Proof, verify
from ejrverify.questions.proofs import statement
from ejrverify.questions.question import UNBOUNDED, Question
from ejrverify.questions.shrinking import renamed, shrink
from ejrverify.rules import RULES, RuleLike

__all__ = [
    "FEW_VOTERS",
    "PROVABLE_AXIOMS",
    "PROVABLE_RULES",
    "ProofResult",
    "checked",
    "obstacle",
    "prove",
    "settle",
    "settling",
]

#: The Thiele families with any weights come on top of these.
PROVABLE_RULES = tuple(name for name, rule in RULES.items() if rule.rows)
PROVABLE_AXIOMS = tuple(name for name, axiom in CATALOGUE.items() if has_reduction(axiom))
#: Up to so many voters, going through each n is the way to a counterexample, and finds the least.
FEW_VOTERS = 60


@dataclass(frozen=True)
class ProofResult(Shown):
    rule: str
    axiom: str
    k: int
    #: "proved", "refuted" or "undecided".
    status: str
    certificate: Proof | Counterexample | None = field(repr=False)
    #: If undecided, the number of open boxes for each (ℓ, p) that has some.
    open_cases: Mapping[tuple[int, int], int] = field(repr=False)
    programs: int = field(repr=False)
    #: Without the checker's.
    seconds: float = field(repr=False)
    quota: Quota = field(default=HARE, repr=False)
    ties: str = field(default="some", repr=False)
    max_voters: int | None = field(default=None, repr=False)
    #: Unless it is proved: a proof for as many whole voters as were settled on the way, if any.
    for_fewer_voters: Proof | None = field(default=None, repr=False)
    #: Why it is undecided.
    reason: str = field(default="", repr=False)

    def __bool__(self) -> bool:
        if self.status == "undecided":
            raise Undecided("the statement is undecided, so it is neither true nor false")
        return self.status == "proved"

    def to_json(self) -> dict[str, Any]:
        """The certificate with its `status`, or what is still open."""
        if self.certificate:
            return {"status": self.status, **self.certificate.to_json()}
        claim = statement(self.rule, self.axiom, self.k, self.quota, self.ties, self.max_voters)
        boxes = [{"ell": ell, "p": p, "boxes": n} for (ell, p), n in self.open_cases.items()]
        document = {"status": self.status, **claim, "reason": self.reason, "open": boxes}
        if self.for_fewer_voters:
            document["proved_for_voters"] = self.for_fewer_voters.max_voters
        return document


def prove(
    rule: RuleLike,
    axiom: AxiomLike,
    k: int,
    *,
    budget: float = 300,
    quota: QuotaLike = "hare",
    max_voters: int | None = None,
    ties: str = "some",
    workers: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    on_progress: Callable[[int], object] | None = None,
) -> ProofResult:
    """Prove or refute, within `budget` seconds. The checker has accepted what this returns.

    quota: "hare", "droop", or a number in units of n/k.
    max_voters: speak only of elections with at most so many whole voters.
    ties: a counterexample is an election where "some" outcome fails, or where "all" do.
    workers: threads; by default one for each core.
    checkpoint: a file that keeps unfinished work, and from which the same call resumes.
    on_progress: is told how many linear programs have been solved.
    """
    question, workers = provable(rule, axiom, k, quota, ties, max_voters), workers_to_use(workers)
    claim = statement(question.rule.name, question.axiom.name, k, question.quota, ties, max_voters)
    file = None if checkpoint is None else Checkpoint(checkpoint, claim)
    attempt = _Attempt(question, k, max_voters, file.load() if file else None)
    with suppress(Undecided, KeyboardInterrupt), time_limit(budget):
        with closing(attempt.steps(workers)) as steps:
            for _ in steps:
                if file:
                    file.save_if_due(attempt.forest.entries)
                if on_progress:
                    on_progress(attempt.forest.solved)
        attempt.shrink()
    if file:
        file.save(attempt.forest.entries)  # the check may take long, and be interrupted
    result = attempt.result(math.inf)
    if file and (result.certificate or attempt.has_ended):
        file.delete()
    return result


def settle(question: Question, k: int, max_voters: int | None = None) -> ProofResult:
    """As `prove`, on one core and within the ambient time limit, which also covers the checker.

    A counterexample is one of the question's, and is not shrunk. A proof ignores the question's
    domain and bounds. Raises Undecided if time runs out while the checker is at work.
    """
    attempt = _Attempt(question, k, max_voters)
    with suppress(Undecided):
        for _ in attempt.steps():
            pass
    return attempt.result(seconds_left())


def settling(
    question: Question, k: int, max_voters: int | None = None
) -> Generator[ProofResult | None, None, None]:
    """`settle` in steps of fixed work: None after each, and then the result.

    Raises Undecided when time runs out.
    """
    attempt = _Attempt(question, k, max_voters)
    yield from attempt.steps()
    yield attempt.result(seconds_left())


def checked(certificate: Any, budget: float = math.inf) -> None:
    report = verify(certificate, budget=budget)
    if report.valid is None:
        raise Undecided("the time budget ran out while the checker was at work")
    if not report.valid:
        raise AssertionError(f"the checker rejects {certificate!r}: {report}. Please report this")


class _Attempt:
    def __init__(
        self, question: Question, k: int, max_voters: int | None, entries: list[Entry] | None = None
    ) -> None:
        self.forest = Forest(claim_of(question, k, max_voters), entries)
        most = min(question.max_voters, max_voters or UNBOUNDED)
        self.question = question.replaced(min_seats=k, max_seats=k, max_voters=most, template=None)
        self.found: Counterexample | None = None
        self.has_ended, self._began = False, time.monotonic()

    def steps(self, workers: int = 1) -> Generator[None, None, None]:
        counts_soon = (self.forest.claim.max_voters or UNBOUNDED) <= FEW_VOTERS
        with closing(self.forest.explore(workers)) as leads:
            for lead in leads:
                is_wanted = lead and (lead.program.counted or not counts_soon)
                if lead and is_wanted and (found := follow(self.question, lead)):
                    self.found = found
                    return
                yield None
        self.has_ended = True

    def shrink(self) -> None:
        if self.found:
            for smaller in shrink(self.question, self.found, self.question.confirm):
                self.found = smaller
            self.found = renamed(self.question, self.found)

    def result(self, checking_budget: float) -> ProofResult:
        question, forest, claim = self.question, self.forest, self.forest.claim
        seconds, still_open = time.monotonic() - self._began, forest.open_cases()
        certificate: Proof | Counterexample | None = None
        if self.found:
            status, certificate = "refuted", question.with_rounds(self.found)
        elif still_open:
            status = "undecided"
        else:
            status, certificate = "proved", self._proof(forest.entries, claim.max_voters)
        voters = forest.settled_voters() if still_open else 0
        partial = self._proof(forest.entries_up_to(voters), voters) if voters else None
        for part in filter(None, (certificate, partial)):
            checked(part, checking_budget)
        return ProofResult(
            question.rule.name,
            question.axiom.name,
            claim.k,
            status,
            certificate,
            {} if certificate else still_open,
            forest.solved,
            seconds,
            question.quota,
            question.ties,
            claim.max_voters,
            partial,
            "" if certificate else self._reason(),
        )

    def _proof(self, entries: list[Entry], max_voters: int | None) -> Proof:
        question, k = self.question, self.forest.claim.k
        rule, axiom = question.rule.name, question.axiom.name
        return Proof(rule, axiom, k, tuple(entries), question.quota, question.ties, max_voters)

    def _reason(self) -> str:
        if not self.has_ended:
            return "it was stopped, or the time budget ran out"
        if not self.forest.claim.rows.has_rounds:
            return "no single swap improves some failing committee, but it was not found optimal"
        if self.question.ties == "all":
            return "one outcome can fail, but no election was found in which all do"
        return "some programs have solutions, but none gave a counterexample"
