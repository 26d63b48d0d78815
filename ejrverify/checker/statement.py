"""What every counterexample names: a rule, an axiom, and the meaning of ties."""

from typing import Any, NamedTuple

from .axioms import AXIOMS, COMPARISONS
from .document import field, require, shown
from .rules import find_rule

RULES_OF_VERSION_1 = {
    *("av", "pav", "seq-pav", "seq-phragmen", "phragmen-stv", "maximin-support", "equal-shares"),
    *("hare-av", "greedy-monroe", "ejr-lr-even", "ejr-min-waste"),
    *("sejr-rav", "sejr-phragmen", "sejr-odh"),
}
AXIOMS_OF_VERSION_1 = {"jr", "pjr", "ejr", "ejr+", "pjr+", "fjr", "core", "priceability"}
AXIOMS_OF_VERSION_2 = AXIOMS_OF_VERSION_1 | {
    *("pareto", "committee-monotonicity", "consistency", "participation"),
    *("candidate-monotonicity", "candidate-monotonicity-new-voter"),
    *("support-monotonicity", "support-monotonicity-new-voter"),
    *("inclusion-strategyproofness", "cardinality-strategyproofness"),
}


class Statement(NamedTuple):
    rule: str
    axiom: str
    ties: str
    #: Whether the checker can run the rule.
    built_in: bool


def read_statement(document: dict[str, Any]) -> Statement:
    """A name that is not built in must have a colon, so that a misspelling is not trusted."""
    rule, axiom, ties = (field(document, key, str) for key in ("rule", "axiom", "ties"))
    version = field(document, "version", int)
    if version == 1:
        built_in, known = rule in RULES_OF_VERSION_1, axiom in AXIOMS_OF_VERSION_1
    else:
        built_in = find_rule(rule) is not None
        names = AXIOMS_OF_VERSION_2 if version == 2 else {*AXIOMS, *COMPARISONS}
        known = axiom in names or ":" in axiom
    require(built_in or ":" in rule, f"the rule {shown(rule)} is unknown in version {version}")
    require(known, f"the axiom {shown(axiom)} is unknown in version {version}")
    require(ties in ("some", "all"), '"ties" is neither "some" nor "all"')
    for key, is_a_user_s in ("rule_label", not built_in), ("axiom_label", ":" in axiom):
        check_user_s_text(document, key, is_a_user_s)
    return Statement(rule, axiom, ties, built_in)


def check_user_s_text(document: dict[str, Any], key: str, is_a_user_s: bool) -> None:
    """Words that are shown with a user's rule or axiom, and must not disguise a built-in one."""
    if document["version"] > 1 and key in document:
        field(document, key, str)
        require(document["version"] >= 3, f'"{key}" needs version 3')
        require(is_a_user_s, f'"{key}" is only for a rule or an axiom that is not built in')
