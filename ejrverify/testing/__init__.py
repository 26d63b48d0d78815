"""Assertions and Hypothesis strategies for the test suites of users' own rules.

An assertion that passes is a test and not a proof: it means that the elections tried broke nothing.
"""

from ejrverify.core.elections.strategies import elections, party_list_elections, planted_elections
from ejrverify.search.engines.corpus import hard_elections
from ejrverify.testing.assertions import assert_invariants, assert_satisfies
from ejrverify.testing.rows import assert_row

__all__ = [
    "assert_invariants",
    "assert_row",
    "assert_satisfies",
    "elections",
    "hard_elections",
    "party_list_elections",
    "planted_elections",
]
