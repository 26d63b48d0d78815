"""Small certificates for the checker's tests. A candidate is a letter, and a ballot a word."""

from fractions import Fraction
from itertools import combinations

from ejrverify import checker

HEAD = {"format": "ejrverify-certificate", "version": 2, "kind": "counterexample"}
OUTSIDE = "mine.py:rule"


def election(k, candidates, *rows):
    """A row is "ab" for one voter, or (weight, "ab")."""
    rows = [(1, row) if isinstance(row, str) else row for row in rows]
    ballots = [{"weight": str(weight), "approves": list(ballot)} for weight, ballot in rows]
    return {"k": k, "candidates": list(candidates), "ballots": ballots}


def random_rows(random, candidates, weights=(1, 1, 2, 3), most=5):
    density = random.choice([0.3, 0.5, 0.7])
    return [
        (random.choice(weights), "".join(c for c in candidates if random.random() < density))
        for _ in range(random.randint(1, most))
    ]


def random_written(random, weights=(1, 1, 2, Fraction(3, 2)), most=5):
    candidates = "abcde"[: random.randint(2, 5)]
    rows = random_rows(random, candidates, weights, most)
    return election(random.randint(1, len(candidates)), candidates, *rows)


def sets(items, size):
    return map(frozenset, combinations(sorted(items), size))


def group(ell, wanted, weight, **more):
    return {"ell": ell, "candidates": list(wanted), "weight": str(weight), **more}


def single(rule, axiom, written, committee, witness, ties="some", **more):
    claim = {"election": written, "committee": list(committee), "witness": witness}
    return {**HEAD, "rule": rule, "axiom": axiom, "ties": ties, **claim, **more}


def compared(rule, axiom, elections, outcomes=None, ties="all", **more):
    """The outcomes of an election are written "ab ac"."""
    if outcomes:
        more["outcomes"] = [[list(each) for each in tied.split(" ")] for tied in outcomes]
    return {**HEAD, "rule": rule, "axiom": axiom, "ties": ties, "elections": elections, **more}


def without(document, key):
    return {name: value for name, value in document.items() if name != key}


def accepts(document):
    report = checker.check(document)
    assert report.valid is True, report
    return report


def rejects(document, cause):
    report = checker.check(document)
    assert report.valid is False, report
    assert cause in report.message
