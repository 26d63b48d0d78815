"""The exit codes."""

__all__ = ["BAD_INPUT", "OK", "REFUTED", "UNDECIDED"]

OK, REFUTED, BAD_INPUT, UNDECIDED = range(4)
