import math
from random import Random

import numpy as np
import pytest

import ejrverify as ev
from ejrverify.compiled.steps import STEPS
from ejrverify.questions.question import ask as problem_of
from ejrverify.search.answers import Proposal
from ejrverify.search.engines import kernel
from ejrverify.search.engines.black_box import climbing


def find(rule, axiom="ejr", **options):
    """The budget is far above the need: a seed fixes the work, so a slow machine gets the same."""
    found = ev.find_counterexample(rule, axiom, budget=600, **options)
    assert ev.verify(found).valid
    return found


def proposed(source):
    return next(answer.election for answer in source if isinstance(answer, Proposal))


def test_the_black_box_climbs_to_a_violation():
    problem = problem_of(lambda election: ev.run(election, "av").committee, "ejr", "some", 3, 9, 6)
    assert problem.confirm(proposed(climbing(problem, Random(0))))


def test_a_function_is_also_tried_on_what_breaks_the_known_rules():
    found = find(lambda e: ev.run(e, "seq-phragmen").committee, k=6, max_voters=18, engine="local")
    assert found.rule == "function:<lambda>"


@pytest.mark.parametrize("rule", [name for name, rule in ev.RULES.items() if rule.step in STEPS])
def test_the_kernel_is_the_rule(rule):
    """Its order is a run of the exact rule without the loser; cost 0 means that she can lose."""
    random, costs = Random(rule), set()
    for _ in range(150):
        k = random.randint(1, 4)
        masks = random.sample(range(2 << k), min(2 << k, random.randint(1, 6)))
        rows = np.array(
            [
                (mask, random.randint(1, 6), mask & 1)
                for mask in sorted(masks, key=lambda m: (~m & 1, m))
            ]
        )
        n, work = int(rows[:, 1].sum()), np.zeros((5, kernel.MAX_ROWS))
        setting = kernel.Setting(ev.RULES[rule].step.code, k, n, k + 1, 1, False)
        cost = kernel.cost(setting, rows, len(rows), 0, math.inf, work)
        ballots = [
            (w, [str(c) for c in range(k + 1) if mask >> c & 1]) for mask, w, _ in rows.tolist()
        ]
        committee = ev.run(
            ev.Election(ballots, k, [*map(str, range(1, k + 1)), "0"]), rule
        ).committee
        assert (cost == 0) == ("0" not in committee)
        assert cost or committee == tuple(str(int(c)) for c in work[4, :k])
        costs.add(cost == 0)
    assert costs == {True, False}
