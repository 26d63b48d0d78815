"""Holding a rule to the row that an audit stored."""

import json
import os
from pathlib import Path
from typing import Any

from ejrverify.axioms import AxiomLike, get_axiom
from ejrverify.axioms.catalogue import BUILT_IN
from ejrverify.batch.audits.audit import audit
from ejrverify.batch.audits.table import Row
from ejrverify.core.errors import InputError, Undecided, quoted
from ejrverify.formats.source import load
from ejrverify.rules import RuleLike, get_rule
from ejrverify.views import to_text

__all__ = ["assert_row"]


def assert_row(
    rule: RuleLike,
    stored: str | os.PathLike[str],
    *,
    name: str | None = None,
    axioms: tuple[AxiomLike, ...] = (),
    budget: float = 30,
) -> None:
    """Fail, with the counterexamples, if the rule fails an axiom that its stored row does not.

    It audits the rule against those axioms for `budget` seconds.

    stored: an audit's folder, or its JSON.
    name: the row to use, if there are several and none has the rule's name.
    axioms: your own axioms that the row has. Reading a row never loads them.
    """
    __tracebackhide__ = True
    statuses = _statuses(Path(stored), name or get_rule(rule).name, is_named=bool(name))
    own = {get_axiom(axiom).name: axiom for axiom in axioms}
    kept = [axiom for axiom, status in statuses.items() if status != "fails"]
    if missing := [axiom for axiom in kept if axiom not in BUILT_IN and axiom not in own]:
        raise InputError(
            f"the row has the axiom {quoted(missing[0])}; pass it in axioms=", str(stored)
        )
    if not kept:
        raise InputError("the row fails every axiom, so there is nothing to lose", str(stored))
    asked = [own.get(axiom, axiom) for axiom in kept]
    result = audit(rule, axioms=asked, budget=budget, doubt=True, on_row=_stop_at_a_failure)
    (row,) = result.rows
    if lost := {axiom: cell.certificate for axiom, cell in row.cells.items() if cell.certificate}:
        examples = "\n\n".join(map(to_text, lost.values()))
        advice = (
            "If that is intended, or was so before, audit the rule again and store the new row."
        )
        raise AssertionError(f"{row.rule} now fails {', '.join(lost)}.\n\n{examples}\n\n{advice}")
    if result.interrupted:
        raise KeyboardInterrupt
    if unsearched := [axiom for axiom, cell in row.cells.items() if not cell.seconds]:
        raise Undecided(
            f"{unsearched[0]} was not searched; {'; '.join(row.notes) or 'give a larger budget'}"
        )


def _stop_at_a_failure(row: Row) -> None:
    if any(cell.findings for cell in row.cells.values()):
        raise KeyboardInterrupt  # which ends an audit, and keeps what it has found


def _statuses(path: Path, name: str, is_named: bool) -> dict[str, str]:
    file = path / "audit.json" if path.is_dir() else path
    try:
        rows: dict[str, Any] = {
            row["rule"]: {axiom: cell["status"] for axiom, cell in row["axioms"].items()}
            for row in json.loads(load(file).text)["rules"]
        }
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError("this is not the JSON of an audit", str(file)) from None
    # A function is FILE.py:FUNCTION on the command line, and just FUNCTION in Python.
    matching = [r for r in rows if name in (r, str(r).rpartition(".py:")[2])]
    matching = matching or ([] if is_named else list(rows))
    if len(matching) != 1:
        raise InputError(
            f"say which row is meant, with name= one of {', '.join(map(str, rows))}", str(file)
        )
    return rows[matching[0]]
