"""Each compiled step against the exact rule, and the kernel's moves."""

from itertools import combinations
from random import Random

import pytest

import ejrverify as ev
from ejrverify.axioms.planting import Bloc, PlantedInstance, Target
from ejrverify.rules import get_rule
from ejrverify.search.annealing import compiled
from ejrverify.search.annealing.starts import Moves, Start, Voters

FAMILY_MEMBERS = ["thiele:1,0,2", "seq-thiele:1,0,2", "rev-seq-thiele:1,0,2", "seq-thiele:0"]
COMPILED = [name for name in [*ev.RULES, *FAMILY_MEMBERS] if get_rule(name).step]


def drawn(random, heaviest=9):
    k = random.randint(1, 4)
    m = k + random.randint(1, 2)
    masks = sorted({random.getrandbits(m) for _ in range(random.randint(1, 7))})
    heaviest = random.choice([1, 2, heaviest])
    rows = [Voters(mask, random.randint(1, heaviest), 0) for mask in masks]
    names = [str(c) for c in range(m)]
    ballots = [(w, [names[c] for c in range(m) if mask >> c & 1]) for mask, w, _ in rows]
    return rows, ev.Election(ballots, k, names)


def is_met(rule, rows, m, target, seed=0):
    instance = PlantedInstance(m, (Bloc(0),), (target,), (), rugged=seed > 0)
    start, stop = Start(rows, Moves(), 1, 1), compiled.new_flag()
    return not compiled.anneal(rule.step, instance, start, 1, seed, stop).objective


def mask_of(committee):
    return sum(1 << int(c) for c in committee)


@pytest.mark.parametrize("name", COMPILED)
def test_a_step_has_the_outcomes_of_its_rule(name):
    """The objective is 0, under some tie-breaking, just if the forced losers can all lose."""
    rule, random = get_rule(name), Random(name)
    for _ in range(50):
        rows, election = drawn(random, 1 if rule.step.whole_votes else 9)
        result = ev.run(election, rule, ties="all")
        outcomes = [mask_of(c) for c in result.committees]
        # Of the ways to remove whole voters, the kernel tries only some.
        sure = [mask_of(result.committee)] if rule.step.whole_votes else outcomes
        for losers in combinations(range(election.m), election.m - election.k):
            target = Target(election.k, mask_of(losers))
            can_lose = any(not outcome & target.forced_losers for outcome in outcomes)
            must_lose = any(not outcome & target.forced_losers for outcome in sure)
            seeds = range(200 if must_lose else 2)
            found = any(is_met(rule, rows, election.m, target, seed) for seed in seeds)
            assert must_lose <= found <= can_lose, election


@pytest.mark.parametrize("name", ["seq-pav", "pav", "rev-seq-pav", "equal-shares"])
def test_a_target_for_every_outcome_is_met_just_if_all_outcomes_are_acceptable(name):
    rule, random, seen = get_rule(name), Random(name), set()
    for _ in range(100):
        rows, election = drawn(random)
        result = ev.run(election, rule, ties="all")
        outcomes = {mask_of(c) for c in result.committees}
        planted, everyone = mask_of(result.committee), (1 << election.m) - 1
        acceptable = {planted, *(outcome for outcome in outcomes if random.random() < 0.7)}
        table = bytes(mask in acceptable for mask in range(everyone + 1))
        target = Target(election.k, everyone ^ planted, True, acceptable=table)
        assert is_met(rule, rows, election.m, target) == (acceptable == outcomes), election
        seen.add((len(outcomes) > 1, acceptable == outcomes))
    assert len(seen) == 3


@pytest.mark.parametrize("max_rows", [3, 63])
def test_the_moves_reach_just_the_ballots_that_are_allowed(max_rows):
    blocs = (
        Bloc(0b00011, 0b11110, 0b00011, 0b01110, gain=1),
        Bloc(0b100, 0b1110, held=0b110, most=1),
    )
    instance, random = PlantedInstance(5, blocs, (Target(3, 0b10001),), ()), Random(0)
    rows, met, most_rows = [Voters(0b11, 5, 0), Voters(0b100, 7, 1)], set(), 0
    for _ in range(1000):
        rows = compiled.moved(instance, Moves(longest=3, max_rows=max_rows), rows, random)
        assert [sum(row.weight for row in rows if row.bloc == i) for i in (0, 1)] == [5, 7]
        met |= {(row.bloc, row.ballot) for row in rows}
        most_rows = max(most_rows, len(rows))
    short = [ballot for ballot in range(32) if ballot.bit_count() <= 3]
    assert met == {(i, b) for i, bloc in enumerate(blocs) for b in short if bloc.allows(b)}
    assert most_rows == 3 if max_rows == 3 else most_rows > 3
