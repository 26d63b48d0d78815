"""The head of a certificate. One that release 0.1.0 can check keeps version 1."""

from typing import Any

__all__ = ["FORMAT", "headed"]

FORMAT = "ejrverify-certificate"

_KEYS_1 = {"kind", "rule", "axiom", "ties", "election", "committee", "witness", "others"}
_REMARKS = {"note", "found_by"}
_AXIOMS_1 = {"jr", "pjr", "ejr", "ejr+", "pjr+", "fjr", "core", "priceability"}
_RULES_1 = {
    *("hare-av", "phragmen-stv", "ejr-lr-even", "ejr-min-waste"),
    *("sejr-rav", "sejr-phragmen", "sejr-odh", "seq-pav", "seq-phragmen"),
    *("maximin-support", "greedy-monroe", "equal-shares", "pav", "av"),
}


def headed(claim: dict[str, Any], *, built_in: bool) -> dict[str, Any]:
    """A counterexample's document, in the earliest version that can say it."""
    is_old = (
        claim.keys() <= _KEYS_1 | _REMARKS
        and claim["axiom"] in _AXIOMS_1
        and (claim["rule"] in _RULES_1 or not built_in)
        and all(
            len(entry["committee"]) == claim["election"]["k"]
            for entry in (claim, *claim.get("others", ()))
        )
    )
    return {"format": FORMAT, "version": 1 if is_old else 2, **claim}
