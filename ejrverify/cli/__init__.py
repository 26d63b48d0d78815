"""The command line: parse, call the library, show. Solvers are imported only when needed.

Exit 1 means "refuted". Python, click and rich all use it for mishaps too, so none of them is left
to end the process.
"""

import os
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from typing import Any

__all__ = ["BAD_INPUT", "OK", "REFUTED", "UNDECIDED", "main"]

#: The exit codes.
OK, REFUTED, BAD_INPUT, UNDECIDED = range(4)


def main() -> None:
    sys.exit(_exit_code())


def _exit_code() -> int:
    try:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        code: int = import_module("ejrverify.cli.application").run(sys.argv[1:])
        if sys.stdout:
            sys.stdout.flush()
        return code
    except BrokenPipeError:
        return _given_up(BAD_INPUT, "")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _given_up(BAD_INPUT, f"error: {place}{error.strerror or error}")
    except KeyboardInterrupt:
        return _given_up(UNDECIDED, "undecided: it was interrupted")
    except BaseException as error:
        if os.environ.get("EJRVERIFY_TRACEBACK"):
            traceback.print_exc()
        cause = f"{type(error).__name__}: {error!s:.500}"
        advice = "Please report it, with the output under EJRVERIFY_TRACEBACK=1"
        return _given_up(UNDECIDED, f"undecided: an unexpected error ({cause!a}). {advice}")


def _given_up(code: int, message: str) -> int:
    with suppress(OSError, ValueError):
        if message:
            print(message, file=sys.stderr, flush=True)
    # What is still buffered cannot be written, and Python would try once more as it exits.
    with suppress(OSError):
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, 1)
        os.dup2(nowhere, 2)
    return code


def __getattr__(name: str) -> Any:
    if name == "app":
        return import_module("ejrverify.cli.application").application()
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
