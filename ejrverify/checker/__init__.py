"""Checks certificates from the definitions; docs/certificates.md specifies them.

This folder uses the standard library alone and shares no code with the rest of ejrverify. Copy it
anywhere, read it, and run `python checker FILE...`. For a counterexample, start at
counterexample.py, and read the file in rules/ and the one in axioms/ that the certificate names.
"""

import math
import os
from typing import Any

from .clock import OutOfTime, set_deadline
from .counterexample import check_counterexample
from .document import Invalid, Unreadable, field, load, require, shown
from .proof import check_proof
from .report import Report

__all__ = ["Report", "Unreadable", "check", "check_file"]

FORMAT = "ejrverify-certificate"
VERSIONS = (1, 2)
DEFAULT_BUDGET = 600.0

#: Version 1 ignores other keys, but with one of these it would seem to claim what it does not.
CLAIMS_OF_VERSION_2 = frozenset(
    ["quota", "domain", "order", "orders", "elections", "outcomes", "max_voters"]
)


def check(document: Any, budget: float = DEFAULT_BUDGET) -> Report:
    """Raises Unreadable for a document that is no certificate at all."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Unreadable(f'this is no certificate: it lacks "format": "{FORMAT}"', 1)
    if type(document.get("version")) is not int or document["version"] not in VERSIONS:
        raise Unreadable("this checker reads certificates of versions 1 and 2 only", 1)
    set_deadline(budget)
    try:
        if document["version"] == 1:
            newer = CLAIMS_OF_VERSION_2.intersection(document)
            require(not newer, f"the keys {shown(newer)} need version 2")
        if field(document, "kind", str) == "counterexample":
            return check_counterexample(document)
        return Report(True, check_proof(document), True)
    except Invalid as error:
        return Report(False, str(error))
    except OutOfTime:
        return Report(None, f"the check did not finish in {budget:g} s")
    finally:
        set_deadline(math.inf)


def check_file(path: str | os.PathLike[str], budget: float = DEFAULT_BUDGET) -> Report:
    return check(load(path), budget)
