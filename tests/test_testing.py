import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ejrverify as ev
from ejrverify import testing

HARD = "phragmen-stv", "seq-pav", "seq-phragmen"


def plain(rule):
    return lambda election: ev.run(election, rule, invariants=False).committee


def pasted(error):
    scope = {}
    exec(str(error).partition("To reproduce it:")[2], scope)
    return scope["election"]


@pytest.mark.parametrize(
    "rule", ["av", "hare-av", *(pytest.param(rule, marks=pytest.mark.slow) for rule in HARD)]
)
def test_a_rule_that_fails_ejr_is_caught(rule):
    with pytest.raises(AssertionError, match="fails EJR") as caught:
        testing.assert_satisfies(plain(rule), "ejr")
    election = pasted(caught.value)
    assert ev.check(election, plain(rule)(election), "ejr").holds is False


@pytest.mark.parametrize("rule", ["ejr-lr-even", "sejr-rav", "equal-shares", "pav"])
@pytest.mark.slow
def test_a_rule_that_satisfies_ejr_passes(rule):
    testing.assert_satisfies(plain(rule), "ejr")


def even_with(kept):
    def alg2(state, winner):
        voters = state.supporters(winner)
        free = {v.ballot: max(v.fraction - kept(v), 0) for v in voters}
        total = sum(v.weight * free[v.ballot] for v in voters)
        share = min(1, state.election.quota / total) if total else 0
        return {v.ballot: v.fraction - share * free[v.ballot] for v in voters}

    return ev.ejr_exact(alg2=alg2)


def owed(voter, less):
    return Fraction(max(voter.level - voter.utility - less, 0), voter.level or 1)


@pytest.mark.parametrize("seed", [0, 2])
@pytest.mark.parametrize(
    "kept", [lambda v: 0, lambda v: owed(v, 2), lambda v: owed(v, 0)], ids=["none", "less", "more"]
)
@pytest.mark.slow
def test_generated_elections_catch_wrong_reserves(kept, seed):
    with pytest.raises(AssertionError, match="condition 2 is broken") as caught:
        testing.assert_invariants(even_with(kept), known=False, seed=seed)
    with pytest.raises(ev.InvariantError):
        ev.run(pasted(caught.value), even_with(kept), ties="all")


@pytest.mark.slow
def test_right_reserves_pass():
    testing.assert_invariants(even_with(lambda voter: owed(voter, 1)), examples=100)


def test_an_assertion_that_could_not_fail_is_refused():
    with pytest.raises(ev.InputError, match="no invariants"):
        testing.assert_invariants(plain("ejr-lr-even"))
    with pytest.raises(ev.InputError, match="examples"):
        testing.assert_satisfies("av", "jr", examples=0, known=False)


@pytest.mark.parametrize("name", testing.hard_elections())
def test_hard_elections_are_what_they_are_named(name):
    (rule, axiom, _), election = name.split("_"), testing.hard_elections()[name]
    committees = ev.run(election, rule, ties="all").committees
    assert {ev.check(election, committee, axiom).holds for committee in committees} == {False}


@given(testing.planted_elections())
def test_a_planted_election_has_its_violation(election):
    assert ev.check(election, election.candidates[: election.k], "ejr").holds is False


@given(testing.party_list_elections(k=3, max_voters=5, max_candidates=6))
def test_party_lists_are_disjoint_and_within_bounds(election):
    assert (election.k, election.n <= 5, election.m <= 6) == (3, True, True)
    assert sum(len(ballot.approves) for ballot in election.ballots) == election.m


def test_nothing_is_tried_outside_a_user_s_strategy():
    tried = []

    def av(election):
        tried.append(election)
        return plain("av")(election)

    sevens = st.integers(1, 9).map(lambda n: ev.Election([(7 * n, ["a", "b"]), (7 * n, ["c"])], 2))
    with pytest.raises(AssertionError, match="fails JR") as caught:
        testing.assert_satisfies(av, "jr", strategy=sevens)
    assert {(e.n % 14, e.m) for e in tried} == {(0, 3)}
    assert pasted(caught.value).n == 14


def test_a_strategy_that_gives_nothing_does_not_pass():
    with pytest.raises(ev.InputError, match="no example"):
        testing.assert_satisfies(
            "av", "jr", strategy=testing.elections().filter(lambda e: False), examples=2
        )
    with pytest.raises(ev.InputError, match="none of the elections"):
        testing.assert_satisfies("av", "jr", domain=lambda e: False, examples=2)


def test_a_budget_that_runs_out_is_undecided():
    with pytest.raises(ev.Undecided):
        testing.assert_satisfies("pav", "jr", examples=10**9, budget=0.2)
    with pytest.raises(ev.Undecided):
        testing.assert_invariants("sejr-rav", examples=10**9, budget=0.2)


@pytest.mark.slow
@settings(max_examples=3, suppress_health_check=[])
@given(st.integers(0, 100))
def test_the_helpers_work_inside_given(seed):
    testing.assert_satisfies("pav", "jr", examples=3, seed=seed, known=False)
    with pytest.raises(AssertionError, match="fails JR"):
        testing.assert_satisfies("av", "jr", seed=seed, known=False)


@pytest.mark.slow
def test_a_seed_repeats_whatever_else_is_imported(tmp_path):
    program = (
        "from ejrverify import testing\n"
        "def rule(e): print(repr(e)); return e.candidates[: e.k]\n"
        "testing.assert_satisfies(rule, lambda e, c: True, known=False, examples=60, seed=4)\n"
    )
    (tmp_path / "constants.py").write_text(f"NUMBERS = {list(range(100, 1000))}")
    outputs = [
        subprocess.check_output([sys.executable, "-c", before + program], cwd=tmp_path)
        for before in ("", "import constants\n")
    ]
    assert outputs[0] == outputs[1] and len(set(outputs[0].splitlines())) > 40
