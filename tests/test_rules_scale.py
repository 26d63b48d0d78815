"""The short cuts for large elections, each against the plain way."""

from fractions import Fraction
from itertools import combinations
from random import Random

import numpy as np
import pytest
from helpers import random_election

import ejrverify as ev
from ejrverify.axioms import PriceConflict, PriceSystem, priceability
from ejrverify.axioms.balancing import balanced
from ejrverify.core.arithmetic import Column
from ejrverify.rules.built_in.maximin_support import unserved


def staked(seed, voters, m, k):
    random, names = Random(seed), [f"c{i}" for i in range(m)]
    ballots = [
        (int(10 ** random.uniform(10, 15)), random.choices(names, range(1, m + 1), k=1 + i % 5))
        for i in range(voters)
    ]
    return ev.Election(ballots, k, names)


def test_stakes_are_weighed_exactly():
    election = staked(0, 3000, 40, 5)
    for c in election.candidates[::8]:
        weight = sum(weight for weight, approves in election.ballots if c in approves)
        assert election.tally.weight(election.tally.bits[c]) == weight


def test_columns_that_share_values_stay_apart():
    root = Column.constant(ev.Election([(1, ["a", "b"]), (1, ["a"])], 1), 1, None)
    left, right = (root.assigned({0: Fraction(1, n)}) for n in (2, 3))
    later = left.assigned({1: Fraction(1, 5)})
    assert [list(map(str, column)) for column in (root, left, right, later)] == [
        ["1", "1"],
        ["1/2", "1"],
        ["1/3", "1"],
        ["1/2", "1/5"],
    ]
    assert 0 in right.changed_since(left)
    assert np.array_equal(later.changed_since(left), [1])


def test_the_candidates_who_can_spare_a_quota_are_those_of_the_definition():
    election = staked(1, 60, 14, 9)
    for round_ in ev.run(election, "phragmen-stv").rounds:
        state = round_.before
        assert state.affordable == [c for c in state.remaining if state.spare(c) >= election.quota]


def test_each_share_is_the_least_that_raises_a_quota():
    election = staked(2, 80, 16, 10)
    rounds = ev.run(election, "equal-shares-bare", arithmetic="fractions").rounds
    assert len(rounds) > 4
    for round_ in rounds:
        share, left = round_.score(round_.winner), round_.before.fractions
        raised = dict.fromkeys(round_.before.remaining, 0)
        for (weight, approves), fraction in zip(election.ballots, left, strict=True):
            for c in approves & raised.keys():
                raised[c] += weight * min(fraction, share)
        assert raised[round_.winner] == max(raised.values()) == election.quota


def test_a_flow_exists_just_when_hall_s_condition_holds():
    random, winners = Random(0), "abcdef"
    subsets = [set(s) for size in range(1, 7) for s in combinations(winners, size)]
    for _ in range(300):
        supply = {frozenset(random.sample(winners, 2)): random.randint(1, 30) for _ in range(9)}
        demand = random.randint(5, 22)
        short = [s for s in subsets if sum(x for g, x in supply.items() if g & s) < demand * len(s)]
        found = unserved(winners, supply, demand)
        assert set(found) in short if short else not found


def test_balancing_agrees_with_the_linear_program():
    random, kinds = Random(0), []
    for _ in range(40):
        election = random_election(random, 12, 7, (1, 7, 30, Fraction(5, 3)))
        committee = random.sample(election.candidates, election.k)
        if all(election.tally.support[c] for c in committee):
            for proposal in balanced(election, committee):
                priced = isinstance(proposal, PriceSystem)
                confirm = priceability.is_price_system if priced else priceability.is_conflict
                assert confirm(election, committee, proposal)
                assert ev.check(election, committee, "priceability").holds is priced
                kinds.append(type(proposal))
    assert min(kinds.count(PriceSystem), kinds.count(PriceConflict)) >= 5


@pytest.mark.parametrize(("members", "holds"), [(slice(-5, None), True), (slice(5), False)])
def test_a_large_election_needs_no_solver(members, holds, monkeypatch):
    monkeypatch.delattr(priceability, "solve_in_floats")
    election = staked(3, 1500, 30, 5)
    assert ev.check(election, election.candidates[members], "priceability").holds is holds
