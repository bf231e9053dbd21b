"""The processes that calculate. One that runs over its time, or is no longer wanted, is killed."""

import asyncio
import contextlib
import pickle
import time
from collections.abc import AsyncGenerator, Callable
from typing import Any, TypeVar, TypeVarTuple

from starlette.exceptions import HTTPException

from ...workers.parent import kill, launching
from .worker import LENGTH, Kind

Answer = TypeVar("Answer")
Arguments = TypeVarTuple("Arguments")

_MOST_WORKERS = 4
_MOST_REQUESTS = 200
_LONGEST_PAUSE = 900.0
"""Seconds. Starting, importing and compiling are not timed, but even they must end."""


class _Worker:
    def __init__(self) -> None:
        self.is_compiling = False
        command, options = launching(f"{__package__}.worker")
        self._started = asyncio.ensure_future(asyncio.create_subprocess_exec(*command, **options))

    async def exchange(self, request: object, limit: float) -> AsyncGenerator[tuple[Kind, Any]]:
        """The parts, and then the answer or the refusal. Each has `limit` seconds to come."""
        process: Any = await asyncio.shield(self._started)
        # Packed twice, so that the worker's imports for it fall within its own handling of errors.
        process.stdin.write(pickle.dumps(pickle.dumps(request)))
        left, is_timed = limit, False
        while True:
            began = time.monotonic()
            async with asyncio.timeout(left if is_timed else _LONGEST_PAUSE):
                (size,) = LENGTH.unpack(await process.stdout.readexactly(LENGTH.size))
                kind, content = pickle.loads(await process.stdout.readexactly(size))
            left -= (time.monotonic() - began) * is_timed
            if kind == "activity":
                is_timed, self.is_compiling = content == "working", content == "compiling"
            else:
                left = limit
                yield kind, content

    @property
    def has_died(self) -> bool:
        return self._started.done() and self._started.result().returncode is not None

    def kill(self) -> None:
        if self._started.done():
            kill(self._started.result())
        else:
            self._started.cancel()


class Pool:
    """Make it in a running event loop. `limit` is the seconds that a request may calculate for."""

    def __init__(self, limit: float) -> None:
        self._limit, self._requests, self._is_closed = limit, 0, False
        self._idle, self._busy = [_Worker()], set[_Worker]()
        self._turns = asyncio.Semaphore(_MOST_WORKERS)

    @property
    def is_compiling(self) -> bool:
        return any(worker.is_compiling for worker in self._busy)

    async def run(self, function: Callable[[*Arguments], Answer], *arguments: *Arguments) -> Answer:
        """What a function returns in a worker. Its errors come as HTTP's."""
        (answer,) = [one async for one in self.stream(function, *arguments)]
        return answer

    async def stream(
        self, function: Callable[[*Arguments], Any], *arguments: *Arguments
    ) -> AsyncGenerator[Any]:
        """What a generator yields, and then None. Closing this stops the work."""
        async with self._worker() as worker:
            try:
                async for kind, content in worker.exchange((function, arguments), self._limit):
                    if kind != "part":
                        break
                    self._keep_a_spare()  # This one may be busy for long.
                    yield content
            except TimeoutError:
                raise HTTPException(
                    504,
                    f"The calculation was stopped after {self._limit:g} s. If it is only slow, "
                    "start `tieline serve` with a longer --timeout.",
                ) from None
            except asyncio.IncompleteReadError:
                raise HTTPException(
                    500,
                    "The process that was calculating ended. The server may have been stopped, "
                    "or the machine be out of memory.",
                ) from None
        if kind == "refused":
            raise HTTPException(*content)
        yield content

    def close(self) -> None:
        self._is_closed = True
        for worker in (*self._idle, *self._busy):
            worker.kill()

    def _keep_a_spare(self) -> None:
        if not (self._idle or self._is_closed):
            self._idle.append(_Worker())

    @contextlib.asynccontextmanager
    async def _worker(self) -> AsyncGenerator[_Worker]:
        """The one that was last used, which has most at hand. After any upset it is replaced."""
        if self._requests >= _MOST_REQUESTS:
            raise HTTPException(503, f"{self._requests} requests are waiting. Try again shortly.")
        self._requests += 1
        try:
            async with self._turns:
                if self._is_closed:
                    raise HTTPException(503, "The server is stopping.")
                self._idle = [worker for worker in self._idle if not worker.has_died]
                self._busy.add(worker := self._idle.pop() if self._idle else _Worker())
                try:
                    yield worker
                except BaseException:
                    worker.kill()
                    self._keep_a_spare()
                    raise
                else:
                    self._idle.append(worker)
                finally:
                    self._busy.remove(worker)
        finally:
            self._requests -= 1
