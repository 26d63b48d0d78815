"""Each built-in rule's theorems about one committee, on random elections with all their ties."""

from random import Random

import pytest
from helpers import random_election

import ejrverify as ev


@pytest.mark.parametrize("elections", [3, pytest.param(100, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", ev.RULES)
def test_no_outcome_contradicts_a_theorem(name, elections):
    random = Random(name)
    questions = [ev.Question(name, theorem.axiom) for theorem in ev.RULES[name].theorems]
    for _ in range(elections):
        election = random_election(random, 5, 5, (1, 1, 2))
        for question in questions:
            if not question.axiom.comparison:
                assert question.decide(election, 100_000) is None, (question.axiom, election)
