"""What runs in a study's worker process.

It reads a job and a chunk of cases at a time. It answers with a `Row` for each case, with its
`Activity` whenever that changes, or with an error that ends the study.
"""

import pickle
from typing import NoReturn

from ...thermo.errors import InputError
from ..workers.child import Pauses, load_units, open_pipes
from .solving import CaseSolver, reason


def serve() -> NoReturn:
    receive, write = open_pipes()

    def send(message: object) -> None:
        write(pickle.dumps(message))

    pauses, loaded = Pauses(send), None
    while True:
        job, chunk, is_timed = receive()
        try:
            with pauses:
                if is_timed:
                    load_units()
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
