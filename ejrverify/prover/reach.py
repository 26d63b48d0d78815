"""Which questions the prover can take, and the claim that a proof would establish."""

from ejrverify.axioms import Axiom, AxiomLike
from ejrverify.core.cores import available_cores
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.quota import QuotaLike
from ejrverify.prover.cases import MAX_K, Claim
from ejrverify.questions.question import Question, ask
from ejrverify.rules import RuleLike, is_built_in
from ejrverify.rules.catalogue import built_in

__all__ = ["claim_of", "has_reduction", "obstacle", "provable", "workers_to_use"]

_RULES = "the sequential and optimal Thiele rules, the Phragmén rules, hare-av and greedy-monroe"
_AXIOMS = "JR, PJR, EJR, PJR+, EJR+, FJR and the core"
_INSTEAD = "`search` can look for a counterexample"
_MOST_WORKERS = 1024


def has_reduction(axiom: Axiom) -> bool:
    """Without a quota, a deprived group is at best one of several ways to fail."""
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
    return None


def _about_outside_rule(name: str) -> str:
    cause = f"a proof cannot speak of the code behind {name}"
    library, _, rule_id = name.lower().partition(":")
    ours = built_in(rule_id) if library == "abcvoting" else None
    if ours and ours.rows:
        return f"{cause}; ask about {ours.name}, which is that rule as defined here"
    return f"{cause}; proofs cover {_RULES}. {_INSTEAD}"


def provable(
    rule: RuleLike,
    axiom: AxiomLike,
    k: int,
    quota: QuotaLike = "hare",
    ties: str = "some",
    max_voters: int | None = None,
) -> Question:
    """The question that a user's arguments describe, or an error if the prover cannot take it."""
    if isinstance(rule, str) and rule.lower().startswith("abcvoting:"):
        raise InputError(_about_outside_rule(rule))  # whether or not the library is installed
    _require_seats(k)
    question = ask(rule, axiom, ties, k, max_voters, quota=quota)
    if cause := obstacle(question):
        raise InputError(cause)
    return question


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
