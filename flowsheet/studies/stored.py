"""A study that is kept with its flowsheet, as plain data, to be run by name."""

import math
import numbers
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ... import flowsheet as package
from ...thermo.errors import InputError, suggest
from ...thermo.frozen import FrozenDict
from ...thermo.inputs import count
from ..feeds import plain_quantity
from ..flowsheet import Flowsheet
from ..sequence import naming
from ..specs import pair_of
from . import distributions
from .inputs import RANGE

MOST_CASES = 1_000_000
SOLVE_OPTIONS = ("method", "tolerance", "max_passes", "tears", "estimates")

_OF_MANY_CASES = ("timeout", "cold_start", "solve_options")
_OF_INDICES = ("seed", "confidence", "failures", *_OF_MANY_CASES)
_OF_THE_RUN = ("workers", "checkpoint", "progress")


class _Kind(NamedTuple):
    needed: tuple[str, ...]
    """Arguments, of which the first names the inputs."""
    optional: tuple[str, ...]
    of_the_run: tuple[str, ...] = _OF_THE_RUN
    """Those that are never kept, since they belong to one machine or one moment."""


KINDS = {
    "sweep": _Kind(("cases", "outputs"), _OF_MANY_CASES),
    "swings": _Kind(("bounds", "outputs"), _OF_MANY_CASES),
    "monte_carlo": _Kind(
        ("distributions", "outputs"), ("samples", "method", "seed", *_OF_MANY_CASES)
    ),
    "morris": _Kind(("distributions", "outputs"), ("trajectories", *_OF_INDICES)),
    "sobol": _Kind(("distributions", "outputs"), ("samples", *_OF_INDICES)),
    "sensitivities": _Kind(("inputs", "outputs"), (), ("start",)),
    "optimize": _Kind(("bounds",), ("minimize", "maximize", "constraints"), ()),
}


@dataclass(frozen=True)
class StoredStudy:
    """The name of a study's function, and its keywords.

    A table of cases is a row of headings and a row for each case. A distribution is a mapping.
    """

    kind: str
    arguments: Mapping[str, Any]

    def run(self, flowsheet: Flowsheet, options: Mapping[str, Any]) -> Any:
        _, optional, of_the_run = KINDS[self.kind]
        _check_names(options, optional + of_the_run, f"{self.kind} has no option")
        arguments = dict(self.arguments)
        if isinstance(rows := arguments.get("cases"), tuple):
            import pandas as pd

            arguments["cases"] = pd.DataFrame(list(rows[1:]), columns=rows[0])
        if given := arguments.get("distributions"):
            arguments["distributions"] = {k: distributions.from_data(given[k]) for k in given}
        return getattr(package, self.kind)(flowsheet, **arguments | dict(options))


def as_data(flowsheet: Flowsheet, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """A caller's arguments without their DataFrames, files and distributions."""
    data = dict(arguments)
    if "cases" in data and not isinstance(data["cases"], Mapping):
        data["cases"] = _rows(flowsheet, data["cases"])
    if isinstance(given := data.get("distributions"), Mapping):
        data["distributions"] = {path: distributions.as_data(given[path]) for path in given}
    return data


def checked_study(flowsheet: Flowsheet, kind: str, data: Mapping[str, Any]) -> StoredStudy:
    """Names, paths and the number of cases are checked now, and values when the study is run."""
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"There is no kind of study {kind!r}. {suggest(kind, KINDS)}")
    needed, optional, of_the_run = KINDS[kind]
    for name in data.keys() & of_the_run:
        raise InputError(f"{name} is not kept with a study. Give it when the study is run.")
    _check_names(data, needed + optional, f"{kind} has no argument")
    if lacking := [name for name in needed if name not in data]:
        raise InputError(f"{kind} needs {' and '.join(lacking)}.")
    arguments = _frozen({name: data[name] for name in needed + optional if name in data})
    _check_options(arguments)

    inputs = _inputs(flowsheet, needed[0], arguments[needed[0]])
    for path in inputs:
        with naming(f"Cannot vary {path!r}"):
            flowsheet._definition.read(flowsheet._definition.parse(path))
    for output in _outputs(arguments):
        with naming(f"Output {output!r}"):
            flowsheet._definition.dimension_of_output(output)
    if (size := _size(kind, arguments, len(inputs))) > MOST_CASES:
        raise InputError(f"It has {size:.7g} cases, and a kept study may have {MOST_CASES:,}.")
    return StoredStudy(kind, arguments)


def _rows(flowsheet: Flowsheet, table: Any) -> Any:
    import pandas as pd

    from .cases import LABEL, as_frame
    from .conversion import heading

    table = as_frame(flowsheet, table)
    if not isinstance(table, pd.DataFrame):
        return table
    if table.isna().any(axis=None):
        raise InputError("The table of cases has an empty cell. Fill every one.")
    headings = [heading(table, str(name)) for name in table]
    rows = table.itertuples(index=False)
    if table.index.equals(pd.RangeIndex(len(table))):
        return [headings, *rows]
    labels = (one if isinstance(one, numbers.Real) else str(one) for one in table.index)
    return [[LABEL, *headings], *([one, *row] for one, row in zip(labels, rows, strict=True))]


def _frozen(value: Any) -> Any:
    """A copy that later changes cannot reach, in the few kinds of value that a file has."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if hasattr(value, "magnitude") and not np.ndim(value.magnitude):
        return plain_quantity(value)
    if isinstance(value, Mapping):
        return FrozenDict(
            (name if callable(name) else str(name), _frozen(value[name])) for name in value
        )
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(map(_frozen, sorted(value, key=str) if isinstance(value, Set) else value))
    return value


def _check_names(given: Iterable[str], valid: tuple[str, ...], complaint: str) -> None:
    for name in given:
        if name not in valid:
            raise InputError(f"{complaint} {name!r}. {suggest(name, valid)}")


def _check_options(arguments: Mapping[str, Any]) -> None:
    for name in ("solve_options", "constraints"):
        if not isinstance(arguments.get(name), Mapping | None):
            raise InputError(f"{name} = {arguments[name]!r} is not usable. Give a dict.")
    _check_names(arguments.get("solve_options") or (), SOLVE_OPTIONS, "solve_options cannot hold")
    if not isinstance(cold_start := arguments.get("cold_start", False), bool):
        raise InputError(f"cold_start = {cold_start!r} is not usable. Give true or false.")


def _inputs(flowsheet: Flowsheet, argument: str, given: Any) -> list[str]:
    """The paths that an argument names."""
    if argument == "inputs":
        return list(given) if isinstance(given, tuple) else [given]
    if argument == "cases" and not isinstance(given, Mapping):
        return _columns(flowsheet, given)
    if not isinstance(given, Mapping):
        raise InputError(f'{argument} needs a dict by path, like {{"V1.P": ["5 bar", "9 bar"]}}.')
    for path, entry in given.items() if argument != "cases" else ():
        with naming(f"The {argument} of {path!r}"):
            is_distribution = argument == "distributions" and isinstance(entry, Mapping)
            (distributions.check if is_distribution else pair_of)(entry)
    return list(given)


def _columns(flowsheet: Flowsheet, rows: Any) -> list[str]:
    from .cases import LABEL, split_heading

    is_table = isinstance(rows, tuple) and all(isinstance(row, tuple) for row in rows)
    if not is_table or len(rows) < 2 or not all(isinstance(name, str) for name in rows[0]):
        raise InputError(
            "cases needs the values of each path; or a table, with a row of headings and then a "
            "row for each case. A case file holds them itself, and names no other file."
        )
    for place, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(f"cases[{place}] has {len(row)} cells under {len(rows[0])} headings.")
    names = [split_heading(flowsheet, text)[0] for text in rows[0]]
    return [name for name in names if name.casefold() != LABEL]


def _outputs(arguments: Mapping[str, Any]) -> list[Any]:
    given = arguments.get("outputs", ())
    given = given.values() if isinstance(given, Mapping) else given
    listed = [*given] if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    listed += [arguments.get("minimize"), arguments.get("maximize")]
    listed += arguments.get("constraints") or ()
    # A function may come with the unit of what it returns, which is no path.
    is_one_function = len(listed) > 1 and callable(listed[0]) and "." not in str(listed[1])
    return [one for one in listed[2 * is_one_function :] if isinstance(one, str)]


def _size(kind: str, arguments: Mapping[str, Any], inputs: int) -> float:
    if kind == "sweep":
        cases = arguments["cases"]
        is_grid = isinstance(cases, Mapping)
        return math.prod(map(_length, cases.values())) if is_grid else len(cases) - 1
    name = "trajectories" if kind == "morris" else "samples"
    cases_each = {"morris": inputs + 1, "sobol": inputs + 2}.get(kind, 1)
    return count(arguments.get(name, 1), name) * cases_each


def _length(values: Any) -> float:
    if isinstance(values, str) and (match := RANGE.fullmatch(values)):
        return max(float(match[3]), 1.0)
    return float(len(values) or 1) if isinstance(values, tuple) else 1.0
