"""Random elections, written as tables: exact with options, and never misread in silence."""

from collections import Counter
from random import Random

import pytest
from random_tables import random_table

import ejrverify as ev


def is_exact(election, table):
    written = ev.Election(table.ballots)
    return (set(election.candidates), election.in_order()) == (
        set(table.candidates),
        written.in_order(),
    )


def is_shown_to_differ(election, table):
    """Whether the words name other candidates, or another number of voters, than were written."""
    shown, words = election.read_as.to_json(), str(election.read_as)
    assert (shown["voters"], shown["candidates"]) == (election.n, list(election.candidates))
    assert f"{shown['ballots']} voter" in words
    assert all(repr(candidate) in words for candidate in election.candidates[:20])
    right = set(table.candidates), len(table.ballots), sum(weight for weight, _ in table.ballots)
    return (set(shown["candidates"]), shown["ballots"], shown["voters"]) != right


@pytest.mark.parametrize(
    "seeds", [range(400), pytest.param(range(400, 3000), marks=pytest.mark.slow)]
)
def test_random_tables(seeds):
    outcomes = Counter()
    for seed in seeds:
        table = random_table(Random(seed))
        text = table.text()
        assert is_exact(ev.parse(text, format="csv", **table.options), table), text
        try:
            guessed = ev.parse(text, format="csv")
        except ev.InputError:
            outcome = "refused"
        else:
            outcome = "exact" if is_exact(guessed, table) else "shown"
            assert outcome == "exact" or is_shown_to_differ(guessed, table), text
        assert outcome == "exact" or not table.is_plain, text
        outcomes[table.shape, table.is_plain, outcome] += 1
    for shape in "matrix", "list", "pairs":
        assert outcomes[shape, True, "exact"] and outcomes[shape, False, "exact"]
