"""Each invariant is tripped by a rule, or a state, that is broken on purpose."""

import subprocess
import sys
from fractions import Fraction

import pytest

import ejrverify as ev
from ejrverify.paper import example_1, example_2
from ejrverify.rules import scale_down
from ejrverify.rules.rounds import invariants
from ejrverify.rules.rounds.state import State


def breaches(rule, election):
    with pytest.raises(ev.InvariantError) as caught:
        ev.run(election, rule)
    return {breach.statement: breach for breach in caught.value.breaches}


def removing(fractions):
    return ev.pjr_exact(remove=lambda state, winner: fractions)


@pytest.mark.parametrize(
    ("fractions", "claim"),
    [
        ({0: Fraction(1, 2)}, "the votes removed are q"),
        ({0: Fraction(-1, 120), 2: Fraction(123, 122)}, "never negative"),
        ({0: Fraction(121, 120), 2: Fraction(1, 122)}, "never rises"),
        ({0: 0, 1: Fraction(1, 2)}, "does not approve the winner"),
    ],
)
def test_pjr_exact_condition_2(fractions, claim):
    with pytest.raises(ev.InvariantError, match=f"condition 2 is broken in round 1.*{claim}"):
        ev.run(example_2(), removing(fractions))


def test_pjr_exact_condition_3():
    found = breaches(ev.pjr_exact(lambda state, allowed: "c10"), example_2())
    breach = found["PJR-Exact condition 3"]
    assert (breach.round, breach.subject, breach.left, breach.right) == (
        1,
        "candidate c10",
        110,
        120,
    )


def test_an_eager_winner_breaks_the_normal_iteration():
    breach = breaches(ev.ejr_exact(lambda state, normal: "c6"), example_2())[
        "Normal iteration condition 1"
    ]
    assert (breach.left, breach.right) == (95, 120)


def test_a_broken_reserve_names_the_voters_and_both_sides():
    breach = breaches(ev.ejr_exact(alg2=lambda s, w: {0: 0}), example_2())[
        "Normal iteration condition 2"
    ]
    assert str(breach) == (
        "Normal iteration condition 2 is broken in round 1, for the voters of {c1, c2, c5}: "
        "a supporter of the winner keeps her reserve, but 0 >= 1/2 is false"
    )


@pytest.mark.parametrize(
    ("statement", "ballots", "left"),
    [
        ("Lemma 1 (lem:l1)", "4 x {a, b, c, d}", Fraction(1, 2)),
        ("Corollary 1 (cor:cor1)", "4 x {a, b, c, d}", Fraction(1, 2)),
        ("Lemma 2 (lem:l2)", "4 x {a, b, c, d}", Fraction(1, 2)),
        ("No-eager (theo:no-eager)", "3 x {a, b, c}\n 2 x {b, c, d}\n 3 x {}", Fraction(1, 3)),
    ],
)
def test_the_lemmas(statement, ballots, left, monkeypatch):
    """They are theorems, so a rule trips them only if its round is also wrongly called normal."""
    monkeypatch.setattr(State, "all_normal", True)
    greedy = ev.pjr_exact(lambda state, allowed: "a", lambda state, winner: {0: left})
    assert breaches(greedy, ev.parse(ballots, k=4))[statement].round == 1


def test_zero_levels(monkeypatch):
    monkeypatch.setattr(State, "levels", property(lambda state: dict.fromkeys(state.remaining, 0)))
    breach = breaches("hare-av", example_1())["Zero levels (lem:dl-ejr)"]
    assert (breach.left, breach.right) == (6, Fraction(40, 7))


def test_levels_must_end_at_zero():
    end = ev.run(example_2(), "phragmen-stv").rounds[-1].after
    with pytest.raises(ev.InvariantError, match=r"The EJR theorem .* candidate c1"):
        invariants.check_state(end, invariants.Family.EJR_EXACT)


def test_the_lemmas_do_not_apply_after_a_round_that_is_not_normal():
    assert ev.run(example_2(), ev.pjr_exact(remove=scale_down)).rounds[3].states["c1"] == "starving"


def test_they_can_be_turned_off():
    rule = ev.ejr_exact(alg2=scale_down)
    breaches(rule, example_2())
    assert len(ev.run(example_2(), rule, invariants=False).committee) == 18


@pytest.mark.slow
def test_they_stay_on_under_python_o():
    code = (
        "import ejrverify as ev, ejrverify.paper as p\n"
        "ev.run(p.example_2(), ev.ejr_exact(alg2=ev.rules.scale_down))"
    )
    done = subprocess.run([sys.executable, "-O", "-c", code], capture_output=True, text=True)
    assert "InvariantError: Normal iteration condition 2" in done.stderr
