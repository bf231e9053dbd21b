"""The open case, in the form in which the server keeps it and hands it to its workers."""

import pickle
from typing import NamedTuple

import cloudpickle

from ....thermo.errors import InputError
from ...flowsheet import Flowsheet

_KEPT = 8

_flowsheets: dict[bytes, Flowsheet] = {}
"""Those that this process last met. Unpacked again, they would share nothing with a result."""


class Case(NamedTuple):
    """A flowsheet as it passes between the server and its own workers, and no further."""

    name: str
    packed: bytes
    edited: tuple[str, ...] = ()
    """The paths of the inputs that were changed since it was opened, the latest last."""

    @classmethod
    def of(cls, name: str, flowsheet: Flowsheet, edited: tuple[str, ...] = ()) -> "Case":
        try:
            packed = cloudpickle.dumps(flowsheet)
        except Exception as error:  # Objects refuse to be pickled in many ways.
            raise InputError(
                f"{name} cannot be sent to the processes that calculate: {error}. Keep open "
                "files, locks and connections out of your units and functions."
            ) from error
        _keep(packed, flowsheet)
        return cls(name, packed, edited)

    def flowsheet(self) -> Flowsheet:
        """A copy, which may be changed."""
        return _keep(self.packed, _flowsheets.get(self.packed) or pickle.loads(self.packed)).copy()


def _keep(packed: bytes, flowsheet: Flowsheet) -> Flowsheet:
    _flowsheets.pop(packed, None)
    _flowsheets[packed] = flowsheet
    if len(_flowsheets) > _KEPT:
        del _flowsheets[next(iter(_flowsheets))]
    return flowsheet
