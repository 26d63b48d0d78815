"""Settles whether a rule satisfies an axiom for one k, for any number of candidates."""

import math
import os
import time
from collections.abc import Callable, Generator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

from ejrverify.axioms import AxiomLike
from ejrverify.axioms.catalogue import CATALOGUE
from ejrverify.core.budget import seconds_left, time_limit
from ejrverify.core.elections.domains import ANY, DomainLike
from ejrverify.core.errors import Undecided
from ejrverify.core.findings import Finding, finding_json
from ejrverify.core.quota import HARE, Quota, QuotaLike
from ejrverify.core.scope import Scope, Sizes
from ejrverify.core.shown import Shown
from ejrverify.prover.counts import counterexample_near
from ejrverify.prover.forest import Checkpoint, Entry, Forest
from ejrverify.prover.reach import claim_of, has_reduction, obstacle, provable, workers_to_use
from ejrverify.questions.certificates import Counterexample, Proof, verify
from ejrverify.questions.proofs import statement
from ejrverify.questions.question import UNBOUNDED, Question
from ejrverify.questions.shrinking import shrink, tidied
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
#: With a bound on n up to this, only solutions in whole voters are tried. That finds the least n.
FEW_VOTERS = 60
#: One counterexample outside the question's domain or bounds shows that there is no proof. After so
#: many, the prover also stops hoping for one inside.
_MOST_OUTSIDE = 20

_FINDINGS: dict[str, Finding] = {"proved": "holds", "refuted": "fails", "undecided": "undecided"}


@dataclass(frozen=True)
class ProofResult(Shown):
    """What `prove` found. It is true if the statement is proved, and false if it is refuted.

    finding: "holds", "fails" or "undecided", said of the axiom.
    scope: where that is certain. If it is undecided, where there certainly is no failure.
    certificate: the `Proof` or the `Counterexample`, which the checker has accepted, or None.
    """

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
    scope: Scope = field(default=Scope(), repr=False)

    @property
    def finding(self) -> Finding:
        return _FINDINGS[self.status]

    def __bool__(self) -> bool:
        if self.status == "undecided":
            raise Undecided("the statement is undecided, so it is neither true nor false")
        return self.status == "proved"

    def to_json(self) -> dict[str, Any]:
        """The certificate with its `status`, or what is still open."""
        head = {"status": self.status, **finding_json(self)}
        if self.certificate:
            return head | self.certificate.to_json()
        claim = statement(self.rule, self.axiom, self.k, self.quota, self.ties, self.max_voters)
        boxes = [{"ell": ell, "p": p, "boxes": n} for (ell, p), n in self.open_cases.items()]
        document = {**head, **claim, "reason": self.reason, "open": boxes}
        if self.for_fewer_voters:
            document["proved_for_voters"] = self.for_fewer_voters.max_voters
        return document


def prove(
    rule: RuleLike | Question,
    axiom: AxiomLike | None = None,
    k: int | None = None,
    *,
    budget: float = 300,
    quota: QuotaLike = "hare",
    max_voters: int | None = None,
    max_candidates: int | None = None,
    domain: DomainLike = None,
    ties: str = "some",
    workers: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    on_progress: Callable[[int], object] | None = None,
) -> ProofResult:
    """Prove or refute that a rule satisfies an axiom in every election with k seats.

    rule, axiom: built-in ones, by name. A `Question` may stand for these and for its other parts.
    k: the number of seats, from 1 to 10.
    budget: in seconds. The checker's work on the certificate comes on top.
    quota: "hare", "droop", or a number in units of n/k.
    max_voters: speak only of elections with at most so many whole voters.
    max_candidates, domain: a counterexample must keep to these. A proof does not use them, so if
        the rule fails only outside them, the answer is "undecided".
    ties: a counterexample is an election where "some" outcome fails, or where "all" do.
    workers: threads; by default one for each core.
    checkpoint: a file that keeps unfinished work, and from which the same call resumes.
    on_progress: is told how many linear programs have been solved.

    >>> print(prove("seq-pav", "jr", 3).scope)
    proved for k = 3
    >>> prove("seq-pav", "jr", 3, quota="droop").finding
    'fails'
    """
    question = provable(rule, axiom, k, quota, ties, max_voters, max_candidates, domain)
    workers, k, max_voters = (
        workers_to_use(workers),
        question.min_seats,
        question.bounds("proof").max_voters,
    )
    names = question.rule.name, question.axiom.name
    claim = statement(*names, k, question.quota, question.ties, max_voters)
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
    """Returns only if the checker accepts the certificate."""
    report = verify(certificate, budget=budget)
    if report.valid is None:
        raise Undecided("the time budget ran out while the checker was at work")
    if not report.valid:
        raise AssertionError(f"the checker rejects {certificate!r}: {report}. Please report this")


class _Attempt:
    """One try at a proof, which ends early if it meets a counterexample."""

    def __init__(
        self, question: Question, k: int, max_voters: int | None, entries: list[Entry] | None = None
    ) -> None:
        self.forest = Forest(claim_of(question, k, max_voters), entries)
        most = min(question.max_voters, max_voters or UNBOUNDED)
        self.question = question.replaced(min_seats=k, max_seats=k, max_voters=most, template=None)
        self.found: Counterexample | None = None
        self._outside = 0
        self.has_ended, self._began = False, time.monotonic()

    def steps(self, workers: int = 1) -> Generator[None, None, None]:
        counts_soon = (self.forest.claim.max_voters or UNBOUNDED) <= FEW_VOTERS
        everywhere = self.question.replaced(domain=ANY, max_candidates=UNBOUNDED)
        with closing(self.forest.explore(workers)) as solutions:
            for feasible in solutions:
                is_wanted = feasible and (feasible.program.counted or not counts_soon)
                if feasible and is_wanted and (found := counterexample_near(everywhere, feasible)):
                    self.found = self._inside(everywhere, found)
                    if self.found:
                        return
                    self._outside += 1
                    if self._outside == _MOST_OUTSIDE:
                        break
                yield None
        self.has_ended = True

    def _inside(self, everywhere: Question, found: Counterexample) -> Counterexample | None:
        """It or a similar counterexample, in the question's domain and within its bounds."""
        question = self.question
        if question.fits(found.election) and question.admits(found.election):
            return replace(found, domain=question.domain)
        for similar in chain([found], shrink(everywhere, found, everywhere.confirm)):
            election = question.domain.fitted(similar.election)
            if question.fits(election) and (confirmed := question.confirm(election)):
                return confirmed
        return None

    def shrink(self) -> None:
        if self.found:
            for smaller in shrink(self.question, self.found, self.question.confirm):
                self.found = smaller
            self.found = tidied(self.question, self.found)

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
            self._scope(certificate or partial),
        )

    def _scope(self, certificate: Proof | Counterexample | None) -> Scope:
        if isinstance(certificate, Counterexample):
            k, n, m = certificate.size
            return self.question.scope(Sizes("election", k, k, n, m))
        return self.question.scope(*(certificate.scope.sizes if certificate else ()))

    def _proof(self, entries: list[Entry], max_voters: int | None) -> Proof:
        question, k = self.question, self.forest.claim.k
        rule, axiom = question.rule.name, question.axiom.name
        return Proof(rule, axiom, k, tuple(entries), question.quota, question.ties, max_voters)

    def _reason(self) -> str:
        if self._outside:
            return (
                "the rule fails on an election outside the domain or with more candidates, so there"
                " is no proof, and none was found inside; `search` can look for one"
            )
        if not self.has_ended:
            return "it was stopped, or the time budget ran out"
        if not self.forest.claim.rows.has_rounds:
            return "no single swap improves some failing committee, but it was not found optimal"
        if self.question.ties == "all":
            return "one outcome can fail, but no election was found in which all do"
        return "some programs have solutions, but none gave a counterexample"
