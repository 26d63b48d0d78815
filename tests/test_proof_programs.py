"""The finder and the checker share no code, and must build the same cases and rows."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest
from test_proof_reductions import WHOLE, slack

from ejrverify.axioms import get_axiom
from ejrverify.checker.proofs import cases as checker
from ejrverify.checker.proofs.program import Claim, Program
from ejrverify.prover import cases as finder
from ejrverify.rules import get_rule


@pytest.mark.parametrize(
    ("rule", "axiom"),
    [
        *product(["seq-pav", "pav", "phragmen-stv", "seq-phragmen"], ["core"]),
        *product(["seq-thiele:1,1/3"], ["jr", "pjr", "ejr", "pjr+", "ejr+", "fjr"]),
        *product(["seq-pav", "pav"], ["fpjr", "sub-core"]),
        *product(WHOLE, ["pjr"]),
    ],
)
def test_finder_and_checker_build_the_same_programs(rule, axiom):
    k, random = 3, Random(0)
    point = {(j, mask): random.randrange(1000) for j in range(k + 1) for mask in range(1 << 2 * k)}
    for share, strict, ties, voters, counted in [
        (Fraction(3, 4), True, "some", 5, False),
        (Fraction(3, 4), True, "all", 4, True),
        (Fraction(7, 6), False, "some", 5, True),
    ]:
        ours = finder.Claim(get_rule(rule).rows, get_axiom(axiom).group, k, share, strict, ties)
        theirs, rows = Claim(rule, axiom, k, share, strict, ties, None), checker.rows_of(rule)
        needed = list(checker._needed(theirs, rows))
        assert [case.to_json() for case in ours.cases()] == [
            {"ell": deviation.ell, "p": p, **deviation.name} for deviation, p in needed
        ]
        for case, (deviation, p) in zip(ours.cases(), needed, strict=True):
            built = Program(theirs, deviation, voters, counted)
            rows.add(built, p)
            assert_same(ours.program(case, voters, counted=counted), built, point)


def assert_same(ours, theirs, point):
    assert (ours.ballots, ours.box) == (sorted(theirs.weights), theirs.box)
    assert ours.common_factors == theirs.common_factors
    assert [{b: set(form) for b, form in classes.items()} for classes in ours.products] == [
        {b: set(form) for b, form in classes.items()} for classes in theirs.products
    ]
    assert {name for name, row in ours.rows.items() if row.relation == ">"} == theirs.strict_rows
    assert {
        name: sum(c * point[v] for v, c in row.terms.items()) - row.bound
        for name, row in ours.rows.items()
    } == {name: slack(row, point) for name, row in theirs.rows.items()}
