from fractions import Fraction
from itertools import product
from random import Random

import pytest
import tiers
from hypothesis import given
from hypothesis import strategies as st

import ejrverify as ev
from ejrverify import rules

VOTES = st.lists(st.sampled_from([0, 1, 2, 3, 4, 6, 12, 17]), min_size=1, max_size=4).filter(any)


def distributions(votes, k):
    return (seats for seats in product(range(k + 1), repeat=len(votes)) if sum(seats) == k)


def largest_remainders(votes, k):
    """Those nearest to the exact shares."""
    shares = [Fraction(v * k, sum(votes)) for v in votes]
    distance = {
        seats: sum((s - share) ** 2 for s, share in zip(seats, shares, strict=True))
        for seats in distributions(votes, k)
    }
    return {seats for seats in distance if distance[seats] == min(distance.values())}


def dhondt(votes, k):
    """Those in which no party's next seat would have more votes than any seat that was given."""
    return {
        seats
        for seats in distributions(votes, k)
        if max(Fraction(v, s + 1) for v, s in zip(votes, seats, strict=True))
        <= min(Fraction(v, s) for v, s in zip(votes, seats, strict=True) if s)
    }


def ours(votes, k, rule):
    parties = {f"party {i}": v for i, v in enumerate(votes)}
    return {tuple(seats.values()) for seats in ev.all_apportionments(parties, k, rule)}


@pytest.mark.slow
@given(VOTES, st.integers(1, 6))
def test_ejr_lr_even_is_largest_remainders(votes, k):
    assert ours(votes, k, "ejr-lr-even") == largest_remainders(votes, k)


@pytest.mark.parametrize("alg3", [rules.rav, rules.phragmen, rules.odh])
@pytest.mark.slow
@given(VOTES, st.integers(1, 5))
def test_the_other_completions_are_dhondt(alg3, votes, k):
    assert ours(votes, k, ev.sejr(alg3)) == dhondt(votes, k)
    assert ours(votes, k, ev.ejr_exact(alg3=alg3)) == dhondt(votes, k)


def test_there_and_back():
    votes = {"Left 1": 5, "Right": 3, "None": 0}
    election = ev.party_election(votes, 2)
    assert election.candidates == ("Left 1 1", "Left 1 2", "Right 1", "Right 2")
    assert ev.party_seats(votes, ["Left 1 2", "Right 1"]) == {"Left 1": 1, "Right": 1, "None": 0}


@pytest.mark.parametrize(
    "rule", [*(name for name, r in ev.RULES.items() if r.on_party_lists), "seq-thiele:1,0,2"]
)
@tiers.runs(2, 12)
def test_the_short_cut_gives_the_seats_of_the_rule_s_own_run(runs, rule):
    """Small numbers of votes, so that most cases have a tie."""
    random = Random(rule)
    for _ in range(runs):
        votes = {party: random.choice([0, 1, 2, 2, 3, 4, 6, "3/2"]) for party in "CAB"} | {"D": 2}
        k = random.randint(1, 6)
        committee = ev.run(ev.party_election(votes, k), rule, invariants=False).committee
        assert ev.apportion(votes, k, rule) == ev.party_seats(votes, committee), (votes, k)


def test_a_whole_parliament():
    votes = dict(
        zip("ABCDEF", [11196374, 10328780, 8149124, 5762380, 4356532, 2964028], strict=True)
    )
    for party, seats in ev.apportion(votes, 630).items():
        assert abs(seats - Fraction(630 * votes[party], sum(votes.values()))) < 1
    assert sum(ev.apportion(votes, 630, "seq-phragmen").values()) == 630
