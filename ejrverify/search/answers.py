"""The earlier names of what is in search/engine.py."""

from ejrverify.search.engine import BUSY, NOTHING_YET, NoneExists, NothingYet, Proposal
from ejrverify.search.engine import Steps as Source

__all__ = ["BUSY", "NOTHING_YET", "Answer", "NoneExists", "NothingYet", "Proposal", "Source"]

Answer = Proposal | NothingYet | NoneExists
