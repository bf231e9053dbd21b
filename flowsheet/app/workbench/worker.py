"""What runs in a process of the pool: one function after another, with word of how it goes."""

import inspect
import pickle
import struct
import traceback
import warnings
from collections.abc import Callable
from typing import Any, Literal, NoReturn, TypeAlias

from ....thermo.errors import InputError, TielineError, TielineWarning
from ...studies.solving import reason
from ...workers.child import Pauses, load_units, open_pipes

Kind: TypeAlias = Literal["activity", "part", "done", "refused"]
"""What the process is doing; what a generator yields; the answer; or an error."""
LENGTH = struct.Struct("!Q")
"""It goes before each message."""


def serve() -> NoReturn:
    receive, write = open_pipes()

    def send(kind: Kind, content: object) -> None:
        message = pickle.dumps((kind, content))
        write(LENGTH.pack(len(message)) + message)

    load_units()
    Pauses(lambda activity: send("activity", activity))
    while True:
        request = receive()
        send("activity", "working")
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
