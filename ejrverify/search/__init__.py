"""Searching for counterexamples. Engines propose elections, and the exact rule decides.

Start with driver.py, which follows a search from the question to the certificate.
"""

from importlib import import_module
from typing import Any

from ejrverify.questions.inspection import Inspection, check_rule
from ejrverify.search.driver import SearchResult, find_counterexample, run_search, small_pass

__all__ = [
    "Inspection",
    "SearchResult",
    "check_rule",
    "find_counterexample",
    "run_search",
    "small_pass",
]


def __getattr__(name: str) -> Any:
    """Release 0.1.0 had campaigns here."""
    if name == "run_campaign":
        return import_module("ejrverify.batch.campaign").run_campaign
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
