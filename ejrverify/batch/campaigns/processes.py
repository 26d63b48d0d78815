"""Calls a function in another process, so that a crash or a rule that hangs costs one call.

Local threads and Dask workers both use it. The other process ends when this one does.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any, TypeVar

import cloudpickle

__all__ = ["Lost", "call_apart", "end_processes"]

T = TypeVar("T")


class Lost(Exception):
    """The process crashed, or did not stop on time."""


class _Child:
    def __init__(self) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="ejrverify-")
        environment = os.environ | {"HYPOTHESIS_STORAGE_DIRECTORY": self._scratch.name}
        command = [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
        )

    def ask(self, call: bytes, seconds: float) -> tuple[Any, Exception | None]:
        process, late = self._process, threading.Event()
        assert process.stdin and process.stdout

        def give_up() -> None:
            late.set()
            process.kill()

        timer = threading.Timer(seconds, give_up)
        timer.daemon = True
        timer.start()
        try:
            pickle.dump((sys.path, call), process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            if late.is_set():
                raise Lost("it did not stop on time, and was killed") from None
            raise Lost(f"its process ended with code {process.wait()}") from None
        finally:
            timer.cancel()

    def kill(self) -> None:
        self._process.kill()

    def end(self) -> None:
        with suppress(OSError), self._process:
            self.kill()
        self._scratch.cleanup()


_idle: list[_Child] = []
_busy: set[_Child] = set()
_lock = threading.Lock()


def call_apart(call: Callable[[], T], seconds: float, *, keep: bool = False) -> T:
    """What the call returns or raises. Raises Lost after a crash, or after `seconds`.

    With `keep` the process stays for later calls, which saves its start, until `end_processes`.
    Otherwise its memory goes back to the system.
    """
    pickled = cloudpickle.dumps(call)
    with _lock:
        child = _idle.pop() if keep and _idle else _Child()
        _busy.add(child)
    is_sound = False
    try:
        value, error = child.ask(pickled, seconds)
        is_sound = True
    finally:
        with _lock:
            is_kept = keep and is_sound and child in _busy
            _busy.discard(child)
            _idle.extend([child] if is_kept else [])
        if not is_kept:
            child.end()
    if error:
        raise error
    return value


def end_processes(busy_ones_too: bool = False) -> None:
    with _lock:
        while _idle:
            _idle.pop().end()
        while busy_ones_too and _busy:
            _busy.pop().kill()


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it at once, and quietly
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)  # a user's rule may read or print
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    calls: SimpleQueue[tuple[list[str], bytes]] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    while True:
        path, call = calls.get()
        sys.path += [folder for folder in path if folder not in sys.path]
        answer: tuple[Any, Exception | None]
        try:
            answer = pickle.loads(call)(), None
        except Exception as error:
            answer = None, error
        pickle.dump(answer, answers)
        answers.flush()


def _listen(requests: IO[bytes], calls: SimpleQueue[tuple[list[str], bytes]]) -> None:
    with suppress(EOFError):  # the parent has closed the pipe, or died
        while True:
            calls.put(pickle.load(requests))
    os._exit(0)
