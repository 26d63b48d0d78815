"""A module for each built-in rule or family. `rules/catalogue.py` lists them.

A module has, in this order: the exact rule, its compiled step, its linear rows, and the `Rule` that
joins them to its theorems. Only the first and the last are needed.
"""
