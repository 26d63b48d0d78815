"""One search of a campaign, in a process of its own.

So a crash or a rule that hangs costs one task, and memory goes back to the system after each.
Local threads and Dask workers both call `perform`.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
from typing import Any

from ejrverify.base.errors import InputError
from ejrverify.base.user_code import digest
from ejrverify.search.driver import run_search

__all__ = ["perform"]

_GRACE_SECONDS = 120  # beyond the budget: starting, compiling the kernel, and the checker


def perform(options: dict[str, Any], files: dict[str, str] | None = None) -> dict[str, Any]:
    """`run_search(**options)` as JSON. The status may also be "error" or "lost".

    `files` are a user's, each with the digest that it must have from start to end.
    """
    command = [
        sys.executable,
        "-P",
        "-c",
        f"from {__name__} import _main; _main()",
        json.dumps([options, files or {}]),
    ]
    with tempfile.TemporaryDirectory(prefix="ejrverify-") as folder:
        environment = os.environ | {"HYPOTHESIS_STORAGE_DIRECTORY": folder}
        answer = os.path.join(folder, "answer.json")
        with subprocess.Popen(
            [*command, answer], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, env=environment
        ) as process:
            try:
                code = process.wait(options["budget"] + _GRACE_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                return {"status": "lost", "reason": "it did not stop on time, and was killed"}
        if code or not os.path.exists(answer):
            return {"status": "lost", "reason": f"its process ended with code {code}"}
        with open(answer, encoding="utf-8") as stream:
            return json.load(stream)


def _exit_with_parent() -> None:
    os.read(0, 1)  # returns when the parent closes the pipe, or dies
    os._exit(1)


def _edited(files: dict[str, str]) -> dict[str, Any] | None:
    for file, expected in files.items():
        if digest(file) != expected:
            name = os.path.basename(file)
            return {"status": "lost", "reason": f"{name} was edited while the campaign ran"}
    return None


def _searched(options: dict[str, Any]) -> dict[str, Any]:
    result = run_search(**options, workers=1)
    return result.to_json() | ({"status": "lost"} if result.interrupted else {})


def _main() -> None:
    task, answer = sys.argv[1:]
    options, files = json.loads(task)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends a task at once, and quietly
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    try:
        document = _edited(files) or _searched(options)
        document = _edited(files) or document
    except InputError as error:
        document = {"status": "error", "reason": str(error)}
    except Exception as error:
        document = {"status": "lost", "reason": f"{type(error).__name__}: {error}"}
    with open(answer, "w", encoding="utf-8") as stream:
        json.dump(document, stream)
