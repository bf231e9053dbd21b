"""What a study records of each result: paths, or functions of the result."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ...thermo.errors import InputError
from ...thermo.quantities import Dimension
from .. import paths
from ..sequence import naming
from .conversion import declared

if TYPE_CHECKING:
    from ..flowsheet import Flowsheet
    from ..result import Result

Output: TypeAlias = "str | Callable[[Result], Any] | tuple[Callable[[Result], Any], str]"
"""A path, a function of the result, or such a function and the unit of what it returns."""
GivenOutputs: TypeAlias = "Output | Iterable[Output] | Mapping[str, Output]"


class Outputs:
    """One output, a list of them or a dict by name. Paths are checked as far as no solve is needed.

    `sources` holds each path or function under its name.
    """

    def __init__(self, flowsheet: Flowsheet, given: GivenOutputs) -> None:
        self.sources: dict[str, str | Callable[[Result], Any]] = {}
        self._declared: dict[str, tuple[Dimension | None, float, float]] = {}
        """For a function with a unit: its dimension, and the scale and offset to SI."""
        for name, source in _named(given):
            with naming(f"Output {name!r}"):
                if _has_unit(source):
                    source, self._declared[name] = source[0], declared(source[1])
                if isinstance(source, str):
                    _check_path(flowsheet, source)
                elif not callable(source):
                    raise InputError('Give a path, like "V1.duty", or a function of the result.')
                if self.sources.setdefault(name, source) != source:
                    raise InputError('Two outputs have that name. Use a dict, like {"yield": f}.')
        if not self.sources:
            raise InputError('A study needs outputs, like ["V1.duty", "ngl.flow"].')

    def read(self, result: Result) -> dict[str, tuple[float, Dimension | None]]:
        """A finite SI number and its dimension for each column.

        An output with several numbers has a column for each, like "ngl.flows[propane]".
        """
        columns = {}
        for name, source in self.sources.items():
            dimension, scale, offset = self._declared.get(name, (None, 1.0, 0.0))
            if isinstance(source, str):
                value, dimension = result._output(source)
            else:
                with naming(f"Output {name!r}"):
                    value = source(result)
            for column, number in _parts(name, _by_component(value, source, result)):
                columns[column] = number * scale + offset, dimension
        return columns


def _named(given: Any) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        return [(str(name), source) for name, source in given.items()]
    is_one = isinstance(given, str) or _has_unit(given) or not isinstance(given, Iterable)
    listed = [given] if is_one else sorted(given, key=str) if isinstance(given, set) else given
    return [(_name_of(source, place), source) for place, source in enumerate(listed, 1)]


def _name_of(source: Any, place: int) -> str:
    if isinstance(source, str):
        return source
    name = getattr(source[0] if _has_unit(source) else source, "__name__", "")
    return name if name.isidentifier() else f"output {place}"


def _has_unit(source: Any) -> bool:
    match source:
        case tuple((function, str(unit))):
            return callable(function) and "." not in unit  # With a dot it is a second output.
    return False


def _check_path(flowsheet: Flowsheet, text: str) -> None:
    """What a unit reports is known only once it is solved, so that part is left to `read`."""
    definition = flowsheet._definition
    definition.dimension_of_output(path := definition.parse(text))
    is_of_stream = path.owner in definition.sources and path.owner not in definition.units
    if is_of_stream and path.attribute in paths.STREAM_VALUES and path.key is not None:
        if not path.attribute.endswith(("flows", "composition")):
            raise InputError(f"{path.attribute} is one number, and has no part {path.key!r}.")
        flowsheet.fluid.index(path.key)


def _by_component(value: Any, source: Any, result: Result) -> Any:
    """A stream's array with the components' names. Anything else as it is."""
    if isinstance(value, np.ndarray) and isinstance(source, str):
        owner, _, attribute = source.strip().rpartition(".")
        if owner in result.streams and attribute in paths.STREAM_VALUES:
            return dict(zip(result.fluid.names, value.tolist(), strict=True))
    return value


def _parts(name: str, value: Any) -> Iterator[tuple[str, float]]:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, numbers.Real) and math.isfinite(value):
        yield name, float(value)
    elif isinstance(value, Mapping | list | tuple):
        for key, part in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _parts(f"{name}[{key}]", part)
    else:
        raise InputError(
            f"Output {name!r} is {value!r}. An output must be a finite plain number, or a list or "
            "a dict of them."
        )
