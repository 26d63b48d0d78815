"""Which questions the prover can take, and the claim that a proof would establish."""

from fractions import Fraction

from ejrverify.axioms import Axiom, AxiomLike
from ejrverify.core.budget import available_cores
from ejrverify.core.elections.domains import DomainLike
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.quota import QuotaLike
from ejrverify.prover.cases import MAX_K, Claim
from ejrverify.questions.question import Question, ask
from ejrverify.rules import RuleLike, is_built_in
from ejrverify.rules.catalogue import built_in

__all__ = ["claim_of", "has_reduction", "obstacle", "provable", "workers_to_use"]

_RULES = "the sequential and optimal Thiele rules, the Phragmén rules, hare-av and greedy-monroe"
_AXIOMS = "JR, PJR, EJR, PJR+, EJR+, FPJR, FJR, the sub-core and the core"
_INSTEAD = "`search` can look for a counterexample"
_MOST_WORKERS = 1024
#: Floats guide a proof, so they must be able to hold the numbers of its programs.
_MOST_DIGITS = 100
_SMALLEST = Fraction(1, 10**_MOST_DIGITS)


def has_reduction(axiom: Axiom) -> bool:
    """An axiom without a quota may name a group that is only one of several ways to fail it."""
    return bool(axiom.group and axiom.has_quota and axiom.own_code)


def obstacle(question: Question) -> str | None:
    """Why no sound reduction is known for the rule and the axiom. None if one is."""
    rule, axiom = question.rule, question.axiom
    if not is_built_in(rule):
        return _about_outside_rule(rule.name)
    if not rule.rows:
        return f"no sound reduction is known for {rule.name}; proofs cover {_RULES}. {_INSTEAD}"
    if not has_reduction(axiom):
        return f"no sound reduction is known for {axiom.name}; proofs cover {_AXIOMS}. {_INSTEAD}"
    if question.quota.in_quotas(1) < _SMALLEST:
        return f"a proof needs a quota of at least 1e-{_MOST_DIGITS} n/k. {_INSTEAD}"
    weights = map(rule.rows.weights, range(MAX_K)) if rule.rows.weights else ()
    if not all(_SMALLEST <= weight <= 1 / _SMALLEST for weight in weights if weight):
        limits = f"0, or from 1e-{_MOST_DIGITS} to 1e{_MOST_DIGITS}"
        return f"a proof needs weights that are {limits}. {_INSTEAD}"
    return None


def _about_outside_rule(name: str) -> str:
    cause = f"a proof cannot speak of the code behind {name}"
    library, _, rule_id = name.lower().partition(":")
    ours = built_in(rule_id) if library == "abcvoting" else None
    if ours and ours.rows:
        return f"{cause}; ask about {ours.name}, which is that rule as defined here"
    return f"{cause}; proofs cover {_RULES}. {_INSTEAD}"


def provable(
    rule: RuleLike | Question,
    axiom: AxiomLike | None = None,
    k: int | None = None,
    quota: QuotaLike = "hare",
    ties: str = "some",
    max_voters: int | None = None,
    max_candidates: int | None = None,
    domain: DomainLike = None,
) -> Question:
    """The question for one k that the arguments describe, or an error if it cannot be proved."""
    if isinstance(rule, str) and rule.lower().startswith("abcvoting:"):
        raise InputError(_about_outside_rule(rule))  # whether or not the library is installed
    question = ask(rule, axiom, ties, None, max_voters, max_candidates, quota=quota, domain=domain)
    if k is None:
        if question.min_seats != question.max_seats:
            raise InputError("a proof is for one number of seats, so give k")
        k = question.min_seats
    _require_seats(k)
    if not question.min_seats <= k <= min(question.max_seats, question.max_candidates):
        raise InputError(f"k = {k} is outside the question's bounds on seats and candidates")
    if question.template:
        raise InputError(f"a proof is about all ballots, so it takes no template. {_INSTEAD}")
    if cause := obstacle(question):
        raise InputError(cause)
    return question.replaced(min_seats=k, max_seats=k)


def claim_of(question: Question, k: int, max_voters: int | None) -> Claim:
    _require_seats(k)
    if cause := obstacle(question):
        raise InputError(cause)
    rows, group, quota = question.rule.rows, question.axiom.group, question.quota
    assert rows and group
    return Claim(rows, group, k, quota.in_quotas(k), quota.strict, question.ties, max_voters)


def _require_seats(k: int) -> None:
    if type(k) is not int or not 1 <= k <= MAX_K:
        raise InputError(f"k must be a whole number from 1 to {MAX_K}, not {quoted(k)}")


def workers_to_use(workers: int | None) -> int:
    if workers is not None and (type(workers) is not int or not 1 <= workers <= _MOST_WORKERS):
        limits = f"from 1 to {_MOST_WORKERS}"
        raise InputError(f"the number of workers must be {limits}, not {quoted(workers)}")
    return workers or available_cores()
