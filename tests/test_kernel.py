"""Each compiled step against the exact rule, and the cache of compiled code."""

from itertools import combinations
from random import Random

import pytest

import ejrverify as ev
from ejrverify.axioms.planting.layouts import Layout, Leg, Part, Row
from ejrverify.rules import get_rule
from ejrverify.search.annealing.compiled import kernel

FAMILY_MEMBERS = ["thiele:1,0,2", "seq-thiele:1,0,2", "rev-seq-thiele:1,0,2", "seq-thiele:0"]
COMPILED = [name for name in [*ev.RULES, *FAMILY_MEMBERS] if name != "greedy-cohesive"]


def drawn(random, heaviest=9):
    k = random.randint(1, 4)
    m = k + random.randint(1, 2)
    masks = sorted({random.getrandbits(m) for _ in range(random.randint(1, 7))})
    heaviest = random.choice([1, 2, heaviest])
    rows = [Row(mask, random.randint(1, heaviest), 0) for mask in masks]
    names = [str(c) for c in range(m)]
    ballots = [(w, [names[c] for c in range(m) if mask >> c & 1]) for mask, w, _ in rows]
    return rows, ev.Election(ballots, k, names)


def holds(rule, rows, m, leg, seed=0):
    layout = Layout(m, (Part(0),), (leg,), rugged=seed > 0)
    return not kernel.anneal(rule.step, layout, rows, 1, seed, kernel.new_flag()).least_cost


def mask_of(committee):
    return sum(1 << int(c) for c in committee)


@pytest.mark.parametrize("name", COMPILED)
def test_a_step_has_the_outcomes_of_its_rule(name):
    """The cost is 0, under some tie-breaking, just if the barred candidates can all lose."""
    rule, random = get_rule(name), Random(name)
    for _ in range(50):
        rows, election = drawn(random, 1 if rule.step.whole_votes else 9)
        result = ev.run(election, rule, ties="all")
        outcomes = [mask_of(c) for c in result.committees]
        # Of the ways to remove whole voters, the kernel tries only some.
        sure = [mask_of(result.committee)] if rule.step.whole_votes else outcomes
        for losers in combinations(range(election.m), election.m - election.k):
            leg = Leg(election.k, mask_of(losers))
            can_lose = any(not outcome & leg.barred for outcome in outcomes)
            must_lose = any(not outcome & leg.barred for outcome in sure)
            seeds = range(200 if must_lose else 2)
            found = any(holds(rule, rows, election.m, leg, seed) for seed in seeds)
            assert must_lose <= found <= can_lose, election


@pytest.mark.parametrize("name", ["seq-pav", "pav", "rev-seq-pav", "equal-shares"])
def test_a_strict_leg_holds_just_if_all_outcomes_are_acceptable(name):
    rule, random, seen = get_rule(name), Random(name), set()
    for _ in range(100):
        rows, election = drawn(random)
        result = ev.run(election, rule, ties="all")
        outcomes = {mask_of(c) for c in result.committees}
        planted, everyone = mask_of(result.committee), (1 << election.m) - 1
        acceptable = {planted, *(outcome for outcome in outcomes if random.random() < 0.7)}
        table = bytes(mask in acceptable for mask in range(everyone + 1))
        leg = Leg(election.k, everyone ^ planted, True, acceptable=table)
        assert holds(rule, rows, election.m, leg) == (acceptable == outcomes), election
        seen.add((len(outcomes) > 1, acceptable == outcomes))
    assert len(seen) == 3


def test_moves_keep_to_their_parts():
    parts = (
        Part(0b00011, 0b11110, 0b00011, 0b01110, gain=1),
        Part(0b100, 0b1110, held=0b110, most=1),
    )
    layout, random = Layout(5, parts, (Leg(3, 0b10001),), longest=3), Random(0)
    rows, met = [Row(0b11, 5, 0), Row(0b100, 7, 1)], set()
    for _ in range(1000):
        rows = kernel.moved(layout, rows, random)
        assert [sum(row.weight for row in rows if row.part == i) for i in (0, 1)] == [5, 7]
        met |= {(row.part, row.ballot) for row in rows}
    short = [ballot for ballot in range(32) if ballot.bit_count() <= 3]
    assert met == {(i, b) for i, part in enumerate(parts) for b in short if part.allows(b)}
