"""Each built-in rule's theorems about one committee, on random elections with all their ties."""

from random import Random

import pytest
import tiers
from helpers import random_election

import ejrverify as ev


@tiers.runs(2, 60)
@pytest.mark.parametrize("name", ev.RULES)
def test_no_outcome_contradicts_a_theorem(name, runs):
    random = Random(name)
    questions = [ev.Question(name, theorem.axiom) for theorem in ev.RULES[name].theorems]
    for _ in range(runs):
        election = random_election(random, 5, 5, (1, 1, 2))
        for question in questions:
            if not question.axiom.comparison:
                assert question.decide(election, 100_000) is None, (question.axiom, election)
