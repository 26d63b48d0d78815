"""PJR: no group that deserves ℓ seats agrees on ℓ candidates, and has fewer winners in all."""

from collections.abc import Iterator
from functools import partial

from ..document import id_set, require
from ..twins import Set, among, leading_sets
from .committees import Axiom, Case, Witness
from .groups import Group, Groups, sets_on_a_ballot


def fits(case: Case, ell: int, wanted: Set) -> bool:
    return len(wanted) >= ell


def groups(case: Case, ell: int, wanted: Set, witness: Witness) -> Iterator[Group]:
    """Those who approve T, and no winner outside a set of fewer than ℓ."""
    if "winners" in witness:
        choices = iter([id_set(witness, "winners", case.committee)])
    else:
        most = min(ell - 1, len(case.committee))
        choices = leading_sets(among(case.election.twins, case.committee), most)
    for winners in choices:
        require(len(winners) < ell, "the witness lists ell winners or more")
        yield partial(_is_member, wanted, case.committee - winners)


def _is_member(wanted: Set, other_winners: Set, ballot: Set) -> bool:
    return wanted <= ballot and ballot.isdisjoint(other_winners)


_GROUPS = Groups(fits, groups, sets_on_a_ballot)
AXIOM = Axiom(_GROUPS.check_witness, _GROUPS.fails, has_quota=True)
