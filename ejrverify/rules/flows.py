"""Whether groups of voters can give each of some winners the same amount: a maximum flow.

There are few winners and very many groups, so surplus is pushed from winner to winner, by moving
the gifts of groups that approve both. The amounts are integers of any size.

>>> unserved("abc", {frozenset("ab"): 3, frozenset("bc"): 5, frozenset("c"): 1}, 3)
[]
>>> unserved("abc", {frozenset("ab"): 5, frozenset("c"): 9}, 3)
['a', 'b']
"""

from collections.abc import Mapping, Sequence

from ejrverify.core.budget import check_time

__all__ = ["Group", "unserved"]

#: A group is named by the winners whom it approves.
Group = frozenset[str]
Gifts = dict[str, dict[Group, int]]


def unserved(winners: Sequence[str], supply: Mapping[Group, int], demand: int) -> list[str]:
    """A set of winners whose groups cannot give them `demand` each. Empty if all can have it."""
    gifts: Gifts = {c: {} for c in winners}
    surplus = dict.fromkeys(winners, -demand)
    for group in sorted(supply, key=len):
        poorest = min(group, key=surplus.__getitem__)
        gifts[poorest][group] = supply[group]
        surplus[poorest] += supply[group]

    while True:
        check_time()
        layers = _layers(gifts, {c for c in winners if surplus[c] < 0})
        connected = set().union(*layers)
        if not any(surplus[c] > 0 for c in connected):
            # They hold all that their groups have, and it is too little.
            return [c for c in winners if c in connected]
        for distance in reversed(range(1, len(layers))):
            for giver in layers[distance]:
                _push(gifts, surplus, giver, layers[distance - 1], only_needs=distance == 1)


def _layers(gifts: Gifts, needy: set[str]) -> list[set[str]]:
    """The needy, then those who can pass a gift on to them, then those who can to these, …"""
    layers, others = [], gifts.keys() - needy
    layer = needy
    while layer:
        layers.append(layer)
        layer = {c for c in others if not all(map(layer.isdisjoint, gifts[c]))}
        others -= layer
    return layers


def _push(
    gifts: Gifts, surplus: dict[str, int], giver: str, takers: set[str], *, only_needs: bool
) -> None:
    """Move as much of the giver's surplus as can be to the takers."""
    held = gifts[giver]
    for group in list(held) if surplus[giver] > 0 else ():
        for taker in group & takers:
            amount = min(surplus[giver], held[group])
            if only_needs:
                amount = min(amount, -surplus[taker])
            if amount > 0:
                held[group] -= amount
                gifts[taker][group] = gifts[taker].get(group, 0) + amount
                surplus[giver] -= amount
                surplus[taker] += amount
        if not held[group]:
            del held[group]
        if not surplus[giver]:
            return
