"""Rules from a user's score, the margins, and the advice on unknown names."""

from decimal import Decimal
from fractions import Fraction
from itertools import combinations
from random import Random

import numpy as np
import pytest
from helpers import as_sets, random_election

import ejrverify as ev
from ejrverify.rules import get_rule
from ejrverify.rules.catalogue import built_in

THREE = ev.Election([(3, ["a", "b"]), (2, ["c"])], k=2)


def pav_score(election, committee):
    return sum(
        weight * Fraction(1, 1 + u)
        for weight, ballot in election.ballots
        for u in range(len(ballot.intersection(committee)))
    )


def pav_gain(election, winners, candidate):
    return pav_score(election, [*winners, candidate]) - pav_score(election, winners)


@pytest.mark.parametrize(
    ("rule", "twin"),
    [
        (ev.optimal_rule(pav_score), "pav"),
        (ev.sequential_rule(pav_gain), "seq-pav"),
        (ev.sequential_rule(neutral=True, anonymous=True, ignores_order=True)(pav_gain), "seq-pav"),
    ],
)
def test_a_score_gives_all_the_ties(rule, twin):
    random = Random(twin)
    for _ in range(25):
        election = random_election(random, 4, 5)
        assert rule(election) == get_rule(twin)(election)
        found = ev.rules.outcomes(election, rule, all_ties=True)
        ours = ev.rules.all_committees(election, rule, found)
        assert tuple(ours) == ev.run(election, twin, ties="all").committees


def test_the_order_of_the_winners_may_matter():
    """The first two rounds tie between a and b, and the first winner then picks the third."""

    def score(election, winners, c):
        return c in "ab" if len(winners) < 2 else c == {"a": "x", "b": "y"}[winners[0]]

    result = ev.run(ev.Election([(1, [])], 3, "abxy"), ev.sequential_rule(score), ties="all")
    assert as_sets(result.committees) == as_sets(["abx", "aby"])


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (0.3, 0.1 + 0.2),
        (np.float64(2.0**60), 2**60 + 1),
        (Decimal("0.1"), 0.1),
        (10**400, float("inf")),
        ((1, 5), (2, 0)),
        (np.int64(3), Fraction(7, 2)),
        (None, -1),
    ],
)
def test_scores_are_compared_exactly_as_given(a, b):
    election, scores = ev.Election([(1, [])], 1, "ab"), {"a": a, "b": b}
    for rule in (
        ev.sequential_rule(lambda election, winners, c: scores[c]),
        ev.optimal_rule(lambda election, committee: scores[committee[0]]),
    ):
        assert ev.run(election, rule, ties="all").committees == (("b",),)
        assert rule.margin(election, ["a"]) > rule.margin(election, ["b"]) == 0


def test_seats_are_left_only_if_the_rule_says_so():
    def popular(election, winners, c):
        return 1 if c == "c" else None

    assert ev.sequential_rule(popular, may_leave_seats=True)(THREE) == ("c",)
    with pytest.raises(ev.RuleError, match="round 2 is None"):
        ev.sequential_rule(popular)(THREE)
    assert ev.optimal_rule(lambda e, members: -len(members), may_leave_seats=True)(THREE) == ()


@pytest.mark.parametrize("build", [ev.sequential_rule, ev.optimal_rule])
@pytest.mark.parametrize(
    ("score", "cause"),
    [
        (lambda *_: 1 / 0, "ZeroDivisionError"),
        (lambda *_: float("nan"), "not nan"),
        (lambda *_: "high", "not 'high'"),
        (lambda *_: None, "is None"),
    ],
)
def test_an_error_in_a_score_is_the_rule_s(build, score, cause):
    with pytest.raises(ev.RuleError, match=cause):
        ev.run(THREE, build(score))
    with pytest.raises(ev.RuleError, match="ZeroDivisionError"):
        build(lambda *_: 1 / 0).margin(THREE, ["a", "b"])


@pytest.mark.parametrize("is_sequential", [True, False])
def test_a_margin_is_zero_for_the_outcomes_and_for_no_other_committee(is_sequential):
    def covered(election, members):
        return sum(w for w, ids in election.ballots if not ids.isdisjoint(members))

    def gain(election, winners, candidate):
        return covered(election, [*winners, candidate])

    random = Random(0)
    rule = ev.sequential_rule(gain) if is_sequential else ev.optimal_rule(covered)
    for _ in range(8):
        election = random_election(random, 5, 5)
        result = ev.run(election, rule, ties="all")
        assert rule.margin(election, result.committee) < 1e-9
        for committee in combinations(election.candidates, election.k):
            assert committee in result.committees or rule.margin(election, committee) > 1e-9


@pytest.mark.peer
def test_each_of_abcvoting_s_ids_is_ours_or_is_pointed_to():
    from abcvoting import abcrules

    more = ["rsd", "geom5", "seqgeom2", "revseqcc", "rule-x", "equal-shares-without-completion"]
    for rule_id in [*abcrules.MAIN_RULE_IDS, *more]:
        abcrules.Rule(rule_id)
        if not built_in(rule_id):
            with pytest.raises(ev.InputError, match=f"use abcvoting:{rule_id}$"):
                get_rule(rule_id)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("seq-phragmn", "did you mean 'seq-phragmen'"),
        ("monreo", "did you mean 'monroe'"),
        ("seq-thiele", "give its weights"),
        *[
            (other, "choose from")
            for other in ("gav", "seq-sav", "gmonroe", "seqmonroe", "minisum-av", "var-phragmen")
        ],
    ],
)
def test_only_a_slip_of_the_pen_gets_a_suggestion(name, advice):
    with pytest.raises(ev.InputError, match=advice):
        get_rule(name)
