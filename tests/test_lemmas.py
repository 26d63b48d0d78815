import sys
from fractions import Fraction
from importlib import import_module

import pytest
import sympy
import z3
from helpers import ROOT

from ejrverify.rules.rounds import levels

sys.path.append(str(ROOT / "proofs" / "lemmas"))
obligation = import_module("obligation")
FILES = {path.stem for path in (ROOT / "proofs" / "lemmas").glob("*.py")} - {"obligation", "check"}


@pytest.mark.parametrize("statement", sorted(FILES))
@pytest.mark.slow
def test_every_step_is_shown(statement):
    assert statement in import_module("check").STATEMENTS
    steps = import_module(statement).STEPS
    assert [(step.name, step.faults()) for step in steps] == [(step.name, []) for step in steps]


def test_steps_that_prove_nothing_are_caught():
    x, y = z3.Real("x"), sympy.Symbol("y")
    assert obligation.Inequality("", x > 0, [], x > 1).faults() == ["the conclusion follows"]
    assert obligation.Inequality("", x > 0, [x < 0], x > 1).faults() == ["the premises can hold"]
    assert obligation.Inequality("", x > 0, [x > 2], x > 1).faults() == [
        "the key premise is needed"
    ]
    assert obligation.Identity("", {y: 1}, y, 2).faults() == ["the conclusion follows"]
    assert obligation.Identity("", {y: 1}, y, y).faults() == ["the key premise is needed"]


def test_unknown_is_a_failure(monkeypatch):
    monkeypatch.setattr(obligation, "_ask", lambda facts: z3.unknown)
    assert len(import_module("lemma_1").STEPS[0].faults()) == 3


@pytest.mark.parametrize("name", ["reserve", "entitlement"])
def test_the_formulas_are_those_of_the_code(name):
    for level in range(6):
        for utility in range(6):
            term = getattr(obligation, name)(z3.RealVal(level), z3.RealVal(utility))
            assert Fraction(z3.simplify(term).as_string()) == getattr(levels, name)(level, utility)
