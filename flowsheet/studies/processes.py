"""Cases in worker processes, which can be stopped at a time limit and replaced when they die."""

import contextlib
import io
import math
import pickle
import queue
import subprocess
import threading
import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import Any

from ...thermo.errors import TielineError
from ..workers.parent import kill, launching
from .dealing import Dealer
from .solving import Chunk, Row

TICK = 0.02
"""Seconds between looks at a clock or a flag."""
TIMED_OUT = "Timed out"
_ATTEMPTS = 3
_HEAD_START = 0.5


def timed_out(limit: float) -> str:
    return f"{TIMED_OUT} after {limit:g} s. Raise timeout if the case is only slow."


@dataclass
class _Clock:
    """The time that one attempt at one case has taken."""

    seconds: float = 0.0


class _Unhurried(io.RawIOBase):
    """A pipe that lets quick rows gather. To wake for each would cost a tenth of a core."""

    def __init__(self, pipe: Any) -> None:
        self._pipe = pipe

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        time.sleep(TICK / 2)
        return self._pipe.readinto1(buffer)

    def close(self) -> None:
        self._pipe.close()
        super().close()


class Worker:
    """One process at a time. One thread calls `solve`; any may call `close`."""

    def __init__(self) -> None:
        self.job = b""
        self.is_closed = False
        self.is_under_way = False
        """Whether it has solved a case, or worked on one for a while without having to compile."""
        self._process: Any = None
        self._lock = threading.Lock()
        self._clock, self._is_counting = _Clock(), False

    def start(self) -> Any:
        with self._lock:
            if self._process is None and not self.is_closed:
                command, options = launching(f"{__package__}.worker")
                self._process = subprocess.Popen(command, **options)
                self._process.stdout = io.BufferedReader(_Unhurried(self._process.stdout), 2**16)
            return self._process

    def solve(self, job: bytes, chunk: Chunk, limit: float) -> Iterator[Row]:
        """A row for every case, whatever becomes of the process, unless the worker is closed."""
        self.job, done, deaths = job, 0, 0
        while done < len(chunk) and (process := self.start()):
            has_begun = False
            with self._watched(process, limit):
                for message in _exchange(process, (job, chunk[done:], limit < math.inf)):
                    if isinstance(message, Exception):
                        raise message
                    if isinstance(message, str):
                        self._is_counting = message == "working"
                        has_begun |= self._is_counting
                        continue
                    self._clock, done, deaths = _Clock(), done + 1, 0
                    self.is_under_way |= not message.error
                    yield message
                    if done == len(chunk):
                        return
            status, deaths = self._discard(), deaths + 1
            if self.is_closed:
                return
            if self._clock.seconds > limit:
                error = timed_out(limit)
            elif deaths < _ATTEMPTS:
                continue
            elif has_begun:
                error = f"Its process died in each of {deaths} attempts, with exit status {status}."
            else:
                raise TielineError(
                    f"A worker process ended with exit status {status} before it could begin. Its "
                    "own message is above. Without workers and timeout, no process is needed."
                )
            yield Row(chunk[done][0], error=error)
            done, deaths = done + 1, 0

    def close(self) -> None:
        self.is_closed = True
        self._discard()

    @contextlib.contextmanager
    def _watched(self, process: Any, limit: float) -> Iterator[None]:
        def watch() -> None:
            # Counting ticks leaves out any time for which the machine was suspended.
            tick = min(TICK, limit / 5)
            while not is_over.wait(tick):
                clock = self._clock
                if clock.seconds >= limit and self._is_counting:
                    clock.seconds = math.inf
                    with self._lock:
                        return kill(process)
                clock.seconds = min(limit, clock.seconds + tick * self._is_counting)
                self.is_under_way |= clock.seconds >= min(limit, _HEAD_START)
            return None

        self._clock, self._is_counting, is_over = _Clock(), False, threading.Event()
        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            is_over.set()
            watcher.join()

    def _discard(self) -> int | None:
        with self._lock:
            process, self._process = self._process, None
            if process is None:
                return None
            kill(process)
            for pipe in (process.stdin, process.stdout):
                with contextlib.suppress(OSError):
                    pipe.close()
            return process.wait()


def in_processes(job: bytes, dealer: Dealer, count: int, limit: float) -> Generator[Row]:
    workers = [Worker() for _ in range(min(count, dealer.left))]
    outbox: queue.SimpleQueue[Row | Exception] = queue.SimpleQueue()

    def manage(worker: Worker) -> None:
        try:
            worker.start()
            # The first compiles whatever kernels are not yet on disk, so that the rest need not.
            while worker is not workers[0] and not workers[0].is_under_way and dealer.left:
                if is_over.wait(TICK):
                    return
            while not worker.is_closed and (chunk := dealer.deal(len(workers))):
                for row in worker.solve(job, chunk, limit):
                    outbox.put(row)
        except Exception as error:
            outbox.put(error)

    is_over, awaited = threading.Event(), dealer.left
    try:
        for worker in workers:
            threading.Thread(target=manage, args=(worker,), daemon=True).start()
        while awaited:
            with contextlib.suppress(queue.Empty):
                message = outbox.get(timeout=TICK)
                if isinstance(message, Exception):
                    raise message
                awaited -= 1
                yield message
    finally:
        is_over.set()
        for worker in workers:
            worker.close()


def _exchange(process: Any, request: object) -> Iterator[Any]:
    """Send a request, and give the answers for as long as the process lives."""
    with contextlib.suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
        process.stdin.write(pickle.dumps(request))
        process.stdin.flush()
        while True:
            yield pickle.load(process.stdout)
