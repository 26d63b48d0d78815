"""The earlier home of these names."""

from ejrverify.rules.result import decided_by_tie, tied_rounds

__all__ = ["decided_by_tie", "tied_rounds"]
