"""The built-in rules, and finding a rule from what a user names."""

import unicodedata
from collections.abc import Callable, Iterable

from ejrverify.base.errors import InputError, quoted, unknown
from ejrverify.elections.election import Election
from ejrverify.rules import completions, external, removals
from ejrverify.rules.equal_shares import EQUAL_SHARES
from ejrverify.rules.families import ejr_exact, pjr_exact, sejr
from ejrverify.rules.maximin import maximin_support
from ejrverify.rules.pav import PAV
from ejrverify.rules.rule import Rule, Steps, by_loads
from ejrverify.rules.whole_votes import GREEDY_MONROE, HARE_AV

__all__ = ["RULES", "RuleLike", "get_rule", "is_built_in"]

RuleLike = str | Rule | Callable[[Election], Iterable[str]]

RULES = {
    rule.name: rule
    for rule in (
        HARE_AV,
        pjr_exact(name="phragmen-stv"),
        ejr_exact(name="ejr-lr-even"),
        ejr_exact(alg2=removals.min_waste, name="ejr-min-waste"),
        sejr(completions.rav, name="sejr-rav"),
        sejr(completions.phragmen, name="sejr-phragmen"),
        sejr(completions.odh, name="sejr-odh"),
        Rule("seq-pav", Steps(completions.rav, score=("weight", completions.approval_weight))),
        Rule(
            "seq-phragmen",
            Steps(completions.phragmen, memory=by_loads, score=("load", completions.new_load)),
        ),
        Rule("maximin-support", Steps(completions.odh, score=("maximin", maximin_support))),
        GREEDY_MONROE,
        EQUAL_SHARES,
        PAV,
        Rule("av", Steps(completions.most_approved)),
    )
}

_OTHER_NAMES = {
    "rav": "seq-pav",
    "phragmen-enestroem": "phragmen-stv",
    "phragmen-enestrom": "phragmen-stv",
    "enestroem-phragmen": "phragmen-stv",
    "odh": "maximin-support",
    "mms": "maximin-support",
    "mes": "equal-shares",
    "rule-x": "equal-shares",
}


def _letters(name: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", name).lower() if c.isalnum())


_BY_LETTERS = {_letters(a): RULES[b] for a, b in ({r: r for r in RULES} | _OTHER_NAMES).items()}


def get_rule(rule: RuleLike) -> Rule:
    """A built-in rule by any usual name, FILE.py:FUNCTION, abcvoting:RULE_ID, or a function."""
    if isinstance(rule, Rule):
        return rule
    if callable(rule):
        return external.from_function(rule)
    if not isinstance(rule, str):
        raise InputError(f"a rule is a name or a function, not {quoted(rule)}")
    if rule.lower().startswith("abcvoting:"):
        return external.from_abcvoting(rule.partition(":")[2].lower())
    if rule.rpartition(":")[0].endswith(".py"):
        return external.from_file(rule)
    if rule.endswith(".py"):
        raise InputError(f"name the function too, as in {rule}:my_rule")
    if _letters(rule) not in _BY_LETTERS:
        raise unknown("rule", rule, RULES)
    return _BY_LETTERS[_letters(rule)]


def is_built_in(rule: Rule) -> bool:
    """A user's rule may carry a built-in rule's name, so the name does not tell."""
    return RULES.get(rule.name) is rule
