"""Phragmén's sequential rule: a winner is a load of 1, which its voters pool with their own."""

from ejrverify.rules import completions, encodings, party_lists
from ejrverify.rules.compiled import steps
from ejrverify.rules.rule import Rule, Steps, by_loads

__all__ = ["SEQ_PHRAGMEN"]

SEQ_PHRAGMEN = Rule(
    "seq-phragmen",
    Steps(completions.phragmen, memory=by_loads, score=("load", completions.new_load)),
    symmetric=True,
    own_code=True,
    step=steps.SEQ_PHRAGMEN,
    rows=encodings.LOADS,
    on_party_lists=party_lists.dhondt,
    summary="The lowest load, when a winner's voters share its cost",
)
