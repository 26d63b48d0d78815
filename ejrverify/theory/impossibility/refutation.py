"""From a network that no rule fits to a short proof of that, on few elections.

A proof is a list of steps, each of which shortens one election's list, until a list is empty.
A strike is sound for all rules. A supposition is sound only for resolute ones: it gives an
election just one committee, reaches a contradiction, and so removes that committee.
"""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from itertools import islice
from random import Random
from typing import NamedTuple

from ejrverify.core.budget import check_time
from ejrverify.theory.impossibility.network import (
    Lists,
    Network,
    Strike,
    members,
    strikes_that_matter,
)
from ejrverify.theory.impossibility.solver import Solver

__all__ = ["Derivation", "Step", "Supposition", "refutations"]

#: How often a core is mixed with some of its neighbours and shrunk again.
_ROUNDS = 60
#: How many neighbours that is, for each election of the core.
_NEIGHBOURS = 8
#: A longer proof is slow to build, so it is built again only for a core with fewer elections.
_MANY_STEPS = 100
#: How many elections are tried when choosing what to suppose.
_LOOKAHEAD = 40

#: From some elections, those of them that already fit no rule, or None if a rule fits them all.
Core = Callable[[Collection[int]], list[int] | None]


class Supposition(NamedTuple):
    election: int
    #: As a list with one committee.
    committee: int
    #: They end in a contradiction.
    steps: Sequence["Step"]


Step = Strike | Supposition


class Derivation(NamedTuple):
    #: Just the elections that the proof uses.
    network: Network
    steps: Sequence[Step]

    @property
    def covers_ties(self) -> bool:
        return all(isinstance(step, Strike) for step in self.steps)

    @property
    def length(self) -> tuple[int, int]:
        """Its elections, and its steps at all depths."""
        return len(self.network.allowed), sum(1 for _ in _without_one_step(self.steps))


def refutations(network: Network, by_strikes: bool) -> Iterator[Derivation]:
    """Shorter and shorter proofs that no rule fits, or unless `by_strikes` no resolute rule."""
    if not network.links:
        yield Derivation(network, [])
        return
    random = Random(0)
    core = _minimal_core(network, by_strikes, random)
    best = _refutation(network.restricted(core))
    yield best
    for _ in range(_ROUNDS):
        near = {e for inside in core for link in network.links_at[inside] for e in link.elections}
        outside = sorted(near.difference(core))
        added = random.sample(outside, min(len(outside), _NEIGHBOURS * len(core)))
        other = _minimal_core(network.restricted([*core, *added]), by_strikes, random, core)
        if len(other) > len(core) or set(other) == set(core):
            continue
        core = other
        if len(core) == best.length[0] and best.length[1] > _MANY_STEPS:
            continue
        if (proof := _refutation(network.restricted(core))).length < best.length:
            best = proof
            yield best


def _minimal_core(
    network: Network, by_strikes: bool, random: Random, old: Collection[int] = ()
) -> list[int]:
    if by_strikes:
        return _by_deletion(partial(_core_by_strikes, network), network.allowed, random, old)
    with Solver(network, network.allowed) as solver:
        return _by_deletion(solver.core, network.allowed, random, old)


def _by_deletion(
    core_of: Core, elections: Collection[int], random: Random, old: Collection[int]
) -> list[int]:
    """Elections that fit no rule, of which none can be dropped. One of `old` is tried first."""
    shuffled = random.sample(sorted(elections), len(elections))
    unwanted = random.sample(sorted(old), min(len(old), 3))
    fewer = (core_of([e for e in shuffled if e != dropped]) for dropped in unwanted)
    core = next(filter(None, fewer), None) or core_of(shuffled)
    assert core
    for dropped in list(core):
        if dropped in core:
            core = core_of([e for e in core if e != dropped]) or core
    return core


def _core_by_strikes(network: Network, elections: Collection[int]) -> list[int] | None:
    part = network.restricted(elections)
    lists = dict(part.allowed)
    strikes = part.strike_out(lists)
    if all(lists.values()):
        return None
    used = {e for strike in strikes_that_matter(strikes) for e in strike.link.elections}
    return [election for election in elections if election in used]


def _refutation(network: Network) -> Derivation:
    """A proof in which no step can be left out."""
    lists = dict(network.allowed)
    steps = _replayed(_steps(network, lists, network.strike_out(lists)), network.allowed)
    assert steps is not None
    while (shorter := _trimmed(steps, network.allowed)) != steps:
        steps = shorter
    return Derivation(network, steps)


def _trimmed(steps: list[Step], lists: Lists) -> list[Step]:
    """Try once to leave out each step."""
    tried = 0
    while (fewer := next(islice(_without_one_step(steps), tried, None), None)) is not None:
        if shorter := _replayed(fewer, lists):
            steps = shorter
        else:
            tried += 1
    return steps


def _steps(network: Network, lists: Lists, strikes: list[Strike]) -> list[Step]:
    """Go on to a contradiction from lists that these strikes have left."""
    if not all(lists.values()):
        return list(strikes_that_matter(strikes))
    steps: list[Step] = list(strikes)
    while all(lists.values()):
        election, committee = _best_supposition(network, lists)
        supposed = _narrowed(network, lists, election, committee)
        steps.append(Supposition(election, committee, _steps(network, *supposed)))
        lists, strikes = _narrowed(network, lists, election, lists[election] & ~committee)
        steps += strikes
    return steps


def _narrowed(
    network: Network, lists: Lists, election: int, mask: int
) -> tuple[Lists, list[Strike]]:
    narrowed = lists | {election: mask}
    return narrowed, network.strike_out(narrowed, network.links_at[election])


def _best_supposition(network: Network, lists: Lists) -> tuple[int, int]:
    """The election and committee for which, elected or not, the strikes leave least open."""

    def left_open(election: int, mask: int) -> int:
        narrowed, _ = _narrowed(network, lists, election, mask)
        return math.prod(mask.bit_count() for mask in narrowed.values())

    def difficulty(option: tuple[int, int]) -> tuple[int, int]:
        election, committee = option
        elected = left_open(election, committee)
        not_elected = left_open(election, lists[election] & ~committee)
        return elected + not_elected, elected

    undecided = [election for election, mask in lists.items() if mask.bit_count() > 1]
    undecided.sort(key=lambda election: lists[election].bit_count())
    options = [(e, 1 << i) for e in undecided[:_LOOKAHEAD] for i in members(lists[e])]
    return min(options, key=difficulty)


def _replayed(steps: Sequence[Step], lists: Lists) -> list[Step] | None:
    """The steps that have an effect, up to the contradiction. None if they reach none."""
    check_time()
    lists = dict(lists)
    effective: list[Step] = []
    for step in steps:
        before = lists[step.election]
        if isinstance(step, Strike):
            lists[step.election] = step.remaining(lists)
        elif before & step.committee:
            inner = _replayed(step.steps, lists | {step.election: step.committee})
            if inner is None:
                continue
            if before == step.committee:
                return effective + inner
            step = step._replace(steps=inner)
            lists[step.election] &= ~step.committee
        if lists[step.election] != before:
            effective.append(step)
        if not lists[step.election]:
            return effective
    return None


def _without_one_step(steps: Sequence[Step]) -> Iterator[list[Step]]:
    for i, step in enumerate(steps):
        yield [*steps[:i], *steps[i + 1 :]]
        if isinstance(step, Supposition):
            for inner in _without_one_step(step.steps):
                yield [*steps[:i], step._replace(steps=inner), *steps[i + 1 :]]
