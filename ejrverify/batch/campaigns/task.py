"""One task of a campaign, in a process of its own."""

from functools import partial
from typing import NamedTuple

from ejrverify.batch.campaigns.kinds import KINDS, Document, Options
from ejrverify.batch.campaigns.processes import Lost, call_apart
from ejrverify.core.errors import InputError
from ejrverify.core.user_code import edited

__all__ = ["Task", "perform"]

#: Beyond the budget: starting, compiling the kernel, and the checker, which may take as long again.
_GRACE_SECONDS = 120


class Task(NamedTuple):
    options: Options
    #: Tasks that differ in seed, engine or budget alone have one cell, and compete for its file.
    cell: str
    #: Changes with any option, and with the code of a user's rule, axiom or domain.
    id: str
    #: The digest that each of those files had when the plan was read.
    files: dict[str, str]
    kind: str


def perform(task: Task, checkpoint: str | None = None) -> Document:
    """The result as JSON. Its status may also be "error" or "lost"."""
    seconds = 2 * task.options["budget"] + _GRACE_SECONDS
    try:
        return call_apart(partial(_run, task, checkpoint), seconds)
    except InputError as error:
        return {"status": "error", "reason": str(error)}
    except Lost as error:
        return {"status": "lost", "reason": str(error)}


def _run(task: Task, checkpoint: str | None) -> Document:
    """A result counts only if the user's files were as planned from its start to its end."""
    kind, document = KINDS[task.kind], None
    if not edited(task.files):
        document = kind.run(task.options | ({"checkpoint": checkpoint} if kind.resumes else {}))
    if (file := edited(task.files)) or document is None:
        raise Lost(f"{file or 'a file'} was edited while the campaign ran")
    return document
