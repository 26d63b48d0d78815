"""The checker's axioms on one committee: witnesses true and forged, and its own search."""

from fractions import Fraction
from functools import cache
from random import Random

import definitions
import pytest
from forging import OUTSIDE, accepts, election, group, random_written, rejects, sets, single

import ejrverify as ev
from ejrverify import checker
from ejrverify.checker.axioms import fails
from ejrverify.checker.document import read_election
from ejrverify.checker.quota import read_quota

GROUP_AXIOMS = ["jr", "pjr", "ejr", "ejr+", "pjr+", "fjr", "core", "fpjr", "sub-core", "ir"]


def largeness(quota, e):
    n = sum(e.weights)
    if quota == "droop":
        return lambda weight, ell: weight > ell * n / (e.k + 1)
    return lambda weight, ell: weight >= ell * Fraction(1 if quota == "hare" else quota) * n / e.k


def random_case(random):
    written = random_written(random, most=4)
    size = written["k"] - (random.random() < 0.4) * random.randint(1, written["k"])
    committee = frozenset(random.sample(written["candidates"], size))
    return written, committee, random.choice(["hare", "hare", "droop", "2/3", "5/4"])


@cache
def judged(axiom):
    random, found = Random(axiom), []
    for _ in range(60):
        written, committee, quota = random_case(random)
        e = read_election(written)
        same = ev.Election(list(e.voters()), e.k, written["candidates"])
        holds = definitions.holds(same, committee, axiom, largeness(quota, e))
        found.append((written, committee, quota, holds))
    return found


@pytest.mark.parametrize("axiom", GROUP_AXIOMS)
def test_the_search_for_a_violation_agrees_with_the_definition(axiom):
    for written, committee, quota, holds in judged(axiom):
        e = read_election(written)
        assert fails(e, axiom, committee, read_quota({"quota": quota}, e.k)) != holds, written
    assert {case[-1] for case in judged(axiom)} == {True, False}


def specified(axiom, ballots, committee, ell, wanted, winners, beta):
    """The table of docs/certificates.md: whether T fits, and who is in the group."""

    def u(ballot):
        return len(ballot & committee)

    def each(ballot):
        return wanted <= ballot and u(ballot) < ell

    def together(ballot):
        return wanted <= ballot and ballot & committee <= winners

    return {
        "jr": (len(wanted) >= ell == 1, each),
        "ejr": (len(wanted) >= ell, each),
        "ejr+": (wanted - committee, each),
        "pjr": (len(wanted) >= ell > len(winners), together),
        "pjr+": (wanted - committee and ell > len(winners), together),
        "fjr": (len(wanted) <= ell, lambda b: len(b & wanted) >= beta > u(b)),
        "core": (len(wanted) <= ell, lambda b: len(b & wanted) > u(b)),
        "fpjr": (
            len(wanted) <= ell and len(winners) < beta,
            lambda b: len(b & wanted) >= beta and b & committee <= winners,
        ),
        "sub-core": (
            len(wanted) <= ell,
            lambda b: b & committee <= wanted and b & wanted - committee,
        ),
        "ir": (len(wanted) >= ell and any(map(each, ballots)), lambda b: wanted <= b),
    }[axiom]


@cache
def witnesses(axiom):
    """Random witnesses that state their group's true weight, and whether each is valid."""
    random, found = Random(axiom), []
    while len(found) < 60:
        written, committee, quota = random_case(random)
        e = read_election(written)
        ell, beta = random.randint(0, e.k + 1), random.randint(0, 2)
        wanted = frozenset(c for c in written["candidates"] if random.random() < 0.4)
        winners = frozenset(c for c in sorted(committee) if random.random() < 0.5)
        fits, is_member = specified(axiom, e.ballots, committee, ell, wanted, winners, beta)
        weight = sum(w for w, ballot in e.voters() if is_member(ballot))
        demands = [1 <= ell <= e.k, bool(fits), largeness(quota, e)(weight, ell)]
        if sum(demands) == 3 or (sum(demands) == 2 and random.random() < 0.3):
            witness = group(ell, sorted(wanted), weight, winners=sorted(winners), beta=beta)
            document = single(OUTSIDE, axiom, written, sorted(committee), witness, quota=quota)
            found.append((document | {"version": 3}, all(demands)))
    return found


@pytest.mark.parametrize("axiom", GROUP_AXIOMS)
def test_a_witness_is_accepted_just_when_it_meets_each_demand(axiom):
    for document, valid in witnesses(axiom):
        assert checker.check(document).valid is valid, document
        if valid:
            rejects(document | {"witness": document["witness"] | {"weight": 99}}, "weighs")
    assert {valid for _, valid in witnesses(axiom)} == {True, False}


@pytest.mark.parametrize("axiom", ["pjr", "pjr+"])
def test_the_group_s_winners_are_found_if_missing_and_believed_if_given(axiom):
    written = election(3, "abcxy", (2, "bxy"), "ac")
    for winners in {}, {"winners": ["b"]}:
        accepts(single(OUTSIDE, axiom, written, "abc", group(2, "xy", 2, **winners)))
    for winners, cause in ("a", "weighs 0"), ("ab", "ell winners"), ("x", "does not belong"):
        witness = group(2, "xy", 2, winners=list(winners))
        rejects(single(OUTSIDE, axiom, written, "abc", witness), cause)


def test_beta_is_found_if_missing_and_believed_if_given():
    written = election(2, "abxy", "axy", "bxy")
    accepts(single(OUTSIDE, "fjr", written, "ab", group(2, "xy", 2)))
    rejects(single(OUTSIDE, "fjr", written, "ab", group(2, "xy", 2, beta=1)), "weighs 0")
    rejects(single(OUTSIDE, "fjr", written, "ab", group(2, "xy", 2, beta="2")), "wrong type")
    accepts(single(OUTSIDE, "fjr", election(2, "abxy", "x", "y"), "ab", group(2, "xy", 2)))


def test_what_a_witness_of_fpjr_may_leave_out():
    written = election(4, "abcdxy", "abcd", (2, "ax"), (2, "ay"))

    def document(**more):
        return single(OUTSIDE, "fpjr", written, "abcd", group(3, "axy", 4, **more), version=3)

    for more in {}, {"beta": 2}, {"beta": 2, "winners": ["a"]}:
        accepts(document(**more))
    rejects(document(winners=["a"]), 'no "beta"')
    rejects(document(beta=0), "not positive")
    rejects(document(beta=2, winners=["a", "b"]), "beta winners or more")
    rejects(document(beta=2, winners=["b"]), "weighs 0")
    rejects(document() | {"version": 2}, "version 2")


def test_a_winner_does_not_stand_in_for_its_twin_in_the_sub_core():
    e = read_election(election(2, "abxy", "ab", "ab"))
    assert fails(e, "sub-core", frozenset("bx"))
    e = read_election(election(3, "abcxy", (2, "abc"), "x"))
    assert fails(e, "sub-core", frozenset("cxy"))


def test_an_unapproved_winner_is_a_violation_only_with_k_approved_candidates():
    def document(ballot, winner):
        written = election(2, "abcd", ballot)
        return single(OUTSIDE, "weak-efficiency", written, "ac", {"winner": winner}, version=3)

    accepts(document("ab", "c"))
    for ballot, winner in ("a", "c"), ("ab", "a"), ("ab", "d"), ("ab", "z"):
        rejects(document(ballot, winner), "no unapproved winner")


def test_a_witness_names_only_candidates():
    written = election(1, "ab", "b")
    rejects(single(OUTSIDE, "core", written, "a", group(1, "z", 1)), "does not belong")
    rejects(single(OUTSIDE, "pareto", written, "a", {"committee": ["z"]}), "does not belong")


@pytest.mark.parametrize(
    ("quota", "weight", "valid"),
    [
        *[("hare", 6, True), ("hare", 5, False), (1, 6, True), ("1", 5, False)],
        *[("droop", 5, True), ("droop", 4, False), ("1/2", 3, True), ("1/2", 2, False)],
    ],
)
def test_the_edge_of_each_quota(quota, weight, valid):
    written = election(2, "abc", (12 - weight, "ab"), (weight, "c"))
    document = single("av", "jr", written, "ab", group(1, "c", weight), quota=quota)
    assert checker.check(document).valid is valid


def test_a_group_that_is_too_small_is_told_what_it_needs():
    document = single("av", "jr", election(2, "abc", (8, "ab"), (4, "c")), "ab", group(1, "c", 4))
    rejects(document, "weighs 4, and needs 6")
    rejects(document | {"quota": "droop"}, "weighs 4, and needs more than 4")


def test_pareto_agrees_with_the_definition():
    random, seen = Random(1), set()
    for _ in range(40):
        written, committee, _ = random_case(random)
        e, dominated = read_election(written), False
        for other in sets(e.candidates, len(committee)):
            pairs = [(len(b & other), len(b & committee)) for b in e.ballots]
            better = all(x >= y for x, y in pairs) and any(x != y for x, y in pairs)
            document = single(OUTSIDE, "pareto", written, committee, {"committee": list(other)})
            assert checker.check(document).valid is better, document
            dominated |= better
        assert fails(e, "pareto", committee) == dominated
        seen.add(dominated)
    assert seen == {True, False}


def test_a_larger_committee_does_not_dominate():
    document = single(OUTSIDE, "pareto", election(2, "ab", "ab"), "a", {"committee": ["a", "b"]})
    rejects(document, "another size")


UNPRICEABLE = election(2, "abcd", (2, "ab"), (3, "cd"))


def priced(committee="ab", written=UNPRICEABLE, **values):
    return single(OUTSIDE, "priceability", written, committee, {"values": values})


def test_values_that_rule_out_a_price_system():
    accepts(priced(a=-3, b=-3, c=2))
    accepts(priced(a=-3, b=-3, c=1, d=1))
    accepts(priced(a="-1/3", b="-1/3", c="1/2"))
    accepts(priced("a", election(1, "a", ""), a=-1))
    accepts(priced("a", a=-3, c=2))


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (priced(a=-3, b=-3, c=1), "do not rule out"),
        (priced(a=-4, b=-2, c=2), "do not rule out"),
        (priced(a=-1, b=-1, c=2), "do not rule out"),
        (priced(), "do not rule out"),
        (priced("", c=1), "do not rule out"),
        (priced("a", election(1, "ab", "ab"), a=-1), "do not rule out"),
        (priced("ab", election(2, "ab", "a", "b"), a=-2, b=1), "do not rule out"),
        (priced(a=-3, b=-3, c=3, d=-1), "loser's value"),
        (priced(a=-3, b=-3, c=2, z=0), "unknown candidate"),
        (priced(a=-3, b=-3, c=2.0), "exact"),
        (priced() | {"witness": {"values": []}}, "wrong type"),
    ],
)
def test_values_that_do_not(document, cause):
    rejects(document, cause)


def test_each_kind_of_outcome_needs_its_own_values():
    """Each outcome has one of the twins x, y and z, whom nobody approves."""
    written = election(3, "abxyz", "a", "b")
    document = priced("aby", written, y=-1) | {"rule": "av", "ties": "all"}
    accepts(document)

    def entry(committee, unapproved):
        return {"committee": list(committee), "witness": {"values": {unapproved: -1}}}

    document["rule"] = "thiele:0"
    others = [entry("axz", "z"), entry("byz", "y"), entry("xyz", "x")]
    accepts(document | {"others": others})
    rejects(document | {"others": others[1:]}, "has no witness")
    rejects(document | {"others": [entry("axz", "a"), *others[1:]]}, "do not rule out")
    rejects(document | {"others": {}}, "wrong type")
    accepts(document | {"others": {}, "ties": "some"})
