"""PJR+: no group that deserves ℓ seats agrees on a loser, and has fewer than ℓ winners in all.

The groups are those of PJR.
"""

from ..twins import Set
from . import pjr
from .committees import Axiom, Case
from .groups import Groups, single_losers


def fits(case: Case, ell: int, wanted: Set) -> bool:
    return not wanted <= case.committee


_GROUPS = Groups(fits, pjr.groups, single_losers)
AXIOM = Axiom(_GROUPS.check_witness, _GROUPS.fails, has_quota=True)
