"""Moved to ejrverify.core.budget."""

from ejrverify.core.budget import available_cores

__all__ = ["available_cores"]
