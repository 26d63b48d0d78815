"""JR: no group that deserves a seat agrees on a candidate, and has no winner."""

from collections.abc import Iterator

from ..twins import Set
from .committees import Axiom, Case, Witness
from .groups import Group, Groups, sets_on_a_ballot


def fits(case: Case, ell: int, wanted: Set) -> bool:
    return ell == 1 and len(wanted) >= 1


def groups(case: Case, ell: int, wanted: Set, witness: Witness) -> Iterator[Group]:
    yield lambda ballot: wanted <= ballot and case.utility(ballot) == 0


_GROUPS = Groups(fits, groups, sets_on_a_ballot)
AXIOM = Axiom(_GROUPS.check_witness, _GROUPS.fails, has_quota=True)
