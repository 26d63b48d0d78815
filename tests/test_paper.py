import pytest

import ejrverify as ev
from ejrverify.paper import claims, example_1, example_2
from ejrverify.rules import removals


def names(*numbers):
    return tuple(f"c{i}" for i in numbers)


@pytest.mark.parametrize(
    ("rule", "order"),
    [
        ("phragmen-stv", names(5, 8, 6, 3, 9, 7, *range(10, 22))),
        ("ejr-lr-even", names(5, 8, 1, 3, *range(10, 22), 6, 9)),
        ("sejr-rav", names(5, 8, 1, 3, 9, 7, *range(10, 22))),
    ],
)
def test_order_of_election_on_example_2(rule, order):
    assert ev.run(example_2(), rule).committee == order


@pytest.mark.parametrize(
    ("election", "rule", "group"),
    [
        (example_1(), "hare-av", (4, names(5, 6, 7, 8), 6)),
        (example_2(), "phragmen-stv", (2, names(1, 2), 240)),
    ],
)
def test_every_outcome_fails_ejr_with_the_paper_s_group(election, rule, group):
    witnesses = [
        ev.check(election, c, "ejr").witness for c in ev.run(election, rule, ties="all").committees
    ]
    assert {(w.ell, w.candidates, w.weight) for w in witnesses} == {group}


def test_every_claim_agrees(cli):
    assert [claim for claim in claims() if not claim.agrees] == []
    done = cli("paper")
    assert (done.code, "f^0 is never set" in done.out) == (0, True)


@pytest.mark.slow
def test_a_wrong_rule_gives_a_mismatch(cli, monkeypatch):
    monkeypatch.setitem(
        ev.rules.catalogue._BY_LETTERS, "ejrlreven", ev.ejr_exact(alg2=removals.min_waste)
    )
    done = cli("paper")
    assert (done.code, "MISMATCH" in done.out) == (1, True)
