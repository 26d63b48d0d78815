"""A runner's slots on a Dask cluster.

A Dask thread does not run a job itself. It relays the job to a worker process, so that a rule which
crashes or hangs costs no Dask worker.
"""

import pickle
import threading
import uuid
from contextlib import suppress
from typing import Any, Self

from ejrverify.batch import snapshots
from ejrverify.batch.worker import POLL_SECONDS, Job, Lost, Reply, Unreachable, Worker
from ejrverify.core.errors import InputError
from ejrverify.formats.peers import import_optional

__all__ = ["Cluster", "ClusterSlot"]

_CONNECTING_SECONDS = 10
#: After the deadline, a cluster gets so long to deliver the jobs that it has begun.
_DELIVERY_SECONDS = 10
#: On a cluster, a worker process ends if its slot has had no job for so long.
_IDLE_SECONDS = 60


class Cluster:
    """A connection to a Dask scheduler."""

    def __init__(self, address: str, snapshot: bytes) -> None:
        distributed = import_optional("distributed", "cluster")
        try:
            self.client = distributed.Client(
                address, timeout=_CONNECTING_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
        self.snapshot, self.token = snapshot, uuid.uuid4().hex

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self.client, suppress(OSError):
            self.client.run(_end_run, self.token, on_error="ignore")

    def has_workers(self) -> bool:
        return bool(self.client.nthreads())

    def threads(self) -> int:
        """Workers may join at any time. Until one does, a single job waits for it."""
        return sum(self.client.nthreads().values()) or 1


class ClusterSlot:
    """A slot keeps to the Dask worker that had its last job, as long as that worker lives."""

    def __init__(self, cluster: Cluster, reuse: bool) -> None:
        self._cluster, self._reuse = cluster, reuse
        self._key = cluster.token, uuid.uuid4().hex
        self._placement: dict[str, Any] = {}

    def start(self, job: Job) -> None:
        arguments = self._key, self._cluster.snapshot, job, self._reuse
        self._future = self._cluster.client.submit(
            _relay, pickle.dumps(arguments), pure=False, **self._placement
        )

    def reply(self) -> Reply | None:
        if not self._future.done():
            return None
        try:
            address, reply = self._future.result()
        except Exception as error:  # such as that its Dask workers kept dying
            return Reply(error=Lost(f"the cluster lost it ({type(error).__name__}: {error})"))
        self._placement = {"workers": [address], "allow_other_workers": True}
        return snapshots.loads(reply)

    def is_late(self, overdue: float) -> bool:
        return overdue > _DELIVERY_SECONDS or not self._cluster.has_workers()

    def close(self) -> None:
        with suppress(OSError):
            self._future.cancel()


#: In a Dask worker: the slots' processes between jobs, each with the timer that would end it.
_idle: dict[tuple[str, str], tuple[Worker, threading.Timer]] = {}
_ended_runs: set[str] = set()


def _relay(arguments: bytes) -> tuple[str, bytes]:
    """Runs in a thread of a Dask worker, and gives that worker's address with the reply."""
    key, snapshot, job, reuse = pickle.loads(arguments)
    worker = _take_idle(key) or Worker((), snapshot, is_quiet=True)
    worker.start(job)
    while not (reply := worker.reply()) and key[0] not in _ended_runs:
        worker.connection.poll(POLL_SECONDS)
    if reply and reuse and not isinstance(reply.error, Lost | Unreachable):
        timer = threading.Timer(_IDLE_SECONDS, _close_idle, [key])
        timer.daemon = True
        _idle[key] = worker, timer
        timer.start()
    else:
        worker.close()
    return import_optional("distributed", "cluster").get_worker().address, snapshots.dumps(reply)


def _take_idle(key: tuple[str, str]) -> Worker | None:
    worker, timer = _idle.pop(key, (None, None))
    if timer:
        timer.cancel()
    return worker


def _close_idle(key: tuple[str, str]) -> None:
    if worker := _take_idle(key):
        worker.close()


def _end_run(token: str) -> None:
    _ended_runs.add(token)
    for key in list(_idle):
        if key[0] == token:
            _close_idle(key)
