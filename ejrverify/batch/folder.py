"""The files of one row of an audit: a certificate for each cell, and one record of its searches."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ejrverify.batch.jobs import AuditStage, Goal
from ejrverify.batch.store import (
    Code,
    Document,
    Store,
    is_confirmed,
    merged,
    still_failing,
    stored_scope,
)
from ejrverify.batch.table import Refutation
from ejrverify.core.elections.domains import ANY, Domain
from ejrverify.core.files import file_name
from ejrverify.core.quota import HARE, Quota
from ejrverify.core.scope import Scope
from ejrverify.questions.certificates import Counterexample
from ejrverify.questions.proofs import Smallest
from ejrverify.questions.question import Question

__all__ = ["RowFolder", "StoredProgress"]

_HEAD = {"format": "ejrverify-audit-progress", "version": 2}


@dataclass(frozen=True)
class StoredProgress:
    """Of one search, in this run and in earlier ones."""

    seconds: float = 0.0
    #: A worker that begins the search takes its seed from the number of slices so far.
    slices: int = 0
    #: Where there is no counterexample.
    cleared: Scope = field(default_factory=Scope)
    #: Whether it has tried all that it can.
    is_finished: bool = False
    rule_varies: bool = False


class RowFolder:
    """The file names have the rule, the quota, the domain, and the digests of the user's files.

    So rows that ask different questions stay apart, and an edited file starts a new row.
    """

    def __init__(
        self,
        folder: Path,
        rule: str,
        digests: Iterable[str] = (),
        quota: Quota = HARE,
        domain: Domain = ANY,
    ) -> None:
        self._store = Store(folder, records="progress", certificates="certificates")
        self._store.require_writable()
        limits = [f"quota-{quota.name}"] * (quota != HARE) + [domain.name] * (domain is not ANY)
        self._rule, self._name = rule, file_name(rule, *limits, digests=digests)
        #: The stored certificates that turned out not to hold for the user's code as it is now.
        self._outdated: list[Counterexample] = []

    def refutations(self, questions: Iterable[Question]) -> list[Refutation]:
        """What is stored for these questions, in so far as the user's code still fails on it."""
        stored = [(question, found) for question in questions if (found := self._read(question))]
        examples = still_failing([(question, found.example) for question, found in stored])
        refutations = []
        for (question, found), example in zip(stored, examples, strict=True):
            if example == found.example:
                refutations.append(found)
                continue
            self._outdated.append(found.example)
            if example:
                refutations.append(self.keep(question, Refutation(example)))
        return refutations

    def keep(self, question: Question, found: Refutation) -> Refutation:
        """Store it, unless another audit has stored one as good. Returns the one that stays."""

        def yields_to(certificate: Any) -> bool:
            if not isinstance(certificate, Counterexample | Smallest):
                return False
            stored = Refutation(certificate)
            is_current = stored.example not in self._outdated
            return not found.beats(stored) and is_current and is_confirmed(question, stored.example)

        file = self._file(question)
        better = self._store.offer(file, found.certificate.to_json(), yields_to)
        return replace(found, file=file) if better is None else Refutation(better, file)

    def progress(self, code: Mapping[str, Code]) -> dict[Goal, StoredProgress]:
        """`code` is by axiom. Of a search that ran other code, only the used-up seeds count."""
        entries = self._entries(self._store.record(self._name))
        return {
            goal: _progress(entry, code[goal.axiom])
            for goal, entry in entries.items()
            if goal.axiom in code
        }

    def keep_progress(self, goal: Goal, progress: StoredProgress, code: Code) -> None:
        def updated(record: Document) -> Document:
            entries = self._entries(record)
            theirs = _progress(entries.get(goal, {}), code)  # another audit may be at work here
            cleared = merged(progress.cleared or theirs.cleared, theirs.cleared)
            entries[goal] = {
                **{"axiom": goal.axiom, "ties": goal.ties, "aim": goal.stage},
                "seconds": round(max(progress.seconds, theirs.seconds), 1),
                "slices": max(progress.slices, theirs.slices),
                **({"scope": cleared.to_json()} if cleared else {}),
                **({"finished": True} if progress.is_finished else {}),
                **({"varies": True} if progress.rule_varies or theirs.rule_varies else {}),
                "code": code.stamp(),
            }
            return {**_HEAD, "rule": self._rule, "goals": list(entries.values())}

        self._store.update(self._name, updated)

    def _entries(self, record: Document) -> dict[Goal, Document]:
        """Two rules can share a file name, as thiele:1,2 and thiele:1.2 do."""
        if record.get("rule", self._rule) == self._rule:
            with suppress(ValueError, KeyError, TypeError):
                return {
                    Goal(str(entry["axiom"]), str(entry["ties"]), AuditStage(entry["aim"])): entry
                    for entry in record["goals"]
                }
        return {}

    def _read(self, question: Question) -> Refutation | None:
        file = self._file(question)
        certificate = self._store.certificate(file)
        is_example = isinstance(certificate, Counterexample | Smallest)
        return Refutation(certificate, file) if is_example else None

    def _file(self, question: Question) -> str:
        return f"certificates/{self._name}_{file_name(question.axiom.name, question.ties)}.json"


def _progress(entry: Document, code: Code) -> StoredProgress:
    """Version 1 has no "code", and what it covered only in words. That is searched again."""
    with suppress(ValueError, KeyError, TypeError, OverflowError):
        seconds, slices = float(entry["seconds"]), int(entry["slices"])
        if not (0 <= seconds < math.inf and slices >= 0):
            return StoredProgress()
        if "code" not in entry:
            return StoredProgress(0.0 if code.has_imports else seconds, slices)
        if not code.matches(entry["code"]):
            return StoredProgress(slices=slices)
        flags = entry.get("finished") is True, entry.get("varies") is True
        return StoredProgress(seconds, slices, stored_scope(entry.get("scope")), *flags)
    return StoredProgress()
