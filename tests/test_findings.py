"""Every answer has a finding, a scope and a certificate, and the scope says what it covers."""

import json
from pathlib import Path

import pytest

import ejrverify as ev
from ejrverify.core.findings import Answer
from ejrverify.core.quota import DROOP
from ejrverify.core.scope import Condition, Sizes

TIED_LIE = "k = 2\n2 x {x, y}\n1 x {x, z}"
TWO_PARTIES = ev.parse("k = 2\n3 x {x, y}\n3 x {z}")

ANSWERS = {
    "check holds": lambda: ev.check(TWO_PARTIES, ["x", "z"], "ejr"),
    "check fails": lambda: ev.check(TWO_PARTIES, ["x", "y"], "ejr"),
    "check undecided": lambda: ev.check(TWO_PARTIES, ["x", "z"], "pareto", budget=0),
    "check_rule holds": lambda: ev.check_rule(TWO_PARTIES, "pav", "ejr"),
    "check_rule fails": lambda: ev.check_rule(TWO_PARTIES, ev.Question("av", "ejr")),
    "check_rule undecided": lambda: ev.check_rule(TWO_PARTIES, "pav", "participation", budget=0),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_the_protocol(name):
    answer, finding = ANSWERS[name](), name.split()[-1]
    assert isinstance(answer, Answer)
    document = json.loads(json.dumps(answer.to_json()))
    assert answer.finding == document["finding"] == finding
    assert ev.Scope.from_json(document["scope"]) == answer.scope
    assert bool(answer.scope) or finding == "undecided"
    assert answer.certificate is None or ev.verify(answer.certificate)


def test_holds_says_which_ties_it_is_about(cli):
    Path("lie.txt").write_text(TIED_LIE)
    command = "check lie.txt --rule pav --axiom inclusion-strategyproofness"
    assert cli(command).code == 1
    done = cli(f"{command} --ties all --json")
    scope = done.json["axioms"]["inclusion-strategyproofness"]["scope"]
    assert (done.code, scope["ties"]) == (0, "all")
    assert "every tie-breaking" in scope["text"]


def test_holds_of_one_committee_is_not_said_of_the_tied_ones():
    election = ev.parse("k = 2\ncandidates = z x y\n3 x {x, y}\n3 x {z}")
    assert "default tie-breaking" in str(ev.check_rule(election, "av", "jr").scope)


def test_a_domain_limits_the_changes_and_is_named(cli):
    election = ev.parse("k = 1\ncandidates = x y z\n1 x {x, y}\n1 x {z}")
    ev.write(election, "lie.txt")
    command = "check lie.txt --rule sav --axiom inclusion-strategyproofness"
    assert cli(command).code == 1
    assert cli(f"{command} --domain max-approvals=1").code == 2
    asked = election, "sav", "inclusion-strategyproofness"

    def only_this_one(other):
        return other == election

    assert ev.check_rule(*asked).finding == "fails"
    limited = ev.check_rule(*asked, domain=only_this_one)
    assert limited.finding == "holds"
    assert "only_this_one" in str(limited.scope)


def test_a_failure_that_searches_pass_over_is_certified_when_it_is_given(cli):
    Path("few.txt").write_text("k = 2\ncandidates = x y\n1 x {x}")
    command = "check few.txt --rule av --axiom priceability"
    assert cli(command).code == cli(f"{command} -o few.json").code == 1
    assert cli("verify few.json").code == 0


def test_a_scope_names_each_of_its_limits():
    condition = Condition("odd", "with odd n")
    scope = ev.Scope((Sizes("proof", 2, 4, 9),), "all", DROOP, "party-list", (condition,))
    for part in ("2 ≤ k ≤ 4 and n ≤ 9", "party-list", "odd n", "Droop", "every tie-breaking"):
        assert part in str(scope)
    assert ev.Scope.from_json(scope.to_json()) == scope


def test_a_scope_covers_its_sizes_and_no_others():
    scope = ev.Scope().with_sizes([Sizes("proof", 2, 3), Sizes("enumeration", 1, None, 3, 4)])
    inside, outside = [(2, 99, 9), (3, 1, 4), (1, 3, 4)], [(1, 4, 4), (1, 3, 5), (4, 4, 5)]
    assert [scope.covers(size) for size in inside + outside] == [True] * 3 + [False] * 3
    assert scope.with_sizes([Sizes("proof", 1, 5)]).sizes[1:] == (Sizes("proof", 1, 5),)
    assert not ev.Scope((Sizes("election"),)).covers((1, 1, 1))


@pytest.mark.parametrize(
    "wrong",
    [{"k": 0}, {"ties": "most"}, {"k": 2, "max_seats": 3}, {"min_seats": 3, "max_seats": 2}],
)
def test_a_question_is_checked_at_the_door(wrong):
    with pytest.raises(ev.InputError):
        ev.Question("av", "jr", **wrong)


def test_a_question_is_given_whole_or_in_parts():
    with pytest.raises(ev.InputError, match="not both"):
        ev.check_rule(TWO_PARTIES, ev.Question("av", "jr"), quota="droop")
