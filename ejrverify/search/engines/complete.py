"""The two searches that can end with "there is none": enumeration, and branch and bound."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations_with_replacement, islice, pairwise, product

from ejrverify.axioms import implies
from ejrverify.base.budget import check_time
from ejrverify.base.limits import MAX_STATES
from ejrverify.elections.election import Election
from ejrverify.planted.branching import MAX_K, Lead, Tree
from ejrverify.questions.question import Problem, Source
from ejrverify.rules.driver import TooManyTies
from ejrverify.search.engines.solving import counts
from ejrverify.search.engines.violations import bits, planted_election

__all__ = ["branching", "enumerating", "following_leads", "is_enumerable"]

_MAX_PROFILES = 2_000_000


def is_enumerable(problem: Problem) -> bool:
    n, m = problem.max_voters, problem.max_candidates
    if problem.template or n > 2000 or m > 20:
        return False
    profiles = math.comb(2**m + n, n) if problem.rule.symmetric else 2 ** (m * n)
    return profiles <= _MAX_PROFILES


def enumerating(problem: Problem) -> Source:
    complete = True
    for tried, election in enumerate(_all_elections(problem), 1):
        try:
            if problem.decide(election, MAX_STATES):
                yield election
                complete = False
        except TooManyTies:
            complete = False
        if tried % 500 == 0:
            yield None
    proviso = " that has k approved candidates" if problem.axiom == "priceability" else ""
    return f"every election within them{proviso} was tried" if complete else None


def _all_elections(problem: Problem) -> Iterator[Election]:
    """A user's rule may depend on the order of voters and candidates, so it gets every order."""
    symmetric = problem.rule.symmetric
    for n in range(1, problem.max_voters + 1):
        for m in range(problem.min_seats, problem.max_candidates + 1):
            names = [f"c{c + 1}" for c in range(m)]
            ballots = range(2**m)
            profiles = (
                combinations_with_replacement(ballots, n)
                if symmetric
                else product(ballots, repeat=n)
            )
            for profile in profiles:
                check_time()
                supports = (sum(mask >> c & 1 for mask in profile) for c in range(m))
                if symmetric and any(a < b for a, b in pairwise(supports)):
                    continue
                rows = [(1, [names[c] for c in bits(mask)]) for mask in profile]
                election = Election(rows, None, names)
                yield from (election.with_k(k) for k in range(1, m + 1) if k in problem.seats)


def branching(problem: Problem) -> Source:
    """One tree for each k, taking turns. Without a bound on k, up to 7 seats."""
    bounded = problem.seats.stop <= MAX_K + 1
    seats = problem.seats if bounded else range(problem.min_seats, 8)
    trees = [Tree(problem.rule.name, "jr" if problem.axiom == "jr" else "ejr", k) for k in seats]
    walks = {tree: following_leads(problem, tree) for tree in trees}
    while walks:
        for tree, walk in list(walks.items()):
            # A program for one more seat takes about twice as long.
            steps = list(islice(walk, max(1, 2 ** (11 - max(tree.k, 5)) // len(walks))))
            yield from filter(None, steps)
            if not steps:
                del walks[tree]
        yield None
    if bounded and implies("ejr+", problem.axiom) and not any(tree.open for tree in trees):
        return "branch and bound refuted every case, for any number of voters and candidates"
    return None


def following_leads(problem: Problem, tree: Tree) -> Iterator[Election | None]:
    """Explore the tree, and now and then look for an election where a box stays open."""
    leads = 0
    for lead in tree.explore():
        leads += lead is not None
        yield _near(problem, lead) if lead and (leads % 16 == 0 or not lead.factors) else None


def _near(problem: Problem, lead: Lead) -> Election | None:
    program = lead.case.program
    for denominator in (8, 50):
        factors = [Fraction(x).limit_denominator(denominator) for x in lead.factors]
        box = [(factor, factor) for factor in factors]
        if found := counts(problem, program, box, problem.max_voters):
            order = range(1, program.k + 1)
            return planted_election(problem.axiom, program.ell, found.items(), order)
    return None
