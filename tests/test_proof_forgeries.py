"""Each demand on a proof, a bound or a smallest example rejects a forgery."""

import copy
import json
from fractions import Fraction
from functools import cache

import pytest
from helpers import ROOT

import ejrverify as ev
from ejrverify.checker import clock
from ejrverify.checker.proofs import tree
from ejrverify.checker.proofs.deviations import Deviation
from ejrverify.checker.proofs.program import Claim, Program
from ejrverify.core.quota import parse_quota
from ejrverify.prover.forest import Forest
from ejrverify.prover.reach import claim_of, provable
from ejrverify.questions.question import ask

HEAD = {"format": "ejrverify-certificate", "version": 2}


@cache
def _found(rule, axiom, k, quota, ties, max_voters):
    forest = Forest(claim_of(provable(rule, axiom, k, quota, ties), k, max_voters))
    for _ in forest.explore():
        pass
    return forest.entries


def proof(rule, axiom, k, **more):
    """Straight from the finder, which has not asked the checker."""
    options = more.get("quota", "hare"), more.get("ties", "some"), more.get("max_voters")
    cases = copy.deepcopy(_found(rule, axiom, k, *options))
    return {**HEAD, "kind": "proof", "rule": rule, "axiom": axiom, "k": k, **more, "cases": cases}


def stored(name):
    return json.loads((ROOT / "proofs" / "certificates" / f"{name}.json").read_text("utf-8"))


def by_hand(rule, k, *trees, **more):
    """A proof of JR, whose cases differ only in p."""
    cases = [{"ell": 1, "p": p, **tree} for p, tree in enumerate(trees)]
    return {**HEAD, "kind": "proof", "rule": rule, "axiom": "jr", "k": k, **more, "cases": cases}


def leaf(**multipliers):
    names = {name.replace("_", ".").replace("plus", "+"): y for name, y in multipliers.items()}
    return {"multipliers": names}


def accepted(document):
    report = ev.verify(document)
    assert report.valid is True and report.rule_checked is True, report
    return report.message


def refused(document, cause):
    report = ev.verify(document)
    assert report.valid is False and cause in report.message, report


# ---- What is claimed


def test_the_report_says_what_was_proved():
    assert accepted(stored("phragmen-stv_ejr_k2")) == (
        "phragmen-stv satisfies EJR in every election with k = 2, under every tie-breaking "
        "(cases: 6, leaves: 6)"
    )
    assert accepted(proof("hare-av", "pjr", 2, quota="3/2", ties="all", max_voters=1)).startswith(
        "hare-av satisfies PJR under the quota 3/2 of n/k in every election with k = 2 and at most "
        "1 whole voters, under some tie-breaking (cases: 9,"
    )


@pytest.mark.parametrize(
    ("true", "stronger"),
    [
        (("seq-cc", "jr", 3, {}), {"axiom": "ejr"}),
        (("av", "jr", 1, {}), {"k": 2}),
        (("seq-pav", "jr", 3, {}), {"quota": "droop"}),
        (("seq-pav", "jr", 3, {"quota": "5/6"}), {"axiom": "ejr+"}),
        (("seq-pav", "jr", 3, {"quota": "9000000001/11000000000"}), {"quota": "9/11"}),
        (("pav", "core", 2, {"quota": "droop"}), {"quota": "2/3"}),
        (("pav", "fjr", 2, {}), {"rule": "thiele:1,1"}),
        (("seq-phragmen", "pjr+", 2, {"quota": "droop"}), {"quota": "2/3"}),
        (("seq-pav", "jr", 2, {}), {"rule": "av"}),
        (("av", "jr", 2, {"max_voters": 1}), {"max_voters": 2}),
        (("av", "jr", 2, {"max_voters": 1}), {"max_voters": None}),
        (("hare-av", "pjr", 2, {"ties": "all"}), {"ties": "some"}),
        (("greedy-monroe", "pjr", 2, {"ties": "all", "max_voters": 1}), {"ties": None}),
    ],
)
def test_a_proof_is_refused_for_a_stronger_claim_that_is_false(true, stronger):
    *statement, options = true
    document = proof(*statement, **options)
    accepted(document)
    forged = {key: value for key, value in (document | stronger).items() if value is not None}
    assert ev.verify(forged).valid is False


def test_the_total_weight_counts_in_a_leaf():
    """The weights add up to k, so `N+` alone is no contradiction."""
    forged = by_hand("seq-pav", 6, {"box": [], "tree": leaf(Nplus=1)})
    refused(forged | {"version": 1}, "no contradiction")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"kind": "theorem"}, "kind 'theorem' is unknown"),
        ({"domain": "party-list"}, "do not belong"),
        ({"rule": "rev-seq-pav"}, "no proofs for the rule"),
        ({"rule": "sav"}, "no proofs for the rule"),
        ({"axiom": "priceability"}, "no proofs for the axiom"),
        ({"k": 0}, "k is not between"),
        ({"k": -1, "quota": "droop"}, "k is not between"),
        ({"k": 11}, "k is not between"),
        ({"k": 10, "cases": []}, "ell = 1, p = 0 is missing"),
        ({"ties": "first"}, '"ties" is neither'),
        ({"max_voters": 0}, "not positive"),
        ({"max_voters": "3"}, "wrong type"),
        ({"quota": 0}, "not positive"),
        ({"cases": {}}, "not a list of objects"),
        ({"cases": [[]]}, "not a list of objects"),
        ({"cases": [{"ell": True, "p": 0}]}, "is missing"),
        ({"cases": [{"ell": 1, "p": 0}]}, "in the case ell = 1, p = 0: nothing covers n = 1"),
        ({"cases": [{"ell": 1, "p": 0, "tree": []}]}, "no object"),
        ({"cases": [{"ell": 1, "p": 0, "voters": {}}]}, "wrong type"),
    ],
)
def test_a_malformed_claim_is_refused(change, cause):
    refused(proof("seq-pav", "jr", 2) | change, cause)


@pytest.mark.parametrize("axiom", ["ejr", "pjr", "fjr"])
def test_every_case_is_needed_once(axiom):
    document = proof("seq-pav", axiom, 2)
    cases = document["cases"]
    accepted(document | {"cases": cases[::-1]})
    for i in range(len(cases)):
        refused(document | {"cases": [*cases[:i], cases[i - 1], *cases[i + 1 :]]}, "is missing")
    refused(document | {"cases": [*cases, cases[0]]}, "is repeated")


def test_version_1_keeps_its_meaning():
    document = stored("seq-phragmen_ejr_k2")
    document["cases"][0] |= {"voters": None, "winners": [1]}
    assert "under every tie-breaking" in accepted(document | {"ties": "all", "remark": 1})
    refused(document | {"kind": "bound"}, "unknown in version 1")
    refused(document | {"max_voters": 3}, "need version 2")
    refused(proof("pav", "jr", 2) | {"version": 1}, "version 1 has no proofs for the rule")
    refused(document | {"axiom": "pjr"}, "version 1 has no proofs for the axiom")
    for box in [[0, 1]], [[0, 1]] * 3, [[0, 1], [0, "1/2"]], [[0, 1], 1]:
        document["cases"][1]["box"] = box
        refused(document, "the box is not")


def test_running_out_of_time_is_undecided():
    """Each loop that a small file can make long looks at the clock before anything else."""
    assert ev.verify(by_hand("av", 1), budget=0).valid is None
    claim = Claim("av", "jr", 1, Fraction(1), False, "some", None)
    program = Program(claim, Deviation(1, {}, 1, {0: 1}), 1, False)
    for loop in (
        lambda: next(program.rivals(1)),
        lambda: tree.check_tree(program, {}),
        lambda: tree._check_leaf(program, {"X": 1}, [], {}),
    ):
        with pytest.raises(clock.OutOfTime), clock.time_limit(-1):
            loop()


# ---- Trees

#: With one seat the group is everyone and approves no winner, so the loser has more votes.
AV_LEAF = leaf(G=2, B1_0=1)


def test_multipliers():
    accepted(by_hand("av", 1, {"tree": leaf(G="1/3", B1_0="1/6", Nplus=0)}))
    for multipliers, cause in [
        ({}, "no contradiction"),
        ({"G": 1}, "no contradiction"),
        ({"B1.0": 1}, "no contradiction"),
        ({"G": 2, "B1.0": 1, "N+": "-1/2"}, "is negative"),
        ({"G": 2, "B1.0": 1, "B1.1": 0}, "no row 'B1.1'"),
        ({"G": 2.0, "B1.0": 1}, "not an exact number"),
        ({"G": 2, "B1.0": True}, "not an exact number"),
    ]:
        refused(by_hand("av", 1, {"tree": {"multipliers": multipliers}}), cause)


def test_a_tie_contradicts_only_a_strict_group_that_takes_part():
    tight = {"tree": leaf(G="1/2", B1_0="1/4")}
    accepted(by_hand("av", 1, tight, quota="droop"))
    refused(by_hand("av", 1, tight, quota="1/2"), "no contradiction")
    refused(by_hand("av", 1, {"tree": leaf(G=0, Nplus=1)}, quota="droop"), "no contradiction")
    refused(by_hand("av", 1, {"tree": leaf(G=1)}, quota="droop"), "no contradiction")
    # Whole voters round the group up instead, and then a tie is none.
    whole = by_hand("av", 1, {"voters": [leaf(G=1)]}, quota="droop", max_voters=1)
    refused(whole, "no contradiction")


def branched(document):
    return next(case["tree"] for case in document["cases"] if "split" in case["tree"])


@pytest.mark.parametrize("name", ["phragmen-stv_ejr_k3", "seq-phragmen_ejr_k3"])
def test_a_split_of_a_factor(name):
    assert accepted(stored(name)).endswith(f"leaves: {str(stored(name)).count('multipliers')})")
    split = branched(stored(name))
    for change, cause in [
        ({"above": None}, "wrong type"),
        ({"below": None}, "wrong type"),
        ({"below": split["above"], "above": split["below"]}, ""),
        ({"at": 0}, "outside its box"),
        ({"at": 1}, "outside its box"),
        ({"split": 0}, "names no factor"),
        ({"split": 4}, "names no factor"),
    ]:
        document = stored(name)
        branched(document).update(change)
        refused(document, cause)


def around(split, node):
    return split | {"below": node, "above": node}


def test_each_half_of_a_box_is_exact():
    """With one seat, seq-Phragmén's winner has all voters at most, so its factor is at least 1."""

    def halved(at, below, above):
        split = {"split": 1, "at": at, "below": below, "above": above}
        return by_hand("seq-phragmen", 1, {"tree": split}, quota="3/4")

    too_soon = {"multipliers": {"Q1+": 1}}
    anywhere = _found("seq-phragmen", "jr", 1, "3/4", "some", None)[0]["tree"]
    accepted(halved("99/100", too_soon, anywhere))
    refused(halved(1, too_soon, anywhere), "no contradiction")
    refused(halved("99/100", anywhere, too_soon), "no contradiction")
    # What counts against a product counts only with the least factor.
    too_late = leaf(B1_0="1/2", G="1/2")
    refused(by_hand("seq-phragmen", 1, {"tree": too_late}, quota=2), "no contradiction")
    split = {"split": 1, "at": "1/100", "below": too_soon, "above": too_late}
    accepted(by_hand("seq-phragmen", 1, {"tree": split}, quota=2))


def test_whole_voters_keep_no_common_share_so_no_factor_is_split():
    document = proof("hare-av", "jr", 1)
    document["cases"][1]["tree"] = around({"split": 1, "at": "1/2"}, document["cases"][1]["tree"])
    refused(document, "names no factor")


def count(j=0, yes=1, no=0, at=0):
    return {"count": j, "with": yes, "without": no, "at": at}


def two_voters(root):
    return by_hand("av", 1, {"voters": [AV_LEAF, root]}, max_voters=2)


def test_a_split_of_a_count():
    """Both voters must be in the group, and there are no more than two."""
    too_few, too_many = leaf(G=1, C1=1), leaf(C1=1)
    assert "leaves: 3" in accepted(two_voters(count(at=1) | {"below": too_few, "above": AV_LEAF}))
    refused(two_voters(count(at=2) | {"below": too_few, "above": AV_LEAF}), "no contradiction")
    refused(two_voters(count(at=2) | {"below": leaf(G=2, C1=1), "above": AV_LEAF}), "contradiction")
    accepted(two_voters(count(at=2) | {"below": AV_LEAF, "above": too_many}))
    refused(two_voters(count(at=1) | {"below": AV_LEAF, "above": too_many}), "no contradiction")
    # Nobody is outside the group, but not so for all voters, or for those without the winner.
    halves = {"below": AV_LEAF, "above": leaf(G=1, C1=1)}
    accepted(two_voters(count(yes=0, no=1) | halves))
    accepted(two_voters(count(yes=2) | halves))
    refused(two_voters(count(yes=0) | halves), "no contradiction")
    refused(two_voters(count(yes=0, no=2) | halves), "no contradiction")


def test_the_rows_of_counts_are_numbered_along_the_path():
    inner = count(at=1) | {"below": leaf(G=1, C2=1), "above": AV_LEAF}
    accepted(two_voters(count(at=2) | {"below": inner, "above": leaf(C1=1)}))
    inner = around(count(at=1), leaf(C1=1))
    accepted(two_voters(count(at=2) | {"below": AV_LEAF, "above": inner}))
    refused(two_voters(count(at=2) | {"below": inner, "above": leaf(C1=1)}), "no contradiction")
    refused(two_voters(leaf(C1=1)), "no row 'C1'")


def test_a_split_keeps_what_the_splits_above_it_say():
    def document(root):
        return by_hand("seq-phragmen", 1, {"voters": [root]}, max_voters=1)

    halving, too_soon = {"split": 1, "at": "1/2"}, {"multipliers": {"Q1+": 1}}
    anywhere = _found("seq-phragmen", "jr", 1, "hare", "some", None)[0]["tree"]
    accepted(document(count(at=1) | {"below": anywhere, "above": around(halving, leaf(C1=1))}))
    accepted(document(halving | {"below": around(count(), too_soon), "above": anywhere}))


def test_a_node_with_multipliers_is_a_leaf_and_an_empty_one_is_nothing():
    accepted(two_voters(AV_LEAF | count()))
    refused(two_voters({}), '"multipliers" is missing')


def test_only_whole_voters_are_counted():
    refused(by_hand("av", 1, {"tree": around(count(), AV_LEAF)}), "counts no whole voters")
    refused(two_voters(around(count(j=1), AV_LEAF)), "counts no whole voters")
    refused(two_voters(around(count(yes=3), AV_LEAF)), "counts no whole voters")
    refused(two_voters(around(count(at="1/2"), AV_LEAF)), "wrong type")
    for rule, keeps_whole_voters in ("hare-av", True), ("phragmen-stv", False):
        trees = [
            {"voters": [around(count(), AV_LEAF)]},
            {"voters": [around(count(j=1, yes=2), AV_LEAF)]},
        ]
        assert ev.verify(by_hand(rule, 1, *trees, max_voters=1)).valid is keeps_whole_voters


def test_every_number_of_voters_is_covered():
    accepted(by_hand("av", 1, {"voters": [AV_LEAF], "tree": AV_LEAF}))
    accepted(by_hand("av", 1, {"voters": [AV_LEAF] * 2}, max_voters=1))
    refused(by_hand("av", 1, {"voters": [AV_LEAF]}), "nothing covers n = 2")
    refused(by_hand("av", 1, {"voters": [AV_LEAF]}, max_voters=2), "nothing covers n = 2")
    refused(by_hand("av", 1, {"voters": [AV_LEAF], "tree": leaf()}, max_voters=2), "contradiction")
    refused(by_hand("av", 1, {"voters": [leaf()], "tree": AV_LEAF}), "no contradiction")
    # One voter is too few for this quota, and three are not. Nor is a weight.
    rounded = {"voters": [AV_LEAF], "tree": AV_LEAF}
    refused(by_hand("av", 1, rounded, quota="1/3"), "no contradiction")
    accepted(by_hand("av", 1, rounded, quota="1/3", max_voters=1))
    refused(by_hand("av", 1, {"voters": [AV_LEAF] * 2}, quota="1/3", max_voters=2), "contradiction")


def test_a_tree_for_many_whole_voters_needs_that_many():
    document = proof("hare-av", "jr", 2)
    accepted(document)
    max(document["cases"], key=lambda case: len(case.get("voters", ())))["voters"].pop()
    refused(document, "no contradiction")


# ---- Bounds


def bound(**changes):
    """Of two equal parties, one gets no seat."""
    ballots = [{"weight": 1, "approves": [c]} for c in "ab"]
    return {
        **{**HEAD, "kind": "bound", "rule": "av", "axiom": "jr", "k": 1},
        **{"lower": "1/2", "upper": "1/2", "cases": [{"ell": 1, "p": 0, "tree": AV_LEAF}]},
        "election": {"k": 1, "candidates": ["a", "b"], "ballots": ballots},
        "committee": ["a"],
        "witness": {"ell": 1, "candidates": ["b"], "weight": 1},
        **changes,
    }


def test_a_bound():
    accepted(bound())
    assert accepted(bound(lower="1/3", upper=1)) == (
        "with k = 1, av satisfies JR for every quota above 1 of n/k, and an outcome fails it at 1/3"
    )
    refused(bound(lower="2/3", upper="2/3"), "the group weighs")
    refused(bound(lower="1/3", upper="1/3"), "no contradiction")
    refused(bound(lower="2/3"), "is above the upper")
    refused(bound(lower=0), "not positive")
    refused(bound(lower="hare"), "not an exact number")
    refused(bound(k=2), "does not have k seats")
    eleven = ev.Election([(1, [c]) for c in "abcdefghijkl"], 11).to_json()
    large = {"k": 11, "election": eleven, "committee": list("acdefghijkl")}
    refused(bound(**large), "k is not between")
    refused(bound(max_voters=1), "do not belong")
    refused(bound(rule="mine.py:rule"), "no proofs for the rule")
    refused(bound(cases=[{"ell": 1, "p": 0, "voters": [AV_LEAF]}]), "nothing covers n = 2")


# ---- Smallest counterexamples


def smallest(ballots=((1, "ab"), (1, "c")), quota="hare", **proofs):
    """AV can elect a and b, although half of the voters want c."""
    election = ev.Election([(weight, list(b)) for weight, b in ballots], 2, ["a", "b", "c"])
    document = ask("av", "jr", quota=parse_quota(quota)).decide(election, 0).to_json()
    return document | {"version": 2, "kind": "smallest", **proofs}


FOR_ONE = [{"ell": 1, "p": 0, "tree": AV_LEAF}]


def test_the_fewest_seats():
    message = accepted(smallest(fewer_seats=[FOR_ONE]))
    assert message.endswith("k = 2, n = 2, m = 3; no counterexample has fewer seats")
    accepted(smallest(quota="droop", fewer_seats=[FOR_ONE]))
    refused(smallest(), "there is no proof")
    refused(smallest(fewer_seats=[]), "one proof for each smaller k")
    refused(smallest(fewer_seats=[FOR_ONE] * 2), "one proof for each smaller k")
    refused(smallest(fewer_seats=[[{"ell": 1, "p": 0, "voters": [AV_LEAF]}]]), "nothing covers")
    refused(smallest(quota="1/2 n/k", fewer_seats=[FOR_ONE]), "no contradiction")
    refused(smallest(fewer_seats=[FOR_ONE], committee=["a", "c"]), "weighs")
    refused(smallest(fewer_seats=[FOR_ONE], domain="mine.py:domain"), "cannot be checked in full")


def test_the_fewest_voters():
    cases = proof("av", "jr", 2, max_voters=1)["cases"]
    message = accepted(smallest(fewer_voters=cases))
    assert message.endswith("m = 3; no counterexample with k = 2 has fewer whole voters")
    assert accepted(smallest(fewer_voters=cases, fewer_seats=[FOR_ONE])).count(";") == 2
    refused(smallest(fewer_voters=[]), "is missing")
    refused(smallest([(2, "ab"), (2, "c")], fewer_voters=cases), "nothing covers n = 2")
    halves = [(Fraction(1, 2), "ab"), (Fraction(1, 2), "c")]
    refused(smallest(halves, fewer_voters=cases), "not whole")


def test_the_proofs_below_have_the_example_s_ties():
    parties = ev.Election([(1, [c]) for c in "abc"], 2)
    found = ask("hare-av", "jr", "all", quota="2/3").decide(parties, 10)
    favoured = {"voters": [leaf(G=4, T1_0=1)], "tree": AV_LEAF}
    cases = [{"ell": 1, "p": p, **favoured} for p in (0, 1)]
    document = found.to_json() | {"version": 2, "kind": "smallest", "fewer_seats": [cases]}
    accepted(document)
    refused(document | {"ties": "some"}, "no row 'T1.0'")


def test_one_seat_and_one_voter_are_the_fewest_without_a_proof():
    example = {key: bound()[key] for key in ("rule", "axiom", "election", "committee", "witness")}
    accepted(
        HEAD | example | {"kind": "smallest", "ties": "some", "quota": "1/2", "fewer_seats": []}
    )
    election = ev.Election([(1, ["a", "c"])], 2, ["a", "b", "c"])
    document = ask("hare-av", "pjr").decide(election, 0).to_json()
    accepted(document | {"version": 2, "kind": "smallest", "fewer_voters": []})
