"""The checker's rules: against the package or the bare definition, and with and without twins."""

from fractions import Fraction
from functools import cache, partial
from itertools import product
from random import Random

import pytest
from forging import accepts, election, group, random_written, rejects, sets, single

import ejrverify as ev
from ejrverify.checker.document import Invalid, read_election
from ejrverify.checker.outcomes import leading_outcomes, outcomes
from ejrverify.checker.rules import RULES, ejr_exact
from ejrverify.checker.statement import RULES_OF_VERSION_1
from ejrverify.checker.thiele import NAMED
from ejrverify.checker.twins import splits

WHOLE_VOTES = ("hare-av", "greedy-monroe", "monroe")


def best(options, score):
    scores = {option: score(option) for option in options}
    return {option for option in scores if scores[option] == max(scores.values())}


def optimal(score, e):
    return best(sets(e.candidates, e.k), partial(score, e))


def adding(score, e):
    found = {frozenset()}
    for _ in range(e.k):
        steps = ([w | {c} for c in e.candidates - w] for w in found)
        found = set().union(*(best(step, partial(score, e)) for step in steps))
    return found


def removing(score, e):
    found = {e.candidates}
    for _ in range(len(e.candidates) - e.k):
        found = set().union(*(best([w - {c} for c in w], partial(score, e)) for w in found))
    return found


def thiele(*worth):
    worth = list(map(Fraction, worth))
    return lambda e, winners: sum(w * sum(worth[: len(b & winners)]) for w, b in e.voters())


def satisfaction(e, winners):
    return sum(w * len(b & winners) / len(b) for w, b in e.voters() if b)


def nearness(e, winners):
    return -max(len(b - winners) + len(winners - b) for b in e.ballots)


def monroe(e, winners):
    voters = [ballot for weight, ballot in e.voters() for _ in range(int(weight))]
    return max(
        sum(c in ballot for c, ballot in zip(assigned, voters, strict=True))
        for assigned in product(winners, repeat=len(voters))
        if all(abs(assigned.count(c) * e.k - len(voters)) < e.k for c in winners)
    )


def gjcr(e, winners=frozenset(), ell=None):
    ell = e.k if ell is None else ell
    if ell == 0:
        return {winners}

    def weight(c):
        return sum(w for w, b in e.voters() if c in b and len(b & winners) < ell)

    able = [c for c in e.candidates - winners if weight(c) >= ell * e.quota]
    if not able:
        return gjcr(e, winners, ell - 1)
    return set().union(*(gjcr(e, winners | {c}, ell) for c in best(able, weight)))


def greedy_cohesive(e, winners=frozenset(), gone=frozenset()):
    options = []
    for beta, size in product(range(1, e.k + 1), repeat=2):
        for wanted in sets(e.candidates, size):
            voters = {i for i, b in enumerate(e.ballots) if len(b & wanted) >= beta} - gone
            if sum(e.weights[i] for i in voters) >= size * e.quota:
                options.append(((beta, -size), wanted, frozenset(voters)))
    chosen = best(options, lambda option: option[0])
    later = [greedy_cohesive(e, winners | wanted, gone | voters) for _, wanted, voters in chosen]
    return set().union(*later) or {winners}


def bare_equal_shares(e, winners=frozenset(), money=None):
    money = money or [Fraction(1)] * len(e.ballots)

    def price(c):
        payers, due = [i for i, b in enumerate(e.ballots) if c in b], e.quota
        while payers:
            share = due / sum(e.weights[i] for i in payers)
            poor = [i for i in payers if money[i] < share]
            if not poor:
                return share
            due -= sum(e.weights[i] * money[i] for i in poor)
            payers = [i for i in payers if i not in poor]

    found = set()
    for c in best(filter(price, e.candidates - winners), lambda c: -price(c)):
        left = [max(0, x - price(c)) if c in e.ballots[i] else x for i, x in enumerate(money)]
        found |= bare_equal_shares(e, winners | {c}, left)
    return found or {winners}


ODD = thiele(1, "1/3", "1/5", "1/7", "1/9", "1/11")
DEFINITIONS = {
    "cc": partial(optimal, thiele(1)),
    "seq-cc": partial(adding, thiele(1)),
    "slav": partial(optimal, ODD),
    "seq-slav": partial(adding, ODD),
    "rev-seq-pav": partial(removing, thiele(1, "1/2", "1/3", "1/4", "1/5", "1/6", "1/7")),
    "thiele:1/2,0,2": partial(optimal, thiele("1/2", 0, 2)),
    "seq-thiele:1,3/2": partial(adding, thiele(1, "3/2")),
    "rev-seq-thiele:0,1,1/2": partial(removing, thiele(0, 1, "1/2")),
    "sav": partial(optimal, satisfaction),
    "minimax-av": partial(optimal, nearness),
    "monroe": partial(optimal, monroe),
    "gjcr": gjcr,
    "greedy-cohesive": greedy_cohesive,
    "equal-shares-bare": bare_equal_shares,
}
ALL_RULES = sorted({*RULES, *NAMED, *DEFINITIONS})

#: Elections that tell a rule from a near miss, where few random ones do.
TELLING = [
    election(3, "abcde", "abe", (2, "acd"), "bcd"),
    election(3, "abcde", (4, "d"), (3, "be"), (5, "ab")),
    election(3, "abcde", (2, ""), (6, "c"), (2, "de")),
    election(5, "abcdef", (3, "abcf"), (2, "abf"), (2, "abcdef")),
    election(3, "abcde", (6, "abe"), (9, "de"), (2, "bde"), (6, "abcd"), (2, "ace")),
    election(4, "abcde", (8, "de"), (4, "b"), (2, "bce"), "ab", (3, "abcd")),
    election(5, "abcdef", (2, "acde"), "f", (2, "bdf"), (2, "acdf"), (2, "ad")),
    election(3, "abcdefg", (4, "abdef"), "bf", "a", "acdf", "cd", "abc"),
    election(2, "abcde", (3, "ac"), (4, "de"), (2, "abd"), (2, "ce"), (7, "abcde"), (8, "cd")),
    election(4, "abcdef", (8, "ac"), (9, "def"), (6, "abd"), (4, "abc"), (2, "bcdf"), (4, "e")),
    election(4, "abcdef", (2, "bdf"), (3, "ef"), (4, "bc"), (4, "cef"), (7, "d"), "bf"),
    election(6, "abcdefg", (4, "g"), (3, "e"), "bce", "bcf", (3, "cef"), (2, "abcg")),
]


def expected(rule, written):
    e = read_election(written)
    if rule in RULES_OF_VERSION_1 or rule not in DEFINITIONS:
        same = ev.Election(list(e.voters()), e.k, written["candidates"])
        return set(map(frozenset, ev.run(same, rule, ties="all").committees))
    return DEFINITIONS[rule](e)


@cache
def cases(rule):
    random, drawn = Random(rule), [] if rule in WHOLE_VOTES else list(TELLING)
    while len(drawn) < 30:
        whole = rule in WHOLE_VOTES
        written = random_written(random, (1, 1, 2, 3)) if whole else random_written(random)
        e = read_election(written)
        if rule != "monroe" or e.k ** sum(e.weights) < 800:
            drawn.append(written)
    return [(written, expected(rule, written)) for written in drawn]


@pytest.mark.parametrize("rule", ALL_RULES)
def test_all_outcomes(rule):
    for written, right in cases(rule):
        e = read_election(written)
        assert set(outcomes(e, rule, e.candidates)) == right, written


@pytest.mark.parametrize("rule", ALL_RULES)
def test_following_twins_once_loses_nothing_and_the_plain_way_agrees(rule):
    random, skipped = Random(1), 0
    for written, right in cases(rule)[-15:]:
        e = read_election(written)
        plain = e._replace(twins=tuple((c,) for c in sorted(e.candidates)))
        assert set(leading_outcomes(plain, rule, e.candidates)) == right, written
        skipped += len(right) - len(set(leading_outcomes(e, rule, e.candidates)))
        within = e.candidates - {random.choice(written["candidates"])}
        inside = {outcome for outcome in right if outcome <= within}
        assert set(outcomes(e, rule, within)) == inside, (written, within)
        assert set(leading_outcomes(plain, rule, within)) == inside, (written, within)
    assert skipped


def test_an_eager_candidate_is_passed_over():
    """a and b have most support, but their voters must keep 2/3 each, and so cannot pay q = 2."""
    e = read_election(election(4, "abcd", (6, "ab"), (2, "c")))
    moves = ejr_exact.even(e, frozenset(), (Fraction(3, 4), Fraction(1)))
    assert list(moves) == [("c", (Fraction(3, 4), 0))]


def test_splits():
    for limits in [], [0], [2], [1, 2], [2, 0, 3]:
        every = list(product(*(range(limit + 1) for limit in limits)))
        for total in range(7):
            assert list(splits(total, limits)) == [x for x in every if sum(x) == total]


@pytest.mark.parametrize("rule", WHOLE_VOTES)
def test_rules_that_count_voters_need_whole_weights(rule):
    written = election(2, "abc", ("3/2", "ab"), (2, "c"))
    rejects(single(rule, "jr", written, "ab", group(1, "c", 2)), "whole weights")


def test_the_named_weights():
    worths = {name: [str(NAMED[name].worth(j)) for j in (1, 2, 3)] for name in NAMED}
    assert (worths["av"], worths["cc"]) == (["1", "1", "1"], ["1", "0", "0"])
    assert (worths["pav"], worths["slav"]) == (["1", "1/2", "1/3"], ["1", "1/3", "1/5"])


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("hare", "unknown"),
        ("thiele", "exact"),
        ("thiele:", "exact"),
        ("thiele:1,0.5", "exact"),
        ("thiele:1:2", "exact"),
        ("seq-thiele:1,-1/2", "negative"),
    ],
)
def test_a_misspelt_rule_is_not_taken_for_an_outside_one(rule, cause):
    written = election(2, "abc", "ab", "c")
    rejects(single(rule, "jr", written, "ab", group(1, "c", 1)), cause)
    with pytest.raises(Invalid, match=cause):
        list(outcomes(read_election(written), rule, frozenset("abc")))


MANY = [f"a{i}" for i in range(30)]
OTHERS = [f"b{i}" for i in range(30)]
LARGE = election(24, MANY + OTHERS, (2, MANY), (1, OTHERS))


@pytest.mark.parametrize("ties", ["some", "all"])
@pytest.mark.parametrize("rule", ["av", "sav", "thiele:" + "1," * 23 + "1"])
def test_24_seats_and_three_voters(rule, ties):
    accepts(single(rule, "jr", LARGE, MANY[6:], group(1, ["b7"], 1), ties))


@pytest.mark.parametrize("rule", ALL_RULES)
def test_every_rule_follows_twins_once(rule):
    e = read_election(election(24, MANY + OTHERS, (3, MANY)))
    assert 1 <= len(set(leading_outcomes(e, rule, e.candidates))) <= 25


@pytest.mark.parametrize("axiom", ["pjr", "ejr", "pjr+", "ejr+", "fjr", "core"])
def test_the_search_for_violations_follows_twins_once(axiom):
    """Every committee is an outcome. Most of them fail, and a proportional one does not."""
    witness = group(1, ["b7"], 1)
    rejects(single("thiele:0", axiom, LARGE, MANY[6:], witness, "all"), "does not fail")
