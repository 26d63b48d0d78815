"""The built-in rules, and finding a rule from what a user names."""

import re
import unicodedata
from collections.abc import Callable
from difflib import get_close_matches
from typing import Any

from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.user_code import file_of
from ejrverify.rules import external
from ejrverify.rules.built_in import (
    ejr_exact,
    equal_shares,
    gjcr,
    greedy_cohesive,
    maximin_support,
    minimax_av,
    monroe,
    phragmen_stv,
    rev_seq_thiele,
    sav,
    sejr,
    seq_phragmen,
    seq_thiele,
    thiele,
    whole_votes,
)
from ejrverify.rules.rule import Rule

__all__ = ["FAMILIES", "RULES", "RuleLike", "built_in", "get_rule", "is_built_in", "label_of"]

#: What may be given as a rule: a name, "FILE.py:FUNCTION", a `Rule`, or a function of an election.
RuleLike = str | Rule | Callable[[Election], Any]

#: The built-in rules, by their names.
RULES = {
    rule.name: rule
    for rule in (
        whole_votes.HARE_AV,
        phragmen_stv.PHRAGMEN_STV,
        ejr_exact.EJR_LR_EVEN,
        ejr_exact.EJR_MIN_WASTE,
        sejr.SEJR_RAV,
        sejr.SEJR_PHRAGMEN,
        sejr.SEJR_ODH,
        seq_thiele.SEQ_PAV,
        seq_phragmen.SEQ_PHRAGMEN,
        maximin_support.MAXIMIN_SUPPORT,
        whole_votes.GREEDY_MONROE,
        equal_shares.EQUAL_SHARES,
        thiele.PAV,
        seq_thiele.AV,
        thiele.CC,
        seq_thiele.SEQ_CC,
        thiele.SLAV,
        seq_thiele.SEQ_SLAV,
        rev_seq_thiele.REV_SEQ_PAV,
        minimax_av.MINIMAX_AV,
        monroe.MONROE,
        gjcr.GJCR,
        greedy_cohesive.GREEDY_COHESIVE,
        equal_shares.EQUAL_SHARES_BARE,
        sav.SAV,
    )
}

#: Rules named FAMILY:PARAMETERS. Equal parameters give the very same rule.
FAMILIES: dict[str, Callable[[str], Rule]] = {
    "thiele": thiele.FAMILY,
    "seq-thiele": seq_thiele.FAMILY,
    "rev-seq-thiele": rev_seq_thiele.FAMILY,
}

# Short words differ by a letter and mean other rules (pav, sav, slav), so only these are corrected.
_SHORTEST_CORRECTED = 5
_NEARLY_THE_SAME = 0.8

# abcvoting is optional and slow to import, so it is not asked.
_ONLY_IN_ABCVOTING = (
    "consensus-rule",
    "eph",
    "equal-shares-with-av-completion",
    "equal-shares-with-increment-completion",
    "lexcc",
    "leximaxphragmen",
    "lexminimaxav",
    "minimaxphragmen",
    "rsd",
    "trivial",
)
_THIELE_IN_ABCVOTING = re.compile(r"(seq|revseq)?(cc|slav|adams|geom[0-9]+)")


def _letters(name: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", name).lower() if c.isalnum())


_BY_LETTERS = {_letters(a): rule for rule in RULES.values() for a in (rule.name, *rule.aliases)}


def built_in(name: str) -> Rule | None:
    """The built-in rule with this name, in any usual spelling."""
    prefix, colon, parameters = name.partition(":")
    if not colon:
        return _BY_LETTERS.get(_letters(name))
    family = next((f for f in FAMILIES if _letters(f) == _letters(prefix)), None)
    return FAMILIES[family](parameters) if family else None


def _with_exact_name(name: str) -> Rule | None:
    """The built-in rule that a result or a certificate names. A user's code is never loaded."""
    try:
        rule = built_in(name)
    except InputError:
        return None
    return rule if rule and rule.name == name else None


def label_of(name: str) -> str:
    """For display, where only a rule's name is known."""
    rule = _with_exact_name(name)
    return rule.label if rule else name


def get_rule(rule: RuleLike) -> Rule:
    """A built-in rule by any usual name, FILE.py:FUNCTION, abcvoting:RULE_ID, or a function.

    >>> get_rule("SeqPhragmén").name, get_rule("mes").label
    ('seq-phragmen', 'Equal Shares')
    """
    if isinstance(rule, Rule):
        return rule
    if callable(rule):
        return external.from_function(rule)
    if not isinstance(rule, str):
        raise InputError(f"a rule is a name or a function, not {quoted(rule)}")
    if rule.lower().startswith("abcvoting:"):
        return external.from_abcvoting(rule.partition(":")[2].lower())
    if file_of(rule):
        return external.from_file(rule)
    if found := built_in(rule):
        return found
    raise InputError(f"unknown rule {quoted(rule)}; {_advice(rule)}")


def is_built_in(rule: Rule) -> bool:
    """Whether it is one of the catalogue's own. A user's rule may have the same name.

    >>> is_built_in(get_rule("seq-thiele:1,1/2")), is_built_in(get_rule(lambda election: ["a"]))
    (True, False)
    """
    return rule.own_code and _with_exact_name(rule.name) is rule


def _advice(name: str) -> str:
    """A rule is suggested only for a slip of the pen, and never in place of another rule."""
    letters = _letters(name[:80])
    if found := next((f for f in FAMILIES if _letters(f) == letters), None):
        return f"give its weights, as in {found}:1,1/2,1/3"
    if theirs := _abcvoting_id(letters):
        return f"abcvoting has it: use abcvoting:{theirs}"
    words = re.split(r"[\W_]+", name[:80].lower())
    if meant := built_in("-".join(map(_corrected, words))):
        return f"did you mean {meant.name!r}?"
    choices = ", ".join([*RULES, *(f"{family}:WEIGHTS" for family in FAMILIES)])
    return f"choose from {choices}, FILE.py:FUNCTION and abcvoting:RULE_ID"


def _abcvoting_id(letters: str) -> str | None:
    if _THIELE_IN_ABCVOTING.fullmatch(letters):
        return letters
    return next((known for known in _ONLY_IN_ABCVOTING if _letters(known) == letters), None)


def _corrected(word: str) -> str:
    """A word with a prefix or a suffix (gmonroe, lexminimax, monroe2) is no slip."""
    similar = {
        known
        for name in RULES
        for known in name.split("-")
        if len(known) >= _SHORTEST_CORRECTED and known not in word and known[:1] == word[:1]
    }
    return next(iter(get_close_matches(word, similar, 1, _NEARLY_THE_SAME)), word)
