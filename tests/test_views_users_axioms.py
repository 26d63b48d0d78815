"""A user's axiom with a witness, a quota and a label, from the function to each medium."""

import json
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest

import ejrverify as ev

MINE = """
import ejrverify as ev

@ev.as_axiom(label="Solid <b>support</b> & $x$")
def solid(election, committee, quota):
    for ballot in election.ballots:
        alone = ballot.approves and ballot.approves.isdisjoint(committee)
        if alone and quota.is_large(ballot.weight):
            why = "100% of <i>them</i> get nothing."
            return ev.Violation(why, voters=[ballot], candidates=ballot.approves)
    return True

@ev.as_rule(label="Top_k")
def top(election):
    return sorted(election.candidates, key=lambda c: -election.tally.support[c])[: election.k]

@ev.comparison("one-more-seat", label="Nobody new")
def nobody_new(pair, before, after):
    return after <= before or ev.Violation(f"{min(after - before)} is new")
"""
ELECTION = ev.parse("k = 2\n4 x a b\n3 x c")


@pytest.fixture
def mine(cli):
    Path("mine.py").write_text(MINE)
    ev.write(ELECTION, "votes.txt")


@pytest.fixture
def saved(cli, mine):
    command = "check votes.txt --rule mine.py:top --axiom mine.py:solid --quota droop -o found.json"
    done = cli(command)
    assert done.code == 1, done.err
    assert "Top_k elects {a, b}" in done.out
    assert "Solid <b>support</b> & $x$ fails: 100% of <i>them</i> get nothing (witness" in done.out
    return json.loads(Path("found.json").read_text())


def test_the_certificate_holds_the_witness_the_quota_and_the_labels(saved):
    assert (saved["version"], saved["quota"], saved["rule_label"]) == (3, "droop", "Top_k")
    assert saved["witness"] == {
        "sentence": "100% of <i>them</i> get nothing.",
        "voters": [{"weight": 3, "approves": ["c"]}],
        "candidates": ["c"],
    }
    assert ev.read_certificate("found.json").to_json() == saved


def test_each_medium_shows_them_as_text(cli, saved):
    Path("mine.py").unlink()
    found = ev.read_certificate("found.json")
    text = ev.to_text(found)
    assert text.startswith("An outcome of Top_k fails Solid <b>support</b> & $x$ under the Droop")
    assert [line.split()[:2] for line in text.splitlines() if "in the group" in line] == [
        ["3", "{c}"]
    ]
    for suffix in "tex", "svg":
        assert cli(f"convert found.json found.{suffix}").code == 0
    assert r"100\% of \textless{}i\textgreater{}them" in Path("found.tex").read_text()
    assert r"Top\_k fails Solid" in Path("found.tex").read_text()
    assert "100% of <i>them</i>" in "".join(ElementTree.fromstring(found._repr_html_()).itertext())
    picture = "".join(ElementTree.parse("found.svg").getroot().itertext())
    assert "Top_k fails Solid <b>support</b> & $x$" in picture
    assert "the group that objects" in picture


@pytest.mark.parametrize(
    "change",
    [
        {"version": 2},
        {"rule": "av"},
        {"axiom_label": 3},
        {"witness": {"sentence": ["x"]}},
        {"witness": {"ell": 1}},
        {"witness": {"candidates": ["z"]}},
        {"witness": {"voters": [{"weight": 4, "approves": ["c"]}]}},
        {"witness": {"voters": [{"weight": 0, "approves": ["c"]}]}},
        {"witness": {"voters": [{"weight": 1, "approves": ["a"]}]}},
        {"witness": {"voters": 2 * [{"weight": 2, "approves": ["c"]}]}},
        {"axiom": "jr", "witness": {"ell": 1, "candidates": ["c"], "weight": 3}},
    ],
    ids=str,
)
def test_the_checker_refuses_what_does_not_fit(saved, change):
    assert ev.verify(saved).valid
    assert ev.verify(saved | change).valid is False


def test_the_quota_reaches_the_function(cli, mine):
    command = "check votes.txt --committee a,b --axiom mine.py:solid --threshold --quota"
    codes = [cli(f"{command} {quota}").code for quota in ("hare", "droop", "3", "7/2")]
    assert codes == [0, 1, 1, 0]


def test_the_quota_is_a_weight_that_remembers_whether_it_is_strict():
    seen = []

    def passing_it_on(election, committee, quota):
        seen.append((quota, quota.strict))
        return ev.check(election, committee, "jr", quota=quota)

    election = ev.parse("k = 2\n4 x a b\n2 x c")
    holds = [ev.check(election, ["a", "b"], passing_it_on, quota=q).holds for q in ("droop", 2)]
    assert (holds, seen) == ([True, False], [(2, True), (2, False)])
    with pytest.raises(ev.InputError, match="threshold"):
        ev.threshold(election, ["a", "b"], passing_it_on)


def test_a_default_quota_of_her_own_stays_until_another_is_asked_for():
    seen = []

    def hers(election, committee, quota="hers"):
        seen.append(quota)
        return True

    for quota in "hare", "droop":
        ev.check(ELECTION, ["a", "b"], hers, quota=quota)
    assert seen == ["hers", Fraction(7, 3)]


def test_positions_name_single_voters():
    found = ev.check_rule(ELECTION, "av", lambda e, w: ev.Violation(voters=[0, 4, 5, 6, 6]))
    assert found.certificate.witness.voters == ((1, ("a", "b")), (3, ("c",)))
    assert ev.to_text(found).count("partly in the group") == 1
    assert "a group of 4 voters" in ev.to_text(found)


@pytest.mark.parametrize(
    "parts",
    [
        {"voters": [7]},
        {"voters": [-1]},
        {"voters": [{"a"}]},
        {"voters": [True]},
        {"voters": 3},
        {"candidates": ["z"]},
        {"candidates": "ab"},
        {"sentence": None},
    ],
    ids=str,
)
def test_a_violation_that_does_not_fit_is_her_error(parts):
    with pytest.raises(ev.RuleError, match="the axiom function:"):
        ev.check(ELECTION, ["a", "b"], lambda e, w: ev.Violation(**parts))


def test_a_plain_false_keeps_the_old_certificate():
    document = ev.check_rule(ELECTION, "av", lambda e, w: False).certificate.to_json()
    assert (document["version"], document["witness"]) == (2, {})


def test_a_comparison_has_a_label_and_a_sentence(cli, mine):
    assert cli("check votes.txt --rule av --axiom mine.py:nobody_new -o found.json").code == 1
    text = ev.to_text(ev.read_certificate("found.json"))
    assert text.startswith("The rule av fails Nobody new at")
    assert "the outcome goes from {a, b} to {a, b, c}, and c is new." in text


def test_a_search_keeps_the_witness_of_its_last_election(mine):
    found = ev.find_counterexample("av", "mine.py:solid", quota="droop", engine="small")
    (ballot,) = (found.election.ballots[i] for i in found.witness.ballots)
    assert ballot.approves == set(found.witness.candidates)
    assert ballot.approves.isdisjoint(found.committee)
