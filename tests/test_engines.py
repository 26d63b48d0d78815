from random import Random

import ejrverify as ev
from ejrverify.questions.question import ask as problem_of
from ejrverify.search.answers import Proposal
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
