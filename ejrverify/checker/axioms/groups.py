"""The axioms that no group may object to: it deserves ℓ seats, wants a set T, and got too little.

Each axiom says which T fit, and who is then in the group. Here the group is weighed.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ..document import field, id_set, number, require, shown, weight_of
from ..twins import Set, among, leading_sets
from .committees import Case, Witness

#: Whether the voter with this ballot is in the group.
Group = Callable[[Set], bool]


class Groups(NamedTuple):
    #: Whether a group that deserves ℓ seats may ask for T.
    fits: Callable[[Case, int, Set], bool]
    #: The groups for ℓ and T: one, or more if the witness leaves something open.
    groups: Callable[[Case, int, Set, Witness], Iterable[Group]]
    #: The sets T that are worth trying for ℓ.
    sets: Callable[[Case, int], Iterable[Set]]

    def check_witness(self, case: Case, witness: Witness) -> None:
        e = case.election
        ell, wanted = field(witness, "ell", int), id_set(witness, "candidates", e.candidates)
        weight = number(field(witness, "weight", object))
        require(1 <= ell <= e.k, "the witness's ell is not between 1 and k")
        require(self.fits(case, ell, wanted), "the witness does not fit the axiom")
        for group in self.groups(case, ell, wanted, witness):
            if (found := weight_of(e, group)) == weight:
                break
        require(found == weight, f"the witness's group weighs {shown(found)}, not {shown(weight)}")
        hare = ell * e.quota
        needed = "more than " * case.quota.strict + shown(case.quota.share * hare)
        large = case.quota.is_met(weight, hare)
        require(large, f"the group weighs {shown(weight)}, and needs {needed}")

    def fails(self, case: Case) -> bool:
        e = case.election
        return any(
            case.quota.is_met(weight_of(e, group), ell * e.quota)
            for ell in range(1, e.k + 1)
            for wanted in self.sets(case, ell)
            if self.fits(case, ell, wanted)
            for group in self.groups(case, ell, wanted, {})
        )


def sets_on_a_ballot(case: Case, ell: int) -> Iterator[Set]:
    for ballot in case.election.ballots:
        yield from leading_sets(among(case.election.twins, ballot), ell)


def single_losers(case: Case, ell: int) -> Iterator[Set]:
    return leading_sets(among(case.election.twins, case.election.candidates - case.committee), 1)


def any_sets(case: Case, ell: int) -> Iterator[Set]:
    return leading_sets(case.election.twins, ell)
