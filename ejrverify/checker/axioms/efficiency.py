"""Pareto optimality and weak efficiency."""

from ..document import field, id_set, require
from ..twins import Set, leading_sets
from .committees import Axiom, Case, Witness


def _dominates(case: Case, other: Set) -> bool:
    """Whether the other committee gives each voter as many winners, and one voter more."""
    gains = [len(ballot & other) - case.utility(ballot) for ballot in case.election.ballots]
    return min(gains) >= 0 and max(gains) > 0


def _check_dominating(case: Case, witness: Witness) -> None:
    other = id_set(witness, "committee", case.election.candidates)
    require(len(other) == len(case.committee), "the witness's committee has another size")
    require(_dominates(case, other), "the witness's committee does not dominate")


def _is_dominated(case: Case) -> bool:
    others = leading_sets(case.election.twins, len(case.committee))
    return any(_dominates(case, other) for other in others)


PARETO = Axiom(_check_dominating, _is_dominated, has_quota=False)


def _wasted_seats(case: Case) -> Set:
    """The winners whom nobody approves, provided that k candidates are approved."""
    approved = frozenset[str]().union(*case.election.ballots)
    return case.committee - approved if len(approved) >= case.election.k else frozenset()


def _check_wasted_seat(case: Case, witness: Witness) -> None:
    is_wasted = field(witness, "winner", str) in _wasted_seats(case)
    require(is_wasted, "the witness is no unapproved winner, or fewer than k are approved")


WEAK_EFFICIENCY = Axiom(_check_wasted_seat, lambda case: bool(_wasted_seats(case)), has_quota=False)
