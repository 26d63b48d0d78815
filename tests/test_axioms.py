from collections import Counter
from fractions import Fraction
from random import Random

import definitions
import pytest
from helpers import MIXED, NEAR_TIES, random_election, small_elections
from hypothesis import given
from hypothesis import strategies as st

import ejrverify as ev
from ejrverify.axioms import PriceConflict, PriceSystem, priceability
from ejrverify.axioms.catalogue import CATALOGUE
from ejrverify.axioms.witness import Prices
from ejrverify.checker.axioms import check_witness, fails
from ejrverify.checker.document import read_election
from ejrverify.core.quota import DROOP, HARE, parse_quota
from ejrverify.paper import example_1

#: FJR+ and core+ are in test_axioms_fractional.py.
WITH_QUOTA = ["jr", "pjr", "ejr", "ejr+", "pjr+", "fjr", "core", "fpjr", "sub-core", "ir"]


def cases(count, **options):
    random = Random(1)
    for _ in range(count):
        election = random_election(random, **options)
        yield election, random.sample(election.candidates, election.k)


@pytest.mark.slow
@pytest.mark.parametrize("axiom", WITH_QUOTA)
@given(election=small_elections(MIXED) | small_elections(NEAR_TIES), draw=st.data())
def test_axiom_is_its_definition(axiom, election, draw):
    committee = draw.draw(st.permutations(election.candidates))[: election.k]
    assert ev.check(election, committee, axiom).holds == definitions.holds(
        election, committee, axiom
    )


@pytest.mark.slow
def test_all_axioms_together_with_their_witnesses():
    seen = Counter()
    for election, committee in cases(600, max_ballots=5):
        plain = read_election(election.to_json())
        verdicts = ev.check_all(election, committee, WITH_QUOTA)
        seen[tuple(axiom for axiom, verdict in verdicts.items() if not verdict.holds)] += 1
        for axiom, verdict in verdicts.items():
            assert verdict.holds == definitions.holds(election, committee, axiom)
            assert verdict.holds != fails(plain, axiom, frozenset(committee))
            if not verdict.holds:
                check_witness(plain, axiom, frozenset(committee), verdict.witness.to_json())
                members = (election.ballots[i].weight for i in verdict.witness.ballots)
                assert sum(members) == verdict.witness.weight
    assert len(seen) >= 7, "the cases must tell the axioms apart"


def test_ejr_can_fail_where_pjr_holds_and_only_part_of_the_supporters_are_deprived():
    election = ev.parse("k = 4\n 2 x {a, b, x}\n 2 x {a, b, y}\n 1 x {a, b, x, y}\n 3 x {v, w}")
    verdicts = ev.check_all(election, ["x", "y", "v", "w"])
    assert [verdict.holds for verdict in verdicts.values()] == [True, True, False, False]
    assert verdicts["ejr"].witness.weight == 4


@pytest.mark.parametrize("axiom", WITH_QUOTA)
def test_each_quota(axiom):
    for election, committee in cases(30, max_ballots=5):
        droop = election.n / (election.k + 1)
        for quota, large in [
            ("hare", None),
            ("droop", lambda weight, ell, q=droop: weight > ell * q),
            ("3/2", lambda weight, ell: weight >= ell * Fraction(3, 2)),
        ]:
            verdict = ev.check(election, committee, axiom, quota=quota)
            assert verdict.holds == definitions.holds(election, committee, axiom, large)


@pytest.mark.parametrize("axiom", WITH_QUOTA)
def test_threshold_is_where_the_axiom_starts_to_hold(axiom):
    for election, committee in cases(30, max_ballots=5):
        limit = ev.threshold(election, committee, axiom)
        assert definitions.holds(election, committee, axiom, lambda w, ell, q=limit: w > ell * q)
        assert not limit or not ev.check(election, committee, axiom, quota=limit).holds


@pytest.mark.parametrize("axiom", WITH_QUOTA)
def test_a_short_committee_under_a_share_of_the_quota(axiom):
    for election, committee in cases(25, max_ballots=5):
        share = election.quota * Fraction(4, 3)
        right = definitions.holds(
            election, committee[1:], axiom, lambda w, ell, q=share: w >= ell * q
        )
        assert ev.check(election, committee[1:], axiom, quota="4/3 n/k").holds == right


@pytest.mark.slow
def test_priceability_is_its_definition():
    seen = set()
    for election, committee in cases(150, weights=(1, 2, Fraction(1, 3), 10**30, 10**30 + 1)):
        verdict = ev.check(election, committee, "priceability")
        seen.add(verdict.holds)
        assert verdict.holds == definitions.priceable(election, committee)
        if not verdict.holds:
            plain, witness = read_election(election.to_json()), verdict.witness.to_json()
            check_witness(plain, "priceability", frozenset(committee), witness)
    assert seen == {True, False}


def test_weak_efficiency_is_its_definition():
    seen = set()
    for election, committee in cases(150, max_ballots=2):
        approved = set().union(*(ballot.approves for ballot in election.ballots))
        is_demanded, is_met = len(approved) >= election.k, approved >= set(committee)
        verdict = ev.check(election, committee, "weak-efficiency")
        plain = read_election(election.to_json())
        assert verdict.holds == (is_met or not is_demanded)
        assert verdict.holds != fails(plain, "weak-efficiency", frozenset(committee))
        if not verdict.holds:
            check_witness(plain, "weak-efficiency", frozenset(committee), verdict.witness.to_json())
        seen.add((is_demanded, is_met))
    assert len(seen) == 3


@pytest.mark.parametrize("quota", ["droop", "1/3 n/k"])
def test_no_arrow_is_refuted_by_a_full_or_a_short_committee(quota):
    """Each axiom's own judge is asked, so that no arrow is used to test itself."""
    quota, random = parse_quota(quota), Random(2)
    for election, committee in cases(40):
        committee = committee[random.randint(0, 1) :]
        holding = set()
        for name, axiom in CATALOGUE.items():
            found = axiom.judge(election, committee, quota if axiom.has_quota else HARE)
            holding |= {name} if found is None or isinstance(found, Prices) else set()
        for name in holding:
            assert holding >= set(CATALOGUE[name].implies), (election, committee, name)


def test_priceability_gives_the_sub_core_only_with_k_winners_and_a_large_quota():
    election = ev.parse("k = 2\n 2 x {a}\n 2 x {b}")
    verdicts = ev.check_all(election, ["a"], ["priceability", "sub-core"])
    assert [verdict.holds for verdict in verdicts.values()] == [True, False]
    assert ev.check(election.with_k(1), ["a"], "priceability").holds
    assert not ev.check(election.with_k(1), ["a"], "sub-core", quota="1/2 n/k").holds
    for election, _ in cases(60):
        committee = ev.run(election, "seq-phragmen").committee
        if all(election.tally.support[c] for c in committee):  # and so it is priceable
            assert CATALOGUE["sub-core"].judge(election, committee, DROOP) is None


def test_a_solver_s_wrong_answer_is_not_believed():
    election = ev.parse("k = 1\n 2 x {a}\n 1 x {b}")
    assert not priceability.is_price_system(election, ["b"], PriceSystem(1, ({}, {"b": 1})))
    assert not priceability.is_price_system(election, ["b"], PriceSystem(1, ({"b": 1}, {})))
    assert not priceability.is_conflict(election, ["a"], PriceConflict({"a": -1}))


@pytest.mark.peer
@pytest.mark.parametrize("axiom", ["jr", "pjr", "ejr", "ejr+", "fjr", "core"])
def test_agrees_with_abcvoting(axiom):
    from abcvoting import properties

    theirs = getattr(
        properties, f"check_{axiom.upper()}".replace("+", "_plus").replace("CORE", "core")
    )
    options = {} if axiom in ("jr", "ejr+") else {"algorithm": "brute-force"}
    for election, committee in cases(80, max_ballots=5, weights=(1, 1, 2)):
        members = [election.position[c] for c in committee]
        expected = theirs(ev.to_abcvoting(election), members, **options)
        assert ev.check(election, committee, axiom).holds == expected


def test_running_out_of_time_is_undecided():
    verdict = ev.check(example_1(), example_1().candidates[1:], "core", budget=0)
    assert verdict.holds is None
    with pytest.raises(ev.Undecided):
        bool(verdict)


@pytest.mark.slow
def test_long_ballots_get_all_four_verdicts(data):
    election = ev.read(data / "preflib/00069-00000003.cat", k=20)
    for committee in ev.run(election, "av").committee, Random(0).sample(election.candidates, 20):
        assert None not in [v.holds for v in ev.check_all(election, committee, budget=120).values()]
