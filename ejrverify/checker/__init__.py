"""Checks certificates from the definitions; docs/certificates.md specifies them.

This folder uses the standard library alone and shares no code with the rest of ejrverify. Copy it
anywhere, read it, and run `python checker FILE...`. For a counterexample, start at
counterexample.py, and read the file in rules/ and the one in axioms/ that the certificate names.
"""

import os
from collections.abc import Callable
from typing import Any

from .clock import OutOfTime, time_limit
from .counterexample import check_counterexample
from .document import Invalid, Unreadable, field, folded, parse, read_text, require, shown
from .impossibility import check_impossibility
from .proof import check_proof
from .report import Report
from .rule_tables import check_rule_tables
from .separation import check_separation

__all__ = ["Report", "Unreadable", "check", "check_file", "read_file"]

FORMAT = "ejrverify-certificate"
VERSIONS = (1, 2, 3)
DEFAULT_BUDGET = 600.0

#: For each kind of certificate: the earliest version that has it, and the function that checks it.
KINDS: dict[str, tuple[int, Callable[[dict[str, Any]], Report]]] = {
    "counterexample": (1, check_counterexample),
    "proof": (1, check_proof),
    "bound": (2, check_proof),
    "smallest": (2, check_proof),
    "separation": (3, check_separation),
    "impossibility": (3, check_impossibility),
    "rule-tables": (3, check_rule_tables),
}

#: Version 1 ignores other keys, but with one of these it would seem to claim what it does not.
CLAIMS_OF_VERSION_2 = frozenset(
    ["quota", "domain", "order", "orders", "elections", "outcomes", "max_voters"]
)


def check(document: Any, budget: float = DEFAULT_BUDGET) -> Report:
    """Raises Unreadable for a document that is no certificate at all."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Unreadable(f'this is not a certificate: it lacks "format": "{FORMAT}"', 1)
    if type(document.get("version")) is not int or document["version"] not in VERSIONS:
        raise Unreadable(f"this checker reads certificates of versions 1 to {VERSIONS[-1]}", 1)
    try:
        with time_limit(budget):
            return _check_kind(document)
    except Invalid as error:
        return Report(False, str(error))
    except OutOfTime:
        return _unfinished(budget)


def _check_kind(document: dict[str, Any]) -> Report:
    version, kind = field(document, "version", int), field(document, "kind", str)
    if version == 1:
        newer = CLAIMS_OF_VERSION_2.intersection(map(folded, document))
        require(not newer, f"the keys {shown(newer)} need version 2")
    is_known = kind in KINDS and KINDS[kind][0] <= version
    require(is_known, f"the kind {shown(kind)} is unknown in version {version}")
    return KINDS[kind][1](document)


def read_file(path: str | os.PathLike[str], budget: float = DEFAULT_BUDGET) -> tuple[Report, Any]:
    """The report, and the very document that it is about. The file is read once."""
    try:
        with time_limit(budget):
            text = read_text(path)
            document = parse(text)
            try:
                return check(document, budget), document
            except Unreadable as error:
                raise error.located_in(text) from None
    except OutOfTime:
        return _unfinished(budget), None


def check_file(path: str | os.PathLike[str], budget: float = DEFAULT_BUDGET) -> Report:
    return read_file(path, budget)[0]


def _unfinished(budget: float) -> Report:
    return Report(None, f"the check did not finish in {budget:g} s")
