import json
from fractions import Fraction
from random import Random

import pytest
from helpers import NEAR_TIES, WHOLE, random_election, small_elections
from hypothesis import given, settings

import ejrverify as ev
from ejrverify.checker.document import read_election
from ejrverify.checker.outcomes import outcomes
from ejrverify.core.arithmetic import Enclosure
from ejrverify.core.arithmetic.display import number_to_json, show

SCALING = [
    "phragmen-stv",
    "ejr-lr-even",
    "ejr-min-waste",
    "seq-phragmen",
    "sejr-phragmen",
    "equal-shares",
]


@pytest.mark.slow
@pytest.mark.parametrize("rule", SCALING)
@settings(max_examples=60)
@given(small_elections(NEAR_TIES) | small_elections(WHOLE))
def test_enclosures_give_the_outcomes_of_fractions(rule, election):
    exact = ev.run(election, rule, ties="all", arithmetic="fractions")
    enclosed = ev.run(election, rule, ties="all", arithmetic="enclosures")
    assert (enclosed.committee, enclosed.committees) == (exact.committee, exact.committees)
    for a, b in zip(exact.rounds, enclosed.rounds, strict=True):
        assert (a.kind, a.states) == (b.kind, b.states)
        for value, held in zip(a.fractions or (), b.fractions or (), strict=True):
            low, high = held.bounds() if isinstance(held, Enclosure) else (held, held)
            assert low <= value <= high


@pytest.mark.slow
@pytest.mark.parametrize("rule", [*SCALING, "seq-pav", "maximin-support"])
@pytest.mark.parametrize("big", [10**30, 10**200])
def test_near_ties_are_settled_as_by_the_naive_definition(rule, big):
    random = Random(rule)
    for _ in range(30):
        election = random_election(random, 6, 6, (big, big, big + 1, 2 * big, 1))
        plain, result = (
            read_election(election.to_json()),
            ev.run(election, rule, ties="all", arithmetic="enclosures"),
        )
        assert set(map(frozenset, result.committees)) == set(
            outcomes(plain, rule, plain.candidates)
        )


def long_run():
    return ev.Election(
        [
            (7 + i, [f"c{c}" for c in range(16) if Random(i * 99 + c).random() < 0.7])
            for i in range(40)
        ],
        14,
    )


def test_long_fractions_turn_into_enclosures_and_say_so():
    result = ev.run(long_run(), "phragmen-stv")
    assert result.arithmetic == "enclosures"
    assert f"from round {result.enclosed_from}" in ev.to_text(result)
    assert set(result.rounds[-1].to_json()["support"]) == {"lower", "upper"}


def test_very_long_fractions_print_and_serialise():
    value = Fraction(3**20000, 2**31700 + 1)
    assert show(value).startswith("≈")
    assert len(json.dumps(number_to_json(value))) > 19000
    result = ev.run(long_run(), "phragmen-stv", arithmetic="fractions")
    assert result.committee == ev.run(long_run(), "phragmen-stv").committee
    assert len(json.dumps(result.rounds[-1].to_json(trace=True))) > 10000
    assert "exact fractions" in ev.to_text(result)
