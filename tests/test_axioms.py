from collections import Counter
from fractions import Fraction
from random import Random

import definitions
import pytest
from abcvoting import properties
from helpers import MIXED, NEAR_TIES, random_election, small_elections
from hypothesis import given
from hypothesis import strategies as st

import ejrverify as ev
from ejrverify.axioms import PriceConflict, PriceSystem, priceability
from ejrverify.checker.axioms import check_witness, fails
from ejrverify.checker.document import read_election
from ejrverify.paper import example_1

WITH_QUOTA = [name for name in ev.AXIOMS if ev.axioms.get_axiom(name).has_quota]


def cases(count, **options):
    random = Random(1)
    for _ in range(count):
        election = random_election(random, **options)
        yield election, random.sample(election.candidates, election.k)


@pytest.mark.parametrize("axiom", WITH_QUOTA)
@given(election=small_elections(MIXED) | small_elections(NEAR_TIES), draw=st.data())
def test_axiom_is_its_definition(axiom, election, draw):
    committee = draw.draw(st.permutations(election.candidates))[: election.k]
    assert ev.check(election, committee, axiom).holds == definitions.holds(
        election, committee, axiom
    )


def test_all_axioms_together_with_their_witnesses():
    seen = Counter()
    for election, committee in cases(1200, max_ballots=5):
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
def test_other_quotas(axiom):
    for election, committee in cases(120, max_ballots=5):
        droop = election.n / (election.k + 1)
        for quota, large in [
            ("droop", lambda weight, ell, q=droop: weight > ell * q),
            ("3/2", lambda weight, ell: weight >= ell * Fraction(3, 2)),
        ]:
            verdict = ev.check(election, committee, axiom, quota=quota)
            assert verdict.holds == definitions.holds(election, committee, axiom, large)


@pytest.mark.parametrize("axiom", WITH_QUOTA)
def test_threshold_is_where_the_axiom_starts_to_hold(axiom):
    for election, committee in cases(80, max_ballots=5):
        limit = ev.threshold(election, committee, axiom)
        assert definitions.holds(election, committee, axiom, lambda w, ell, q=limit: w > ell * q)
        assert not limit or not ev.check(election, committee, axiom, quota=limit).holds


@pytest.mark.parametrize("axiom", WITH_QUOTA)
def test_a_short_committee_under_a_share_of_the_quota(axiom):
    for election, committee in cases(40, max_ballots=5):
        share = election.quota * Fraction(4, 3)
        right = definitions.holds(
            election, committee[1:], axiom, lambda w, ell, q=share: w >= ell * q
        )
        assert ev.check(election, committee[1:], axiom, quota="4/3 n/k").holds == right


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


def test_a_solver_s_wrong_answer_is_not_believed():
    election = ev.parse("k = 1\n 2 x {a}\n 1 x {b}")
    assert not priceability.is_price_system(election, ["b"], PriceSystem(1, ({}, {"b": 1})))
    assert not priceability.is_price_system(election, ["b"], PriceSystem(1, ({"b": 1}, {})))
    assert not priceability.is_conflict(election, ["a"], PriceConflict({"a": -1}))


@pytest.mark.parametrize("axiom", ["jr", "pjr", "ejr", "ejr+", "fjr", "core"])
def test_agrees_with_abcvoting(axiom):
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


def test_long_ballots_get_all_four_verdicts(data):
    election = ev.read(data / "preflib/00069-00000003.cat", k=20)
    for committee in ev.run(election, "av").committee, Random(0).sample(election.candidates, 20):
        assert None not in [v.holds for v in ev.check_all(election, committee, budget=120).values()]
