"""The core: no group that deserves ℓ seats has ℓ candidates that each member likes better."""

from collections.abc import Iterator

from ..twins import Set
from .committees import Axiom, Case, Witness
from .groups import Group, Groups, any_sets


def fits(case: Case, ell: int, wanted: Set) -> bool:
    return len(wanted) <= ell


def groups(case: Case, ell: int, wanted: Set, witness: Witness) -> Iterator[Group]:
    yield lambda ballot: len(ballot & wanted) > case.utility(ballot)


_GROUPS = Groups(fits, groups, any_sets)
AXIOM = Axiom(_GROUPS.check_witness, _GROUPS.fails, has_quota=True)
