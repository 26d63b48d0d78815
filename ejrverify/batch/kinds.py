"""What a campaign can hold: searches, proofs, bounds and impossibilities."""

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ejrverify.core.budget import time_limit
from ejrverify.core.errors import InputError, Undecided
from ejrverify.core.files import write_atomically
from ejrverify.core.scope import Scope, Size
from ejrverify.prover.bounds import bound
from ejrverify.prover.prover import prove
from ejrverify.prover.reach import provable
from ejrverify.questions.certificates import Counterexample
from ejrverify.questions.proofs import Bound, Smallest
from ejrverify.questions.question import Question
from ejrverify.questions.shrinking import distinct_ballots
from ejrverify.search.driver import answer
from ejrverify.search.effort import Effort, rank
from ejrverify.theory.impossibility import Impossibility
from ejrverify.theory.impossibility.question import ImpossibilityQuestion

__all__ = ["KINDS", "AnyQuestion", "TaskKind", "TaskOptions", "TaskResult", "example_in", "rank_of"]

TaskOptions = dict[str, Any]
AnyQuestion = Question | ImpossibilityQuestion

_PROOF_QUESTION = ("rule", "axiom", "quota", "domain", "ties", "k", "max_voters", "max_candidates")
_SEARCH_QUESTION = (*_PROOF_QUESTION, "min_seats", "max_seats", "template")


class TaskResult(NamedTuple):
    status: str
    reason: str
    #: Whether the checker has accepted it.
    checked: bool
    scope: Scope
    certificate: Any = None


class TaskKind(NamedTuple):
    #: The keys of its table in a campaign's file.
    keys: tuple[str, ...]
    #: The question that the options ask. It raises InputError if they make no sense.
    question: Callable[[TaskOptions], AnyQuestion]
    #: Answers it on one core. The last argument names a file for unfinished work, or is None.
    run: Callable[[Any, TaskOptions, str | None], TaskResult]
    #: A cell's status, given its certificate.
    status: Callable[[Any], str]
    #: Whether a list of axioms is one task about all of them, and not a task for each.
    joins_axioms: bool = False


def example_in(certificate: Any) -> Counterexample | None:
    if isinstance(certificate, Smallest | Bound):
        return certificate.counterexample
    return certificate if isinstance(certificate, Counterexample) else None


def rank_of(certificate: Any, options: TaskOptions) -> tuple[Any, ...]:
    """Of two certificates for one cell, the one with the lower rank is kept."""
    if isinstance(certificate, Bound):
        return (certificate.upper - certificate.lower,)
    if isinstance(certificate, Impossibility):
        return certificate.size, *certificate.rank
    if example := example_in(certificate):
        by_size = rank(example.size, options.get("minimize"), distinct_ballots(example.case))
        return *by_size, not isinstance(certificate, Smallest)
    return ()


def _effort(options: TaskOptions) -> Effort:
    left_out = ["corpus"] if options["fresh"] else []
    return Effort(options["engine"], options["minimize"], options["seed"], 1, without=left_out)


def _search_question(options: TaskOptions) -> Question:
    _effort(options)  # to refuse a bad engine before anything runs
    return Question(**{key: options[key] for key in _SEARCH_QUESTION})


def _search(question: Question, options: TaskOptions, checkpoint: str | None) -> TaskResult:
    result = answer(question, _effort(options), options["budget"])
    if result.interrupted:
        raise KeyboardInterrupt
    return TaskResult(
        result.status, result.reason, result.checked, result.scope, result.counterexample
    )


def _proof_question(options: TaskOptions) -> Question:
    if options["k"] is None:
        raise InputError('a proof or a bound needs "k"')
    return provable(**{key: options[key] for key in _PROOF_QUESTION if key in options})


def _prove(question: Question, options: TaskOptions, checkpoint: str | None) -> TaskResult:
    result = prove(question, budget=options["budget"], workers=1, checkpoint=checkpoint)
    found = result.certificate
    reason = result.reason or result.status
    return TaskResult(result.status, reason, found is not None, result.scope, found)


def _bound(question: Question, options: TaskOptions, checkpoint: str | None) -> TaskResult:
    found = bound(question, budget=options["budget"], workers=1)
    return TaskResult("bounded", "bounded", True, found.scope, found)


def _impossibility_question(options: TaskOptions) -> ImpossibilityQuestion:
    bounds = options["k"], options["max_voters"], options["max_candidates"]
    return ImpossibilityQuestion.of(options["axiom"], *bounds)


def _impossible(
    question: ImpossibilityQuestion, options: TaskOptions, checkpoint: str | None
) -> TaskResult:
    """The tables of the rules are checked and then dropped, since they can be very large."""
    # A checkpoint would outlast an edit of a file that a user's axiom imports.
    checkpoint = checkpoint if question.own_code else None
    settled = _settled_sizes(checkpoint)
    status, reason = "possible", "a rule exists for every size within the bounds"
    with time_limit(options["budget"]):
        for size, decision in question.decisions(skipped=settled.__contains__):
            if isinstance(decision, Undecided):
                status, reason = "undecided", f"at {size}, {decision}"
            elif proof := decision.proof:
                reason = f"{proof.denial} at {size}"
                return TaskResult("impossible", reason, True, proof.scope, proof)
            else:
                settled.add(size)
                if checkpoint:
                    write_atomically(checkpoint, json.dumps(sorted(settled)))
    if checkpoint:
        Path(checkpoint).unlink(missing_ok=True)
    return TaskResult(status, reason, True, question.scope(settled))


def _settled_sizes(checkpoint: str | None) -> set[Size]:
    """Those that have a rule. A damaged file only means that they are tried again."""
    with suppress(OSError, ValueError, TypeError, RecursionError):
        sizes = {(k, n, m) for k, n, m in json.loads(Path(checkpoint or "").read_bytes())}
        if all(type(number) is int for size in sizes for number in size):
            return sizes
    return set()


KINDS = {
    "search": TaskKind(
        ("seed", *_SEARCH_QUESTION, "minimize", "engine", "fresh", "budget"),
        _search_question,
        _search,
        lambda certificate: "found",
    ),
    "prove": TaskKind(
        (*_PROOF_QUESTION, "budget"),
        _proof_question,
        _prove,
        lambda certificate: "refuted" if example_in(certificate) else "proved",
    ),
    "bound": TaskKind(
        ("rule", "axiom", "k", "budget"), _proof_question, _bound, lambda certificate: "bounded"
    ),
    "impossible": TaskKind(
        ("axiom", "k", "max_voters", "max_candidates", "budget"),
        _impossibility_question,
        _impossible,
        lambda certificate: "impossible",
        joins_axioms=True,
    ),
}
