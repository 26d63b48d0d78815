"""The axioms, from their definitions: a file for each, and a line in a table."""

from ..document import Election
from ..quota import HARE, Quota
from ..twins import Set
from . import (
    candidate_monotonicity,
    candidate_monotonicity_new_voter,
    cardinality_strategyproofness,
    committee_monotonicity,
    consistency,
    core,
    ejr,
    ejr_plus,
    fjr,
    inclusion_strategyproofness,
    jr,
    pareto,
    participation,
    pjr,
    pjr_plus,
    priceability,
    support_monotonicity,
    support_monotonicity_new_voter,
)
from .changes import Comparison
from .committees import Axiom, Case

#: Those that judge one committee.
AXIOMS: dict[str, Axiom] = {
    "jr": jr.AXIOM,
    "pjr": pjr.AXIOM,
    "ejr": ejr.AXIOM,
    "ejr+": ejr_plus.AXIOM,
    "pjr+": pjr_plus.AXIOM,
    "fjr": fjr.AXIOM,
    "core": core.AXIOM,
    "priceability": priceability.AXIOM,
    "pareto": pareto.AXIOM,
}

#: Those that compare the outcomes of a few elections.
COMPARISONS: dict[str, Comparison] = {
    "committee-monotonicity": committee_monotonicity.AXIOM,
    "support-monotonicity": support_monotonicity.AXIOM,
    "support-monotonicity-new-voter": support_monotonicity_new_voter.AXIOM,
    "candidate-monotonicity": candidate_monotonicity.AXIOM,
    "candidate-monotonicity-new-voter": candidate_monotonicity_new_voter.AXIOM,
    "inclusion-strategyproofness": inclusion_strategyproofness.AXIOM,
    "cardinality-strategyproofness": cardinality_strategyproofness.AXIOM,
    "participation": participation.AXIOM,
    "consistency": consistency.AXIOM,
}


def check_witness(
    election: Election, axiom: str, committee: Set, witness: dict[str, object], quota: Quota = HARE
) -> None:
    AXIOMS[axiom].check_witness(Case(election, committee, quota), witness)


def fails(election: Election, axiom: str, committee: Set, quota: Quota = HARE) -> bool:
    """Whether the checker finds a violation by itself."""
    return AXIOMS[axiom].fails(Case(election, committee, quota))
