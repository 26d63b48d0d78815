"""A random walk among the sketches that violate the axiom, drawn towards the bounds."""

import math
from collections.abc import Generator
from random import Random

from ejrverify.search.annealing.moving.mutations import mutated
from ejrverify.search.annealing.moving.probing import Probe, Sketch
from ejrverify.search.answers import Proposal

__all__ = ["descending"]

#: What a block's size, and each seat or candidate, add to the logarithm of the voters.
_BLOCK, _WIDTH = 0.1, 0.01
#: In voters: a step that adds so many is taken with a chance of 1/e.
_TEMPERATURE = 0.7


def descending(
    probe: Probe, sketch: Sketch, random: Random, patience: int
) -> Generator[Proposal | None, None, Sketch]:
    """A step for each sketch tried, and at last the smallest pair. It returns the best sketch."""
    outcomes, cost = probe.violation(sketch), _cost(probe, sketch)
    best, least, idle = sketch, cost, 0
    found, fewest = None, math.inf
    while outcomes and idle < patience:
        idle += 1
        voters = probe.voters(sketch)
        if voters < fewest and not probe.excess(sketch) and (case := probe.exact(sketch)):
            found, fewest = case, voters
        trial = mutated(probe, sketch, random)
        allowance = -math.log(1 - random.random()) * _TEMPERATURE / voters
        if trial == sketch or (trial_cost := _cost(probe, trial)) > cost + allowance:
            continue
        same_shape = (trial.k, trial.candidates) == (sketch.k, sketch.candidates)
        if violation := probe.violation(trial, outcomes if same_shape else ()):
            sketch, outcomes, cost = trial, violation, trial_cost
            if cost < least:
                best, least, idle = sketch, cost, 0
        yield None
    if found:
        yield Proposal(found)
    return best


def _cost(probe: Probe, sketch: Sketch) -> float:
    block = sketch.block if probe.voter else 1
    size = math.log(max(1, probe.voters(sketch))) + _BLOCK * math.log(max(1, block))
    return size + probe.misshape(sketch) + _WIDTH * (sketch.k + len(sketch.candidates))
