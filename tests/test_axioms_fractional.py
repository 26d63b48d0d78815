"""FJR+ and core+: against z3 on their definition, and each answer against the checker."""

from fractions import Fraction
from random import Random

import definitions
import pytest
from helpers import random_election

import ejrverify as ev
from ejrverify.axioms import fractional, get_axiom
from ejrverify.checker.axioms import check_holds, check_witness
from ejrverify.checker.document import read_election
from ejrverify.checker.quota import Quota as PlainQuota
from ejrverify.core.arithmetic.linear import FloatAnswer
from ejrverify.core.quota import DROOP, HARE, Quota

BOTH = pytest.mark.parametrize("axiom", ["fjr+", "core+"])
WIELICZKA = "pabulib/Poland_Wieliczka_2023_Green_Budget.pb"


def holds(election, committee, axiom, quota):
    """The verdict, once the checker has confirmed its objection or its reserve systems."""
    merged = ev.Election(election.ballots, election.k, election.candidates)
    plain, winners = read_election(merged.to_json()), frozenset(committee)
    same_quota = PlainQuota(quota.value(election) / election.quota, quota.strict, "")
    verdict = ev.check(merged, committee, axiom, quota=quota, budget=600)
    if verdict.holds:
        check_holds(plain, axiom, winners, verdict.prices.to_json(), same_quota)
    else:
        check_witness(plain, axiom, winners, verdict.witness.to_json(), same_quota)
    return verdict.holds


def confirmed_threshold(election, committee, axiom):
    limit = ev.threshold(election, committee, axiom)
    assert holds(election, committee, axiom, Quota(limit, strict=True))
    assert not limit or not holds(election, committee, axiom, Quota(limit))
    return limit


def cases(count, seed, **options):
    random = Random(seed)
    for _ in range(count):
        election = random_election(random, **options)
        yield election, random.sample(election.candidates, election.k - (random.random() < 0.2))


def overlapping(random, m, k, ballots, weights=(1, 2, 3)):
    """The voters share a few winners, so that the best objection takes many candidates."""
    names = [f"c{i}" for i in range(m)]
    rows = [
        (random.choice(weights), random.sample(names[:3], 2) + random.sample(names[k:], m // 4))
        for _ in range(ballots)
    ]
    return ev.Election(rows, k, names), names[:k]


@BOTH
@pytest.mark.parametrize("count", [12, pytest.param(120, marks=pytest.mark.slow)])
def test_the_verdicts_and_the_threshold_are_those_of_the_definition(axiom, count):
    seen = set()
    for election, committee in cases(count, 1, weights=(1, 1, 2, Fraction(7, 3))):
        demands = range(1, election.k + 1) if axiom == "fjr+" else [None]
        limit = max(definitions.heaviest_objection(election, set(committee), d) for d in demands)
        assert confirmed_threshold(election, committee, axiom) == limit
        assert holds(election, committee, axiom, HARE) == (limit < election.n / election.k)
        assert holds(election, committee, axiom, DROOP) == (limit <= election.n / (election.k + 1))
        seen.add(limit < election.quota)
    assert seen == {True, False}


@BOTH
@pytest.mark.parametrize("weights", [(1, 2, 3), (10**30, 10**30 + 1)])
@pytest.mark.parametrize("few_candidates", [0, 99], ids=["HiGHS first", "integers alone"])
def test_both_answers_are_exact_at_the_threshold(axiom, weights, few_candidates, monkeypatch):
    monkeypatch.setattr(fractional, "_FEW_CANDIDATES", few_candidates)
    random, spread = Random(2), 0
    for _ in range(4):
        election, committee = overlapping(random, 9, 4, 14, weights)
        limit = confirmed_threshold(election, committee, axiom)
        spread += len(ev.check(election, committee, axiom, quota=limit).witness.amounts) > 1
    assert spread, "some best objection must take several candidates"


@BOTH
@pytest.mark.parametrize("answer", ["none", "noise", "zeros"])
def test_a_wrong_proposal_changes_no_answer(axiom, answer, monkeypatch):
    random = Random(3)
    election, committee = overlapping(random, 15, 5, 16)
    limit = ev.threshold(election, committee, axiom)
    asked = []

    def wrong(rows, soft):
        asked.append(rows)
        numbers = {name: random.uniform(-1, 2) * (answer == "noise") for name in rows}
        return None if answer == "none" else FloatAnswer(0, numbers, numbers)

    monkeypatch.setattr(fractional, "solve_in_floats", wrong)
    assert confirmed_threshold(election, committee, axiom) == limit
    assert asked


@BOTH
def test_a_tiny_election_starts_no_solver(axiom, monkeypatch):
    monkeypatch.delattr(fractional, "solve_in_floats")
    assert {holds(*case, axiom, DROOP) for case in cases(40, 4)} == {True, False}


def test_on_party_lists_fjr_plus_is_lower_quota():
    random, seen = Random(5), set()
    for _ in range(150):
        k, votes = random.randint(1, 6), [random.randint(1, 9) for _ in range(random.randint(1, 4))]
        parties = [[f"p{p}c{c}" for c in range(k)] for p in range(len(votes))]
        election = ev.Election(zip(votes, parties, strict=True), k)
        committee = random.sample(election.candidates, k)
        seats = [len(set(party) & set(committee)) for party in parties]
        has_lower_quota = all(s >= v * k // sum(votes) for s, v in zip(seats, votes, strict=True))
        assert ev.check(election, committee, "fjr+").holds == has_lower_quota
        seen.add(has_lower_quota)
    assert seen == {True, False}


def test_an_objection_has_its_shares_and_is_told_in_full():
    election = ev.parse("k = 3\n 1 x {a, b}\n 1 x {c, d}\n 1 x {c, e}\n 2 x {c, d, e}")
    verdicts = ev.check_all(election, ["a", "b", "c"], ["fjr", "ejr+", "fjr+"])
    assert [verdict.holds for verdict in verdicts.values()] == [True, True, False]
    objection, third = verdicts["fjr+"].witness, Fraction(1, 3)
    assert (objection.ell, objection.amounts) == (2, dict.fromkeys("cde", 2 * third))
    assert (objection.shares, objection.weight) == ({1: 2 * third, 2: 2 * third, 3: 1}, 10 * third)
    words = get_axiom("fjr+").complaint(election, objection)
    assert all(part in words for part in ["10/3", "2/3 of d", "2/3 for {c, e}", "2·y"])


@BOTH
def test_no_time_gives_no_verdict(axiom):
    assert ev.check(*overlapping(Random(6), 9, 4, 14), axiom, budget=0).holds is None


@pytest.mark.slow
@BOTH
@pytest.mark.parametrize(("k", "rule"), [(5, "av"), (10, "equal-shares"), (30, "seq-pav")])
def test_a_real_election_is_decided_even_at_its_threshold(axiom, k, rule, data):
    election = ev.read(data / WIELICZKA, k=k)
    committee = ev.run(election, rule).committee
    limit = confirmed_threshold(election, committee, axiom)
    assert holds(election, committee, axiom, HARE) == (limit < election.quota)
