"""A campaign's folder: the best certificate of each cell, and a record of each finished task."""

import json
from pathlib import Path
from typing import Any

from filelock import FileLock

from ejrverify.base.errors import InputError
from ejrverify.base.files import require_writable, write_atomically
from ejrverify.campaigns.plan import Task
from ejrverify.formats import json_form, read
from ejrverify.questions.certificates import Size, verify
from ejrverify.search.driver import rank

__all__ = ["Store"]

_HEAD = {"format": "ejrverify-task", "version": 1}
_OF_THE_SEARCH = ("status", "reason", "checked")


def _is_unfounded(task: Task, record: dict[str, Any]) -> bool:
    """Release 0.1.0, whose records lack `checked`, said "none" of a user's rule too readily."""
    return record["status"] == "none" and bool(task.files) and "checked" not in record


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            (folder / "done").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make this folder: {error.strerror}", str(folder)) from None

    def require_writable(self) -> None:
        """Before any task is started, whose result would have nowhere to go."""
        for place in (self.folder, self.folder / "done"):
            require_writable(place / "record")

    def certificate(self, task: Task) -> Path:
        return self.folder / f"{task.cell}.json"

    def size(self, task: Task) -> Size | None:
        """Of the cell's certificate. None if it is missing, or the checker rejects it."""
        try:
            if verify(self.certificate(task), budget=10).valid is False:
                return None
            election = read(self.certificate(task))
        except InputError:
            return None
        return election.k, election.tally.total, election.m

    def finished(self, task: Task) -> dict[str, Any] | None:
        """The task's record, unless the task has to be run again."""
        try:
            record = json.loads(self._record(task).read_text("utf-8"))
            whole = record["status"] != "found" or self.certificate(task).is_file()
            is_sound = not _is_unfounded(task, record)
            return record if whole and is_sound and isinstance(record["reason"], str) else None
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            return None

    def keep(self, task: Task, answer: dict[str, Any]) -> dict[str, Any]:
        """The certificate goes first: after a kill in between, the task is only repeated."""
        record = {**_HEAD, "status": answer["status"], "reason": answer["reason"]}
        record["checked"] = answer.get("checked", False)
        if answer["status"] == "found":
            election, goal = answer["election"], task.options["minimize"]
            voters = sum(ballot["weight"] for ballot in election["ballots"])
            record["size"] = size = election["k"], voters, len(election["candidates"])
            certificate = {key: answer[key] for key in answer if key not in _OF_THE_SEARCH}
            # Another campaign may be writing to the same folder.
            with FileLock(self.folder / "done" / "lock"):
                if not (old := self.size(task)) or rank(size, goal) < rank(old, goal):
                    write_atomically(self.certificate(task), json_form.dumps(certificate) + "\n")
        effort = {key: task.options[key] for key in ("seed", "engine", "budget")}
        write_atomically(self._record(task), json.dumps(record | effort) + "\n")
        return record

    def _record(self, task: Task) -> Path:
        return self.folder / "done" / f"{task.id}.json"
