"""Priceability: what confirms an answer, and that each solver alone can find one."""

import re
from collections import Counter
from fractions import Fraction
from functools import cache
from random import Random

import definitions
import pytest
from helpers import random_election

import ejrverify as ev
from ejrverify.axioms import PriceConflict, PriceSystem, get_axiom, priceability
from ejrverify.checker.axioms import check_witness
from ejrverify.checker.document import Invalid, read_election
from ejrverify.questions.certificates import from_document

ELECTION = ev.Election([(2, ["a", "b"]), (1, ["b", "c"]), (1, ["c", "d"])], 2)
HALF = Fraction(1, 2)


@pytest.mark.parametrize(
    ("budget", "payments", "valid"),
    [
        (1, [{"a": 1, "b": HALF}, {"b": HALF}, {}], False),
        (Fraction(3, 4), [{"a": 1, "b": HALF}, {"b": HALF}, {}], True),
        (Fraction(2, 3), [{"a": 1, "b": Fraction(1, 3)}, {"b": Fraction(2, 3)}, {}], True),
        (1, [{"a": 1, "b": 0}, {"b": 1}, {}], True),
        (1, [{"a": 1}, {"b": 1}, {}], True),
        (Fraction(2, 3), [{"a": 1}, {"b": 1}, {}], False),
        (Fraction(2, 3), [{"a": 1}, {"b": HALF}, {}], False),
        (1, [{"b": 1}, {}, {"a": 1}], False),
        (1, [{"a": 1 - Fraction(1, 2**100)}, {"b": 1}, {}], False),
        (1, [{"a": 2}, {"b": 1}, {}], False),
        (1, [{"a": 1}, {"b": 1}, {"c": 1}], False),
        (1, [{"a": 1}, {"b": 1}, {"a": 1}], False),
    ],
)
def test_a_price_system_is_confirmed(budget, payments, valid):
    prices = PriceSystem(budget, tuple(payments))
    assert priceability.is_price_system(ELECTION, ["a", "b"], prices) is valid


def test_no_payment_is_negative_and_no_ballot_is_left_out():
    election = ev.Election([(1, ["a"]), (1, ["a", "b"])], 2)
    prices = PriceSystem(2, ({"a": 1 + HALF}, {"a": -HALF, "b": 1}))
    assert not priceability.is_price_system(election, ["a", "b"], prices)
    with pytest.raises(ValueError, match="zip"):
        priceability.is_price_system(election, ["a"], PriceSystem(1, ({"a": 1},)))


def test_a_conflict_is_confirmed_as_the_checker_does():
    election, seen = ev.Election([(2, ["a", "b"]), (3, ["c", "d"]), (1, ["a", "c"])], 2), set()
    plain, random = read_election(election.to_json()), Random(0)
    for _ in range(300):
        values = {c: Fraction(random.randint(-3, 2), 2) for c in "abcd" if random.random() < 0.8}
        witness = PriceConflict(values)
        try:
            check_witness(plain, "priceability", frozenset("ab"), witness.to_json())
            valid = True
        except Invalid:
            valid = False
        assert priceability.is_conflict(election, ["a", "b"], witness) is valid
        seen.add(valid)
    assert seen == {True, False}


def test_no_loser_s_value_is_negative():
    election = ev.Election([(1, ["a"])], 1, ["a", "x"])
    assert not priceability.is_conflict(election, ["a"], PriceConflict({"x": -1}))


@cache
def cases():
    random, found = Random(4), []
    while len(found) < 24:
        election = random_election(random, 5, 5, (1, 2, 3, Fraction(1, 3)))
        committee = random.sample(election.candidates, election.k - (random.random() < 0.2))
        if all(election.tally.support[c] for c in committee):
            found.append((election, committee, definitions.priceable(election, committee)))
    return found


@pytest.mark.parametrize("absent", ["solve_in_floats", "solve_exactly"])
def test_each_solver_alone_decides(absent, monkeypatch):
    monkeypatch.setattr(priceability, absent, lambda *arguments, **options: None)
    for election, committee, holds in cases():
        verdict = ev.check(election, committee, "priceability")
        assert verdict.holds is holds, (election, committee)
        if holds:
            assert priceability.is_price_system(election, committee, verdict.prices)
        else:
            plain, witness = read_election(election.to_json()), verdict.witness.to_json()
            check_witness(plain, "priceability", frozenset(committee), witness)
    assert {holds for *_, holds in cases()} == {True, False}


def test_balancing_alone_decides_most(monkeypatch):
    """It may give up where a price system only just exists, or only just does not."""
    monkeypatch.setattr(priceability, "_FEW_APPROVALS", 0)
    for solver in "solve_in_floats", "solve_exactly":
        monkeypatch.setattr(priceability, solver, lambda *arguments, **options: None)
    verdicts = [(ev.check(e, w, "priceability").holds, holds) for e, w, holds in cases()]
    assert all(found in (holds, None) for found, holds in verdicts)
    assert sum(found is None for found, _ in verdicts) <= 5


def test_only_large_elections_are_balanced(monkeypatch):
    asked = []
    monkeypatch.setattr(priceability, "balanced", lambda *case: asked.append(case) or ())
    for few, committee in (6, ["a"]), (5, []), (5, ["b"]):
        monkeypatch.setattr(priceability, "_FEW_APPROVALS", few)
        ev.check(ELECTION, committee, "priceability")
    assert asked == [(ELECTION, ("b",))]


def test_a_wrong_proposal_is_undecided(monkeypatch):
    wrong = [PriceSystem(1, ({}, {}, {})), PriceConflict({"a": -1})]
    monkeypatch.setattr(priceability, "_proposals", lambda election, committee: wrong)
    assert ev.check(ELECTION, ["a", "b"], "priceability").holds is None
    wrong.append(PriceSystem(1, ({"a": 1}, {"b": 1}, {})))
    assert ev.check(ELECTION, ["a", "b"], "priceability").holds is True
    assert ev.check(ELECTION, ["a", "b"], "priceability", budget=0).holds is None


def test_a_winner_whom_nobody_approves_needs_no_solver(monkeypatch):
    monkeypatch.delattr(priceability, "solve_in_floats")
    election = ev.Election([(1, ["a"])], 2, ["a", "x"])
    verdict = ev.check(election, ["a", "x"], "priceability")
    assert verdict.to_json()["witness"] == {"values": {"x": -1}}
    assert "Nobody approves the winner x" in ev.to_text(verdict)
    proviso = get_axiom("priceability").proviso
    assert [proviso.is_met(election.with_k(k)) for k in (1, 2)] == [True, False]


def test_prices_and_conflicts_as_they_are_shown():
    verdict = ev.check(ev.Election([(2, ["a"])], 1), ["a"], "priceability")
    assert verdict.to_json()["prices"] == {"budget": "1/2", "payments": [{"a": 1}]}
    conflict = PriceConflict({"a": Fraction(-2), "b": Fraction(0), "c": HALF})
    assert conflict.to_json() == {"values": {"a": -2, "c": "1/2"}}


def told(text, committee):
    election = ev.parse(text)
    witness = ev.check(election, committee, "priceability").witness
    plain = read_election(election.to_json())
    check_witness(plain, "priceability", frozenset(committee), witness.to_json())
    return get_axiom("priceability").complaint(election, witness)


def test_a_forced_budget_leaves_too_much_to_voters_without_a_winner():
    assert told("k = 2\n3 x c1\nc2\n2 x c3", ["c1", "c2"]).endswith(
        "The supporters of c2, a group of 1 voter, must pay 1 for it, so each voter's budget is "
        "at least 1. A group of 2 voters approves the loser c3 and no winner, so it keeps at least "
        "2, which is more than the price of c3"
    )


def test_a_forced_budget_leaves_too_much_to_voters_with_a_winner():
    assert told("k = 3\n3 x a b\n4 x c d", ["a", "b", "c"]).endswith(
        "Those who approve any of {a, b}, a group of 3 voters, must pay 2 for them, so each "
        "voter's budget is at least 2/3. A group of 4 voters approves the loser d and no winner "
        "outside {c}. It has at least 8/3 and pays at most 1, so it keeps at least 5/3, which is "
        "more than the price of d"
    )


def test_two_losers_share_a_winner():
    words = told("k = 2\n2 x a\n4 x w x\n3 x w y", ["a", "w"])
    assert "approves one of the losers {x, y} and no winner outside {w}" in words
    assert words.endswith("at least 5/2, which is more than the price of these 2 losers together")


def test_most_failures_have_a_short_argument_and_the_rest_add_up():
    random, kinds = Random(7), Counter()
    while kinds.total() < 30:
        election = random_election(random, 7, 7, (1, 2, 3, 5))
        committee = random.sample(election.candidates, election.k)
        witness = ev.check(election, committee, "priceability").witness
        if not witness or not all(election.tally.support[c] for c in committee):
            continue
        plain = read_election(election.to_json())
        check_witness(plain, "priceability", frozenset(committee), witness.to_json())
        kinds[bool(witness.argument)] += 1
    assert kinds[True] >= 27


def test_the_last_resort_can_be_added_up_by_hand(monkeypatch):
    monkeypatch.setattr(priceability, "short_argument", lambda *case: None)
    words = told("k = 3\n3 x a b\n4 x c d", ["a", "b", "c"])
    values = [Fraction(x) for x in re.findall(r"(-?\d+) for [a-d]", words)]
    assert f"add up to at most {sum(values)}." in words
    terms, total = re.search(r"that makes (.*) = (\S+),", words).groups()
    products = [term.split("·") for term in terms.split(" + ")]
    assert sum(int(w) * int(x.strip("()")) for w, x in products) == int(total) >= 0 > sum(values)


def test_a_certificate_with_a_solver_s_values_is_told_by_the_short_argument():
    found = ev.check_rule(ev.parse("k = 2\n3 x a b\n2 x c"), "av", "priceability").certificate
    values = {"a": -2001, "b": -2001, "c": 3100}
    read = from_document(found.to_json() | {"witness": {"values": values}})
    assert read.witness.values == values
    assert "which is more than the price of c" in ev.to_text(read)


def test_a_certificate_may_leave_out_a_candidate_of_value_0(monkeypatch):
    found = ev.check_rule(ev.parse("k = 2\n3 x a b\n2 x c\nd"), "av", "priceability").certificate
    monkeypatch.setattr(priceability, "short_argument", lambda *case: None)
    assert "d" not in found.to_json()["witness"]["values"]
    assert "0 for any other candidate" in ev.to_text(from_document(found.to_json()))
