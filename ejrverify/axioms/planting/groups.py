"""Planted instances of the axioms about groups: ℓ quotas of voters get less than they are owed.

Each instance has two blocs: the group, and the other voters.
"""

from collections.abc import Iterator
from itertools import product

from ejrverify.axioms.groups import Group
from ejrverify.axioms.planting import (
    Bloc,
    PlantedInstance,
    Roles,
    Setting,
    first,
    one_election,
    roles,
)

__all__ = ["bloc_sizes", "deprived_groups"]

#: Each loser beyond the second that a group must agree on divides the priority by this. The
#: shrinker cannot remove such losers.
_LOSER_PENALTY = 8.0
#: With more seats a deviation has too many shapes, so only groups that agree are planted.
_MOST_DEVIATING_SEATS = 12
_MOST_DEVIATING_LOSERS = 6


def deprived_groups(group: Group, setting: Setting) -> Iterator[PlantedInstance]:
    if group.deviates and setting.k <= _MOST_DEVIATING_SEATS:
        return _deviating(group, setting)
    return _agreeing(group, setting)


def bloc_sizes(setting: Setting, ell: int) -> list[tuple[int, int]]:
    """The numbers of voters to try, in a group of ℓ quotas and outside it.

    A group that is larger than ℓ quotas is harder to deprive, so the best n round it up least.
    """
    k, most = setting.k, setting.max_voters
    if setting.whole_votes:  # such a rule fails through its own rounding, which needs few voters
        totals = range(1, min(most, 3 * k) + 1)
    else:
        totals = range(most, max(0, most - 2 * k), -1)
    groups = ((setting.quota.least_voters(ell, n, k), n) for n in totals)
    sizes = [(group, n - group) for group, n in groups if group <= n]
    return sizes if setting.whole_votes else sorted(sizes, key=lambda size: size[0] / sum(size))[:2]


def _agreeing(group: Group, setting: Setting) -> Iterator[PlantedInstance]:
    """The group agrees on some losers, and on the first `shared` winners."""
    merges_clones = setting.any_ballots and not setting.losers_matter
    for ell in group.ells(setting.k):
        least = max(0, setting.k + group.agreement(ell) - setting.max_candidates)
        for shared in sorted(s for s in {least, ell - 2, ell - 1} if least <= s < ell):
            losers = group.losers_needed(ell, shared)
            priority = 1 / (min(losers, 2) * _LOSER_PENALTY ** max(0, losers - 2))
            agreement = group.agreement(ell) if merges_clones else 0
            for candidates in roles(setting, 1 if merges_clones else losers):
                blocs = _agreeing_blocs(group, setting, candidates, ell, shared)
                for size in bloc_sizes(setting, ell):
                    instance = one_election(setting, candidates, blocs, [size], priority)
                    yield instance._replace(rugged=False, agreement=agreement)


def _agreeing_blocs(
    group: Group, setting: Setting, candidates: Roles, ell: int, shared: int
) -> list[Bloc]:
    winners, losers, bystanders = candidates
    common = first(shared, winners)
    allowed = first(ell - 1, winners) if group.together else winners
    if group.keeps_winners:
        allowed = common
    members = Bloc(losers | common, allowed & ~common | bystanders, held=winners, most=ell - 1)
    return _with_others(setting, candidates, members, common)


def _deviating(group: Group, setting: Setting) -> Iterator[PlantedInstance]:
    """The group prefers a set T of ℓ candidates: some losers, and the first winners."""
    for ell in group.ells(setting.k):
        sizes = bloc_sizes(setting, ell)
        # The shrinker seldom gets down to one or two voters a seat, so those are tried too.
        for few in setting.k, 2 * setting.k:
            sizes += bloc_sizes(setting._replace(max_voters=min(few, setting.max_voters)), ell)[:1]
        sizes = list(dict.fromkeys(sizes))
        if not sizes:
            continue
        betas = range(1, ell + 1) if group.common_bar else [0]
        for losers in range(1, min(ell, _MOST_DEVIATING_LOSERS) + 1):
            for candidates, beta in product(roles(setting, losers), betas):
                blocs = _deviating_blocs(group, setting, candidates, ell, beta)
                yield one_election(setting, candidates, blocs, sizes)


def _deviating_blocs(
    group: Group, setting: Setting, candidates: Roles, ell: int, beta: int
) -> list[Bloc]:
    """Each member approves more of T than of the winners.

    Unless β is 0, she approves at least β of T, and fewer than β winners.
    """
    winners, losers, _ = candidates
    kept = first(ell - losers.bit_count(), winners)
    deviation = losers | kept
    members = Bloc(deviation, candidates.everyone, wanted=deviation, held=winners, gain=1)
    if beta:
        start = losers | first(max(0, beta - losers.bit_count()), kept)
        members = members._replace(start=start, least=beta, most=beta - 1)
    if group.together:
        members = members._replace(free=members.free & ~winners | first(beta - 1, winners))
    if group.keeps_winners:
        members = members._replace(free=members.free & ~winners | kept)
    return _with_others(setting, candidates, members, kept)


def _with_others(setting: Setting, candidates: Roles, members: Bloc, theirs: int) -> list[Bloc]:
    """The other voters start with the winners that the group does not have.

    Where a rule chooses which voters to remove, the group does best if it is spared. So it is
    spared if every outcome must fail, and otherwise it goes first.
    """
    others = Bloc(candidates.winners & ~theirs, candidates.winners | candidates.bystanders)
    return [
        members._replace(spared=setting.every_outcome),
        others._replace(spared=not setting.every_outcome),
    ]
