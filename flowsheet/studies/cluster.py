"""Cases on a Dask cluster.

Each thread of a Dask worker drives a process of ours, as a local study does. So threads do not
wait for each other's interpreter, and a case that hangs or crashes does not take the worker along.
"""

import contextlib
import threading
import time
from collections.abc import Generator, Iterator
from typing import Any

from ...thermo.errors import InputError, TielineError, warn
from ..io.extras import extra
from .dealing import Dealer
from .processes import TICK, Worker
from .solving import Chunk, Row

_CONNECT_SECONDS = 10
_CENSUS_SECONDS = 1.0
_PATIENCE_SECONDS = 60.0

_workers: dict[int, Worker] = {}
"""On a Dask worker: ours, by the thread that drives it."""


def on_cluster(job: bytes, dealer: Dealer, cluster: Any, limit: float) -> Generator[Row]:
    distributed = extra("distributed", "A Dask cluster", "cluster")
    pending: dict[Any, Any] = {}

    def submit(chunk: Any) -> None:
        pending[client.submit(_solve, job, tuple(chunk), limit, pure=False)] = chunk

    with _connected(distributed, cluster) as client:
        census = _census(client)
        try:
            while dealer.left or pending:
                time.sleep(TICK)
                threads = next(census)
                while dealer.left and len(pending) < 2 * threads:
                    submit(dealer.deal(2 * threads))
                for future in [future for future in pending if future.done()]:
                    try:
                        rows = future.result()
                    except distributed.KilledWorker:  # No case can be the cause of that.
                        submit(pending[future])
                    else:
                        yield from rows
                        if unsolved := pending[future][len(rows) :]:  # Its worker was closed.
                            submit(unsolved)
                    del pending[future]
        except (OSError, distributed.CancelledError, distributed.client.ClosedClientError) as error:
            raise TielineError(
                f"The Dask scheduler dropped the study: {error}. Start it again; with a "
                "checkpoint, the study resumes."
            ) from error
        finally:
            if client.status == "running" and client.scheduler_comm:
                client.cancel(list(pending))
                client.run(_dismiss, job, on_error="ignore")


@contextlib.contextmanager
def _connected(distributed: Any, cluster: Any) -> Iterator[Any]:
    """The user's client, left open; or one of our own to an address or a cluster object."""
    if isinstance(cluster, distributed.Client):
        yield cluster
        return
    try:
        client = distributed.Client(cluster, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {cluster!r}: {error}. Give the address that `dask "
            'scheduler` prints, like "tcp://127.0.0.1:8786".'
        ) from None
    with contextlib.closing(client):
        yield client


def _census(client: Any) -> Iterator[int]:
    """How many threads the cluster has, at least 1. Workers may come and go."""
    last_seen = time.monotonic()
    while True:
        threads, now = sum(client.nthreads().values()), time.monotonic()
        if threads:
            last_seen = now
        elif now > last_seen + _PATIENCE_SECONDS:
            last_seen = now
            warn("The Dask cluster has no workers. The study waits for one; see `dask worker`.")
        while time.monotonic() < now + _CENSUS_SECONDS:
            yield max(threads, 1)


def _solve(job: bytes, chunk: Chunk, limit: float) -> list[Row]:
    worker = _workers.get(thread := threading.get_ident())
    if worker is None or worker.is_closed:
        worker = _workers[thread] = Worker()
    return list(worker.solve(job, chunk, limit))


def _dismiss(job: bytes) -> None:
    for worker in list(_workers.values()):
        if worker.job == job:
            worker.close()
