"""What an axiom on one committee consists of."""

from collections.abc import Callable
from typing import NamedTuple

from ..document import Election
from ..quota import Quota
from ..twins import Set

Witness = dict[str, object]


class Case(NamedTuple):
    election: Election
    committee: Set
    quota: Quota

    def utility(self, ballot: Set) -> int:
        """u: the number of winners on a ballot."""
        return len(ballot & self.committee)


class Axiom(NamedTuple):
    #: Raises Invalid unless the witness shows a violation.
    check_witness: Callable[[Case, Witness], None]
    #: Looks for a violation by brute force.
    fails: Callable[[Case], bool]
    has_quota: bool
