"""Moved to ejrverify.batch.table."""

from ejrverify.batch.table import Audit, Cell, Row
from ejrverify.batch.table import Refutation as Finding

__all__ = ["Audit", "Cell", "Finding", "Row"]
