"""The earlier home of these names."""

from ejrverify.rules.program import Encoding

__all__ = ["Encoding"]
