"""EJR: no group that deserves ℓ seats agrees on ℓ candidates, and each has fewer winners."""

from collections.abc import Iterator

from ..twins import Set
from .committees import Axiom, Case, Witness
from .groups import Group, Groups, sets_on_a_ballot


def fits(case: Case, ell: int, wanted: Set) -> bool:
    return len(wanted) >= ell


def groups(case: Case, ell: int, wanted: Set, witness: Witness) -> Iterator[Group]:
    yield lambda ballot: wanted <= ballot and case.utility(ballot) < ell


_GROUPS = Groups(fits, groups, sets_on_a_ballot)
AXIOM = Axiom(_GROUPS.check_witness, _GROUPS.fails, has_quota=True)
