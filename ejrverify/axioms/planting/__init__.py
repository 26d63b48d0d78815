"""Planted instances: ballots with a violation built in, whose outcome is left to find."""
