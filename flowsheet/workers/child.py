"""The worker's side: its pipes to the parent, and the time that does not count against it."""

import builtins
import os
import pickle
import queue
import sys
import threading
from collections.abc import Callable
from typing import IO, Any

from numba.core import event


def open_pipes() -> tuple[Callable[[], Any], Callable[[bytes], None]]:
    """A function that waits for the parent's next object, and one that sends it bytes."""
    # The pipes are moved out of the way of whatever a user's unit prints or reads.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()

    def write(message: bytes) -> None:
        try:
            answers.write(message)
            answers.flush()
        except OSError:
            os._exit(0)

    return inbox.get, write


def _listen(requests: IO[bytes], inbox: queue.SimpleQueue[Any]) -> None:
    """The pipe closes when the parent ends, however it ends, and then so does this."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        os._exit(0)


class Pauses(event.Listener):  # type: ignore[misc]
    """Stops the clock while code is imported, compiled or loaded, which later work is spared."""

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
