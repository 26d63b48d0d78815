"""FJR: no group that deserves ℓ seats has ℓ candidates of which each approves β, with u < β."""

from collections.abc import Iterator
from functools import partial

from ..document import field
from ..twins import Set
from .committees import Axiom, Case, Witness
from .groups import Group, Groups, any_sets


def fits(case: Case, ell: int, wanted: Set) -> bool:
    return len(wanted) <= ell


def groups(case: Case, ell: int, wanted: Set, witness: Witness) -> Iterator[Group]:
    for beta in [field(witness, "beta", int)] if "beta" in witness else range(1, ell + 1):
        yield partial(_is_member, case, wanted, beta)


def _is_member(case: Case, wanted: Set, beta: int, ballot: Set) -> bool:
    return len(ballot & wanted) >= beta > case.utility(ballot)


_GROUPS = Groups(fits, groups, any_sets)
AXIOM = Axiom(_GROUPS.check_witness, _GROUPS.fails, has_quota=True)
