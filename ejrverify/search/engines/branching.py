"""The prover's branch and bound as an engine, which can end with a proof that there is none."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from ejrverify.axioms import implies
from ejrverify.axioms.quota import HARE
from ejrverify.elections.election import Election
from ejrverify.planted.branching import MAX_K, Lead, Tree
from ejrverify.planted.encodings import ENCODINGS
from ejrverify.questions.proofs import Proof
from ejrverify.questions.question import Question
from ejrverify.search.answers import NOTHING_YET, NoneExists, Proposal, Source
from ejrverify.search.engines.solving import counts
from ejrverify.search.engines.violations import (
    group_of,
    planted_election,
)

__all__ = ["branching", "following_leads", "is_worth_branching"]

_MOST_SEATS_UNBOUNDED = 7


def is_worth_branching(question: Question, alone: bool) -> bool:
    """Its elections are large, so without a bound on k it runs only where z3 has no other way."""
    rows = question.rule.rows
    if question.rule.name not in ENCODINGS or not rows or question.quota != HARE:
        return False
    return question.seats.stop <= MAX_K + 1 or (alone and not rows.guessable)


def branching(question: Question) -> Source:
    """One tree for each k, taking turns."""
    bounded = question.seats.stop <= MAX_K + 1
    seats = question.seats if bounded else range(question.min_seats, _MOST_SEATS_UNBOUNDED + 1)
    axiom = "jr" if group_of(question).one_seat else "ejr+"
    trees = [Tree(question.rule.name, axiom, k) for k in seats]
    walks = {tree: following_leads(question, tree) for tree in trees}
    while walks:
        for tree, walk in list(walks.items()):
            # A program for one more seat takes about twice as long.
            steps = list(islice(walk, max(1, 2 ** (11 - max(tree.k, 5)) // len(walks))))
            yield from map(Proposal, filter(None, steps))
            if not steps:
                del walks[tree]
        yield NOTHING_YET
    if bounded and implies(axiom, question.axiom.name) and not any(tree.open for tree in trees):
        proofs = tuple(Proof(tree.rule, axiom, tree.k, _cases(tree)) for tree in trees)
        reason = "branch and bound refuted every case, for any number of voters and candidates"
        yield NoneExists(reason, proofs)


def _cases(tree: Tree) -> tuple[dict, ...]:
    return tuple(
        {"ell": c.program.ell, "p": c.p, "box": [[0, 1]] * len(c.program.products), "tree": c.tree}
        for c in tree.cases
    )


def following_leads(question: Question, tree: Tree) -> Iterator[Election | None]:
    """Explore the tree, and now and then look for an election where a box stays open."""
    leads = 0
    for lead in tree.explore():
        leads += lead is not None
        yield _near(question, lead) if lead and (leads % 16 == 0 or not lead.factors) else None


def _near(question: Question, lead: Lead) -> Election | None:
    program = lead.case.program
    for denominator in (8, 50):
        factors = [Fraction(x).limit_denominator(denominator) for x in lead.factors]
        box = [(factor, factor) for factor in factors]
        if found := counts(question, program, box, question.max_voters):
            order = range(1, program.k + 1)
            return planted_election(group_of(question), program.ell, found.items(), order)
    return None
