import json
import re
from fractions import Fraction
from random import Random

import pytest
import tiers
import yaml
from helpers import as_sets, random_election

import ejrverify as ev
from ejrverify.checker.document import read_election
from ejrverify.checker.outcomes import outcomes
from ejrverify.paper import example_2
from ejrverify.rules import get_rule

ABCVOTING = {
    "phragmen-enestroem": "phragmen-stv",
    "seqpav": "seq-pav",
    "seqphragmen": "seq-phragmen",
    "maximin-support": "maximin-support",
    "greedy-monroe": "greedy-monroe",
    "equal-shares": "equal-shares",
    "pav": "pav",
    "av": "av",
    "cc": "cc",
    "seqcc": "seq-cc",
    "slav": "slav",
    "seqslav": "seq-slav",
    "revseqpav": "rev-seq-pav",
    "minimaxav": "minimax-av",
    "monroe": "monroe",
    "sav": "sav",
}


@pytest.mark.parametrize("rule", ev.RULES)
@tiers.runs(4, 150)
def test_all_tied_outcomes_are_those_of_the_definition(runs, rule):
    """The checker's rules are a second, naive implementation."""
    random = Random(rule)
    whole = rule in ("hare-av", "greedy-monroe", "monroe")
    for _ in range(runs):
        election = random_election(random, 5, 6, (1, 1, 2, 3) if whole else (1, 2, Fraction(3, 2)))
        plain, result = read_election(election.to_json()), ev.run(election, rule, ties="all")
        assert as_sets(result.committees) == set(outcomes(plain, rule, plain.candidates)), election
        assert set(result.committee) in as_sets(result.committees)
        assert result.committee == ev.run(election, rule).committee


@pytest.mark.parametrize("theirs", ["seqpav", "seqphragmen", "equal-shares", "pav", "av"])
@pytest.mark.peer
def test_agrees_with_abcvoting(theirs):
    random = Random(theirs)
    for _ in range(60):
        election = random_election(random, 6, 5)
        if all(election.tally.support.values()):
            ours = ev.run(election, ABCVOTING[theirs], ties="all").committees
            assert ours == ev.run(election, f"abcvoting:{theirs}", ties="all").committees


@pytest.mark.peer
def test_bare_equal_shares_agrees_with_abcvoting():
    """Its stored instances have no results for this rule."""
    random, theirs = Random(0), "abcvoting:equal-shares-without-completion"
    for _ in range(25):
        election = random_election(random, 6, 5)
        ours = ev.run(election, "equal-shares-bare", ties="all").committees
        assert ours == ev.run(election, theirs, ties="all").committees


def test_maximin_support_with_winners_whom_nobody_approves():
    election = ev.Election([(1, [])], 2, "abc")
    assert len(ev.run(election, "maximin-support", ties="all").committees) == 3


def test_hare_av_removes_the_earliest_voters():
    assert ev.run(ev.parse("k = 2\n a b\n a c\n"), "hare-av").committee == ("a", "c")
    assert ev.run(ev.parse("k = 2\n a c\n a b\n"), "hare-av").committee == ("a", "b")


def test_interchangeable_candidates_are_merged():
    result = ev.run(example_2(), "phragmen-stv")
    found = list(
        ev.rules.outcomes(example_2(), get_rule("phragmen-stv"), all_ties=True, max_states=40)
    )
    assert found[0].committee == result.committee


def test_trace_of_example_2():
    rounds = ev.run(example_2(), "phragmen-stv").rounds
    assert [r.kind for r in rounds[:3]] == ["normal", "normal", "not normal"]
    assert [r.lemmas_apply for r in rounds[:5]] == [True, True, False, False, False]
    assert (rounds[2].states["c6"], rounds[3].states["c1"]) == ("eager", "starving")
    assert rounds[0].fractions[:3] == (Fraction(61, 121), 1, Fraction(61, 121))
    assert (rounds[0].supports["c5"], rounds[0].levels["c5"]) == (242, 2)


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("RAV", "seq-pav"),
        ("seqpav", "seq-pav"),
        ("Phragmén-STV", "phragmen-stv"),
        ("odh", "maximin-support"),
    ],
)
def test_other_names(name, rule):
    assert get_rule(name) is ev.RULES[rule]


def test_too_many_ties_are_refused():
    with pytest.raises(ev.InputError, match="20,000 committees"):
        ev.run(ev.Election([(1, [])], 20, [f"c{i}" for i in range(40)]), "av", ties="all")


@pytest.mark.slow
def test_expected_values_of_real_elections(data):
    for name, expected in json.loads((data / "expected.json").read_text("utf-8")).items():
        points = re.search(rb"vote_type;(cumulative|scoring)", (data / name).read_bytes())
        election = ev.read(data / name, expected.get("k"), min_points=1 if points else None)
        sizes = {"voters": election.n, "candidates": election.m, "approvals": election.approvals}
        results = {r: list(ev.run(election, r).committee) for r in expected if r in ev.RULES}
        assert {"k": None} | expected == {"k": election.seats} | sizes | results, name


@pytest.mark.slow
def test_abcvoting_s_own_instances(data):
    compared = 0
    for path in sorted((data / "abc-yaml").glob("*.yaml")):
        election = ev.read(path)
        for block in yaml.load(path.read_text("utf-8"), yaml.CSafeLoader).get("compute", []):
            if block["rule_id"] in ABCVOTING and block.get("result"):
                theirs = as_sets(map(str, committee) for committee in block["result"])
                # abcvoting breaks Greedy Monroe's ties in one way, and lists that outcome alone.
                one = block.get("resolute") or block["rule_id"] == "greedy-monroe"
                result = ev.run(
                    election, ABCVOTING[block["rule_id"]], ties="first" if one else "all"
                )
                ours = as_sets(result.committees or [result.committee])
                assert ours <= theirs if one else ours == theirs, (path.name, block["rule_id"])
                compared += 1
    assert compared > 2500


@pytest.mark.slow
def test_published_counterexamples(data):
    for entry in json.loads((data / "published.json").read_text("utf-8")):
        election = ev.parse(json.dumps(entry["election"]), format="json")
        rule = entry["rule"] if entry["rule"] in ev.RULES else f"abcvoting:{entry['rule']}"
        committees = ev.run(election, rule, ties="all").committees
        assert {ev.check(election, c, entry["fails"]).holds for c in committees} == {False}
