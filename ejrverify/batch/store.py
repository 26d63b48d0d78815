"""The folder of an audit or a campaign: the best certificates, and records of the work done.

Every file is written atomically and under a lock, so a run may be killed at any time, and several
runs may share a folder.
"""

import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Self, get_args

from filelock import FileLock

from ejrverify.axioms.comparisons.changes import CHANGES
from ejrverify.axioms.comparisons.pairs import Case
from ejrverify.batch import snapshots
from ejrverify.batch.imports import with_imported
from ejrverify.batch.runner import Job, Lost, Runner
from ejrverify.core.budget import interrupting, time_limit
from ejrverify.core.errors import InputError, Undecided
from ejrverify.core.files import make_folder, require_writable, write_atomically
from ejrverify.core.scope import Basis, Scope
from ejrverify.core.user_code import digest, files_imported_since, outside_name
from ejrverify.formats import json_form
from ejrverify.questions.certificates import (
    Counterexample,
    PairCounterexample,
    from_document,
    read_certificate,
)
from ejrverify.questions.question import Question
from ejrverify.questions.reverifying import rerun
from ejrverify.rules import is_built_in
from ejrverify.rules.repeating import has_varied, note_variation

__all__ = [
    "Code",
    "Document",
    "Store",
    "case_of",
    "is_confirmed",
    "merged",
    "needs_confirming",
    "still_failing",
    "stored_scope",
]

Document = dict[str, Any]

#: For running a user's code on one counterexample.
_CONFIRMING_SECONDS = 30
#: A random rule is given so many runs to elect the same committee again, within so much time.
_ATTEMPTS, _SECONDS_FOR_ATTEMPTS = 100, 1


class Store:
    """A folder, with its subfolders for the records and for the certificates.

    A certificate is named by its path from the folder.
    """

    def __init__(self, folder: Path, records: str, certificates: str = "") -> None:
        self.folder, self._records = folder, folder / records
        self._places = folder / certificates, self._records
        for place in self._places:
            make_folder(place)

    def require_writable(self) -> None:
        """Fail now, before any work whose result would have nowhere to go."""
        for place in self._places:
            require_writable(place / "file")

    def certificate(self, file: str) -> Any:
        """What the file holds. None if it is missing, or if the checker does not accept it."""
        try:
            return read_certificate(self.folder / file)
        except (InputError, Undecided):
            return None

    def offer(self, file: str, document: Document, yields_to: Callable[[Any], bool]) -> Any:
        """Write the certificate, unless it `yields_to` the stored one, which is then returned."""
        with self._lock():
            stored = self.certificate(file)
            if stored is not None and yields_to(stored):
                return stored
            write_atomically(self.folder / file, _text(document))
        return None

    def record(self, name: str) -> Document:
        """Empty if it is missing or damaged, which only means that some work is done again."""
        with suppress(OSError, ValueError, RecursionError):
            record = json.loads(self.record_path(name).read_bytes())
            return record if isinstance(record, dict) else {}
        return {}

    def update(self, name: str, updated: Callable[[Document], Document]) -> None:
        """Replace a record by a function of what it is now."""
        with self._lock():
            write_atomically(self.record_path(name), _one_entry_a_line(updated(self.record(name))))

    def record_path(self, name: str, suffix: str = ".json") -> Path:
        return self._records / f"{name}{suffix}"

    def _lock(self) -> FileLock:
        return FileLock(self._records / ".lock")


def _text(certificate: Document) -> str:
    """A counterexample is laid out for reading. A proof's trees would be mostly indentation."""
    if certificate["kind"] == "counterexample":
        return json_form.dumps(certificate) + "\n"
    return json.dumps(certificate, separators=(",", ":")) + "\n"


def _one_entry_a_line(record: Document) -> str:
    """So that a record under version control changes line by line."""

    def text(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(map(json.dumps, value)) + "\n]"
        return json.dumps(value)

    return "{" + ", ".join(f"{json.dumps(key)}: {text(record[key])}" for key in record) + "}\n"


class Code:
    """Which version of a user's code a question is about. A claim holds only for that version.

    files: the digests of the files that the user named, by their paths.
    is_traceable: false for a Python object that was passed in. No later run can tell whether it
        gets the same one, so nothing that is stored about it counts.
    """

    def __init__(
        self, question: object, files: Mapping[str, str], is_traceable: bool = True
    ) -> None:
        self._is_traceable = is_traceable
        self._files, self._state = dict(files), ""
        self._base = os.path.dirname(next(iter(files), ""))
        self.has_imports = False
        if files and is_traceable:
            imported = with_imported(snapshots.source_files(question) | set(files)) - set(files)
            self._files |= {file: digest(file) for file in sorted(imported)}
            self._state, self.has_imports = snapshots.state_digest(question), bool(imported)
        self._since, self._modules_before = time.time(), set(sys.modules)

    def add(self, imported: Iterable[str]) -> Self:
        """Files that the code imported as it ran. One that is newer than the run never matches.

        What it imported in this process counts too, since a worker that is forked later has that
        from its start, and does not report it.
        """
        imported = {*imported, *files_imported_since(self._modules_before)}
        for file in imported - self._files.keys() if self._files else ():
            with suppress(OSError):
                self._files[file] = ""
                if os.path.getmtime(file) < self._since:
                    self._files[file] = digest(file)
        return self

    def edited_file(self) -> str | None:
        """The name of one of its files that has changed since it was loaded."""
        changed = (file for file, known in self._files.items() if digest(file) != known)
        return next(map(os.path.basename, changed), None)

    def stamp(self) -> Document | None:
        """What a record keeps of it. That is {} if everything is built in."""
        if not self._is_traceable:
            return None
        files = {os.path.relpath(file, self._base): known for file, known in self._files.items()}
        return {"state": self._state, "files": files} if files else {}

    def matches(self, stamp: Any) -> bool:
        """Whether a stored stamp is of this code. If so, its files count as this code's too."""
        ours = self.stamp()
        if not (ours and isinstance(stamp, dict) and isinstance(stamp.get("files"), dict)):
            return ours is not None and stamp == ours
        files = {
            os.path.normpath(os.path.join(self._base, f)): d for f, d in stamp["files"].items()
        }
        is_same = (
            stamp.get("state") == self._state
            and ours["files"].items() <= stamp["files"].items()
            and all(known and digest(file) == known for file, known in files.items())
        )
        if is_same:
            self._files |= files
        return is_same


def stored_scope(document: Any) -> Scope:
    """The scope in a record. One that is missing or damaged covers nothing."""
    with suppress(InputError, KeyError, TypeError):
        scope = Scope.from_json(document)
        bounds = [bound for sizes in scope.sizes for bound in sizes[1:] if bound is not None]
        is_sound = all(s.basis in get_args(Basis) and s.min_seats for s in scope.sizes)
        texts = [text for condition in scope.conditions for text in condition]
        if is_sound and set(map(type, bounds)) <= {int} and set(map(type, texts)) <= {str}:
            return scope
    return Scope()


def merged(scope: Scope, more: Scope) -> Scope:
    """The sizes of both, under the conditions of both. A scope of another question adds nothing."""
    if not more or (more.ties, more.quota, more.domain) != (scope.ties, scope.quota, scope.domain):
        return scope
    return scope.with_sizes(more.sizes).with_conditions(*more.conditions)


def case_of(question: Question, example: Counterexample) -> Case:
    """A certificate has only the name of a user's axiom, so its pair does not know its change."""
    comparison = question.axiom.comparison
    return comparison.change.between(example.elections) if comparison else example.election


def needs_confirming(question: Question) -> bool:
    """Whether the checker has to take some of it on trust."""
    return not (question.own_code and is_built_in(question.rule))


def is_confirmed(question: Question, example: Counterexample) -> bool:
    """Whether the example answers the question. A user's own objects are run on it, right here."""
    if not _answers(question, example):
        return False
    if not needs_confirming(question):
        return True
    end = time.monotonic() + _SECONDS_FOR_ATTEMPTS
    with suppress(Undecided), time_limit(_CONFIRMING_SECONDS), interrupting():
        for _ in range(_ATTEMPTS):
            again = question.confirm(case_of(question, example))
            if again and _outcomes(again) == _outcomes(example):
                return True
            if time.monotonic() > end:
                break
    return False


def still_failing(stored: list[tuple[Question, Counterexample]]) -> list[Counterexample | None]:
    """For each stored example, a counterexample on the same elections if there still is one.

    A user's code may have been edited so that it crashes, so a worker runs it first.
    """
    with Runner([[question for question, _ in stored]], workers=1) as runner:

        def checked_again(place: int, question: Question, old: Counterexample) -> Any:
            if not _answers(question, old):
                return None
            if not needs_confirming(question):
                return old
            reply = runner.call(Job(_run_again, (place, old.to_json())))
            if isinstance(reply.error, Lost | InputError | Undecided) or not reply.result():
                return None
            document, remark, varies = reply.value
            if varies:
                note_variation(question.rule)
            new = replace(from_document(document), remark=remark)
            return new if is_confirmed(question, new) else None

        return [checked_again(place, *pair) for place, pair in enumerate(stored)]


def _run_again(
    questions: list[Question], place: int, document: Document
) -> tuple[Document, str, bool] | None:
    question, old = questions[place], from_document(document)
    case, comparison = case_of(question, old), question.axiom.comparison
    if comparison and not question.axiom.own_code and comparison.change not in CHANGES.values():
        case = old.election  # her function may now make other changes of it
    with time_limit(_CONFIRMING_SECONDS), interrupting():
        found = question.confirm(case)
    if not found:
        return None
    found = rerun(question, replace(found, found_by=old.found_by))
    return found.to_json(), found.remark, has_varied(question.rule)


def _answers(question: Question, example: Counterexample) -> bool:
    rule = question.rule.name if is_built_in(question.rule) else outside_name(question.rule.name)
    asked = rule, question.axiom.name, question.ties, question.quota, question.domain.name
    return (example.rule, example.axiom, example.ties, example.quota, example.domain.name) == asked


def _outcomes(example: Counterexample) -> list[set[frozenset[str]]]:
    """The outcomes that the example's claim rests on, for each of its elections."""
    if isinstance(example, PairCounterexample):
        return [set(map(frozenset, tied)) for tied in example.outcomes]
    others = example.others if example.ties == "all" else ()
    return [set(map(frozenset, [example.committee, *others]))]
