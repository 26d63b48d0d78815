"""A rule against every axiom: its row of the textbook table."""
