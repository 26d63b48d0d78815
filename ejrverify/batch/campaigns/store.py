"""A campaign's folder: the best certificate of each cell, and a record of each finished task."""

import json
from pathlib import Path
from typing import Any

from filelock import FileLock

from ejrverify.batch.campaigns.kinds import KINDS, Document, size_in
from ejrverify.batch.campaigns.task import Task
from ejrverify.core.errors import InputError
from ejrverify.core.files import make_folder, require_writable, write_atomically
from ejrverify.formats import json_form
from ejrverify.questions.certificates import Size, verify

__all__ = ["CERTIFIED", "Store", "certificate_text"]

_HEAD = {"format": "ejrverify-task", "version": 1}
#: The statuses that come with a certificate.
CERTIFIED = ("found", "proved", "refuted", "bounded")
_OF_THE_TASK = ("status", "reason", "checked")
_OF_THE_EFFORT = ("seed", "engine", "budget")
_CHECK_SECONDS = 10


def certificate_text(certificate: Document) -> str:
    """A counterexample is laid out for reading. A proof's trees would be mostly indentation."""
    if certificate["kind"] == "counterexample":
        return json_form.dumps(certificate) + "\n"
    return json.dumps(certificate, separators=(",", ":")) + "\n"


def _is_unfounded(task: Task, record: dict[str, Any]) -> bool:
    """Release 0.1.0, whose records lack `checked`, said "none" of a user's rule too readily."""
    return record["status"] == "none" and bool(task.files) and "checked" not in record


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        make_folder(folder / "done")

    def require_writable(self) -> None:
        """Before any task is started, whose result would have nowhere to go."""
        for place in (self.folder, self.folder / "done"):
            require_writable(place / "record")

    def certificate(self, task: Task) -> Path:
        return self.folder / f"{task.cell}.json"

    def checkpoint(self, task: Task) -> Path:
        return self.folder / "done" / f"{task.id}.unfinished"

    def document(self, task: Task) -> Document | None:
        """The cell's certificate. None if it is missing, or the checker rejects it."""
        try:
            if verify(self.certificate(task), budget=_CHECK_SECONDS).valid is False:
                return None
        except InputError:
            return None
        return json.loads(self.certificate(task).read_bytes())

    def size(self, task: Task) -> Size | None:
        return size_in(self.document(task) or {})

    def finished(self, task: Task) -> dict[str, Any] | None:
        """The task's record, unless the task has to be run again."""
        try:
            record = json.loads(self._record(task).read_text("utf-8"))
            whole = record["status"] not in CERTIFIED or self.certificate(task).is_file()
            is_sound = not _is_unfounded(task, record)
            return record if whole and is_sound and isinstance(record["reason"], str) else None
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            return None

    def keep(self, task: Task, answer: dict[str, Any]) -> dict[str, Any]:
        """The certificate goes first: after a kill in between, the task is only repeated."""
        record = {**_HEAD, "status": answer["status"], "reason": answer["reason"]}
        record["checked"] = answer.get("checked", False)
        if answer["status"] in CERTIFIED:
            certificate = {key: answer[key] for key in answer if key not in _OF_THE_TASK}
            record |= {"size": size} if (size := size_in(certificate)) else {}
            rank = KINDS[task.kind].rank
            # Another campaign may be writing to the same folder.
            with FileLock(self.folder / "done" / "lock"):
                old = self.document(task)
                if not old or rank(certificate, task.options) < rank(old, task.options):
                    write_atomically(self.certificate(task), certificate_text(certificate))
        effort = {key: task.options[key] for key in _OF_THE_EFFORT if key in task.options}
        write_atomically(self._record(task), json.dumps(record | effort) + "\n")
        return record

    def _record(self, task: Task) -> Path:
        return self.folder / "done" / f"{task.id}.json"
