"""The checker on fractional objections, on prices, and on separations: each demand is needed."""

from fractions import Fraction
from itertools import product

import pytest
from forging import OUTSIDE, accepts, election, group, rejects, single, without

from ejrverify import checker
from ejrverify.checker.axioms import AXIOMS

#: With the winners a and b, the core and FJR+ hold and core+ fails.
THREE = election(2, "abc", "a", "c", "bc")
#: With the winners a, b and c, FJR and EJR+ hold and FJR+ fails.
FIVE = election(3, "abcde", "ab", "cd", "ce", (2, "cde"))
SYSTEMS = [[{}, {}, {}], [{}, {}, {"b": "1/2"}]]


def objection(axiom="fjr+", written=FIVE, committee="abc", quota="hare", **changes):
    witness = {"ell": 2, "amounts": {"c": 1, "d": 1, "e": 1}, "weight": 5} | changes
    return single(OUTSIDE, axiom, written, committee, witness, version=3, quota=quota)


def test_objections_that_are_right():
    accepts(objection())
    accepts(objection("core+", ell="ignored"))
    accepts(objection(amounts={"a": 0, "c": "2/3", "d": "2/3", "e": "2/3"}, weight="10/3"))
    accepts(objection(amounts={"d": 1}, weight="3/2", quota="droop"))
    accepts(objection(ell=3, amounts={"d": 1}, weight=1, quota="3/5"))


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (objection(weight=6), "weighs 5, not 6"),
        (objection(weight=4), "weighs 5, not 4"),
        (objection(ell=1), "weighs 0"),
        (objection(ell=3), "weighs 3,"),
        (objection(ell=0), "between 1 and k"),
        (objection(ell=4, weight="5/2", quota="1/2"), "between 1 and k"),
        (objection(amounts={"d": 1}, weight="3/2"), "needs 5/3"),
        (objection(amounts={"c": 9, "d": 1, "e": 1}, weight=6), "needs 55/3"),
        (objection(amounts={"c": 1, "d": 1, "e": 1, "a": "1/9"}), "needs"),
        (objection(amounts={"d": 1, "a": -1}, weight="3/2"), "negative"),
        (objection(amounts={}, weight=0), "all amounts are 0"),
        (objection(amounts={"c": 1, "d": 1, "e": 1, "z": 0}), "unknown candidate"),
        (objection(amounts={"c": 1.0}), "exact"),
        (objection(amounts=[]), "wrong type"),
        (
            objection(
                "core+", election(1, "ab", "a", "b"), "a", "droop", amounts={"b": 1}, weight=1
            ),
            "more than 1",
        ),
        (objection() | {"version": 2}, "version 2"),
        (
            objection() | {"rule": "cc", "ties": "all", "committee": ["a", "b", "c"]},
            "has no witness",
        ),
    ],
)
def test_objections_that_are_not(document, cause):
    rejects(document, cause)


def separation(satisfies=("core", "fjr+"), systems=SYSTEMS, **changes):
    return {
        "format": "ejrverify-certificate",
        "version": 3,
        "kind": "separation",
        "satisfies": list(satisfies),
        "fails": "core+",
        "election": THREE,
        "committee": ["a", "b"],
        "witness": {"amounts": {"c": 1}, "weight": "3/2"},
        "prices": {"fjr+": {"systems": systems}} if "fjr+" in satisfies else {},
    } | changes


def test_a_separation_says_what_was_checked():
    report = accepts(separation())
    claim = "the committee satisfies CORE and FJR+, and fails CORE+ at k = 2, n = 3, m = 3"
    assert (report.message, report.unchecked) == (claim, ())
    assert "under the Droop quota" in accepts(separation(["jr"], quota="droop")).message
    accepts(without(separation(["core"]), "prices"))


def test_a_user_s_half_is_taken_on_trust_and_the_other_is_not():
    mine = "mine.py:f"
    report = accepts(separation([mine], labels={mine: "Mine"}))
    assert (report.unchecked, "said to satisfy" in report.message) == (
        ("that a user's axiom holds",),
        True,
    )
    report = accepts(separation(fails=mine, witness={}))
    assert (report.unchecked, "said to fail" in report.message) == (("the violation",), True)
    accepts(separation([mine], fails="other.py:f", witness={}, quota="droop"))
    rejects(separation([mine], witness={"amounts": {"c": 1}, "weight": 2}), "weighs")
    rejects(separation(["ir"], fails=mine, witness={}, quota="1/2"), "fails ir")
    rejects(separation(fails=mine, witness={"candidates": ["z"]}), "does not belong")
    for labels in {"core+": "Mine"}, {"other.py:f": "Mine"}, {mine: 1}:
        rejects(separation([mine], labels=labels), "label")


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (separation(version=2), "unknown in version 2"),
        (separation(rule="av"), "do not belong"),
        (separation(committee=["a"]), "k members"),
        (separation(committee=["a", "z"]), "does not belong"),
        (separation([]), "empty"),
        (separation(["core+"]), "both"),
        (separation(["ejrr"]), "no axiom"),
        (separation(fails="participation"), "no axiom"),
        (separation(["pareto"]), "fails pareto"),
        (separation(["core", "pareto"]), "fails pareto"),
        (separation(["core"], quota="2/3"), "fails core"),
        (separation(["weak-efficiency"], fails="pareto", quota="droop"), "has a quota"),
        (separation(fails="ejr", witness=group(1, "c", 2)), "weighs 1"),
        (separation(prices={}), "missing"),
        (separation(prices={"fjr+": {"systems": SYSTEMS}, "core": {}}), "no axiom needs"),
        (separation(systems=SYSTEMS[:1]), "for each ell"),
        (separation(systems=SYSTEMS[::-1]), "load 3/2 of 'c'"),
        (separation(systems=[SYSTEMS[0], {}]), "list of objects"),
        (separation(systems=[SYSTEMS[0], [{}, {}, 0]]), "list of objects"),
        (separation(systems=[SYSTEMS[0], SYSTEMS[1][1:]]), "for each row"),
        (separation(systems=[SYSTEMS[0], [{}, {}, {"b": "2/3"}]]), "more than their reserve"),
        (separation(systems=[SYSTEMS[0], [{}, {}, {"a": "1/2"}]]), "approved winner"),
        (separation(systems=[SYSTEMS[0], [{}, {}, {"c": "1/2"}]]), "approved winner"),
        (separation(systems=[SYSTEMS[0], [{"a": -1}, {}, {"b": "1/2"}]]), "negative"),
    ],
)
def test_a_forged_separation(document, cause):
    rejects(document, cause)


def with_prices(axiom, written, prices, **more):
    """The committee is the candidate a, and the axiom that it fails is a user's."""
    claim = {"election": written, "committee": ["a"], "witness": {}, "prices": {axiom: prices}}
    return separation([axiom], fails="mine.py:f", **claim, **more)


def test_a_reserve_system_is_accepted_just_when_no_load_is_enough_for_a_seat():
    written, seen = election(1, "ab", (4, "ab"), "b"), set()
    quotas = {"hare": 5, "droop": Fraction(5, 2), "3/5": 3, "4/5": 4}
    for paid, quota in product([0, Fraction(1, 4), Fraction(1, 2), Fraction(3, 4)], quotas):
        prices = {"systems": [[{"a": str(paid)}, {}]]}
        is_valid = paid <= 1 - paid and 4 * (1 - paid) + 1 < quotas[quota]
        assert checker.check(with_prices("core+", written, prices, quota=quota)).valid is is_valid
        seen.add(is_valid)
    assert seen == {True, False}
    rejects(with_prices("core+", written, {"systems": []}), "one reserve system")


def test_a_winner_s_load_counts_and_a_load_of_just_the_droop_quota_is_allowed():
    written = election(1, "abc", (2, "ab"), (2, "ac"))
    half = {"systems": [[{"a": "1/2"}, {"a": "1/2"}]]}
    accepts(with_prices("core+", written, half, quota="droop"))
    rejects(with_prices("core+", written, half, quota="1/2"), "load 2 of 'a'")


@pytest.mark.parametrize(
    ("budget", "payments", "cause"),
    [
        ("1/2", [{"a": 1}, {}], None),
        (1, [{"a": 1}, {}], None),
        ("1/3", [{"a": 1}, {}], "more than their budget"),
        ("5/4", [{"a": 1}, {}], "keep more than 1"),
        (1, [{"a": "1/2"}, {}], "exactly 1"),
        (1, [{"a": 2}, {}], "exactly 1"),
        (1, [{}, {"a": 1}], "approved winner"),
        (1, [{"a": 1}], "for each row"),
    ],
)
def test_a_price_system(budget, payments, cause):
    prices = {"budget": budget, "payments": payments}
    document = with_prices("priceability", election(1, "ab", (2, "a"), "b"), prices)
    rejects(document, cause) if cause else accepts(document)


def test_what_a_payer_has_left_counts_for_her_losers():
    written = election(1, "ab", (2, "ab"))
    accepts(with_prices("priceability", written, {"budget": 1, "payments": [{"a": 1}]}))
    rejects(
        with_prices("priceability", written, {"budget": 2, "payments": [{"a": 1}]}), "keep more"
    )


def test_a_winner_s_load_is_what_is_paid_for_her():
    unpaid = election(1, "ab", (4, "a"))
    accepts(with_prices("core+", unpaid, {"systems": [[{}]]}))
    paid_by_some = election(1, "ab", (4, "a"), "ab")
    prices = {"systems": [[{"a": "1/2"}, {}]]}
    rejects(with_prices("core+", paid_by_some, prices, quota="2/5"), "enough for a seat")


def test_a_quota_needs_just_one_axiom_that_takes_it():
    claim = {"election": election(1, "abc", "a", "ab"), "committee": ["b"]}
    claim |= {"fails": "pareto", "witness": {"committee": ["a"]}}
    accepts(separation(["weak-efficiency"], **claim))
    accepts(separation(["weak-efficiency", "jr"], **claim, quota="droop"))
    rejects(separation(["weak-efficiency"], **claim | {"committee": ["c"]}), "weak-efficiency")


def test_the_failure_is_judged_under_the_quota():
    claim = {"election": election(2, "abc", (3, "ab"), (2, "c")), "fails": "jr"}
    claim["witness"] = {"ell": 1, "candidates": ["c"], "weight": 2}
    accepts(separation(["pareto"], **claim, quota="droop"))
    rejects(separation(["pareto"], **claim), "needs")


def test_one_user_s_premise_among_others_is_taken_on_trust():
    report = accepts(separation(["core", "mine.py:g"], fails="mine.py:f", witness={}))
    claim = "the committee is said to satisfy CORE and 'mine.py:g', and is said to fail 'mine.py:f'"
    assert report.message.startswith(claim) and len(report.unchecked) == 2


def test_every_built_in_axiom_can_be_a_premise():
    prices = {"priceability": {"budget": 1, "payments": [{"a": 1}]}}
    prices |= {name: {"systems": [[{}]]} for name in ("core+", "fjr+")}
    claim = {"election": election(1, "a", "a"), "committee": ["a"], "prices": prices}
    report = accepts(separation(AXIOMS, fails="mine.py:f", witness={}, **claim))
    assert report.message.startswith("the committee satisfies")
