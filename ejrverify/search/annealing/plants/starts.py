"""Where a run starts, and how it keeps to a domain.

A bound on a ballot's length is one of the annealer's own demands. For another built-in domain each
run draws a menu of ballots from it, and moves voters between those alone: such a domain keeps an
election when some of its ballots go.
"""

from collections.abc import Sequence
from random import Random

from ejrverify.axioms.planting.layouts import MAX_ROWS, Layout, Part, Row
from ejrverify.core.elections.domains import ANY, Domain
from ejrverify.search.annealing.plants.plant import Plant
from ejrverify.search.violations import bits

__all__ = ["start"]

_TRIES = 8
#: How many ballots a menu draws for each part.
_MENU_SIZES = (2, 4, 8, 20)
_FLIPS_A_CANDIDATE = 2


def start(plant: Plant, domain: Domain, random: Random) -> tuple[Layout, Sequence[Row]] | None:
    """None if this try found no ballots of the domain that the plant allows."""
    layout = plant.layout
    if layout.menu:
        return layout, layout.menu
    voters = random.choice(plant.voters)
    if domain is ANY or not domain.own_code:
        rows = [Row(part.start, voters[i], i) for i, part in enumerate(layout.parts)]
        return layout, [row for row in rows if row.weight]
    for _ in range(_TRIES):
        if menu := _menu(layout, voters, domain, random):
            if domain.longest:
                return layout._replace(longest=domain.longest), [row for row in menu if row.weight]
            return layout._replace(menu=menu), menu
    return None


def _menu(layout: Layout, voters: Sequence[int], domain: Domain, random: Random) -> tuple[Row, ...]:
    """Empty unless each part that has voters gets a ballot."""
    parts = [(i, part) for i, part in enumerate(layout.parts) if voters[i]]
    rounds = random.choice(_MENU_SIZES)
    drawn = [_ballot(part, random) for _ in range(rounds) for _, part in parts]
    fitted = list(dict.fromkeys(_fitted(drawn, layout.m, domain, random)))
    rows = []
    for i, part in parts:
        allowed = [ballot for ballot in fitted if part.allows(ballot)]
        if not allowed:
            return ()
        allowed = allowed[: (MAX_ROWS - 1) // len(parts)]
        rows += [Row(b, (voters[i] + j) // len(allowed), i) for j, b in enumerate(allowed)]
    return tuple(rows)


def _ballot(part: Part, random: Random) -> int:
    """One that the part allows, by a short walk from its start."""
    ballot, free, density = part.start, bits(part.free), random.random() ** 2
    for _ in range(_FLIPS_A_CANDIDATE * len(free)):
        bit = 1 << random.choice(free)
        changed = ballot | bit if random.random() < density else ballot & ~bit
        ballot = changed if part.allows(changed) else ballot
    return ballot


def _fitted(ballots: list[int], m: int, domain: Domain, random: Random) -> list[int]:
    """A domain fits ballots to one order of the candidates, so that order is drawn too.

    The first ballot is an interval in it, and so stays as it is.
    """
    order = [c for c in random.sample(range(m), m) if not ballots[0] >> c & 1]
    cut = random.randint(0, len(order))
    order[cut:cut] = random.sample(bits(ballots[0]), ballots[0].bit_count())
    places = [frozenset(i for i, c in enumerate(order) if b >> c & 1) for b in ballots]
    return [sum(1 << order[i] for i in ballot) for ballot in domain.fit(places)]
