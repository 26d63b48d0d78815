"""Holding a rule to the row that an audit stored."""

import json
import math
import os
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from ejrverify.axioms import AxiomLike, get_axiom
from ejrverify.axioms.catalogue import BUILT_IN
from ejrverify.batch.audit import RowAtWork, Settings, require_budget
from ejrverify.batch.table import Row
from ejrverify.core.elections.domains import DomainLike
from ejrverify.core.errors import InputError, Undecided, quoted
from ejrverify.formats.source import load
from ejrverify.rules import RuleLike, get_rule
from ejrverify.views import to_text

__all__ = ["assert_row"]

#: The units of work that a second of the budget stands for. They are divided among the searches.
_WORK_A_SECOND = 5
#: The corpus, the exhaustive search and the long search.
_SEARCHES_A_CELL = 3


class _StoredRow(NamedTuple):
    #: The axioms that it does not fail.
    kept: list[str]
    quota: str
    domain: str


def assert_row(
    rule: RuleLike,
    stored: str | os.PathLike[str],
    *,
    name: str | None = None,
    axioms: tuple[AxiomLike, ...] = (),
    domain: DomainLike = None,
    budget: float = 30,
) -> None:
    """Fail, with the counterexamples, if the rule fails an axiom that its stored row does not.

    It also fails if the rule crashes or hangs. The row's quota and domain apply.

    stored: an audit's folder, or its JSON.
    name: the row to use, if there are several and none has the rule's name.
    axioms, domain: your own ones that the row has. Reading a row never loads them.
    budget: how much to search, in seconds of an ordinary machine. The work is counted and not
        timed, so a slow machine takes longer and does the same.

    >>> import ejrverify as ev
    >>> _ = ev.audit("pav", axioms="jr", output="row")
    >>> assert_row("av", "row")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    AssertionError: av now fails jr...
    """
    __tracebackhide__ = True
    require_budget(budget)
    old = _stored_row(Path(stored), name or get_rule(rule).name, is_named=bool(name))
    own = {get_axiom(axiom).name: axiom for axiom in axioms}
    if missing := [axiom for axiom in old.kept if axiom not in BUILT_IN and axiom not in own]:
        cause = f"the row has the axiom {quoted(missing[0])}; pass it in axioms="
        raise InputError(cause, str(stored))
    if domain is None and ":" in old.domain:
        cause = f"the row is for the domain {quoted(old.domain)}; pass it in domain="
        raise InputError(cause, str(stored))
    if not old.kept:
        raise InputError("the row fails every axiom, so there is nothing to lose", str(stored))
    if not budget:
        raise Undecided(f"{old.kept[0]} was not searched; give a larger budget")
    settings = Settings(
        [own.get(axiom, axiom) for axiom in old.kept],
        old.quota,
        domain or (None if old.domain == "any" else old.domain),
        doubt=True,
        work=math.ceil(budget * _WORK_A_SECOND / (_SEARCHES_A_CELL * len(old.kept))),
    )
    at_work = RowAtWork(rule, settings)
    with closing(at_work.states(workers=None, scheduler=None)) as states:
        for row in states:
            if complaint := _complaint(row):
                raise AssertionError(complaint)
    if unsearched := [axiom for axiom in row.cells if axiom not in at_work.searched]:
        raise Undecided("; ".join([f"{unsearched[0]} was not searched", *row.notes]))


def _complaint(row: Row) -> str | None:
    if failed := {axiom: cell.certificate for axiom, cell in row.cells.items() if cell.certificate}:
        examples = "\n\n".join(map(to_text, failed.values()))
        advice = "If that is intended, or was so before, audit the rule again and store its row."
        return f"{row.rule} now fails {', '.join(failed)}.\n\n{examples}\n\n{advice}"
    return f"{row.rule} could not be tested: {'; '.join(row.notes)}" if row.lost else None


def _stored_row(path: Path, name: str, is_named: bool) -> _StoredRow:
    file = path / "audit.json" if path.is_dir() else path
    text = load(file).text
    try:
        rows = {
            str(row["rule"]): _StoredRow(
                [axiom for axiom, cell in row["axioms"].items() if cell["status"] != "fails"],
                str(row.get("quota", "hare")),
                str(row.get("domain", "any")),
            )
            for row in json.loads(text)["rules"]
        }
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError("this is not the JSON of an audit", str(file)) from None
    # A function is FILE.py:FUNCTION on the command line, and just FUNCTION in Python.
    matching = [rule for rule in rows if name in (rule, rule.rpartition(".py:")[2])]
    matching = matching or ([] if is_named else list(rows))
    if len(matching) != 1:
        raise InputError(f"say which row is meant, with name= one of {', '.join(rows)}", str(file))
    return rows[matching[0]]
