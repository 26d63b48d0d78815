"""The theorems which say that a built-in rule satisfies an axiom. docs/guarantees.md has them.

Each rule lists its own, which are stated for the Hare quota and for its set of outcomes. They are
cited beside a result, and no search or check relies on them.
"""

from typing import TYPE_CHECKING, NamedTuple

from ejrverify.axioms import get_axiom, implies
from ejrverify.core.errors import InputError
from ejrverify.core.scope import Scope, Sizes
from ejrverify.rules.catalogue import built_in, is_built_in
from ejrverify.rules.rule import OUR_PROOF, Rule, Theorem

if TYPE_CHECKING:
    from ejrverify.questions.question import Question

__all__ = ["OUR_PROOF", "Guarantee", "guarantee", "theorem_for"]


class Guarantee(NamedTuple):
    """A theorem that answers a question with "holds"."""

    #: Where it is proved.
    source: str
    scope: Scope


def theorem_for(question: "Question") -> Guarantee | None:
    """The theorem that rules out every counterexample to the question, if there is one.

    A theorem about all elections covers each domain, and both meanings of ties. It also covers
    each larger quota, under which fewer groups have a claim, but no smaller one.

    >>> from ejrverify import Question
    >>> theorem_for(Question("pav", "pjr", quota="3/2")).source
    'Aziz et al.'
    >>> print(theorem_for(Question("pav", "pjr", quota="droop")))
    None
    """
    share = question.quota.share
    is_at_least_hare = not question.quota.strict if share is None else share >= 1
    if not (is_at_least_hare and is_built_in(question.rule) and question.axiom.own_code):
        return None
    theorem = _implying(question.rule, question.axiom.name)
    if theorem is None:
        return None
    conditions = get_axiom(theorem.axiom).conditions
    return Guarantee(theorem.source, question.scope(Sizes("theorem")).with_conditions(*conditions))


def guarantee(rule: str, axiom: str) -> str | None:
    """The source of a theorem that the built-in rule satisfies the axiom under the Hare quota.

    >>> guarantee("pav", "pjr"), guarantee("pav", "core")
    ('Aziz et al.', None)
    >>> guarantee("seq-phragmen", "priceability")
    'proved in docs/guarantees.md, for each election with k approved candidates'
    """
    try:
        found = built_in(rule)
    except InputError:
        return None
    theorem = _implying(found, axiom) if found else None
    if theorem is None:
        return None
    conditions = dict.fromkeys(get_axiom(theorem.axiom).conditions + get_axiom(axiom).conditions)
    return ", ".join([theorem.source, *(f"for each election {c.words}" for c in conditions)])


def _implying(rule: Rule, axiom: str) -> Theorem | None:
    return next((theorem for theorem in rule.theorems if implies(theorem.axiom, axiom)), None)
