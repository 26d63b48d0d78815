"""No scope that is reported has a counterexample inside it.

The counterexamples are sought by plain enumeration, with the checker's copy of each rule and with
the axioms and domains as they are defined. Nothing here uses the code that reports the scopes.
"""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations, product
from random import Random

import definitions
import forging
import pytest

import ejrverify as ev
from ejrverify.checker.document import read_election
from ejrverify.checker.outcomes import outcomes as checker_outcomes
from ejrverify.core.quota import HARE
from ejrverify.core.scope import Sizes

#: Of a scope that reaches further, so much is enumerated.
MOST_VOTERS, MOST_CANDIDATES = 3, 3
K_APPROVED, NUMBERED = "with k approved candidates", "with the candidates named c1, c2, …"


def last_voter_decides(election):
    """Neither anonymous nor neutral."""
    ballot = election.voters()[-1]
    return sorted(election.candidates, key=lambda c: c not in ballot)[: election.k]


RULES = ["av", "sav", "pav", "cc", "seq-pav", "seq-phragmen", "hare-av", "gjcr", last_voter_decides]
WITH_A_QUOTA = ["jr", "pjr", "ejr", "ejr+", "pjr+", "fjr", "core", "fpjr", "sub-core", "ir"]
QUOTAS = ["hare", "droop", Fraction(2, 3), Fraction(3, 2)]
DOMAINS = [None, "party-list", "candidate-interval", "voter-interval", "max-approvals=1"]


def subsets(names):
    return [frozenset(part) for size in range(len(names) + 1) for part in combinations(names, size)]


@cache
def outcomes(rule, k, names, profile):
    if callable(rule):
        return [frozenset(rule(election_of(k, names, profile)))]
    election = read_election(forging.election(k, names, *((1, ballot) for ballot in profile)))
    return list(checker_outcomes(election, rule, election.candidates))


def election_of(k, names, profile):
    return ev.Election([(1, ballot) for ballot in profile], k, names)


def is_interval(members, order):
    places = [i for i, item in enumerate(order) if item in members]
    return not places or places[-1] - places[0] < len(places)


def in_domain(domain, names, profile):
    if domain == "party-list":
        return all(a == b or not a & b for a, b in combinations(profile, 2))
    if domain == "candidate-interval":
        return any(all(is_interval(b, order) for b in profile) for order in permutations(names))
    if domain == "voter-interval":
        supporters = [{i for i, ballot in enumerate(profile) if c in ballot} for c in names]
        orders = permutations(range(len(profile)))
        return any(all(is_interval(voters, order) for voters in supporters) for order in orders)
    return {"any": True, "max-approvals=1": max(map(len, profile)) <= 1}[domain]


def is_inside(scope, k, names, profile):
    conditions = {condition.words for condition in scope.conditions}
    assert conditions <= {K_APPROVED, NUMBERED}, "teach this test the new condition"
    has_enough = K_APPROVED not in conditions or len(frozenset().union(*profile)) >= k
    return has_enough and in_domain(scope.domain, names, profile)


def fails(axiom, quota, election, committee):
    def large(weight, ell):
        if quota.strict:
            return weight > ell * election.n / (election.k + 1)
        return weight >= ell * (quota.share or 1) * election.n / election.k

    if axiom == "priceability":
        return not definitions.priceable(election, committee)
    if axiom == "pareto":
        others = map(set, combinations(election.candidates, len(committee)))
        ballots = [ballot.approves for ballot in election.ballots]
        gains = ([len(b & other) - len(b & committee) for b in ballots] for other in others)
        return any(min(gain) >= 0 and max(gain) > 0 for gain in gains)
    return not definitions.holds(election, committee, axiom, large)


def changes(axiom, k, names, profile):
    """Each changed k and profile, with what makes an outcome W before and V after a violation."""
    if axiom == "committee-monotonicity" and k < len(names):
        yield k + 1, profile, lambda w, v: not w <= v
    if axiom == "support-monotonicity-new-voter":
        for new in subsets(names)[1:]:
            yield k, (*profile, new), lambda w, v, x=new: x <= w and not x <= v
    for i, a in enumerate(profile):
        before, after = profile[:i], profile[i + 1 :]
        if axiom == "participation" and len(profile) > 1:
            yield k, before + after, lambda w, v, a=a: len(a & v) > len(a & w)
        for new in subsets(names):
            changed = (*before, new, *after)
            if axiom == "inclusion-strategyproofness" and new != a:
                yield k, changed, lambda w, v, a=a: a & v > a & w
            if axiom == "support-monotonicity" and new > a:
                yield k, changed, lambda w, v, x=new - a: x <= w and not x <= v


COMPARING = [
    "committee-monotonicity",
    "support-monotonicity",
    "support-monotonicity-new-voter",
    "participation",
    "inclusion-strategyproofness",
]


def is_counterexample(rule, axiom, scope, k, names, profile):
    before = outcomes(rule, k, names, profile)
    if axiom not in COMPARING:
        election = election_of(k, names, profile)
        failing = (fails(axiom, scope.quota, election, committee) for committee in before)
        return all(failing) if scope.ties == "all" else any(failing)
    for seats, changed, violates in changes(axiom, k, names, profile):
        size = k, max(len(profile), len(changed)), len(names)
        if scope.covers(size) and is_inside(scope, seats, names, changed):
            table = [
                [violates(w, v) for v in outcomes(rule, seats, names, changed)] for w in before
            ]
            lines = [*table, *zip(*table, strict=True)]
            if all(map(all, table)) if scope.ties == "all" else any(map(all, lines)):
                return True
    return False


def counterexample_inside(rule, axiom, scope):
    for m, n in product(range(1, MOST_CANDIDATES + 1), range(1, MOST_VOTERS + 1)):
        names = tuple(f"c{i + 1}" for i in range(m))
        ballots = subsets(names)
        in_order, in_any_order = (
            product(ballots, repeat=n),
            combinations_with_replacement(ballots, n),
        )
        for profile, k in product(in_order if callable(rule) else in_any_order, range(1, m + 1)):
            is_claimed = scope.covers((k, n, m)) and is_inside(scope, k, names, profile)
            if is_claimed and is_counterexample(rule, axiom, scope, k, names, profile):
                return election_of(k, names, profile)
    return None


def random_question(random):
    axiom = random.choice(random.choice([WITH_A_QUOTA, COMPARING, ["pareto", "priceability"]]))
    quota = random.choice(QUOTAS) if axiom in WITH_A_QUOTA else "hare"
    parts = {"quota": quota, "domain": random.choice(DOMAINS)}
    return random.choice(RULES), axiom, parts


def searched(seed):
    """A random question, and the scope in which its search says that there is no failure."""
    random = Random(seed)
    rule, axiom, parts = random_question(random)
    bounds = {"max_voters": random.randint(2, 3), "max_candidates": 3}
    bounds |= {"k": random.choice([None, 1, 2]), "ties": random.choice(["some", "all"])}
    engine = random.choice(["small", "auto"])
    result = ev.run_search(rule, axiom, **parts, **bounds, engine=engine, workers=1, fresh=True)
    assert result.finding != "undecided"
    assert result.finding == "fails" or result.scope.covers((bounds["k"] or 1, 2, 3))
    return rule, axiom, result.scope if result.finding == "holds" else result.coverage


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 56))]
)
def test_a_search(seed):
    assert counterexample_inside(*searched(seed)) is None


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_a_proof(seed):
    random = Random(seed)
    rule, axiom = random.choice(["av", "pav", "seq-pav", "cc"]), random.choice(WITH_A_QUOTA[:-1])
    parts = {"quota": random.choice(QUOTAS), "ties": random.choice(["some", "all"])}
    question = ev.Question(rule, axiom, k=2, max_voters=random.choice([None, 2]), **parts)
    assert counterexample_inside(rule, axiom, ev.prove(question, workers=1).scope) is None


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_an_audit(seed):
    """Its scopes also come from theorems, and along the implications."""
    random = Random(seed)
    rule, domain, quota = RULES[-1 - seed], random.choice(DOMAINS), random.choice(QUOTAS)
    axioms = ["jr", "ejr", "core", "priceability", "participation"]
    (row,) = ev.audit(rule, axioms=axioms, quota=quota, domain=domain, budget=3, workers=1).rows
    for axiom, cell in row.cells.items():
        assert counterexample_inside(rule, axiom, cell.scope) is None, axiom


@pytest.mark.parametrize(
    ("rule", "axiom", "parts", "dropped"),
    [
        ("av", "jr", {"domain": "max-approvals=1"}, {"domain": "any"}),
        ("av", "jr", {"quota": Fraction(3, 2)}, {"quota": HARE}),
        ("cc", "pareto", {"ties": "all"}, {"ties": "some"}),
        ("seq-phragmen", "priceability", {}, {"conditions": ()}),
        ("av", "jr", {"k": 1}, {"sizes": (Sizes("theorem"),)}),
    ],
    ids=["domain", "quota", "ties", "condition", "sizes"],
)
def test_a_scope_that_lost_one_of_its_limits_would_be_caught(rule, axiom, parts, dropped):
    result = ev.run_search(rule, axiom, max_voters=2, max_candidates=3, engine="small", **parts)
    assert result.finding == "holds"
    assert counterexample_inside(rule, axiom, result.scope) is None
    assert counterexample_inside(rule, axiom, replace(result.scope, **dropped))
