"""The changes and conditions of the axioms that compare elections, against the checker's."""

import re
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product

import pytest
from definitions import subsets
from forging import OUTSIDE, compared

import ejrverify as ev
from ejrverify import checker
from ejrverify.axioms import get_axiom
from ejrverify.axioms.catalogue import COMPARISONS
from ejrverify.axioms.comparisons import built_in, changes, external
from ejrverify.axioms.comparisons.comparison import Clash, lifted
from ejrverify.axioms.comparisons.pairs import Move, Side, VoterRow, aligned, elections_of, rows_of
from ejrverify.core.budget import time_limit
from ejrverify.core.errors import RuleError

S = frozenset
BALLOTS = list(map(S, subsets("abc", 0)))
NAMES = {"a": "Ann"}
VOTERS = [S("ab"), S("ab"), S("c"), S(), S("ab")]
ALL_CHANGES = [*changes.CHANGES.values(), changes.UNITING]
FIRST, SECOND, BOTH = Side.FIRST, Side.SECOND, Side.BOTH


def elect(*rows, k=2):
    return ev.Election(
        [(1, x) if isinstance(x, S) else (x[0], S(x[1])) for x in rows], k, list("abc")
    )


ELECTION = ev.Election(
    [(2, S("ab")), (1, S("c")), (1, S()), (1, S("ab"))], 2, list("abc"), names=NAMES
)


def everyone(old):
    return "abc"


def build(rows, k, like):
    return ev.Election([row[:2] for row in rows], k, like.candidates, names=like.names)


def pairs_by(change, election, pool=everyone, anonymous=True):
    return change.pairs(election, pool, anonymous, build)


def spelt(pair):
    return tuple((e.k, *e.voters()) for e in pair.elections)


def by_definition(change):
    """Every pair, as the voters of its elections in their order."""
    start = (2, *VOTERS)
    if change.extra_seats:
        return {(start, (3, *VOTERS))}
    if change.unites:
        parts = [set(part) for part in subsets(range(5)) if len(part) <= 2]
        sides = [
            [[b for i, b in enumerate(VOTERS) if (i in x) == y] for y in (1, 0)] for x in parts
        ]
        return {((2, *first), (2, *second), start) for first, second in sides}
    if change.name.startswith("new-voter"):
        added = [b for b in BALLOTS if len(b) == 1 or (b and change.name == "new-voter")]
        return {(start, (*start, b)) for b in added}
    replacements = {
        "abstain": lambda old: [[]],
        "another-ballot": lambda old: [[b] for b in BALLOTS if b != old],
        "add-approvals": lambda old: [[b] for b in BALLOTS if b > old],
        "add-approval": lambda old: [[old | {c}] for c in "abc" if c not in old],
    }[change.name]
    return {
        (start, (2, *VOTERS[:i], *new, *VOTERS[i + 1 :]))
        for i, old in enumerate(VOTERS)
        for new in replacements(old)
    }


def unordered(spelling):
    return tuple(S(Counter(election).items()) for election in spelling)


@pytest.mark.parametrize("change", ALL_CHANGES, ids=lambda change: change.name)
def test_every_way_to_make_a_change(change):
    right = by_definition(change)
    pairs = list(pairs_by(change, ELECTION, anonymous=False))
    assert set(map(spelt, pairs)) == right
    assert len(pairs) == len({pair.rows for pair in pairs})
    merged = [unordered(spelt(pair)) for pair in pairs_by(change, ELECTION)]
    assert Counter(merged) == Counter(set(map(unordered, right)))
    for pair in pairs:
        assert all(row.weight > 0 for row in pair.rows)
        assert all((e.candidates, e.name("a")) == (tuple("abc"), "Ann") for e in pair.elections)
        assert pair.after.n - pair.before.n == change.extra_voters or not change.extra_voters
        again = change.pair([VoterRow(0, S("b"), FIRST), *change.redrawn(pair)], 2, "abc", NAMES)
        assert (spelt(again), again.rows, again.move) == (spelt(pair), pair.rows, pair.move)
        assert {e.name("a") for e in again.elections} == {"Ann"}
        found = change.between(pair.elections)
        assert (found.elections, found.move) == (pair.elections, pair.move)
        assert spelt(change.pair(found.rows, 2, "abc"))[:2] == spelt(pair)[:2]
    assert change.extra_voters == change.name.startswith("new")
    assert change.voter is (None if change.unites or change.extra_seats else change)


def test_where_a_change_cannot_be_made():
    def pairs(change, election, pool=everyone):
        return list(pairs_by(change, election, pool))

    assert not pairs(changes.ONE_MORE_SEAT, elect(S("a"), k=3))
    assert not pairs(changes.ABSTAINING, elect(S("a")))
    assert len(pairs(changes.ABSTAINING, elect((Fraction(3, 2), "a"), (Fraction(1, 2), "b")))) == 1
    assert len(pairs(changes.ANOTHER_BALLOT, elect(S("a")))) == 7
    assert not pairs(changes.ABSTAINING, ELECTION, lambda old: "")
    assert len(pairs(changes.ABSTAINING, ELECTION, lambda old: old)) == 2
    assert len(pairs(changes.UNITING, elect((2, "a"), (Fraction(1, 2), "b")))) == 5
    assert len(pairs(changes.UNITING, elect((2, "a")))) == 1
    for change in changes.ABSTAINING, changes.UNITING:
        with pytest.raises(ev.Undecided), time_limit(0):
            pairs(change, ELECTION)


def test_rows_give_a_pair_only_if_they_are_just_the_change():
    other = VoterRow(1, S("c"))
    for change, old, new in product(ALL_CHANGES[1:-1], [None, S("a"), S("ab")], [None, *BALLOTS]):
        made = {pair.move for pair in pairs_by(change, elect(S("a"), S("ab")))}
        pair = change.pair([other, *Move(old, new).rows()], 2, "abc")
        assert (pair is not None) == (Move(old, new) in made)
    first, second = Move(S("a"), S("b")).rows()
    lie = changes.ANOTHER_BALLOT
    assert lie.pair([first, second], 2, "abc")
    for rows in [first, other, second], [first, second, second], Move(S("a"), S("b")).rows(2):
        assert lie.pair(rows, 2, "abc") is None
    assert changes.ABSTAINING.pair([first], 2, "abc") is None
    for rows, k in ([], 2), ([other], 3), ([other, first], 2):
        assert changes.ONE_MORE_SEAT.pair(rows, k, "abc") is None
    assert changes.ONE_MORE_SEAT.pair([other], 1, "cba").after.candidates == tuple("cba")
    for rows in [first], [first, second, other]:
        assert changes.UNITING.pair(rows, 2, "abc") is None


def test_her_two_ballots_are_brought_together():
    a, b, c = map(S, "abc")
    pair = changes.ANOTHER_BALLOT.between([elect(c, a, b), elect(c, b, S("ab"))])
    assert pair.rows == (VoterRow(1, c), *Move(a, S("ab")).rows(), VoterRow(1, b))


def test_two_elections_are_aligned_with_as_many_voters_in_both_as_can_be():
    a, b, c = map(S, "abc")
    before = elect((2, "a"), (1, "b"), (2, "c"), (2, "b"), (1, "a"), (1, "c"))
    after = elect((1, "a"), (3, "c"), (1, "ab"), (2, "b"), (1, "c"), (1, "b"), (1, "a"), (1, "c"))
    assert aligned(before, after) == (
        *(VoterRow(1, a), VoterRow(1, a, FIRST), VoterRow(1, b), VoterRow(2, c), VoterRow(1, b)),
        *(VoterRow(1, c, SECOND), VoterRow(1, S("ab"), SECOND), VoterRow(1, c, SECOND)),
        *(VoterRow(1, b), VoterRow(1, a), VoterRow(1, c)),
    )
    before, after = elect((1, "a"), (1, "b"), (2, "a")), elect((1, "c"), (1, "a"), (1, "c"))
    assert aligned(before, after) == (
        *(
            VoterRow(1, a),
            VoterRow(1, b, FIRST),
            VoterRow(2, a, FIRST),
            VoterRow(1, c, SECOND),
            VoterRow(1, c, SECOND),
        ),
    )
    assert (elections_of(before), rows_of(after)[1]) == ((before,), VoterRow(1, a))


@cache
def checker_s_verdict(name, elections, outcomes, ties):
    listed = [list(map(list, tied)) for tied in outcomes]
    document = compared(OUTSIDE, name, [e.to_json() for e in elections], ties=ties)
    return checker.check(document | {"outcomes": listed}).valid


TIED = [(S("a"),), (S("ab"),), (S("bc"),), (S("ac"), S("ab")), (S("bc"), S("ac"))]


@pytest.mark.parametrize("name", COMPARISONS)
def test_the_verdict_is_the_checker_s_and_the_pool_loses_no_violation(name):
    comparison, seen = get_axiom(name).comparison, set()
    election = elect((2, "c"), S("ab")) if comparison.change.voter else elect(S("a"), S("b"))
    pairs = list(pairs_by(comparison.change, election))
    for pair in pairs[:1] if comparison.change.unites else pairs[::3]:
        for outcomes in product(TIED, repeat=len(pair.elections)):
            for ties in "some", "all":
                found = comparison.verdict(pair, outcomes, ties)
                assert bool(found) == checker_s_verdict(name, pair.elections, outcomes, ties)
                seen.add(bool(found))
                if not found:
                    continue
                assert all(c in tied for c, tied in zip(found, outcomes, strict=True))
                if comparison.violates:
                    assert comparison.violates(pair.move, *found)
                    changed = (pair.old or S()) ^ (pair.new or S())
                    assert changed <= set(comparison.pool(election, outcomes[0])(pair.old))
                else:
                    assert found[0] not in outcomes[2] or found[2] not in S(outcomes[0]) & S(
                        outcomes[1]
                    )
    assert seen == {True, False}


def test_the_pool_holds_only_what_can_matter_the_likeliest_first():
    def pool(name, old, *outcomes):
        found = get_axiom(name).comparison.pool(ELECTION, tuple(map(S, outcomes)))
        return "".join(found(old and S(old)))

    assert pool("support-monotonicity-new-voter", None, "c", "b") == "bc"
    assert pool("participation", "ab", "ab") == ""
    assert pool("participation", "bc", "c") == "cba"
    assert pool("participation", "b", "c") == "bca"
    assert pool("committee-monotonicity", None, "c") == "cab"


def test_the_committees_that_are_shown():
    def bad(*pairs):
        return lambda w, v: w + v in pairs

    outcomes = ["abc", "xyz"]
    assert lifted(lambda w, v: True, outcomes, "all") == ("a", "x")
    assert lifted(bad("bx", "by", "bz"), outcomes, "some") == ("b", "x")
    assert lifted(bad("ay", "by", "cy"), outcomes, "some") == ("a", "y")
    for outcomes in ["a", ""], ["", "x"]:
        with pytest.raises(ev.Undecided), time_limit(0):
            lifted(bad(), outcomes, "some")
    verdict = get_axiom("consistency").comparison.verdict
    assert verdict(None, ["dabc", "abc", "ae"], "some") == ("b", "b", "e")
    assert verdict(None, ["dab", "ab", "abef"], "some") == ("a", "a", "e")
    assert verdict(None, ["abc", "abc", "ab"], "some") == ("c", "c", "a")


@pytest.mark.parametrize(
    ("name", "old", "new", "committees", "when", "complaint"),
    [
        (
            "committee-monotonicity",
            None,
            None,
            "ab ac",
            "k grows from 2 to 3",
            "b is elected before the change, but not after it",
        ),
        (
            "support-monotonicity",
            "c",
            "bc",
            "ab c",
            "a voter who approves {c} adds {b}",
            "b is elected before the change, but not after it",
        ),
        (
            "candidate-monotonicity-new-voter",
            None,
            "b",
            "ab c",
            "a new voter approves {b}",
            "b is elected before the change, but not after it",
        ),
        (
            "inclusion-strategyproofness",
            "ab",
            "c",
            "ac ab",
            "a voter who approves {Ann, b} reports {c}",
            "the winners whom she truly approves go from 1, {Ann}, to 2, {Ann, b}",
        ),
        (
            "participation",
            "c",
            None,
            "ab bc",
            "a voter who approves {c} abstains",
            "the winners whom she truly approves go from 0, {}, to 1, {c}",
        ),
        (
            "consistency",
            None,
            None,
            "ab ab bc",
            "the two electorates unite",
            "{Ann, b} is an outcome of both electorates, but not of their union",
        ),
    ],
)
def test_a_violation_in_words(name, old, new, committees, when, complaint):
    axiom, move = get_axiom(name), Move(*(x if x is None else S(x) for x in (old, new)))
    change, committees = axiom.comparison.change, tuple(map(S, committees.split()))
    pair = next(pair for pair in pairs_by(change, ELECTION) if pair.move == move)
    clash = Clash(pair, tuple((c,) for c in committees), committees)
    assert (change.words(pair), axiom.complaint(ELECTION, clash)) == (when, complaint)
    assert clash.to_json() == {
        "elections": [election.to_json() for election in pair.elections],
        "outcomes": [[sorted(c)] for c in committees],
    }


def test_a_union_with_an_outcome_too_many_in_words():
    clash = Clash(None, ((), (), (S("b"), S("c"))), (S("b"), S("b"), S("c")))
    assert get_axiom("consistency").complaint(ELECTION, clash) == (
        "{b} is an outcome of both electorates, but their union also has the outcome {c}, "
        "which they do not share"
    )


def test_the_earliest_lost_winner_is_named():
    clash = Clash(next(pairs_by(changes.ONE_MORE_SEAT, ELECTION)), (), (S("bc"), S("a")))
    assert get_axiom("committee-monotonicity").complaint(ELECTION, clash).startswith("b is")


def test_long_sets_are_shown_whole():
    names = [f"c{i}" for i in range(200)]
    election = ev.Election([(2, names)], 200, names)
    pair = next(pairs_by(changes.ABSTAINING, election))
    words = get_axiom("participation").complaint(election, Clash(pair, (), (S(), S(names))))
    for text in words, changes.ABSTAINING.words(pair):
        assert ", ".join(names) in text


def test_an_axiom_is_built_from_its_parts():
    made = built_in._monotonicity("name", changes.ADDING_ONE, "label", "summary", "weaker")
    assert (made.name, made.label, made.summary) == ("name", "label", "summary")
    assert (made.implies, made.comparison.change) == (("weaker",), changes.ADDING_ONE)
    same = get_axiom("candidate-monotonicity")
    assert made.complaint is same.complaint
    assert made.comparison.violates is same.comparison.violates
    assert made.comparison.reach is same.comparison.reach
    pair = next(pairs_by(changes.ADDING_ONE, elect(S("b"))))
    assert made.comparison.verdict(pair, [(S("a"),), (S("b"),)], "all")
    with pytest.raises(ev.InputError, match=r"name compares elections.*check --rule"):
        made(ELECTION, ["a"])


def stays(pair, before, after):
    return pair.before.k < pair.after.k and before <= after


def test_a_user_s_condition():
    axiom = external.comparison("one-more-seat")(stays)
    assert (axiom.name, axiom.label, axiom.own_code) == ("function:stays", "function:stays", False)
    pair = next(pairs_by(axiom.comparison.change, ELECTION))
    clash = Clash(pair, (), (S("a"), S("b")))
    assert axiom.complaint(ELECTION, clash) == "the axiom's function returns False"
    outcomes = [(S("a"),), (S("ab"), S("b"))]
    assert axiom.comparison.verdict(pair, outcomes, "all") is None
    assert axiom.comparison.verdict(pair, outcomes, "some") == (S("a"), S("b"))
    with pytest.raises(RuleError, match="the axiom function:") as caught:
        external.comparison("abstain", lambda *_: 1 / 0).comparison.verdict(pair, outcomes, "all")
    assert caught.value.election is ELECTION
    for arguments in ["abstian"], [[]], ["abstain", 7]:
        with pytest.raises(ev.InputError, match=re.escape(str(arguments[-1]))):
            external.comparison(*arguments)
    saved = external.known_by_name("x.py:f")
    assert (saved.name, saved.comparison.change.name) == ("x.py:f", "x.py:f")
    assert saved.comparison.verdict(pair, outcomes, "all") == (S("a"), S("ab"))
    assert saved.comparison.change.words(pair) == "the election is changed"
    for method, arguments in ("pairs", [ELECTION, everyone, True, build]), ("pair", [[], 1, "a"]):
        with pytest.raises(NotImplementedError):
            getattr(saved.comparison.change, method)(*arguments)


def pairs_of(function):
    change = external.comparison(function, stays).comparison.change
    return change, list(pairs_by(change, ELECTION))


def test_a_user_s_change():
    def grow(election):
        return election.with_k(3)

    for function in lambda election: [grow(election)], grow:
        change, (pair,) = pairs_of(function)
        assert (pair.before, pair.after.k) == (ELECTION, 3)
    assert change.name == "function:grow"
    again = change.pair([VoterRow(0, S("b")), *change.redrawn(pair)], 2, "abc", NAMES)
    assert (again, again.name("a")) == (ELECTION, "Ann")
    assert change.pair([VoterRow(0, S("b"))], 2, "abc") is None
    _, (pair,) = pairs_of(lambda election: elect(S("b")))
    assert change.redrawn(pair) == rows_of(ELECTION)
    assert change.pair([VoterRow(1, S("b"))], 1, "cb").candidates == ("c", "b")


def fail(error):
    def change(election):
        raise error

    return change


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda election: 7, "gave 7"),
        (lambda election: ev.Election([(1, ["a"])]), "not an Election with a k"),
        (fail(KeyError()), "raised KeyError"),
        (fail(SystemExit()), "raised SystemExit"),
        (fail(RuleError("passed on", ELECTION)), "^passed on"),
    ],
)
def test_a_user_s_change_that_fails(function, cause):
    with pytest.raises(RuleError, match=cause) as caught:
        pairs_of(function)
    assert caught.value.election is ELECTION


def test_a_change_that_fails_once_time_is_up_is_undecided():
    with pytest.raises(ev.Undecided), time_limit(0):
        pairs_of(fail(KeyError()))
