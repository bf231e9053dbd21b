"""What runs in a process of the pool: one function after another, with word of how it goes."""

import inspect
import pickle
import struct
import traceback
import warnings
from collections.abc import Callable
from typing import Any, Literal, NoReturn, TypeAlias

from numba.core import event

from ....thermo import quantities
from ....thermo.errors import InputError, TielineError, TielineWarning
from ...studies.solving import reason
from ...workers.child import Pauses, open_pipes

Kind: TypeAlias = Literal["timed", "compiling", "part", "done", "refused"]
"""Whether time counts; whether it compiles; what a generator yields; the answer; or an error."""
LENGTH = struct.Struct("!Q")
"""It goes before each message."""


def serve() -> NoReturn:
    receive, write = open_pipes()

    def send(kind: Kind, content: object) -> None:
        message = pickle.dumps((kind, content))
        write(LENGTH.pack(len(message)) + message)

    quantities._registry()  # Loading it is slow, and no part of a request.
    Pauses(lambda is_timed: send("timed", is_timed))
    event.register("numba:compile", _Compiling(send))
    while True:
        request = receive()
        send("timed", True)
        try:
            function, arguments = pickle.loads(request)
            send("done", _answer(function, arguments, send))
        except TielineError as error:
            send("refused", (400 if isinstance(error, InputError) else 422, str(error)))
        except Exception as error:  # A fault of ours, or of a user's own unit.
            traceback.print_exc()
            send("refused", (500, f"{reason(error)} The server's terminal has the details."))


def _answer(function: Callable[..., Any], arguments: Any, send: Callable[[Kind, Any], None]) -> Any:
    """An answer that is a dict gains the warnings that were given on the way."""
    with warnings.catch_warnings(record=True, action="always", category=TielineWarning) as caught:
        answer = function(*arguments)
        if inspect.isgenerator(answer):
            for part in answer:
                send("part", part)
            return None
    if isinstance(answer, dict):
        given = [str(one.message) for one in caught if one.category is TielineWarning]
        answer["warnings"] = list(dict.fromkeys([*answer.get("warnings", ()), *given]))
    return answer


class _Compiling(event.Listener):  # type: ignore[misc]
    def __init__(self, send: Callable[[Kind, Any], None]) -> None:
        self._send, self._depth = send, 0

    def on_start(self, started: Any) -> None:
        self._depth += 1
        self._send("compiling", True)

    def on_end(self, ended: Any) -> None:
        self._depth -= 1
        self._send("compiling", self._depth > 0)
