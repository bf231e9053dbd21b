"""Solve cases one after another, each from its nearest solved neighbor."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...thermo.compiled import Vector
from ...thermo.errors import TielineError, UnknownName
from ..flowsheet import Flowsheet
from ..result import Result
from .conversion import name_of
from .inputs import Inputs
from .ordering import distances
from .outputs import Outputs

_KEPT = 32
"""So many results are kept to start from. The order of the cases puts a near one among them."""

Chunk: TypeAlias = Sequence[tuple[int, Sequence[float]]]
"""Cases, each as its place in the table and the SI values of its inputs."""


class Job(NamedTuple):
    """What it takes to solve any case of a study, in any process."""

    flowsheet: Flowsheet
    inputs: Inputs
    outputs: Outputs
    solve_options: Mapping[str, Any]
    cold_start: bool
    scales: Vector
    """One over the range of each input."""


class Row(NamedTuple):
    """The outcome of one case. It has either outputs or an error."""

    case: int
    """Its place in the table."""
    outputs: Mapping[str, float] = {}
    dimensions: Sequence[str | None] = ()
    """Of each output, by name."""
    warnings: str = ""
    error: str = ""
    is_misnamed: bool = False
    """Whether the case was solved, but an output names something that the result lacks."""


class CaseSolver:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._places = np.full((_KEPT, len(job.scales)), np.inf)
        self._results: list[Result | None] = [None] * _KEPT
        self._solved = 0

    def row(self, case: int, values: Sequence[float]) -> Row:
        """`values` are those of the inputs, in SI units."""
        result = None
        with warnings.catch_warnings(record=True) as caught:
            for category in (UserWarning, RuntimeWarning):
                warnings.simplefilter("always", category)
            try:
                result = self._solve(values)
                columns = self._job.outputs.read(result)
            except Exception as error:  # A user's own units and functions may raise anything.
                is_misnamed = result is not None and isinstance(error, UnknownName)
                return Row(case, error=reason(error), is_misnamed=is_misnamed)
        notes = [*result.audit.warnings, *(str(warning.message) for warning in caught)]
        return Row(
            case,
            {name: value for name, (value, _) in columns.items()},
            [name_of(dimension) if dimension else None for _, dimension in columns.values()],
            "\n".join(dict.fromkeys(notes)),
        )

    def _solve(self, values: Sequence[float]) -> Result:
        job = self._job
        flowsheet = job.inputs.applied(job.flowsheet, values)
        if job.cold_start:
            return flowsheet.solve(**job.solve_options)
        place = job.scales * values
        start = self._results[distances(self._places, place).argmin()]
        try:
            result = flowsheet.solve(start=start, **job.solve_options)
        except Exception:
            if start is None:
                raise
            result = flowsheet.solve(**job.solve_options)
        oldest = self._solved % _KEPT
        self._places[oldest], self._results[oldest] = place, result
        self._solved += 1
        return result


def reason(error: Exception) -> str:
    kind = "" if isinstance(error, TielineError) else f"{type(error).__name__}: "
    return " ".join([f"{kind}{error}" or repr(error), *getattr(error, "__notes__", ())])
