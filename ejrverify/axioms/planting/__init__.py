"""Planted instances: elections with a violation built in, whose outcome is left to find.

Random ballots almost never violate an axiom. So an axiom describes a family of elections, and a
committee that fails it in each of them. The annealer then looks within the family for ballots under
which the rule elects that committee.

For JR, say, one quota of voters approves a loser and no winner, and the other voters approve any
winners that they like. These are two *blocs*, and the committee is the *target*.

A set of candidates is a bit mask throughout. This module has the vocabulary. `groups.py` plants
deprived groups, `pairs.py` plants related elections, and any other axiom plants in its own module.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ejrverify.axioms.comparisons.pairs import Side
from ejrverify.core.quota import HARE, Quota

__all__ = [
    "MAX_BLOCS",
    "MAX_CANDIDATES",
    "MAX_ROWS",
    "MAX_TABULATED",
    "MAX_TARGETS",
    "Bloc",
    "PlantedInstance",
    "Planting",
    "Roles",
    "Setting",
    "Target",
    "bits",
    "first",
    "one_election",
    "roles",
]

#: The sizes of the compiled annealer's arrays.
MAX_ROWS, MAX_CANDIDATES, MAX_BLOCS, MAX_TARGETS = 64, 62, 4, 3
#: A target can list its acceptable outcomes only up to this many candidates.
MAX_TABULATED = 10

_ALL_BLOCS = (1 << MAX_BLOCS) - 1
_NO_LIMIT = 64


class Setting(NamedTuple):
    """What an axiom is told when it is asked for planted instances."""

    k: int
    max_voters: int
    max_candidates: int = MAX_CANDIDATES
    quota: Quota = HARE
    #: Whether every tied outcome must fail, and not just one.
    every_outcome: bool = False
    #: Whether a candidate who never comes close to winning can change the rule's outcome.
    losers_matter: bool = True
    #: Whether the rule removes whole voters, and so has to round.
    whole_votes: bool = False
    may_leave_seats: bool = False
    #: Whether the ballots are free of any restriction to a domain.
    any_ballots: bool = True


class Bloc(NamedTuple):
    """Voters whose ballots meet the same constraints. They need not all cast the same ballot."""

    #: The ballot that they all start from.
    start: int
    #: The approvals that may change.
    free: int = 0
    #: Each voter approves at least `least` of `wanted`, and at most `most` of `held`.
    wanted: int = 0
    held: int = 0
    least: int = 0
    most: int = _NO_LIMIT
    #: She also approves at least this many more of `wanted` than of `held`.
    gain: int = -_NO_LIMIT
    #: Where a rule removes whole voters, it takes these last.
    spared: bool = False
    #: In a pair of related elections, where they vote.
    side: Side = Side.BOTH
    #: If given, they cast only these ballots, and at least `least_weight` of them cast each.
    ballots: tuple[int, ...] = ()
    least_weight: int = 0

    def allows(self, ballot: int) -> bool:
        wanted, held = (ballot & self.wanted).bit_count(), (ballot & self.held).bit_count()
        is_reachable = not (ballot ^ self.start) & ~self.free
        return is_reachable and held <= self.most and wanted >= max(self.least, held + self.gain)


class Target(NamedTuple):
    """What the rule has to do in one election."""

    k: int
    #: Some outcome must be without all of these.
    forced_losers: int
    #: Whether every other outcome must be without them too, unless it is `acceptable`.
    every_outcome: bool = False
    #: The blocs who vote in this election, as a bit mask.
    blocs: int = _ALL_BLOCS
    #: If given, a byte for each set of candidates, which says whether it may be an outcome. All who
    #: are not forced to lose must then win in some outcome.
    acceptable: bytes = b""


class PlantedInstance(NamedTuple):
    """Any ballots that the blocs allow are a counterexample, if the rule meets the targets."""

    m: int
    blocs: tuple[Bloc, ...]
    #: One for each election.
    targets: tuple[Target, ...]
    #: The choices for the number of voters in each bloc. Each run draws one.
    sizes: tuple[tuple[int, ...], ...]
    #: Its share of the work. Instances that give larger elections get less.
    priority: float = 1.0
    #: Whether the objective has deep local minima. A run is then hotter, and draws a tie-breaking.
    rugged: bool = True
    #: If not 0, candidate 0 stands for several clones: so many that her supporters agree on this
    #: number of candidates.
    agreement: int = 0

    @property
    def k(self) -> int:
        return self.targets[0].k


#: An axiom's planted instances.
Planting = Callable[[Setting], Iterator[PlantedInstance]]


class Roles(NamedTuple):
    """The candidates of a single election. Candidates 1 to k are the winners."""

    winners: int
    #: The losers that the violation is about. Candidate 0 is the first of them.
    losers: int
    #: Further losers, whom anybody may approve.
    bystanders: int

    @property
    def everyone(self) -> int:
        return self.winners | self.losers | self.bystanders


def roles(setting: Setting, losers: int) -> Iterator[Roles]:
    """The candidates for so many losers, with each number of bystanders that is worth a try."""
    k = setting.k
    most = min(setting.max_candidates, MAX_CANDIDATES) - k - losers
    if most < 0:
        return
    counts = {0, 1, 2, k // 2 + 1, k, k + 2} if setting.losers_matter else {0}
    winners = (2 << k) - 2
    for bystanders in sorted({min(count, most) for count in counts}):
        others = ((1 << k + losers + bystanders) - 1) & ~winners
        yield Roles(winners, first(losers, others), others & ~first(losers, others))


def one_election(
    setting: Setting,
    candidates: Roles,
    blocs: Sequence[Bloc],
    sizes: Sequence[tuple[int, ...]],
    priority: float = 1.0,
) -> PlantedInstance:
    """The instance whose target is that the winners win."""
    target = Target(setting.k, candidates.losers | candidates.bystanders, setting.every_outcome)
    m = candidates.everyone.bit_count()
    return PlantedInstance(m, tuple(blocs), (target,), tuple(sizes), priority)


def bits(mask: int) -> list[int]:
    """The members of a set.

    >>> bits(0b1010)
    [1, 3]
    """
    return [i for i in range(mask.bit_length()) if mask >> i & 1]


def first(count: int, among: int) -> int:
    """The lowest `count` members of a set.

    >>> bin(first(2, 0b11010))
    '0b1010'
    """
    rest = among
    for _ in range(count):
        rest &= rest - 1
    return among ^ rest
