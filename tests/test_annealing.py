"""The `local` engine: planted instances, margins, black boxes and rules that stand in."""

from contextlib import closing
from fractions import Fraction
from random import Random

import pytest

import ejrverify as ev
from ejrverify.axioms.catalogue import CATALOGUE
from ejrverify.axioms.planting import Setting
from ejrverify.questions.question import ask
from ejrverify.questions.shrinking import distinct_ballots
from ejrverify.search.annealing import annealing, compiled
from ejrverify.search.annealing.black_box import by_calls, distance_from_failing
from ejrverify.search.annealing.likeness import most_alike
from ejrverify.search.annealing.pairs import by_blocks
from ejrverify.search.annealing.planted import on_margin, on_steps, plantings
from ejrverify.search.annealing.starts import End, Example, case_of, start_of
from ejrverify.search.engine import Progress, Proposal, Task


def found_by(engine, question, units=500, max_ballots=None, **known):
    """The work is fixed, so a slow machine gets the same."""
    task = Task(question, Progress(question, **known), workers=1, max_ballots=max_ballots)
    with closing(engine(task)) as steps:
        for step in steps:
            if not isinstance(step, Proposal):
                units -= step.work
                assert units > 0
            elif task.fits(step.case) and (found := question.confirm(step.case)):
                assert ev.verify(found).valid
                return found


def hidden(name):
    return lambda election: ev.run(election, name, ties="all").committees


@ev.sequential_rule(neutral=True, anonymous=True, ignores_order=True)
def halving(election, winners, c):
    supporters = ((w, ids) for w, ids in election.ballots if c in ids)
    return sum(w * Fraction(1, 2) ** len(ids.intersection(winners)) for w, ids in supporters)


def after_some_moves(question, random):
    """For some planted instances, the election or pair after a few moves."""
    setting = Setting(4, 8, quota=question.quota, any_ballots=question.allows_any_ballots)
    settings = [
        setting._replace(k=k, losers_matter=losers_matter)
        for k in (2, 3, 4)
        for losers_matter in (False, True)
        if k == 2 or not question.axiom.comparison
    ]
    planted = [each for plant in plantings(question.axiom) for s in settings for each in plant(s)]
    for instance in random.sample(planted, min(len(planted), 25)):
        if start := start_of(question, instance, random):
            rows = start.rows
            for _ in range(15):
                rows = compiled.moved(instance, start.moves, rows, random)
            yield instance, case_of(question, instance, End(0, rows))


@pytest.mark.parametrize(
    ("axiom", "quota"),
    [(name, "hare") for name, axiom in CATALOGUE.items() if axiom.planting or axiom.has_quota]
    + [("ejr", "droop"), ("core", "6/5"), ("fjr", "1/2")],
)
def test_the_planted_winners_fail_the_axiom_whatever_the_moves(axiom, quota):
    question = ask("av", axiom, quota=quota)
    cases = list(after_some_moves(question, Random(axiom)))
    assert cases
    for instance, election in cases:
        winners = election.candidates[: instance.k]
        assert question.axiom.violation(election, winners, question.quota), election


@pytest.mark.parametrize("axiom", ["ejr", "core", "pareto", "participation", "consistency"])
@pytest.mark.parametrize(
    "domain", ["party-list", "candidate-interval", "voter-interval", "max-approvals=2"]
)
def test_the_annealer_stays_in_the_domain(axiom, domain):
    question = ask("seq-phragmen", axiom, domain=domain)
    cases = [case for _, case in after_some_moves(question, Random(0))]
    assert cases and all(map(question.admits, cases))


@pytest.mark.parametrize(
    ("rule", "axiom", "ties", "k", "n"),
    [
        ("seq-phragmen", "pareto", "all", 2, 11),
        ("seq-phragmen", "inclusion-strategyproofness", "all", 2, 6),
        *(
            pytest.param(*cell, marks=pytest.mark.slow)
            for cell in [
                ("sejr-rav", "core", "some", 4, 8),
                ("sejr-rav", "core+", "some", 4, 8),
                ("equal-shares", "core", "some", 5, 10),
                ("rev-seq-pav", "jr", "some", 5, 10),
                ("rev-seq-pav", "fpjr", "some", 5, 10),
                ("rev-seq-pav", "sub-core", "some", 5, 10),
                ("seq-phragmen", "fjr+", "all", 6, 18),
                ("pav", "ir", "all", 3, 12),
                ("pav", "priceability", "all", 2, 13),
                ("pav", "committee-monotonicity", "all", 1, 10),
                ("equal-shares", "support-monotonicity", "all", 3, 10),
                ("seq-cc", "support-monotonicity-new-voter", "some", 3, 13),
                ("rev-seq-pav", "participation", "all", 2, 13),
                ("seq-phragmen", "consistency", "all", 2, 28),
            ]
        ),
    ],
)
def test_known_failures_are_found(rule, axiom, ties, k, n):
    found = found_by(annealing, ask(rule, axiom, ties, k, n))
    assert found.size[0] == k and found.size[1] <= n


def test_a_smaller_quota_gives_fewer_seats():
    """Seq-PAV provides JR up to 5 seats, and with the Droop quota only up to 2."""
    assert found_by(annealing, ask("seq-pav", "jr", k=3, quota="droop")).size[0] == 3


@pytest.mark.parametrize(
    ("axiom", "k", "most"), [("ejr", 6, 6), ("inclusion-strategyproofness", 2, 4)]
)
def test_a_bound_on_the_distinct_ballots_is_kept(axiom, k, most):
    found = found_by(on_steps, ask("seq-phragmen", axiom, "all", k), max_ballots=most)
    assert distinct_ballots(found.case) <= most


@pytest.mark.slow
def test_a_rule_from_a_score_is_annealed_on_its_margin():
    assert found_by(on_margin, ask(halving, "priceability", "all")).size[0] >= 2


@pytest.mark.parametrize(
    ("rule", "axiom"),
    [
        ("seq-cc", "ejr"),
        ("seq-cc", "priceability"),
        ("seq-cc", "pareto"),
        ("seq-cc", "ir"),
        ("cc", "weak-efficiency"),
    ],
)
def test_calls_alone_find_a_violation(rule, axiom):
    assert found_by(by_calls, ask(hidden(rule), axiom, "some", 3, 9, 6)).size[0] == 3


@pytest.mark.parametrize("axiom", ["cardinality-strategyproofness", "consistency"])
def test_calls_alone_find_a_pair(axiom):
    assert found_by(by_blocks, ask("seq-cc", axiom, k=2, max_voters=20)).size[0] == 2


@pytest.mark.parametrize("axiom", ["ejr", "priceability", "pareto"])
def test_an_objective_of_0_is_a_violation(axiom):
    question, random, seen = ask("av", axiom), Random(0), set()
    for _ in range(100):
        ballots = [(random.randint(1, 5), random.sample("abcde", 2)) for _ in range(5)]
        election, committee = ev.Election(ballots, 3, "abcde"), ["a", "b", "c"]
        is_zero = distance_from_failing(question, election, committee) == 0
        assert not is_zero or question.axiom.violation(election, committee)
        seen.add(is_zero)
    assert seen == {True, False}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["seq-pav", "pav", "rev-seq-pav", "equal-shares"])
def test_likeness_is_measured(name):
    impostor = ev.as_rule(lambda election: ev.run(election, name).committee, name="av")
    assert most_alike(ask(impostor, "jr"))[0].name == name


def test_a_function_is_tried_on_what_breaks_the_rules_like_it():
    found = found_by(on_steps, ask(hidden("seq-phragmen"), "participation", "all", 3, 12))
    assert found.rule == "function:<lambda>"


def test_a_run_from_an_example_keeps_its_heavy_ballots_and_takes_the_size_of_the_instance():
    question = ask("av", "jr", k=2)
    election = ev.Election([(300, ["a"]), (200, ["b"]), (1, ["a", "b"]), (499, ["z"])], k=2)
    instance = next(question.axiom.planting(Setting(2, 200, losers_matter=False)))
    start = start_of(question, instance, Random(0), 3, Example(election, ["a", "b"]))
    assert sorted(row.weight for row in start.rows) == [40, 60, 100]


@pytest.mark.slow
def test_a_near_miss_is_annealed_into_a_counterexample():
    question = ask("phragmen-stv", "ejr", "all", 6)
    ballots = ["axy", "axy", "bxy", "cxy", "d", "ad", "e", "ae", "bc", "f", "bf", "cf"]
    near_miss = ev.Election([(1, list(ids)) for ids in ballots], k=6)
    assert question.confirm(near_miss) is None
    assert found_by(on_steps, question, units=60, near_misses=[near_miss]).size[0] == 6
