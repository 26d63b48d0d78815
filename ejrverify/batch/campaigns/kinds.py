"""What a campaign can hold: searches, proofs and bounds."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from ejrverify.core.errors import InputError
from ejrverify.prover.bounds import bound
from ejrverify.prover.prover import prove
from ejrverify.prover.reach import provable
from ejrverify.questions.certificates import Size
from ejrverify.questions.question import Question, ask
from ejrverify.search.driver import Effort, rank, run_search

__all__ = ["KINDS", "Document", "Kind", "Options", "size_in"]

Options = dict[str, Any]
Document = dict[str, Any]


class Kind(NamedTuple):
    #: The keys of its table, which are the arguments of its function.
    keys: tuple[str, ...]
    #: The question that the options ask, or an error.
    question: Callable[[Options], Question]
    #: Does the work on one core. The result has a `status`, and is a certificate if there is one.
    run: Callable[[Options], Document]
    #: A cell's status, given its certificate.
    status: Callable[[Document], str]
    #: Of two certificates for a cell, the one with less of this is kept.
    rank: Callable[[Document, Options], tuple[Any, ...]]
    #: Whether `run` takes a `checkpoint`, the file of its unfinished work.
    resumes: bool = False


def size_in(certificate: Document) -> Size | None:
    """Of the counterexample in a certificate, if it has one."""
    elections = certificate.get("elections") or [certificate.get("election")]
    if not all(elections):
        return None
    voters = (sum(Fraction(ballot["weight"]) for ballot in e["ballots"]) for e in elections)
    return elections[0]["k"], int(max(voters)), len(elections[0]["candidates"])


def _search_question(options: Options) -> Question:
    Effort(options["engine"], options["minimize"])
    bounds = (options[key] for key in ("k", "max_voters", "max_candidates"))
    conditions = {key: options[key] for key in ("quota", "domain")}
    return ask(options["rule"], options["axiom"], options["ties"], *bounds, **conditions)


def _search(options: Options) -> Document:
    result = run_search(**options, workers=1)
    return result.to_json() | ({"status": "lost"} if result.interrupted else {})


def _search_rank(certificate: Document, options: Options) -> tuple[Any, ...]:
    size = size_in(certificate)
    assert size is not None
    return *rank(size, options["minimize"]), certificate["kind"] == "counterexample"


def _provable(options: Options) -> Question:
    if options["k"] is None:
        raise InputError('a proof or a bound needs "k"')
    return provable(**{key: value for key, value in options.items() if key != "budget"})


def _prove(options: Options) -> Document:
    result = prove(**options, workers=1)
    return {"reason": result.status, "checked": bool(result.certificate)} | result.to_json()


def _bound(options: Options) -> Document:
    document = bound(**options, workers=1).to_json()
    return {"status": "bounded", "reason": "bounded", "checked": True, **document}


KINDS = {
    "search": Kind(
        (
            *("seed", "rule", "axiom", "quota", "domain", "ties"),
            *("k", "max_voters", "max_candidates", "minimize", "engine", "budget"),
        ),
        _search_question,
        _search,
        lambda certificate: "found",
        _search_rank,
    ),
    "prove": Kind(
        ("rule", "axiom", "quota", "ties", "k", "max_voters", "budget"),
        _provable,
        _prove,
        lambda certificate: "proved" if certificate["kind"] == "proof" else "refuted",
        lambda certificate, options: size_in(certificate) or (),
        resumes=True,
    ),
    "bound": Kind(
        ("rule", "axiom", "k", "budget"),
        _provable,
        _bound,
        lambda certificate: "bounded",
        lambda certificate, _: (Fraction(certificate["upper"]) - Fraction(certificate["lower"]),),
    ),
}
