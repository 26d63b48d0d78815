"""The pruned searches for a violation, against the checker's brute force.

A threshold is the best group's weight for a seat, so it is wrong once a search misses that group.
"""

from fractions import Fraction
from functools import cache
from random import Random

import numpy as np
import pytest
from forging import election as written
from forging import random_rows, sets

import ejrverify as ev
from ejrverify.axioms import get_axiom
from ejrverify.axioms.deviation import deviations
from ejrverify.checker.axioms import check_witness, fails
from ejrverify.checker.document import read_election
from ejrverify.checker.quota import Quota as PlainQuota
from ejrverify.core.budget import time_limit
from ejrverify.core.quota import Quota

WITH_QUOTA = ["jr", "pjr", "ejr", "ejr+", "pjr+", "fjr", "core", "fpjr", "sub-core", "ir"]

#: k, the candidates, the committee and the rows, where few random elections would show a fault.
TELLING = [
    (4, "abcdxy", "abcd", "abcd", (2, "ax"), (2, "ay")),
    (5, "abcdexyz", "abcde", "cde", (2, "abx"), (2, "ay"), "bxy", "bz"),
    (5, "abcdexyz", "abcde", "cde", (2, "abx"), (2, "ayz"), "bxy", "abz"),
    (1, "ab", "a", "ab", "b"),
    (6, "abcdefhl", "abcdef", "lab", "lcd", "lef", (9, "h")),
    (2, "abcdef", "eb", (2, "bcdf"), "bde", "abd", (3, "abef"), (3, "bdef"), (2, "bde"), (2, "ef")),
    (4, "abcdefg", "facb", (2, "bcdefg"), "bfg", "cdefg", "adfg", (3, "abef")),
    (6, "abcdefg", "efbadc", "acg", (2, "adeg"), "cf", "bg", "aefg", "abcfg", "acfg"),
]


def case(k, candidates, committee, *rows):
    plain = read_election(written(k, candidates, *rows))
    election = ev.Election(list(plain.voters()), k, list(candidates))
    return election, plain, tuple(committee)


def draw(random):
    candidates = "abcdefgh"[: random.randint(2, 8)]
    k = random.randint(1, min(5, len(candidates)))
    committee = "".join(random.sample(candidates, k - (random.random() < 0.2)))
    return k, candidates, committee, *random_rows(random, candidates, (1, 1, 2, 3, "5/2"), 7)


@cache
def cases():
    random = Random(0)
    return [case(*each) for each in [*TELLING, *(draw(random) for _ in range(40))]]


@cache
def fails_above(plain, axiom, committee, weight):
    return fails(plain, axiom, frozenset(committee), PlainQuota(weight / plain.quota, True, ""))


def confirm(axiom, election, plain, committee):
    """The threshold, the verdict under Hare and the witnesses of one committee."""
    if axiom == "pareto":
        witness = ev.check(election, committee, axiom).witness
        if witness:
            check_witness(plain, axiom, frozenset(committee), witness.to_json())
        assert witness or not fails_above(plain, axiom, committee, Fraction(0))
        return not witness
    limit = ev.threshold(election, committee, axiom)
    assert not fails_above(plain, axiom, committee, limit)
    for quota in (limit, limit / 2) if limit else ():
        witness = get_axiom(axiom).judge(election, committee, Quota(quota))
        large = PlainQuota(quota / plain.quota, False, "")
        check_witness(plain, axiom, frozenset(committee), witness.to_json(), large)
        assert sum(election.ballots[i].weight for i in witness.ballots) == witness.weight
        assert witness.candidates == election.ordered(witness.candidates)
        assert (witness.winners is not None) == (axiom in ("pjr", "pjr+", "fpjr", "sub-core", "ir"))
        assert (witness.beta is not None) == (axiom in ("fjr", "fpjr"))
        read = get_axiom(axiom).witness_from(election, committee, Quota(quota), witness.to_json())
        assert (read.ell, read.candidates, read.weight, read.ballots) == (
            witness.ell,
            witness.candidates,
            witness.weight,
            witness.ballots,
        )
    holds = limit < plain.quota
    assert ev.check(election, committee, axiom).holds is holds
    assert (ev.axioms.violation(election, committee, axiom) is None) is holds
    return holds


@pytest.mark.parametrize("axiom", [*WITH_QUOTA, "pareto"])
def test_no_violation_is_missed_and_each_witness_is_right(axiom):
    assert {confirm(axiom, *each) for each in cases()} == {True, False}


@pytest.mark.parametrize(("axiom", "simpler"), [("fpjr", "pjr"), ("sub-core", "pjr+")])
def test_the_cases_have_groups_that_do_not_agree(axiom, simpler):
    higher = [ev.threshold(e, w, axiom) > ev.threshold(e, w, simpler) for e, _, w in cases()]
    assert sum(higher) >= 2


@pytest.mark.slow
@pytest.mark.parametrize("axiom", ["fpjr", "sub-core"])
def test_groups_that_do_not_agree_on_many_elections(axiom):
    random = Random(4)
    for _ in range(120):
        shared = ["".join(random.sample("abcde", random.randint(0, 2))) for _ in range(2)]
        rows = [
            (random.randint(1, 3), random.choice(shared) + "".join(random.sample("xyz", count)))
            for count in random.choices([1, 1, 2], k=6)
        ]
        confirm(axiom, *case(5, "abcdexyz", "abcde", *rows))


@pytest.mark.parametrize(
    ("axiom", "committee", "words"),
    [
        ("jr", "xyz", "1 seat and agrees on {a}, but no member approves any winner"),
        ("ejr", "ayz", "2 seats and agrees on {a, b}, but no member approves 2 winners"),
        ("pjr", "xyz", "1 seat and agrees on {a}, but no member approves any winner"),
        (
            "pjr",
            "ayz",
            "2 seats and agrees on {a, b}, but its members approve only 1 winner between them, {a}",
        ),
        (
            "fjr",
            "ayz",
            "2 seats, and each member approves at least 2 of {a, b} but fewer than 2 winners",
        ),
        (
            "fpjr",
            "ayz",
            "2 seats, and each member approves at least 2 of {a, b}, "
            "but its members approve only 1 winner between them, {a}",
        ),
        (
            "sub-core",
            "ayz",
            "2 seats, and with {a, b} each member keeps every winner that she approves "
            "and gains another of her candidates",
        ),
        (
            "ir",
            "ayz",
            "2 seats and agrees on {a, b}, but its member with the ballot {a, b} "
            "approves only 1 winner",
        ),
        ("core", "ayz", "2 seats, and each member approves more of {a, b} than of the winners"),
    ],
)
def test_a_witness_in_words(axiom, committee, words):
    election = case(3, "abxyz", "", (2, "ab"), "xyz")[0]
    witness = ev.check(election, list(committee), axiom).witness
    assert get_axiom(axiom).complaint(election, witness) == f"a group of 2 voters deserves {words}"


def test_a_dominating_committee_in_words():
    election = case(1, "ab", "", "b")[0]
    words = get_axiom("pareto").complaint(election, ev.check(election, ["a"], "pareto").witness)
    assert words == (
        "every voter approves at least as many of {b} as of the winners, "
        "and a group of 1 voter approves more"
    )


@pytest.mark.parametrize("axiom", [*WITH_QUOTA, "pareto", "priceability"])
def test_no_time_gives_no_verdict(axiom):
    election = case(2, "abc", "", "ab", "c")[0]
    verdict = ev.check(election, ["a", "b"], axiom, budget=0)
    assert (verdict.axiom, verdict.holds) == (axiom, None)


@cache
def bargains():
    """Voters who each lack some candidates, a weight to win, and whom each set wins over."""
    random, found = Random(2), []
    for _ in range(60):
        unit, room = random.choice([1, 10**30 + 7]), random.randint(2, 3)
        rows = random_rows(random, "abcdef", (unit, unit, 2 * unit + 1), 6)
        election = case(1, "abcdef", "", *rows)[0]
        lacks = np.array([random.randint(1, room) for _ in election.ballots])
        lacking = [election.tally.bit_set(np.flatnonzero(lacks == j)) for j in range(room + 1)]
        won = {}
        for offer in (each for size in range(room + 1) for each in sets("abcdef", size)):
            has = np.array([len(ballot.approves & offer) for ballot in election.ballots])
            won[offer] = election.tally.bit_set(np.flatnonzero(has >= lacks))
        units = max(1, election.tally.weigh(random.choice(list(won.values()))))
        found.append((election, lacking, units, won))
    return found


def test_every_least_deviation_is_listed():
    for election, lacking, units, won in bargains():
        enough = {offer for offer in won if election.tally.weigh(won[offer]) >= units}
        least = {offer for offer in enough if not any(other < offer for other in enough)}
        listed = {frozenset(x): voters for x, voters in deviations(election, lacking, units)}
        assert least <= set(listed) <= enough
        assert listed.items() <= won.items()
    with pytest.raises(ev.Undecided), time_limit(0):
        list(deviations(election, lacking, units))


def test_a_hopeless_branch_does_not_end_the_search():
    election = case(1, "bcd", "", "b", (2, "cd"))[0]
    lacking = [0, election.tally.bits["b"], election.tally.bits["c"]]
    assert [offer for offer, _ in deviations(election, lacking, 2)] == [("c", "d")]


@cache
def large_cases():
    random, found = Random(3), []
    for density in 0.3, 0.45, 0.6, 0.75:
        names = [f"c{i}" for i in range(13)]
        rows = [
            (random.randint(1, 3), [c for c in names if random.random() < density])
            for _ in range(14)
        ]
        found.append((ev.Election(rows, 6, names), names[::2][:6]))
    for election, _ in found:
        assert election.tally
    return found


#: How often each search weighs a group of voters on the large cases, at most.
WEIGHINGS = {
    "ejr": 1628,
    "ejr+": 434,
    "pjr": 3832,
    "pjr+": 1671,
    "fjr": 4034,
    "core": 6962,
    "pareto": 1279,
}


@pytest.mark.parametrize("axiom", WEIGHINGS)
def test_the_searches_prune(axiom, monkeypatch):
    """Work is counted and not timed. The bounds are today's counts, and may only fall."""
    steps = []
    tally = type(large_cases()[0][0].tally)
    for name in "weigh", "one_more":
        monkeypatch.setattr(tally, name, counted(getattr(tally, name), steps))
    for election, committee in large_cases():
        if axiom == "pareto":
            better = committee
            while witness := ev.check(election, better, axiom).witness:
                better = witness.committee
        else:
            ev.threshold(election, committee, axiom)
    assert len(steps) <= WEIGHINGS[axiom]


def counted(function, steps):
    return lambda *arguments: steps.append(function) or function(*arguments)
