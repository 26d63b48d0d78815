"""The axioms, from their definitions. The two tables say where each one is."""

from ..document import Election, Invalid, require
from ..quota import HARE, Quota
from ..twins import Set
from . import changes, efficiency, fractional, groups, priceability
from .changes import Comparison
from .committees import Axiom, Case

#: The axioms that judge one committee.
AXIOMS: dict[str, Axiom] = {
    "jr": groups.JR,
    "pjr": groups.PJR,
    "ejr": groups.EJR,
    "ejr+": groups.EJR_PLUS,
    "pjr+": groups.PJR_PLUS,
    "fjr": groups.FJR,
    "core": groups.CORE,
    "priceability": priceability.PRICEABILITY,
    "pareto": efficiency.PARETO,
    "fpjr": groups.FPJR,
    "sub-core": groups.SUB_CORE,
    "fjr+": fractional.FJR_PLUS,
    "core+": fractional.CORE_PLUS,
    "ir": groups.IR,
    "weak-efficiency": efficiency.WEAK_EFFICIENCY,
}

#: The axioms that compare the outcomes of a few elections.
COMPARISONS: dict[str, Comparison] = {
    "committee-monotonicity": Comparison(2, changes.committee_monotonicity),
    "support-monotonicity": Comparison(2, changes.support_monotonicity),
    "support-monotonicity-new-voter": Comparison(2, changes.support_monotonicity_new_voter),
    "candidate-monotonicity": Comparison(2, changes.candidate_monotonicity),
    "candidate-monotonicity-new-voter": Comparison(2, changes.candidate_monotonicity_new_voter),
    "inclusion-strategyproofness": Comparison(2, changes.inclusion_strategyproofness),
    "cardinality-strategyproofness": Comparison(2, changes.cardinality_strategyproofness),
    "participation": Comparison(2, changes.participation),
    "consistency": Comparison(3, changes.consistency),
}


def check_witness(
    election: Election, axiom: str, committee: Set, witness: dict[str, object], quota: Quota = HARE
) -> None:
    """Raises Invalid unless the witness shows that the committee fails the axiom."""
    AXIOMS[axiom].check_witness(Case(election, committee, quota), witness)


def check_holds(
    election: Election, axiom: str, committee: Set, prices: object, quota: Quota = HARE
) -> None:
    """Raises Invalid unless the committee satisfies the axiom.

    An axiom that is a linear program needs its prices. For the others all violations are tried.
    """
    case, check_prices = Case(election, committee, quota), AXIOMS[axiom].check_prices
    if check_prices is None:
        require(not AXIOMS[axiom].fails(case), f"the committee fails {axiom}")
    elif isinstance(prices, dict):
        check_prices(case, prices)
    else:
        raise Invalid(f"the prices which show that {axiom} holds are missing")


def fails(election: Election, axiom: str, committee: Set, quota: Quota = HARE) -> bool:
    """Whether the checker finds a violation by itself."""
    return AXIOMS[axiom].fails(Case(election, committee, quota))
