"""Proportional approval voting: the committees with the highest sum of 1 + 1/2 + ... + 1/u.

Branch and bound in integers. A candidate's gain only falls as the committee grows, so the best
gains bound what the open seats can add.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

from ejrverify.base.budget import check_time
from ejrverify.base.limits import MAX_OUTCOMES
from ejrverify.elections.election import Election
from ejrverify.rules.driver import TooManyTies
from ejrverify.rules.rule import Rule
from ejrverify.rules.symmetry import Twins

__all__ = ["PAV"]


def _committees(election: Election, all_ties: bool) -> Iterator[tuple[str, ...]]:
    """The best committees up to interchangeable candidates, the lexicographically first first."""
    tally, k = election.tally, election.k
    twins = Twins(election, symmetric=True)
    scale = math.lcm(*range(1, k + 1))
    best = -1
    found: list[list[int]] = []
    stack: list[tuple[int, tuple[str, ...], int, list[int], list[str]]]
    stack = [(0, (), 0, tally.approving_fewer((), k), list(election.candidates))]
    while stack:
        check_time()
        bound, members, score, fewer, options = stack.pop()
        if bound < best:
            continue
        if len(members) == k:
            if score > best:
                best, found = score, []
            found.append(sorted(map(election.position.__getitem__, members)))
            if not all_ties:
                found = [min(found)]
            if len(found) > MAX_OUTCOMES:
                raise TooManyTies(f"{MAX_OUTCOMES:,} committees")
            continue
        layers = [(scale // u, b ^ a) for u, (a, b) in enumerate(pairwise(fewer), 1) if a != b]
        gain = {c: sum(s * tally.weigh(v & tally.bits[c]) for s, v in layers) for c in options}
        ranked = sorted(options, key=lambda c: (-gain[c], election.position[c]))
        room = k - len(members)
        for i in reversed(range(len(ranked) - room + 1)):
            c = ranked[i]
            bound = score + sum(gain[other] for other in ranked[i : i + room])
            if bound >= best and twins.in_turn(c, members):
                after = tally.one_more(fewer, c)
                stack.append((bound, (*members, c), score + gain[c], after, ranked[i + 1 :]))
    for positions in sorted(found):
        yield tuple(election.candidates[i] for i in positions)


PAV = Rule(
    "pav",
    _committees,
    symmetric=True,
    own_code=True,
    summary="The highest sum of 1 + 1/2 + … + 1/u over the voters",
)
