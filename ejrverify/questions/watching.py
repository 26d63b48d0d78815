"""Moved to ejrverify.rules.repeating."""

from ejrverify.rules.repeating import Watch

__all__ = ["Watch"]
