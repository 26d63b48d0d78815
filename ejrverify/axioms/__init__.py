"""The axioms, each decided exactly and with a witness.

>>> from ejrverify import Election
>>> election = Election([(2, ["a"]), (2, ["b", "c"])], k=2)
>>> check(election, ["b", "c"], "jr").witness
Witness(ell=1, candidates=('a',), weight=Fraction(2, 1), winners=None, beta=None)
"""

from ejrverify.axioms.axiom import Axiom
from ejrverify.axioms.catalogue import (
    AXIOMS,
    COMPARISONS,
    AxiomLike,
    axiom_name,
    get_axiom,
    implies,
)
from ejrverify.axioms.checking import DEFAULT_AXIOMS, check, check_all, threshold, violation
from ejrverify.axioms.comparisons.external import comparison
from ejrverify.axioms.external import Violation, as_axiom
from ejrverify.axioms.verdict import Verdict
from ejrverify.axioms.witness import PriceConflict, PriceSystem, Witness

__all__ = [
    "AXIOMS",
    "COMPARISONS",
    "DEFAULT_AXIOMS",
    "Axiom",
    "AxiomLike",
    "PriceConflict",
    "PriceSystem",
    "Verdict",
    "Violation",
    "Witness",
    "as_axiom",
    "axiom_name",
    "check",
    "check_all",
    "comparison",
    "get_axiom",
    "implies",
    "threshold",
    "violation",
]
