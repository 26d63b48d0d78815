"""The theorems which say that a built-in rule satisfies an axiom. docs/guarantees.md has them.

They are cited beside a result. No search and no check relies on them. Each is stated for the Hare
quota and for the rule's set of outcomes.
"""

from typing import TYPE_CHECKING, NamedTuple

from ejrverify.axioms import get_axiom, implies
from ejrverify.core.scope import Scope, Sizes
from ejrverify.rules.catalogue import is_built_in

if TYPE_CHECKING:
    from ejrverify.questions.question import Question

__all__ = ["OUR_PROOF", "Guarantee", "guarantee", "theorem_for"]

OUR_PROOF = "proved in docs/guarantees.md"
_PAPER = "Sánchez-Fernández, Elkind and Lackner"


def _ours(*axioms: str) -> dict[str, str]:
    return dict.fromkeys(axioms, OUR_PROOF)


_EJR_EXACT = {"ejr": f"{_PAPER}, Theorem 3", **_ours("ejr+")}
_GREEDY = _ours("candidate-monotonicity")
_GREEDY_WITHOUT_A_QUOTA = _GREEDY | _ours(
    "candidate-monotonicity-new-voter", "committee-monotonicity"
)
_ADDITIVE = _ours(
    "consistency", "participation", "candidate-monotonicity", "support-monotonicity-new-voter"
)
_RANKING = _ADDITIVE | _ours("pareto", "committee-monotonicity", "support-monotonicity")
_REVERSE = _ours("committee-monotonicity", "support-monotonicity-new-voter")

#: For each rule or family, the strongest axioms and their sources.
_THEOREMS = {
    "hare-av": _ours("jr") | _GREEDY,
    "greedy-monroe": _ours("jr") | _GREEDY,
    "phragmen-stv": {"pjr": f"{_PAPER}, Theorem 1", **_ours("pjr+")} | _GREEDY,
    "ejr-lr-even": _EJR_EXACT,
    "ejr-min-waste": _EJR_EXACT,
    "sejr-rav": _EJR_EXACT | _GREEDY,
    "sejr-phragmen": _EJR_EXACT,
    "sejr-odh": _EJR_EXACT | _GREEDY,
    "gjcr": _ours("ejr+") | _GREEDY,
    "greedy-cohesive": _ours("fjr"),
    "equal-shares": _ours("ejr+", "priceability") | _GREEDY,
    "equal-shares-bare": _ours("ejr+", "priceability") | _GREEDY,
    "seq-phragmen": {"pjr": "Brill, Freeman, Janson and Lackner"}
    | _ours("pjr+", "priceability")
    | _GREEDY_WITHOUT_A_QUOTA,
    "maximin-support": {"pjr": "Sánchez-Fernández, Fernández, Fisteus and Brill"}
    | _GREEDY_WITHOUT_A_QUOTA,
    "av": _RANKING | _ours("cardinality-strategyproofness"),
    "sav": _RANKING,
    "pav": {"ejr": "Aziz et al."} | _ours("ejr+", "pareto") | _ADDITIVE,
    "slav": _ours("jr", "pareto") | _ADDITIVE,
    "cc": _ours("jr") | _ADDITIVE,
    "thiele": _ADDITIVE,
    "seq-pav": _GREEDY_WITHOUT_A_QUOTA,
    "seq-slav": _GREEDY_WITHOUT_A_QUOTA,
    "seq-cc": _ours("jr") | _GREEDY_WITHOUT_A_QUOTA,
    "seq-thiele": _GREEDY_WITHOUT_A_QUOTA,
    "rev-seq-pav": _REVERSE,
    "rev-seq-thiele": _REVERSE,
    "monroe": _ours("jr", "candidate-monotonicity"),
    "minimax-av": _ours(
        "candidate-monotonicity", "support-monotonicity-new-voter", "participation"
    ),
}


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
    source = _source(question.rule.name, question.axiom.name)
    return Guarantee(source, question.scope(Sizes("theorem"))) if source else None


def guarantee(rule: str, axiom: str) -> str | None:
    """The source of a theorem that the built-in rule satisfies the axiom under the Hare quota.

    >>> guarantee("pav", "pjr"), guarantee("pav", "core")
    ('Aziz et al.', None)
    >>> guarantee("seq-phragmen", "priceability")
    'proved in docs/guarantees.md, for each election with k approved candidates'
    """
    source = _source(rule, axiom)
    if source and (proviso := get_axiom(axiom).proviso):
        return f"{source}, for each election {proviso.condition.words}"
    return source


def _source(rule: str, axiom: str) -> str | None:
    theorems = _THEOREMS.get(rule.partition(":")[0], {})
    return next((source for known, source in theorems.items() if implies(known, axiom)), None)
