"""The worker's side: its pipes to the parent, and the time that does not count against it."""

import builtins
import os
import pickle
import queue
import sys
import threading
from collections.abc import Callable
from typing import IO, Any, Literal, TypeAlias

from numba.core import event

from ...thermo.quantities import PRESSURE, to_si

Activity: TypeAlias = Literal["working", "loading", "compiling"]
"""Only working counts against a time limit."""
_NUMBA_EVENTS: dict[str, Activity] = {
    "numba:compiler_lock": "loading",
    "numba:compile": "compiling",
}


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


def load_units() -> None:
    """pint is slow to read its definitions, which should not count against the first work."""
    to_si("1 bar", PRESSURE, "P")


def _listen(requests: IO[bytes], inbox: queue.SimpleQueue[Any]) -> None:
    """The pipe closes when the parent ends, however it ends, and then so does this."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        os._exit(0)


class Pauses(event.Listener):  # type: ignore[misc]
    """Tells the parent when code is imported, loaded or compiled, which later work is spared."""

    def __init__(self, send: Callable[[Activity], None]) -> None:
        self._send, self._import = send, builtins.__import__
        self._activities: list[Activity] = ["working"]
        self._seen: set[str] = set()
        for kind in _NUMBA_EVENTS:
            event.register(kind, self)
        builtins.__import__ = self._import_untimed

    def __enter__(self) -> None:
        self._begin("loading")

    def __exit__(self, *raised: object) -> None:
        self._end()

    def on_start(self, started: Any) -> None:
        self._begin(_NUMBA_EVENTS[started.kind])

    def on_end(self, ended: Any) -> None:
        self._end()

    def _begin(self, activity: Activity) -> None:
        if threading.current_thread() is threading.main_thread():
            before = self._activities[-1]
            self._activities.append(before if before == "compiling" else activity)
            if self._activities[-1] != before:
                self._send(activity)

    def _end(self) -> None:
        if threading.current_thread() is threading.main_thread():
            ended = self._activities.pop()
            if self._activities[-1] != ended:
                self._send(self._activities[-1])

    def _import_untimed(self, name: str, *arguments: Any, **keywords: Any) -> Any:
        if name in sys.modules or name in self._seen:
            return self._import(name, *arguments, **keywords)
        self._seen.add(name)  # A relative name is never among the modules.
        with self:
            return self._import(name, *arguments, **keywords)
