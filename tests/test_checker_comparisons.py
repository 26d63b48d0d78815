"""The checker's axioms that compare elections: the change, the outcomes and the ties."""

import json
from itertools import combinations, product
from random import Random

import pytest
from forging import HEAD, OUTSIDE, accepts, compared, election, random_rows, rejects, without

from ejrverify import checker
from ejrverify.checker.axioms import COMPARISONS
from ejrverify.checker.document import read_election
from ejrverify.checker.outcomes import outcomes

REST = [(2, "bd"), "cd"]
PAIR_AXIOMS = sorted(set(COMPARISONS) - {"consistency"})


def pair(old, new, k=2, more=0):
    """One voter's ballot, or None for no voter, before and after."""
    before, after = ([] if ballot is None else [ballot] for ballot in (old, new))
    return [election(k, "abcd", *REST, *before), election(k + more, "abcd", *after, *REST)]


def fewer(truth):
    return lambda w, v: sum(c in w for c in truth) < sum(c in v for c in truth)


def loses(added):
    return lambda w, v: all(c in w for c in added) and any(c not in v for c in added)


#: For each axiom: a change, its condition, and outcomes that violate it.
CHANGES = {
    "committee-monotonicity": (pair(None, None, 2, 1), lambda w, v: loses(w)(w, v), "ab", "acd"),
    "support-monotonicity": (pair("c", "abc"), loses("ab"), "ab", "ac"),
    "support-monotonicity-new-voter": (pair(None, "ab"), loses("ab"), "ab", "ac"),
    "candidate-monotonicity": (pair("a", "ab"), loses("b"), "ab", "ac"),
    "candidate-monotonicity-new-voter": (pair(None, "a"), loses("a"), "ab", "bc"),
    "inclusion-strategyproofness": (
        pair("abc", "d"),
        lambda w, v: fewer("abc")(w, v) and all(c in v for c in w if c in "abc"),
        "ad",
        "ab",
    ),
    "cardinality-strategyproofness": (pair("abc", "d"), fewer("abc"), "ad", "bc"),
    "participation": (pair("abc", None), fewer("abc"), "ad", "bc"),
}


def violation(axiom):
    elections, _, w, v = CHANGES[axiom]
    return compared(OUTSIDE, axiom, elections, [w, v])


@pytest.mark.parametrize("axiom", PAIR_AXIOMS)
def test_the_condition_on_every_two_committees(axiom):
    elections, violates, *_ = CHANGES[axiom]
    committees = ["".join(each) for size in (1, 2) for each in combinations("abcd", size)]
    for w, v in product(committees, repeat=2):
        assert checker.check(compared(OUTSIDE, axiom, elections, [w, v])).valid is violates(w, v)


@pytest.mark.parametrize(("axiom", "other"), list(product(PAIR_AXIOMS, repeat=2)))
def test_another_axiom_s_change_is_rejected(axiom, other):
    same_change = {
        "support-monotonicity": ["candidate-monotonicity"],
        "support-monotonicity-new-voter": ["candidate-monotonicity-new-voter"],
        "inclusion-strategyproofness": ["cardinality-strategyproofness"],
        "cardinality-strategyproofness": ["inclusion-strategyproofness"],
    }
    allowed = [axiom, *same_change.get(axiom, [])]
    if "strategyproofness" in axiom:
        allowed += ["support-monotonicity", "candidate-monotonicity"]
    report = checker.check(violation(axiom) | {"elections": CHANGES[other][0]})
    assert (report.valid or "do not violate" in report.message) == (other in allowed), report


@pytest.mark.parametrize("axiom", PAIR_AXIOMS)
def test_any_second_difference_is_rejected(axiom):
    document = violation(axiom)
    accepts(document)
    before, after = document["elections"]
    *rows, last = after["ballots"]
    for change, cause in [
        ({"ballots": [*rows, last | {"approves": ["a", "d"]}]}, "differ"),
        ({"ballots": [*rows, last | {"weight": "3/2"}]}, "differ"),
        ({"ballots": [*rows, last, {"weight": 1, "approves": []}]}, "differ"),
        ({"candidates": list("abcde")}, "candidates"),
        ({"k": after["k"] + 1}, "k"),
    ]:
        rejects(document | {"elections": [before, after | change]}, cause)
    three = {"elections": [before, after, after], "outcomes": [[["a"]]] * 3}
    rejects(document | three, "number of elections")


def test_two_voters_who_make_the_same_change_are_not_one():
    document = violation("candidate-monotonicity")
    rejects(document | {"elections": pair((2, "a"), (2, "ab"))}, "one voter's ballot")


def test_rows_of_one_ballot_are_added_up():
    before, after = election(2, "abcd", "a", "a"), election(2, "abcd", "a", "a", "a")
    accepts(violation("candidate-monotonicity-new-voter") | {"elections": [before, after]})


@pytest.mark.parametrize(
    ("axiom", "change"),
    [
        ("support-monotonicity", "one voter's ballot"),
        ("support-monotonicity-new-voter", "one new voter"),
        ("participation", "one voter who abstains"),
    ],
)
def test_no_change_is_told_what_was_expected(axiom, change):
    rejects(violation(axiom) | {"elections": pair("a", "a")}, f"differ by just {change}")


def test_a_voter_who_adds_may_not_also_withdraw():
    for axiom in "candidate-monotonicity", "support-monotonicity":
        rejects(violation(axiom) | {"elections": pair("ad", "ab")}, "withdraws")


@pytest.mark.parametrize(
    ("before", "after", "some", "every"),
    [
        ("ab ac", "bc cd", True, True),
        ("ab bc", "bc cd", True, False),
        ("ab ac", "ab cd", True, False),
        ("ab bc", "ab bc", False, False),
        ("bc", "bc", False, False),
    ],
)
def test_one_bad_pair_is_not_enough(before, after, some, every):
    for ties, valid in ("some", some), ("all", every):
        axiom = "candidate-monotonicity-new-voter"
        document = compared(OUTSIDE, axiom, pair(None, "a"), [before, after], ties)
        assert checker.check(document).valid is valid


PARTS = [election(1, "abc", "a", "b"), election(1, "abc", "a", "c")]
UNION = election(1, "abc", "b", (2, "a"), "c")


@pytest.mark.parametrize(
    ("listed", "some", "every"),
    [
        (["a", "a", "b"], True, True),
        (["a", "a", "b c"], True, True),
        (["a", "a", "a b"], True, False),
        (["a", "a", "a"], False, False),
        (["a b", "a b", "c"], True, False),
        (["a b", "a b", "a"], True, False),
        (["a", "a c", "b"], True, False),
        (["a b", "a c", "a"], False, False),
        (["a", "b", "c"], False, False),
    ],
)
def test_consistency(listed, some, every):
    for ties, valid in ("some", some), ("all", every):
        document = compared(OUTSIDE, "consistency", [*PARTS, UNION], listed, ties)
        assert checker.check(document).valid is valid


def test_the_union_must_be_the_union():
    document = compared(OUTSIDE, "consistency", [*PARTS, UNION], ["a", "a", "b"])
    rejects(document | {"elections": [*PARTS, election(1, "abc", "a", "b", "c")]}, "union")
    for i in range(3):
        elections = [*PARTS, UNION]
        elections[i] = elections[i] | {"k": 2}
        rejects(document | {"elections": elections}, "differ in k")


ONE_MORE_SEAT = [election(k, "abc", (2, "a"), (3, "ac"), (3, "bc"), (2, "b")) for k in (1, 2)]
PAV = compared("pav", "committee-monotonicity", ONE_MORE_SEAT)
SIZES = "(k = 1, n = 10, m = 3) and (k = 2, n = 10, m = 3)"


def test_what_the_report_says():
    claim = "fails committee-monotonicity, however ties are broken, at " + SIZES
    assert tuple(accepts(PAV)) == (True, f"pav {claim}", True)
    some = accepts(PAV | {"ties": "some", "domain": "max-approvals=2"}).message
    assert some.endswith(f", for some outcome, at {SIZES}, in the domain max-approvals=2")
    outside = accepts(compared(OUTSIDE, PAV["axiom"], ONE_MORE_SEAT, ["c", "ab"]))
    assert outside.message.startswith(f"what is said to come from 'mine.py:rule' {claim}. Only")
    assert (outside.rule_checked, outside.unchecked) == (False, ("the rule's run",))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"rule": "av"}, "do not violate"),
        ({"rule": OUTSIDE}, '"outcomes" is missing'),
        ({"axiom": "mine.py:axiom"}, '"outcomes" is missing'),
        ({"outcomes": [[["c"]]]}, "one entry for each"),
        ({"outcomes": [[["a"]], [["a", "b"]]]}, "is not listed"),
        ({"outcomes": [[["c"]], [["a", "b"], ["a", "c"]]]}, "does not give"),
        ({"rule": OUTSIDE, "outcomes": [[["c"]], []]}, "one or more"),
        ({"rule": OUTSIDE, "outcomes": [[["c"]], 7]}, "one or more"),
        ({"rule": OUTSIDE, "outcomes": [[["c"], ["a", "c"]], [["a", "b"]]]}, "more than k"),
        ({"rule": OUTSIDE, "outcomes": [[["z"]], [["a", "b"]]]}, "does not belong"),
        ({"elections": ONE_MORE_SEAT[:1]}, "fewer than two"),
        ({"elections": ONE_MORE_SEAT[::-1]}, "does not grow"),
        ({"quota": "droop"}, "no quota"),
        ({"committee": ["c"]}, "do not belong"),
        ({"order": ["a", "c", "b"]}, "do not belong"),
        ({"version": 1}, "need version 2"),
    ],
)
def test_a_forged_comparison_is_rejected(change, cause):
    accepts(PAV | {"outcomes": [[["c"]], [["b", "a"]]], "quota": "hare"})
    rejects(PAV | change, cause)


def test_a_comparison_needs_its_elections():
    rejects(without(PAV, "elections"), '"elections" is missing')


def test_each_election_must_be_in_the_domain():
    document, good, bad = PAV | {"domain": "candidate-interval"}, list("acb"), list("abc")
    accepts(document | {"orders": [good, good]})
    for orders in [good, bad], [bad, good]:
        rejects(document | {"orders": orders}, "not in the domain")
    rejects(document, "not in the domain")
    rejects(document | {"orders": [good]}, "one entry for each")


def test_a_user_s_comparison_has_only_its_outcomes_checked():
    report = accepts(compared("pav", "function:f", ONE_MORE_SEAT, ["c", "ab"]))
    assert report.unchecked == ("the change between the elections", "the violation")
    assert report.message == (
        f"pav is said to fail 'function:f' at {SIZES}. "
        "Not checked: the change between the elections, the violation"
    )
    assert report.rule_checked
    rejects(compared("pav", "function:f", ONE_MORE_SEAT, ["c", "ac"]), "not listed")
    report = accepts(compared(OUTSIDE, "function:f", ONE_MORE_SEAT, ["a", "a"]))
    assert "the rule's run" in report.unchecked


def test_twins_give_the_verdict_that_all_outcomes_give():
    random, seen = Random(2), set()
    for _ in range(80):
        rule = random.choice(["sav", "cc", "minimax-av", "thiele:0,1"])
        k, rest = random.randint(1, 3), random_rows(random, "abcd", most=2)
        first, second = (random_rows(random, "abcd", [1], 1)[0] for _ in range(2))
        for axiom, elections in {
            "committee-monotonicity": [election(seats, "abcd", *rest) for seats in (k, k + 1)],
            "inclusion-strategyproofness": [election(k, "abcd", *rest, x) for x in (first, second)],
            "consistency": [election(k, "abcd", *x) for x in (rest, [first], [*rest, first])],
        }.items():
            plain = map(read_election, elections)
            listed = [list(map(list, outcomes(e, rule, e.candidates))) for e in plain]
            document = compared(rule, axiom, elections, ties=random.choice(["some", "all"]))
            right = checker.check(document | {"rule": OUTSIDE, "outcomes": listed}).valid
            assert checker.check(document).valid is right, document
            seen.add((axiom, right))
    assert len(seen) == 6


def test_twins_may_fall_either_way():
    """The liar gains a, but the tie may take her winner x and give her its twin y."""
    rest = (9, "xy"), (2, "a"), ("5/2", "b")
    elections = [election(2, "abxy", *rest, ballot) for ballot in ("axy", "a")]
    accepts(compared("cc", "cardinality-strategyproofness", elections))
    for ties in "some", "all":
        rejects(compared("cc", "inclusion-strategyproofness", elections, ties=ties), "not violate")


def test_the_book_s_counterexamples(data):
    book = json.loads((data / "book.json").read_text("utf-8"))
    assert len(book) >= 29
    for entry in book:
        accepts(HEAD | entry)
        before, after = entry["elections"]
        second_voter = [*after["ballots"], {"weight": 1, "approves": after["candidates"]}]
        rejects(HEAD | entry | {"elections": [before, after | {"ballots": second_voter}]}, "differ")
