"""Planted instances: ballots with a violation built in, whose outcome is left to find."""

from ejrverify.axioms.planting.layouts import MAX_CANDIDATES, MAX_ROWS

__all__ = ["MAX_CANDIDATES", "MAX_ROWS"]
