"""The maximin support method, or ODH. `rules/maximin.py` has the flows."""

from ejrverify.rules import party_lists
from ejrverify.rules.compiled import steps
from ejrverify.rules.maximin import maximin_support, odh
from ejrverify.rules.rule import Rule, Steps, by_winners

__all__ = ["MAXIMIN_SUPPORT"]

MAXIMIN_SUPPORT = Rule(
    "maximin-support",
    Steps(odh, memory=by_winners, score=("maximin", maximin_support)),
    symmetric=True,
    own_code=True,
    step=steps.MAXIMIN,
    on_party_lists=party_lists.dhondt,
    summary="Whoever keeps the least supported winner best off",
    aliases=("odh", "mms"),
)
