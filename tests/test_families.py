import os
from fractions import Fraction
from random import Random

import pytest
import tiers
from helpers import random_election

import ejrverify as ev
from ejrverify import rules
from ejrverify.paper import example_2

RUNS = int(os.environ.get("EJRVERIFY_RUNS", 600))
COMPLETIONS = [rules.largest_remainders, rules.rav, rules.phragmen, rules.odh]


def choice(random):
    return random.choice(
        [rules.most_support, rules.highest_level, *[rules.random_choice(random.random())] * 3]
    )


@tiers.runs(15, RUNS)
def test_random_members_of_pjr_exact_keep_the_invariants_and_give_pjr(runs):
    for seed in range(runs):
        random = Random(seed)
        rule = ev.pjr_exact(choice(random), rules.random_removal(seed, keep_reserves=False))
        election = random_election(random, 9, 9)
        assert ev.check(election, ev.run(election, rule).committee, "pjr").holds, seed


@tiers.runs(15, RUNS)
def test_random_members_of_ejr_exact_keep_the_invariants_and_give_ejr_plus(runs):
    for seed in range(runs):
        random = Random(seed)
        alg2 = random.choice([rules.even, rules.min_waste, *[rules.random_removal(seed)] * 3])
        rule = ev.ejr_exact(choice(random), alg2, random.choice(COMPLETIONS))
        election = random_election(random, 9, 9)
        assert ev.check(election, ev.run(election, rule).committee, "ejr+").holds, seed


@pytest.mark.parametrize("unit", [1, 10**30, Fraction(1, 10**400)], ids=["1", "huge", "tiny"])
def test_sejr_charges_the_earliest_supporters_down_to_the_reserve(unit):
    # q = 4 and a has level 2, so each keeps 1/2: the first two ballots pay 3, and the third 1.
    ballots = [(2, "ab"), (4, "ac"), (4, "ad"), (2, "e")]
    election = ev.Election([(weight * unit, list(names)) for weight, names in ballots], 3)
    first = ev.run(election, "sejr-rav").rounds[0]
    assert (first.winner, first.kind) == ("a", "normal")
    assert first.fractions == (Fraction(1, 2), Fraction(1, 2), Fraction(3, 4), 1)


@tiers.runs(10, 200)
def test_sejr_with_any_completion_gives_ejr_plus(runs):
    worst = ev.sejr(lambda state: state.remaining[-1])
    assert ev.run(example_2(), worst).committee[:5] == ("c5", "c8", "c1", "c3", "c21")
    for seed in range(runs):
        election = random_election(Random(seed), 9, 9)
        assert ev.check(election, worst(election), "ejr+").holds


def test_min_waste_spends_the_votes_of_those_with_no_one_left():
    election = ev.parse("k = 2\n 2 x {a}\n 2 x {a, b}")
    assert ev.run(election, "ejr-min-waste").rounds[0].fractions == (0, 1)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (ev.ejr_exact(lambda state, normal: "nobody"), "round 1 it chose 'nobody'"),
        (ev.ejr_exact(alg2=lambda state, winner: {0: 0.5}), "floats are not exact"),
        (ev.sejr(lambda state: "c5"), "round 5 it chose 'c5'"),
        (lambda election: 1 / 0, "raised ZeroDivisionError"),
        (lambda election: None, "a committee is a list"),
        (lambda election: ["c1"] * 18, "repeats 'c1'"),
        (lambda election: ["c1"], "has 1 members"),
    ],
)
def test_a_function_that_misbehaves_is_reported_with_the_election(rule, message):
    with pytest.raises(ev.RuleError, match=message) as caught:
        ev.run(example_2(), rule)
    assert caught.value.election == example_2()
