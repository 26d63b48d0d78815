from fractions import Fraction
from itertools import combinations
from random import Random

import pytest
import tiers
from helpers import as_sets, random_election

import ejrverify as ev
from ejrverify.rules import get_rule, is_built_in

WEIGHTS = ["1,1/2", "0,1", "1,0,3", "1/3,2,1/2,1", "0"]


def score(election, committee, weights):
    return sum(w * sum(weights[: len(ballot & committee)]) for w, ballot in election.ballots)


def best(election, committees, weights):
    scores = {c: score(election, c, weights) for c in committees}
    return {c for c in scores if scores[c] == max(scores.values())}


def optimal(election, weights):
    return best(election, map(frozenset, combinations(election.candidates, election.k)), weights)


def stepwise(election, weights, start):
    """Add or remove one candidate at a time, always for the highest score."""
    stage, adding = {frozenset(start)}, not start
    for _ in range(abs(election.k - len(start))):
        moves = [[s ^ {c} for c in election.candidates if (c in s) != adding] for s in stage]
        stage = set().union(*(best(election, options, weights) for options in moves))
    return stage


@pytest.mark.parametrize("text", WEIGHTS)
@tiers.runs(2, 30)
def test_the_families_follow_their_definitions_with_any_weights(runs, text):
    random, weights = Random(text), list(map(Fraction, text.split(",")))
    for _ in range(runs):
        election = random_election(random, 5, 6, (1, 2, Fraction(3, 2), 10**30))
        for family, expected in {
            "thiele": optimal(election, weights),
            "seq-thiele": stepwise(election, weights, ()),
            "rev-seq-thiele": stepwise(election, weights, election.candidates),
        }.items():
            result = ev.run(election, f"{family}:{text}", ties="all")
            assert as_sets(result.committees) == expected, (family, election)
            assert result.committee == ev.run(election, f"{family}:{text}").committee
            assert family != "thiele" or result.committee == result.committees[0]


def test_equal_weights_give_the_very_same_rule():
    rule = get_rule("SeqThiele: 1, 0.5, 0")
    assert rule is get_rule("seq-thiele:1,2/4")
    assert rule.name == "seq-thiele:1,1/2"
    assert is_built_in(rule)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("thiele:", "not a number"), ("thiele:1,-1", "negative"), ("seq-thiele:1,1/0", "by zero")],
)
def test_bad_weights_are_refused(name, cause):
    with pytest.raises(ev.InputError, match=cause):
        get_rule(name)


def test_one_outcome_of_cc_is_found_among_very_many():
    """Any of the 10¹⁶ committees with a candidate for each voter is best."""
    names = [f"c{i}" for i in range(60)]
    election = ev.Election([(1, names[i : i + 12]) for i in range(0, 49, 3)], 30, names)
    committee = set(ev.run(election, "cc", budget=20).committee)
    assert all(b & committee for _, b in election.ballots)


@pytest.mark.parametrize("heavy", [3, 10**18])
@pytest.mark.parametrize("text", ["1,1/2,1/3", "1,0,3"])
def test_optimal_rules_on_many_ballots(text, heavy):
    random, names = Random(text), list("abcdefgh")
    ballots = [(random.choice([1, heavy]), random.sample(names, 1 + i % 5)) for i in range(150)]
    election = ev.Election(ballots, 4)
    expected = optimal(election, list(map(Fraction, text.split(","))))
    assert as_sets(ev.run(election, f"thiele:{text}", ties="all").committees) == expected


@pytest.mark.parametrize(
    "rule", ["thiele:1e400,1", "seq-thiele:1e400,1", "rev-seq-thiele:1,1e-400"]
)
@pytest.mark.slow
def test_weights_beyond_the_range_of_floats_give_an_answer_or_a_clear_error(rule, cli, tmp_path):
    (tmp_path / "votes.txt").write_text("k = 2\n3 x {a, b}\n2 x {c}")
    run = cli("run votes.txt --trace --json --rule", rule)
    assert (run.code, "c" in run.json["committee"]) == (0, True)
    assert cli("check votes.txt --axiom jr --rule", rule).code == 0
    assert cli("search --axiom ejr --engine small --rule", rule).code == 0
    for command in "prove -k 2", "bound -k 2", "search --engine z3":
        assert cli(command, "--axiom", "ejr", "--rule", rule).code == 2
