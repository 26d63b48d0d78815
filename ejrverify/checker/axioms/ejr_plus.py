"""EJR+: no group that deserves ℓ seats agrees on a loser, and each has fewer than ℓ winners."""

from collections.abc import Iterator

from ..twins import Set
from .committees import Axiom, Case, Witness
from .groups import Group, Groups, single_losers


def fits(case: Case, ell: int, wanted: Set) -> bool:
    return not wanted <= case.committee


def groups(case: Case, ell: int, wanted: Set, witness: Witness) -> Iterator[Group]:
    yield lambda ballot: wanted <= ballot and case.utility(ballot) < ell


_GROUPS = Groups(fits, groups, single_losers)
AXIOM = Axiom(_GROUPS.check_witness, _GROUPS.fails, has_quota=True)
