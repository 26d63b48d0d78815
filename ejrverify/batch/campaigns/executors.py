"""Where tasks run: on this machine's cores, or on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import NamedTuple

from ejrverify.batch.campaigns.processes import end_processes
from ejrverify.core.cores import available_cores
from ejrverify.core.errors import InputError
from ejrverify.formats.peers import import_optional

__all__ = ["Pool", "pool"]

_CONNECTING_SECONDS = 10


class Pool(NamedTuple):
    executor: Executor
    #: How many tasks run at once.
    slots: int


@contextmanager
def pool(workers: int | None, scheduler: str | None) -> Iterator[Pool]:
    if scheduler is None:
        slots = workers or available_cores()
        threads = ThreadPoolExecutor(slots)
        try:
            yield Pool(threads, slots)
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
            end_processes(busy_ones_too=True)
        return
    distributed = import_optional("distributed", "cluster")
    try:
        client = distributed.Client(scheduler, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {scheduler}: {error}") from None
    with client:
        try:
            yield Pool(
                client.get_executor(pure=False), workers or sum(client.nthreads().values()) or 1
            )
        finally:
            with suppress(OSError):
                client.run(end_processes, on_error="ignore")
