"""The head of a certificate, in the earliest version of the format that can say its claim."""

from typing import Any

__all__ = ["FORMAT", "headed", "version_of_axiom"]

FORMAT = "ejrverify-certificate"

_KEYS_1 = {"kind", "rule", "axiom", "ties", "election", "committee", "witness", "others"}
_KEYS_2 = _KEYS_1 | {"quota", "domain", "order", "orders", "elections", "outcomes"}
_REMARKS = {"note", "found_by"}
_AXIOMS_1 = {"jr", "pjr", "ejr", "ejr+", "pjr+", "fjr", "core", "priceability"}
_AXIOMS_2 = {
    *("pareto", "committee-monotonicity", "consistency", "participation"),
    *("candidate-monotonicity", "candidate-monotonicity-new-voter"),
    *("support-monotonicity", "support-monotonicity-new-voter"),
    *("inclusion-strategyproofness", "cardinality-strategyproofness"),
}
_RULES_1 = {
    *("hare-av", "phragmen-stv", "ejr-lr-even", "ejr-min-waste"),
    *("sejr-rav", "sejr-phragmen", "sejr-odh", "seq-pav", "seq-phragmen"),
    *("maximin-support", "greedy-monroe", "equal-shares", "pav", "av"),
}


def version_of_axiom(axiom: str) -> int:
    """The earliest version in which a certificate can name it. A user's axiom has a colon."""
    return 1 if axiom in _AXIOMS_1 else 2 if axiom in _AXIOMS_2 or ":" in axiom else 3


def headed(claim: dict[str, Any], *, built_in: bool) -> dict[str, Any]:
    """A counterexample's document: the claim, after its format and version."""
    keys = claim.keys() - _REMARKS
    entries = (claim, *claim.get("others", ())) if "election" in claim else ()
    has_empty_seats = any(len(entry["committee"]) < claim["election"]["k"] for entry in entries)
    says_more = "quota" in claim or any(entry["witness"] for entry in entries)
    is_new_for_a_user_s_axiom = ":" in claim["axiom"] and says_more
    version = max(
        version_of_axiom(claim["axiom"]),
        1 if keys <= _KEYS_1 else 2 if keys <= _KEYS_2 else 3,
        2 if has_empty_seats or (built_in and claim["rule"] not in _RULES_1) else 1,
        3 if is_new_for_a_user_s_axiom else 1,
    )
    return {"format": FORMAT, "version": version, **claim}
