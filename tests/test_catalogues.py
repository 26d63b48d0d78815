"""What is asked of every entry of the catalogues, whoever adds it."""

from dataclasses import replace
from random import Random

import pytest
from helpers import random_election

import ejrverify as ev
from ejrverify.axioms import get_axiom
from ejrverify.checker import axioms as checker
from ejrverify.checker.document import read_election
from ejrverify.rules.catalogue import label_of


@pytest.mark.parametrize("name", ev.AXIOMS)
def test_an_axiom_agrees_with_the_checker_s_copy(name):
    axiom, random, failures = get_axiom(name), Random(name), 0
    # Where a linear program decides, the checker confirms a given answer and finds none itself.
    can_search = checker.AXIOMS[name].check_prices is None and not axiom.needs_witnesses
    for _ in range(1000):
        election = random_election(random, 4, 4)
        committee = random.sample(election.candidates, election.k)
        plain, witness = read_election(election.to_json()), axiom.violation(election, committee)
        if can_search:
            assert checker.fails(plain, name, frozenset(committee)) == bool(witness), election
        if witness:
            checker.check_witness(plain, name, frozenset(committee), witness.to_json())
            failures += 1
        if failures == 3:
            return
    pytest.fail("too few random committees fail it")


def test_a_rule_s_label_is_its_name_unless_one_is_chosen():
    def first(election):
        return election.candidates[: election.k]

    election, labelled = ev.Election([(1, ["a"])], 1), ev.as_rule(label="First Come")(first)
    assert (labelled.name, ev.run(election, labelled).label) == ("first", "First Come")
    assert ev.as_rule(first).label == "first"
    assert replace(ev.as_rule(first), name="other").label == "other"
    assert (label_of("seq-phragmen"), label_of("mine.py:pav")) == ("seq-Phragmén", "mine.py:pav")
    with pytest.raises(ev.InputError, match="label"):
        ev.as_rule(first, label=3)
