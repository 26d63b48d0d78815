"""The theorems which say that a built-in rule satisfies an axiom.

They are cited beside a search's result. No search and no check relies on them.
"""

from ejrverify.axioms import implies

__all__ = ["guarantee"]

_PAPER = "Sánchez-Fernández, Elkind and Lackner"
_OURS = "proved in docs/guarantees.md"
_EJR_EXACT = [("ejr", f"{_PAPER}, Theorem 3"), ("ejr+", _OURS)]

_THEOREMS = {
    "hare-av": [("jr", _OURS)],
    "phragmen-stv": [("pjr", f"{_PAPER}, Theorem 1")],
    "ejr-lr-even": _EJR_EXACT,
    "ejr-min-waste": _EJR_EXACT,
    "sejr-rav": _EJR_EXACT,
    "sejr-phragmen": _EJR_EXACT,
    "sejr-odh": _EJR_EXACT,
    "seq-phragmen": [("pjr", "Brill, Freeman, Janson and Lackner")],
    "maximin-support": [("pjr", "Sánchez-Fernández, Fernández, Fisteus and Brill")],
    "greedy-monroe": [("jr", _OURS)],
    "equal-shares": [("ejr+", _OURS)],
    "pav": [("ejr", "Aziz et al."), ("ejr+", _OURS)],
}


def guarantee(rule: str, axiom: str) -> str | None:
    """The source of a theorem that the built-in rule always satisfies the axiom."""
    return next((source for a, source in _THEOREMS.get(rule, ()) if implies(a, axiom)), None)
