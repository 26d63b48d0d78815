"""A worker process, in which a rule that crashes or hangs costs one job.

A worker is forked if that is safe, and so has the user's code exactly as it is. Otherwise it is a
new interpreter that gets a snapshot. Each worker has a guard: a shell that waits on a pipe from
the parent, and then kills the worker with all that it started. So even if the parent is killed
while the rule is stuck in C code, nothing is left behind.
"""

import faulthandler
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, NoReturn

from ejrverify.batch import snapshots
from ejrverify.core.budget import watchdog
from ejrverify.core.user_code import files_imported_since

__all__ = ["POLL_SECONDS", "Job", "Lost", "Reply", "Unreachable", "Worker", "perform"]

#: A parent looks at its workers' deadlines this often.
POLL_SECONDS = 0.05
#: After its deadline, the alarm gets so long to stop a user's code. Then the worker is killed.
_GRACE_SECONDS = 3.5
#: Its arguments are the worker's process group and temporary folder.
_GUARD = 'read _; kill -s KILL -- "-$0" 2>/dev/null; rm -rf -- "$1"'


class Lost(Exception):
    """A job crashed or hung, so it has searched nothing."""


class Unreachable(Exception):
    """A user's code could not be copied to a worker."""


class Job(NamedTuple):
    """The call `function(*shared, *arguments)`, where `shared` is the same for a whole run."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...] = ()
    #: After so many seconds its worker is killed, whatever it is doing.
    limit: float = math.inf
    #: For the caller, to tell which job a reply is for.
    label: Any = None


class Reply(NamedTuple):
    value: Any = None
    error: BaseException | None = None
    #: The user's files that were imported only once the run had begun.
    imported: tuple[str, ...] = ()

    def result(self) -> Any:
        if self.error:
            raise self.error
        return self.value


class _Status(NamedTuple):
    """From a worker at work: when the user's code must have stopped."""

    deadline: float = math.inf
    is_compiling: bool = False


class Worker:
    """The parent's side. With a `snapshot` of the shared values it is spawned, and else forked.

    is_quiet: whether what the user's code prints is dropped, or goes to standard error.
    """

    def __init__(self, shared: Sequence[Any], snapshot: bytes | None, is_quiet: bool) -> None:
        self._shared, self._status, self._end = shared, _Status(), math.inf
        self.connection, theirs = Pipe()
        scratch = tempfile.mkdtemp(prefix="ejrverify-")
        self._process: subprocess.Popen[bytes] | _Fork
        with theirs:
            if snapshot is None:
                self._process = _Fork(lambda: self._serve_forked(theirs, scratch, is_quiet))
            else:
                self._process = _spawned(theirs, scratch, is_quiet)
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, str(self._process.pid), scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            process_group=0,
        )
        if snapshot is not None:
            self._send(snapshot)

    @property
    def is_compiling(self) -> bool:
        return self._status.is_compiling

    def start(self, job: Job) -> None:
        self._status, self._end = _Status(), time.monotonic() + job.limit
        self._send(snapshots.dumps(job, self._shared))

    def reply(self) -> Reply | None:
        """None while the job runs. After a reply with Lost, the worker must be closed."""
        has_ended = self._process.poll() is not None
        try:
            while self.connection.poll():
                message = snapshots.loads(self.connection.recv_bytes(), self._shared)
                if isinstance(message, Reply):
                    return message
                self._status = message
        except (EOFError, OSError):
            has_ended = True
        if has_ended:
            self._process.kill()
            return Reply(error=Lost(f"it crashed ({_cause_of_death(self._process.wait())})"))
        deadline = math.inf if self.is_compiling else self._status.deadline + _GRACE_SECONDS
        if time.monotonic() > min(deadline, self._end):
            return Reply(error=Lost("it hung, and was killed"))
        return None

    def interrupt(self) -> None:
        """Pass on Ctrl-C, which reaches only the parent. A user's code must now stop."""
        self._status = self._status._replace(deadline=time.monotonic())
        with suppress(ProcessLookupError):
            os.kill(self._process.pid, signal.SIGINT)

    def close(self) -> None:
        self._process.kill()
        self._guard.communicate(b"\n")
        self._process.wait()
        self.connection.close()

    def _send(self, message: bytes) -> None:
        with suppress(OSError):  # the next `reply` tells why it died
            self.connection.send_bytes(message)

    def _serve_forked(self, connection: Connection, scratch: str, is_quiet: bool) -> None:
        self.connection.close()
        os.setpgid(0, 0)
        _serve(connection, scratch, is_quiet, self._shared)


def perform(job: Job, shared: Sequence[Any], modules_before: set[str]) -> Reply:
    """Do the job in this process."""
    try:
        value = job.function(*shared, *job.arguments)
    except Exception as error:
        return Reply(error=error)
    return Reply(value, imported=files_imported_since(modules_before))


class _Fork:
    """A forked process, with the methods of `subprocess.Popen` that a worker needs."""

    def __init__(self, work: Callable[[], None]) -> None:
        self._code: int | None = None
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            self.pid = os.fork()
        if not self.pid:
            try:
                work()
            finally:
                os._exit(1)

    def poll(self, options: int = getattr(os, "WNOHANG", 0)) -> int | None:
        if self._code is None:
            pid, status = os.waitpid(self.pid, options)
            self._code = os.waitstatus_to_exitcode(status) if pid else None
        return self._code

    def wait(self) -> int:
        return self.poll(0) or 0

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)


def _spawned(connection: Connection, scratch: str, is_quiet: bool) -> subprocess.Popen[bytes]:
    """It has the parent's `sys.path`, and does not run the parent's main program again."""
    path = [os.path.abspath(folder) for folder in sys.path]
    program = (
        f"import sys; sys.path[:] = {path!a}; from {__name__} import Connection, _serve; "
        f"_serve(Connection({connection.fileno()}), {scratch!a}, {is_quiet})"
    )
    return subprocess.Popen(
        [sys.executable, "-c", program], pass_fds=[connection.fileno()], process_group=0
    )


def _cause_of_death(code: int) -> str:
    return f"exit code {code}" if code >= 0 else signal.strsignal(-code) or f"signal {-code}"


def _serve(
    connection: Connection, scratch: str, is_quiet: bool, shared: Sequence[Any] | None = None
) -> NoReturn:
    """The worker's side: answer jobs until the parent is gone."""
    _detach(scratch, is_quiet)

    def send(message: Reply | _Status) -> None:
        connection.send_bytes(_pickled(message, shared or ()))

    watchdog.report = lambda *status: send(_Status(*status))  # type: ignore[method-assign]
    with suppress(EOFError, OSError, KeyboardInterrupt):
        if shared is None:
            snapshot = connection.recv_bytes()
            try:
                shared = snapshots.unpack(snapshot)
            except Exception as error:
                send(Reply(error=Unreachable(f"{type(error).__name__}: {error}")))
                os._exit(0)
        modules_before = set(sys.modules)
        while True:
            job = snapshots.loads(connection.recv_bytes(), shared)
            send(perform(job, shared, modules_before))
    os._exit(0)


def _detach(scratch: str, is_quiet: bool) -> None:
    """Leave the parent's streams and signal handlers, since a user's rule may read or print."""
    os.environ["HYPOTHESIS_STORAGE_DIRECTORY"] = scratch
    faulthandler.disable()
    if highspy := sys.modules.get("highspy"):
        # A fork does not have the parent's solver threads, and would wait for them forever.
        highspy.Highs.resetGlobalScheduler(False)
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    with suppress(OSError):  # standard error may be closed
        os.dup2(nowhere if is_quiet else 2, 1)
        # The parent's objects are kept alive, or they would write what they have buffered again.
        _parents_streams.extend([sys.stdout, sys.stderr])
        sys.stdout, sys.stderr = (os.fdopen(n, "w", 1, closefd=False) for n in (1, 2))


_parents_streams: list[Any] = []


def _pickled(message: Reply | _Status, shared: Sequence[Any]) -> bytes:
    try:
        return snapshots.dumps(message, shared)
    except Exception as trouble:
        error = getattr(message, "error", None) or trouble
        return snapshots.dumps(Reply(error=RuntimeError(f"{type(error).__name__}: {error}")))
