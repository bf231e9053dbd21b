"""The options that every study of many cases takes."""

import dataclasses
import inspect
import math
import numbers
from collections.abc import Mapping
from typing import Any, TypedDict

from ...thermo import inputs
from ...thermo.errors import InputError, suggest
from ...thermo.quantities import TIME, to_si
from ..flowsheet import Flowsheet
from ..io.files import FileName
from ..options import Options, checked_options

_LIMIT = dataclasses.replace(TIME, is_positive=True)


class RunOptions(TypedDict, total=False):
    """The keywords that every study takes. `sweep` describes them."""

    workers: Any
    timeout: float | str | None
    checkpoint: "FileName | None"
    progress: bool | None
    cold_start: bool
    solve_options: Mapping[str, Any] | None


def check_names(options: RunOptions) -> None:
    for name in options:
        if name not in RunOptions.__annotations__:
            raise InputError(
                f"A study has no option {name!r}. {suggest(name, RunOptions.__annotations__)} "
                "Options of solve() go in solve_options."
            )


def checked_timeout(timeout: float | str | None) -> float:
    return math.inf if timeout is None else to_si(timeout, _LIMIT, "timeout")


def checked_workers(workers: Any) -> Any:
    if isinstance(workers, str) and workers.lstrip("-").isdecimal():
        workers = int(workers)
    if isinstance(workers, numbers.Real):
        return inputs.count(workers, "workers")
    if (
        workers is None
        or (isinstance(workers, str) and ":" in workers)
        or hasattr(workers, "scheduler")
    ):
        return workers
    raise InputError(
        f"workers = {workers!r} is not a number of processes, a Dask client or the address of a "
        'Dask scheduler, like "tcp://host:8786".'
    )


def checked_solve_options(flowsheet: Flowsheet, given: Mapping[str, Any]) -> Options:
    """This also finds what is wrong with the flowsheet's layout, which no case would mend."""
    chosen = with_defaults(given)
    estimates = chosen.pop("estimates") or {}
    return checked_options(flowsheet._definition, **chosen, estimates=estimates)


def with_defaults(given: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f'solve_options = {given!r} is not a dict like {{"method": "newton"}}.')
    defaults = {
        name: parameter.default
        for name, parameter in inspect.signature(Flowsheet.solve).parameters.items()
        if name not in ("self", "start")
    }
    for name in given.keys() - defaults.keys():
        raise InputError(f"solve_options cannot hold {name!r}. {suggest(name, defaults)}")
    return defaults | dict(given)
