"""The `local` engine: its plants, the margins, the black box and the borrowing."""

from itertools import islice
from random import Random

import pytest

import ejrverify as ev
from ejrverify.questions.question import ask
from ejrverify.search.annealing.black_box import climbing
from ejrverify.search.annealing.compiled import kernel
from ejrverify.search.annealing.heights import height_for
from ejrverify.search.annealing.likeness import most_alike
from ejrverify.search.annealing.local_search import local_search
from ejrverify.search.annealing.margins import annealing_on_margin
from ejrverify.search.annealing.plants import Model, Planter
from ejrverify.search.annealing.plants.cases import case_of
from ejrverify.search.annealing.plants.starts import start
from ejrverify.search.answers import Proposal

TURNS = 40


def found_by(source, question):
    """The turns fix the work, so a slow machine gets the same."""
    proposals = (a.case for a in islice(source, 200 * TURNS) if isinstance(a, Proposal))
    found = next(filter(None, map(question.confirm, proposals)))
    source.close()
    assert ev.verify(found).valid
    return found


def annealed(*arguments, **options):
    question = ask(*arguments, **options)
    return found_by(local_search(question, 0, 1), question)


def hidden(name):
    return lambda election: ev.run(election, name, ties="all").committees


def wandered(question, model, random):
    """For some of the plants of the first turn, a case after a few moves."""
    plants = list(Planter(question, model).plants(0))
    for plant in random.sample(plants, min(len(plants), 40)):
        if begun := start(plant, question.domain, random):
            layout, rows = begun
            for _ in range(15):
                rows = kernel.moved(layout, rows, random)
            yield plant, case_of(question, plant, rows, ())


@pytest.mark.parametrize("rule", ["seq-phragmen", "rev-seq-pav"])
@pytest.mark.parametrize(
    ("axiom", "quota"),
    [(axiom, "hare") for axiom in ev.AXIOMS] + [("ejr", "droop"), ("core", "6/5"), ("fjr", "1/2")],
)
def test_the_planted_winners_fail_the_axiom_whatever_the_moves(rule, axiom, quota):
    question = ask(rule, axiom, quota=quota)
    cases = list(wandered(question, Model(question.rule.step, False), Random(axiom)))
    assert cases
    for plant, election in cases:
        winners = election.candidates[: plant.k]
        assert question.axiom.violation(election, winners, question.quota), election


@pytest.mark.parametrize("axiom", ["ejr", "core", "pareto", "participation", "consistency"])
@pytest.mark.parametrize(
    "domain", ["party-list", "candidate-interval", "voter-interval", "max-approvals=2"]
)
def test_the_annealer_stays_in_the_domain(axiom, domain):
    question = ask("seq-phragmen", axiom, domain=domain)
    cases = [case for _, case in wandered(question, Model(question.rule.step, False), Random(0))]
    assert cases and all(map(question.admits, cases))


@pytest.mark.parametrize(
    ("rule", "axiom", "ties", "k", "n"),
    [
        ("sejr-rav", "core", "some", 4, 8),
        ("equal-shares", "core", "some", 5, 10),
        ("rev-seq-pav", "jr", "some", 5, 10),
        ("seq-phragmen", "pareto", "all", 2, 11),
        ("pav", "priceability", "all", 2, 13),
        ("pav", "committee-monotonicity", "all", 1, 10),
        ("equal-shares", "support-monotonicity", "all", 3, 10),
        ("seq-cc", "support-monotonicity-new-voter", "some", 3, 13),
        ("seq-phragmen", "inclusion-strategyproofness", "all", 2, 6),
        ("rev-seq-pav", "participation", "all", 2, 13),
        ("seq-phragmen", "consistency", "all", 2, 28),
    ],
)
def test_known_failures_are_found(rule, axiom, ties, k, n):
    found = annealed(rule, axiom, ties, k, n)
    assert found.size[0] == k and found.size[1] <= n


def test_a_smaller_quota_gives_fewer_seats():
    """Seq-PAV provides JR up to 5 seats, and with the Droop quota only up to 2."""
    assert annealed("seq-pav", "jr", quota="droop").size[0] == 3


def test_a_rule_is_annealed_on_its_margin():
    @ev.sequential_rule(neutral=True, anonymous=True)
    def uncovered(election, winners, c):
        return sum(w for w, ids in election.ballots if c in ids and ids.isdisjoint(winners))

    question = ask(uncovered, "pareto", "all", 2, 8)
    found = found_by(annealing_on_margin(question, question.rule.margin, Random(0)), question)
    assert found.size[0] == 2


@pytest.mark.parametrize("axiom", ["ejr", "priceability", "pareto"])
def test_the_black_box_climbs_to_a_violation(axiom):
    question = ask(hidden("seq-cc"), axiom, "some", 3, 9, 6)
    assert found_by(climbing(question, Random(0)), question).size[0] == 3


@pytest.mark.parametrize("axiom", ["priceability", "pareto"])
def test_a_height_of_1_is_a_violation(axiom):
    question, random, seen = ask("av", axiom), Random(0), set()
    for _ in range(100):
        ballots = [(random.randint(1, 5), random.sample("abcde", 2)) for _ in range(5)]
        election, committee = ev.Election(ballots, 3, "abcde"), ["a", "b", "c"]
        is_high = height_for(question)(election, committee) >= 1
        assert not is_high or question.axiom.violation(election, committee)
        seen.add(is_high)
    assert seen == {True, False}


@pytest.mark.parametrize("name", ["seq-pav", "pav", "rev-seq-pav", "equal-shares"])
def test_likeness_is_measured(name):
    impostor = ev.as_rule(lambda election: ev.run(election, name).committee, name="av")
    assert most_alike(ask(impostor, "jr"))[0].name == name


def test_a_function_is_tried_on_what_breaks_the_rules_like_it():
    found = annealed(hidden("seq-phragmen"), "participation", "all", 3, 12)
    assert found.rule == "function:<lambda>"
