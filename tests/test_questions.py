"""Any rule, any axiom, any quota, any domain."""

import ast
import json
from itertools import permutations
from pathlib import Path
from random import Random

import pytest
from helpers import ROOT, random_election

import ejrverify as ev
from ejrverify import testing
from ejrverify.axioms.catalogue import CATALOGUE
from ejrverify.checker.axioms import COMPARISONS
from ejrverify.core.elections.domains import DOMAINS, get_domain
from ejrverify.core.elections.intervals import interval_order
from ejrverify.rules import get_rule

MINE = ROOT / "tests" / "users" / "questions.py"
ALL_DOMAINS = [*DOMAINS, "max-approvals=2"]


def searched(cli, options):
    assert cli(f"search {options} --budget 600 -o found.json").code == 0
    document = json.loads(Path("found.json").read_text("utf-8"))
    assert ev.verify(document).valid
    return document


@pytest.mark.slow
def test_a_user_s_axiom(cli):
    document = searched(cli, f"--rule pav --axiom {MINE}:a_favourite_wins")
    assert document["axiom"] == "questions.py:a_favourite_wins"
    report = ev.verify(document)
    assert (report.rule_checked, report.unchecked) == (True, ("the violation",))
    assert document["note"] == "Only the rule's run can be checked, and not the violation."
    members = ",".join(document["committee"])
    assert cli(f"check found.json --committee {members} --axiom {MINE}:a_favourite_wins").code == 1
    assert "Half checked" in ev.to_text(ev.read_certificate("found.json"))
    assert not ev.verify(document | {"rule": "av"}).valid


def test_a_user_s_axiom_is_not_taken_to_be_neutral():
    def the_last_loses(election, committee):
        return election.m == election.k or election.candidates[-1] not in committee

    blank = ev.Election([(1, [])], 1, "ab")
    assert ev.find_counterexample("av", the_last_loses, start=blank).committee == ("b",)
    with pytest.raises(ev.InputError, match="no counterexample"):
        ev.find_counterexample("av", lambda e, c: c == ("b",), start=blank, ties="all")


def test_a_user_s_axiom_may_fail_when_everyone_wins():
    found = ev.find_counterexample("av", lambda e, c: e.m > e.k, max_voters=1, max_candidates=1)
    assert found.size == (1, 1, 1)


@pytest.mark.parametrize(
    ("axiom", "message"),
    [(lambda e, c: None, "returned None, not True or False"), (lambda e, c: 1 / 0, "ZeroDivision")],
)
def test_an_axiom_that_gives_no_answer_is_an_error(axiom, message):
    with pytest.raises(ev.InputError, match=message):
        ev.check(ev.parse("k = 1\na b"), ["a"], axiom)


def test_two_axioms_cannot_share_a_name():
    with pytest.raises(ev.InputError, match="two axioms"):
        ev.check_all(ev.parse("k = 1\na b"), ["a"], [lambda e, c: True, lambda e, c: False])


@pytest.mark.slow
def test_the_droop_quota(cli):
    document = searched(cli, "--rule ejr-lr-even --axiom pjr --quota droop")
    assert (document["version"], document["quota"]) == (2, "droop")
    assert not ev.verify(document | {"quota": "hare"}).valid
    found = ev.read_certificate("found.json")
    assert "fails PJR under the Droop quota" in ev.to_text(found)
    exec(ev.to_python(found), {})


def test_a_number_is_a_share_of_the_hare_quota(cli):
    document = searched(cli, "--rule av --axiom jr --quota 3/2")
    election = ev.read("found.json")
    assert document["witness"]["weight"] >= election.quota * 3 / 2
    assert not ev.verify(document | {"quota": 100}).valid


@pytest.mark.parametrize("domain", ALL_DOMAINS)
def test_a_domain(cli, domain):
    document = searched(cli, f"--rule av --axiom jr --domain {domain}")
    assert document["domain"] == domain
    assert f"in the domain {domain}" in ev.to_text(ev.read_certificate("found.json"))
    election = document["election"]
    election["candidates"] += ["x", "y", "z"]
    odd = [["x", "y"], ["y", "z"], ["x", "z"], ["x", "y", "z"]]
    outside = [{"weight": "1/1000", "approves": approves} for approves in odd]
    election["ballots"] = [
        b | {"weight": 1000 * b["weight"]} for b in election["ballots"]
    ] + outside
    document.pop("order", None)
    report = ev.verify(document)
    assert report.valid is False and any(word in report.message for word in ("domain", domain))


def test_a_user_s_domain(cli):
    document = searched(cli, f"--rule av --axiom jr --domain {MINE}:nobody_is_blank")
    assert ev.verify(document).unchecked == ("the domain",)


def test_a_domain_changes_the_answer():
    bounds = {"max_voters": 2, "max_candidates": 3}
    assert ev.find_counterexample("av", "jr", **bounds)
    assert ev.find_counterexample("av", "jr", domain="max-approvals=1", **bounds) is None


@pytest.mark.parametrize("name", ALL_DOMAINS)
def test_fitting_lands_in_the_domain(name):
    random, domain = Random(name), get_domain(name)
    elections = [random_election(random) for _ in range(200)]
    assert {domain.contains(election) for election in elections} == {True, False}
    assert all(domain.contains(domain.fitted(election)) for election in elections)


def test_an_interval_order_is_found_whenever_there_is_one():
    def works(order, sets):
        return all("0" not in "".join(str(int(x in s)) for x in order).strip("0") for s in sets)

    random, answers = Random(0), set()
    for _ in range(1500):
        items = list(range(random.randint(3, 6)))
        sets = [
            random.sample(items, random.randint(1, len(items))) for _ in range(random.randint(1, 6))
        ]
        order = interval_order(items, sets)
        assert (order is not None) == any(works(each, sets) for each in permutations(items))
        assert order is None or (sorted(order) == items and works(order, sets))
        answers.add(order is None)
    assert answers == {True, False}


@pytest.mark.slow
def test_the_helpers_take_the_whole_question():
    testing.assert_satisfies("av", "jr", domain="max-approvals=1", examples=50)
    with pytest.raises(AssertionError, match="fails PJR under the Droop quota"):
        testing.assert_satisfies("ejr-lr-even", "pjr", quota="droop")
    with pytest.raises(AssertionError, match="in the domain party-list"):
        testing.assert_satisfies("av", "jr", domain="party-list", known=False)
    with pytest.raises(AssertionError, match=r"fails questions\.py:a_favourite_wins"):
        testing.assert_satisfies("cc", f"{MINE}:a_favourite_wins")


@pytest.mark.slow
def test_a_campaign_takes_the_whole_question(cli):
    Path("hunt.toml").write_text(
        '[[search]]\nrule = "av"\naxiom = "jr"\nquota = "droop"\ndomain = "party-list"\n'
        f'[[search]]\nrule = "cc"\naxiom = "{MINE}:a_favourite_wins"\n'
    )
    droop, mine = (
        ev.read_certificate(c["certificate"])
        for c in cli("campaign hunt.toml --json").json["cells"]
    )
    assert (droop.quota.name, droop.domain.name) == ("droop", "party-list")
    assert mine.axiom == "questions.py:a_favourite_wins"


def test_list_shows_what_exists(cli):
    listed = cli("list --json").json
    for kind, names in {"rules": ev.RULES, "axioms": ev.AXIOMS, "domains": DOMAINS}.items():
        summaries = {entry["name"]: entry["summary"] for entry in listed[kind]}
        assert all(summaries[name] for name in names)


def test_no_engine_view_or_command_knows_a_rule_or_an_axiom_by_name():
    """Such a name may not even occur there as a string, so it cannot be compared or looked up."""
    names = {*ev.RULES, *CATALOGUE, *COMPARISONS} | {
        a for r in ev.RULES for a in get_rule(r).aliases
    }
    folders = ["search", "prover", "batch", "theory", "views", "cli", "testing"]
    found = []
    for path in (p for folder in folders for p in (ROOT / "ejrverify" / folder).rglob("*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        defaults = [d for n in nodes if isinstance(n, ast.arguments) for d in n.defaults]
        constants = [n for n in nodes if isinstance(n, ast.Constant) and n not in defaults]
        found += [(path.name, n.lineno, n.value) for n in constants if n.value in names]
    assert found == []
