"""The built-in axioms, and finding an axiom from what a user names."""

from collections.abc import Callable
from functools import cache
from typing import Any

from ejrverify.axioms import (
    cohesion,
    deviation,
    external,
    fractional,
    pareto,
    priceability,
    proportional,
    weak_efficiency,
)
from ejrverify.axioms.axiom import Axiom
from ejrverify.axioms.comparisons.built_in import COMPARING
from ejrverify.core.errors import unknown
from ejrverify.core.user_code import file_of, function_label, load_function

__all__ = [
    "AUDITED",
    "AXIOMS",
    "BUILT_IN",
    "CATALOGUE",
    "CLASSICAL",
    "COMPARISONS",
    "IMPLIED_FOR_FULL_COMMITTEES",
    "AxiomLike",
    "axiom_name",
    "get_axiom",
    "implies",
]

AxiomLike = str | Axiom | Callable[..., Any]

#: What `--axiom all` stands for. Scripts rely on it, so it does not grow with the catalogue.
CLASSICAL = (
    cohesion.JR,
    proportional.PJR,
    cohesion.EJR,
    cohesion.EJR_PLUS,
    proportional.PJR_PLUS,
    deviation.FJR,
    deviation.CORE,
    priceability.PRICEABILITY,
)

#: The axioms that judge one committee, by name.
CATALOGUE = {
    axiom.name: axiom
    for axiom in (
        *CLASSICAL,
        pareto.PARETO,
        proportional.FPJR,
        proportional.SUB_CORE,
        fractional.FJR_PLUS,
        fractional.CORE_PLUS,
        cohesion.IR,
        weak_efficiency.WEAK_EFFICIENCY,
    )
}

#: The names of the axioms that judge one committee.
AXIOMS = tuple(CATALOGUE)

#: The axioms that compare elections, by name.
COMPARISONS = {axiom.name: axiom for axiom in COMPARING}

BUILT_IN = CATALOGUE | COMPARISONS

#: Implications that need a committee of k members, and the Droop quota or one of n/k or more.
#: `implies` leaves them out, since its callers know neither.
IMPLIED_FOR_FULL_COMMITTEES = {priceability.PRICEABILITY.name: proportional.SUB_CORE.name}

#: The names of the axioms that an audit takes by default, and that the atlas has.
AUDITED = tuple(name for name, axiom in BUILT_IN.items() if axiom.audited)


def get_axiom(axiom: AxiomLike) -> Axiom:
    """The axiom that a user names.

    axiom: a built-in axiom's name, "FILE.py:FUNCTION", a function, or an `Axiom`.

    >>> get_axiom("EJR-plus")
    <Axiom ejr+>
    """
    if isinstance(axiom, Axiom):
        return axiom
    if callable(axiom):
        return external.from_function(axiom, function_label(axiom))
    if file_of(axiom):
        label, function = load_function(axiom)
        if isinstance(function, Axiom):
            return function if function.own_code else external.renamed(function, label)
        return external.from_function(function, label)
    return BUILT_IN[axiom_name(axiom)]


def axiom_name(name: str) -> str:
    """A built-in axiom's name, from any usual spelling."""
    plain = str(name).strip().lower().replace("_", "-").replace("-plus", "+").replace("plus", "+")
    plain = plain.replace("subcore", "sub-core")
    if plain not in BUILT_IN:
        raise unknown("axiom", name, BUILT_IN)
    return plain


@cache
def implies(stronger: str, weaker: str) -> bool:
    """Whether the one axiom implies the other, under every quota and with no condition.

    >>> implies("core", "pjr+"), implies("core", "ejr+")
    (True, False)
    """
    next_weaker = BUILT_IN[stronger].implies if stronger in BUILT_IN else ()
    return stronger == weaker or any(implies(name, weaker) for name in next_weaker)
