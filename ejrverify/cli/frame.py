"""How all commands end: text or JSON, errors and exit codes; and progress on the way."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import Any, NamedTuple

from rich.console import Console
from rich.text import Text

from ejrverify.cli import BAD_INPUT, OK, REFUTED, UNDECIDED
from ejrverify.core.errors import InputError, Undecided
from ejrverify.rules.rounds.invariants import InvariantError
from ejrverify.views.blocks import Block, printable
from ejrverify.views.terminal import print_blocks

__all__ = [
    "BAD_INPUT",
    "OK",
    "REFUTED",
    "UNDECIDED",
    "Response",
    "complain",
    "print_stop",
    "progress",
    "respond",
]


class Response(NamedTuple):
    code: int
    #: Only the one that is asked for is computed.
    document: Callable[[], Any]
    blocks: Callable[[], Iterable[Block]]
    #: Printed as it is, in place of the blocks.
    raw: str | None = None


def respond(compute: Callable[[], Response], as_json: bool) -> int:
    """Print the answer or the error, and return the exit code."""
    try:
        with _output_reserved():
            answer = compute()
            content = answer.document() if as_json else list(answer.blocks())
    except InputError as error:
        place = {"file": error.file, "line": error.line}
        return _stopped(BAD_INPUT, "error", str(error), as_json, place)
    except OSError as error:
        cause = InputError(error.strerror or str(error), error.filename and str(error.filename))
        return _stopped(BAD_INPUT, "error", str(cause), as_json, {"file": cause.file})
    except InvariantError as error:
        return _stopped(REFUTED, "broken invariant", str(error), as_json)
    except Undecided as error:
        return _stopped(UNDECIDED, "undecided", str(error), as_json)
    except KeyboardInterrupt:
        return _stopped(UNDECIDED, "undecided", "it was interrupted", as_json)
    except MemoryError:
        return _stopped(UNDECIDED, "undecided", "the memory ran out", as_json)
    if as_json:
        print(json.dumps(content))
    elif answer.raw is not None:
        print(answer.raw, end="")
    else:
        print_blocks(content)
    return answer.code


def _stopped(code: int, status: str, message: str, as_json: bool, more: Any = None) -> int:
    complain(f"{status}: {message}")
    if as_json:
        print_stop(status, message, more)
    return code


def print_stop(status: str, message: str, more: Any = None) -> None:
    print(json.dumps({"status": status, "reason": message, **(more or {})}))


@contextmanager
def _output_reserved() -> Iterator[None]:
    """A user's rule, or a solver that it starts, may print. Standard output is for the answer."""
    with ExitStack() as stack, redirect_stdout(sys.stderr):
        with suppress(OSError):  # a stream may be closed
            saved = os.dup(1)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, 1)
            os.dup2(2, 1)
        yield


def complain(message: str) -> None:
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


@contextmanager
def progress(text: str) -> Iterator[Callable[[str], None]]:
    """A line on standard error that can be rewritten. Silent unless that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    with Console(stderr=True).status(Text(text)) as status:
        yield lambda text: status.update(Text(text))
