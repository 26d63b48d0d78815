"""Moved to ejrverify.batch."""
