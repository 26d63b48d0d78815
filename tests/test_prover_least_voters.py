"""The integer programs that minimise n, against the prover and against enumeration."""

from itertools import combinations_with_replacement

import pytest

import ejrverify as ev
from ejrverify.prover.least_voters import can_minimise, least_elections


def sizes(question, k, most=10**6):
    found = [e for e in least_elections(question, k, lambda: most) if isinstance(e, ev.Election)]
    for election in found:
        assert ev.verify(question.decide(election, 10_000)).valid
    return [int(election.n) for election in found]


@pytest.mark.parametrize(
    ("rule", "axiom", "quota", "k"),
    [("seq-pav", "jr", "droop", 3), ("slav", "ejr", "droop", 3), ("av", "core", "hare", 2)],
)
@pytest.mark.slow
def test_one_failing_outcome_needs_as_many_voters_as_the_prover_says(rule, axiom, quota, k):
    question = ev.Question(rule, axiom, quota=quota)
    proved = ev.prove(question.replaced(max_voters=30), k=k)
    assert sizes(question, k)[-1] == proved.for_fewer_voters.max_voters + 1


def test_winners_who_tie_among_themselves_form_a_block():
    """With a strict order of election, AV would need more voters than enumeration finds."""
    question = ev.Question("av", "jr", ties="all")
    ballots = [[c for i, c in enumerate("abcd") if mask >> i & 1] for mask in range(16)]

    def fails_with(n):
        profiles = combinations_with_replacement(ballots, n)
        elections = (ev.Election([(1, ballot) for ballot in p], 3, "abcd") for p in profiles)
        return any(question.decide(election, 1000) for election in elections)

    assert sizes(question, 3)[-1] == next(filter(fails_with, range(1, 4))) == 3


def test_it_keeps_to_the_bound_and_finds_nothing_where_the_axiom_holds():
    question = ev.Question("seq-pav", "jr", quota="droop", ties="all")
    assert sizes(question, 3, most=27) == [27] and not sizes(question, 3, most=26)
    assert not sizes(ev.Question("seq-pav", "ejr"), 4)


def test_it_needs_linear_rows_and_any_ballots():
    assert can_minimise(ev.Question("thiele:1,1/3", "core"))
    assert not can_minimise(ev.Question("seq-phragmen", "ejr"))
    assert not can_minimise(ev.Question("seq-pav", "pareto"))
    assert not can_minimise(ev.Question("seq-pav", "jr", domain="party-list"))
    assert not can_minimise(ev.Question("seq-thiele:1e400,1", "jr"))


@pytest.mark.slow
def test_every_outcome_of_seq_pav_fails_jr_with_96_voters():
    assert sizes(ev.Question("seq-pav", "jr", ties="all"), 6)[-1] <= 96
