"""What runs in a worker process. It is started as a program of its own, not by multiprocessing,
so it never imports the user's script, which therefore needs no main guard.

It reads a job and a chunk of cases at a time. It answers with a `Row` for each case, with True and
False as time starts and ceases to count against the limit, or with an error that ends the study.
"""

import builtins
import os
import pickle
import queue
import sys
import threading
from collections.abc import Callable
from typing import IO, Any, NoReturn

from numba.core import event

from ...thermo import quantities
from ...thermo.errors import InputError
from .solving import CaseSolver, reason


def serve() -> NoReturn:
    # The pipes are moved out of the way of whatever a user's unit prints or reads.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()

    def send(message: object) -> None:
        try:
            answers.write(pickle.dumps(message))
            answers.flush()
        except OSError:
            os._exit(0)

    pauses, loaded = _Pauses(send), None
    while True:
        job, chunk, is_timed = inbox.get()
        try:
            with pauses:
                if is_timed:
                    quantities._registry()  # Loading it is slow, and no part of a case.
                if job != loaded:
                    solver, loaded = CaseSolver(pickle.loads(job)), job
        except Exception as error:
            send(
                InputError(
                    f"A worker could not load the study: {reason(error)}. Every worker needs the "
                    "same Tieline, and the libraries that your own units and functions use."
                )
            )
        else:
            for case in chunk:
                send(solver.row(*case))


def _listen(requests: IO[bytes], inbox: queue.SimpleQueue[Any]) -> None:
    """The pipe closes when the study's process ends, however it ends, and then so does this."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        os._exit(0)


class _Pauses(event.Listener):  # type: ignore[misc]
    """Stops the clock while code is imported, compiled or loaded, which a later case is spared."""

    def __init__(self, send: Callable[[bool], None]) -> None:
        self._send, self._depth, self._import = send, 0, builtins.__import__
        self._seen: set[str] = set()
        event.register("numba:compiler_lock", self)
        builtins.__import__ = self._import_untimed

    def __enter__(self) -> None:
        self._nest(1)

    def __exit__(self, *raised: object) -> None:
        self._nest(-1)

    def on_start(self, started: Any) -> None:
        self._nest(1)

    def on_end(self, ended: Any) -> None:
        self._nest(-1)

    def _nest(self, change: int) -> None:
        if threading.current_thread() is threading.main_thread():
            was_counting = not self._depth
            self._depth += change
            if was_counting or not self._depth:
                self._send(not self._depth)

    def _import_untimed(self, name: str, *arguments: Any, **keywords: Any) -> Any:
        if name in sys.modules or name in self._seen:
            return self._import(name, *arguments, **keywords)
        self._seen.add(name)  # A relative name is never among the modules.
        with self:
            return self._import(name, *arguments, **keywords)
