"""Pareto: no committee of the same size gives each voter as many winners, and one voter more."""

from ..document import id_set, require
from ..twins import Set, leading_sets
from .committees import Axiom, Case, Witness


def _dominates(case: Case, other: Set) -> bool:
    gains = [len(ballot & other) - case.utility(ballot) for ballot in case.election.ballots]
    return min(gains) >= 0 and max(gains) > 0


def check_witness(case: Case, witness: Witness) -> None:
    other = id_set(witness, "committee", case.election.candidates)
    require(len(other) == len(case.committee), "the witness's committee has another size")
    require(_dominates(case, other), "the witness's committee does not dominate")


def fails(case: Case) -> bool:
    others = leading_sets(case.election.twins, len(case.committee))
    return any(_dominates(case, other) for other in others)


AXIOM = Axiom(check_witness, fails, has_quota=False)
