"""The step that is taken on paper: a real violation solves one of the checker's programs.

The quota is set to what a random deprived group weighs, so every run gives a violation.
"""

from collections import Counter
from functools import partial
from itertools import pairwise, product
from random import Random
from typing import NamedTuple

import pytest
from helpers import random_election

import ejrverify as ev
from ejrverify.checker.proofs import cases as checker
from ejrverify.checker.proofs.deviations import DEVIATIONS, every_set
from ejrverify.checker.proofs.program import Claim, Program
from ejrverify.rules import get_rule
from ejrverify.rules.driver import outcomes

SEQUENTIAL = ["seq-pav", "seq-thiele:1,0,3", "phragmen-stv", "seq-phragmen"]
WHOLE = ["hare-av", "greedy-monroe"]
OPTIMAL = ["pav", "thiele:1,2"]
DEVIATING = ["fjr", "core", "fpjr", "sub-core"]


class Violation(NamedTuple):
    ell: int
    #: As in a proof's case.
    name: dict
    losers: list
    #: For each member's ballot, the losers that she keeps.
    kept: dict


def random_run(election, rule, random, favoured=False):
    """The states of a run. If `favoured`, the seq-PAV score breaks ties between candidates."""
    state = next(outcomes(election, rule)).state.history()[0]
    while len(state.winners) < election.k:
        choices = rule.method.choices(state)
        random.shuffle(choices)
        winner = max(choices, key=partial(pav_score, state)) if favoured else choices[0]
        state = random.choice(list(rule.method.elect(state, winner)))
    return state.history()


def pav_score(state, c):
    ballots = state.election.ballots
    return sum(w / (1 + len(b.intersection(state.winners))) for w, b in ballots if c in b)


def random_violation(election, order, axiom, random):
    """From the axiom's definition. The group may be empty."""
    k, winners = election.k, set(order)
    ell = 1 if axiom == "jr" else random.randint(1, k)
    others = [c for c in election.candidates if c not in winners]
    size = random.randint(1, min(ell, len(others))) if axiom in DEVIATING else 1
    losers, named = random.sample(others, size), set(random.sample(order, ell - size))
    wanted, beta, kept = named.union(losers), random.randint(1, ell), {}
    allowed = set(random.sample(order, beta - 1))
    for _, ballot in election.ballots:
        utility, approved = len(ballot & winners), [c for c in losers if c in ballot]
        if axiom == "core" and len(ballot & wanted) > utility:
            kept[ballot] = approved[: utility + 1 - len(ballot & named)]
        if axiom == "fjr" and len(ballot & wanted) >= beta > utility:
            kept[ballot] = approved[: beta - len(ballot & named)]
        if axiom == "fpjr" and len(ballot & wanted) >= beta and ballot & winners <= allowed:
            kept[ballot] = approved[: beta - len(ballot & named)]
        if axiom == "sub-core" and ballot & winners < ballot & wanted:
            kept[ballot] = approved[:1]
        if axiom in ("pjr", "pjr+") and approved and ballot & winners <= named:
            kept[ballot] = approved
        if axiom in ("jr", "ejr", "ejr+") and approved and utility < ell:
            kept[ballot] = approved
    if axiom == "fpjr":  # T loses the winners whom no member approves
        ell, named = ell - len(named - allowed), named & allowed
    parts = {
        "winners": [j for j, c in enumerate(order, 1) if c in named],
        "beta": beta,
        "allowed": [j for j, c in enumerate(order, 1) if c in allowed],
    }
    keys = {"fpjr": 3, "fjr": 2, "core": 1, "sub-core": 1, "pjr": 1, "pjr+": 1}.get(axiom, 0)
    return Violation(ell, dict(list(parts.items())[:keys]), losers, kept)


def planted_ballot(ballot, order, violation, counted):
    bits = dict(zip(violation.losers, [0, *range(len(order) + 1, 2 * len(order))], strict=False))
    kept = violation.kept.get(ballot, [])
    losers = kept if counted else violation.losers[: len(kept)]
    winners = sum(1 << j for j, c in enumerate(order, 1) if c in ballot)
    return winners + sum(1 << bits[c] for c in losers)


def full_rounds(election, rule, states):
    """The case p: the rounds up to the first that has less support than it would remove."""
    for j, (before, after) in enumerate(pairwise(states)):
        size = rule.rows.removed
        due = size(int(election.n), election.k, j) if size else election.quota
        if before.support(after.winners[-1]) < due:
            return j
    return election.k


def as_point(election, rule, states, masks, program):
    """The weights, the products and the factors, all read off the real states."""
    unit, point, factors = program.total / election.n, Counter(), []
    for (weight, _), mask in zip(election.ballots, masks, strict=True):
        point[0, mask] += weight * unit
    for j in range(1, len(program.products) + 1):
        before, after = states[j - 1], states[j]
        if rule.rows.has_cases:
            factors.append(1 - election.quota / (before.support(after.winners[-1]) or 1))
        else:
            factors.append((max(after.loads) - max(before.loads)) * election.quota)
        for i, ((weight, _), mask) in enumerate(zip(election.ballots, masks, strict=True)):
            share = after.fractions[i] * (mask >> j & 1) if rule.rows.has_cases else factors[-1]
            point[j, mask & ~((1 << j) - 2)] += weight * unit * share
    return point, factors


def slack(row, point):
    terms, bound = row
    return sum(c * sum(point[v] for v in form) for c, form in terms) - bound


def assert_solves(program, point, factors):
    assert all(mask in program.weights for j, mask in point if j == 0)
    assert all(point[variable].denominator == 1 for variable in program.whole)
    for name, row in program.rows.items():
        assert slack(row, point) >= 0, name
    for j, (classes, (low, high)) in enumerate(zip(program.products, program.box, strict=True), 1):
        if program.common_factors:
            assert low <= factors[j - 1] <= high
            low = high = factors[j - 1]
        for mask, form in classes.items():
            total = sum(point[v] for v in form)
            assert low * total <= point[j, mask] <= high * total


def put_through(election, name, axiom, random, ties="some"):
    """Whether there was a violation to put through."""
    rule, k, n = get_rule(name), election.k, int(election.n)
    if rule.rows.has_rounds:
        states = random_run(election, rule, random, favoured=ties == "all")
        order = list(states[-1].winners)
    else:
        states, order = [], list(random.choice(ev.run(election, rule, ties="all").committees))
    violation = random_violation(election, order, axiom, random)
    if not violation.kept:
        return False
    share = sum(w for w, b in election.ballots if b in violation.kept) / election.quota
    claim = Claim(name, axiom, k, share / violation.ell, False, ties, None)
    deviations = DEVIATIONS[axiom](k, violation.ell, every_set)
    (deviation,) = (d for d in deviations if d.name == violation.name)
    p = full_rounds(election, rule, states) if rule.rows.has_cases else 0
    for voters, counted in (n, True), (n, False), (random.randint(1, n), False):
        program = Program(claim, deviation, voters, counted)
        checker.rows_of(name).add(program, p)
        masks = [planted_ballot(b, order, violation, counted) for _, b in election.ballots]
        assert_solves(program, *as_point(election, rule, states, masks, program))
    return True


@pytest.mark.parametrize(
    ("rule", "ties"), [*product(SEQUENTIAL + WHOLE + OPTIMAL, ["some"]), *product(WHOLE, ["all"])]
)
@pytest.mark.slow
def test_a_real_violation_solves_its_program(rule, ties):
    """With ties, empty ballots, supports of exactly q and rounds without support."""
    random = Random(rule + ties)
    for axiom in DEVIATIONS:
        violations = 0
        while violations < (12 if axiom in DEVIATING else 4):
            election = random_election(random, 7, 7, (1, 1, 2))
            if election.k < min(election.m, 5):
                violations += put_through(election, rule, axiom, random, ties)
