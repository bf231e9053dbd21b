"""A flowsheet's inputs as the fields of a form."""

import contextlib
import json
import numbers
import typing
from collections.abc import Iterator, Mapping
from typing import Any

from ....thermo.errors import InputError
from ....thermo.quantities import FRACTION, TEMPERATURE, Dimension
from ....thermo.unit_sets import in_units
from ...definition import Definition
from ...feeds import CONDITIONS
from ...io.text import typeset
from ...paths import Path, overlap

_SLIDER_KELVINS = 40.0
_NEARLY = 0.1
"""A fraction this near to 0 or 1 gets a finer slider."""


def of_feed(definition: Definition, name: str, units: str) -> list[Any]:
    whole = [Path(name, one, None) for one in (*CONDITIONS, "flow", "mass_flow")]
    names = definition.fluid.names
    parts = [Path(name, one, key) for one in ("composition", "flows") for key in names]
    return _fields(definition, [*whole, *parts], units)


def of_control(definition: Definition, name: str, units: str) -> list[Any]:
    paths = [Path(name, setting, None) for setting in definition.controls[name].settings]
    return _fields(definition, paths, units)


def of_unit(definition: Definition, name: str, units: str) -> list[Any]:
    """A field for each number. A table is also given whole, so that its keys can be changed."""
    found, unit = [], definition.units[name]
    for declared in (one for one in unit._fields() if one.init):
        path, value = Path(name, declared.name, None), getattr(unit, declared.name)
        paths = [path, *(path._replace(key=key) for key in _keys(value))]
        whole, *parts = _fields(definition, paths, units)
        if choices := list(_choices(declared.type)):
            whole["choices"] = [
                one if isinstance(one, str) else str(one).lower() for one in choices
            ]
        parts = [part for part in parts if "value" in part]
        for part, stream in zip(parts, _streams_of(definition, path), strict=False):
            part["key"] = stream
        is_list_of_numbers = isinstance(value, tuple | list) and 0 < len(value) == len(parts)
        found += parts if is_list_of_numbers else [whole, *parts]
    return found


def _fields(definition: Definition, paths: list[Path], units: str) -> list[Any]:
    """A field for each of these inputs that exists."""
    found = []
    for path in paths:
        with contextlib.suppress(InputError):
            value, dimension = definition.read(path)
            field = {"path": str(path), "name": path.attribute, "key": path.key}
            found.append(field | _holder(definition, path) | _entry(value, dimension, units))
    return found


def _streams_of(definition: Definition, path: Path) -> tuple[str, ...]:
    """Those that the places in a list stand for, which are better labels than 0 and 1."""
    node, unit = definition.nodes[path.owner], definition.units[path.owner]
    if path.attribute == "fractions" and unit.outlet_names is None:
        return node.outlets
    return node.inlets if path.attribute == "feed_stages" else ()


def _keys(value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return list(map(str, value))
    return list(map(str, range(len(value)))) if isinstance(value, tuple | list) else []


def _choices(annotation: Any) -> Iterator[Any]:
    """The values of a bool, or of a `Literal` that may be optional."""
    options = typing.get_args(annotation)
    if annotation is bool:
        yield from (True, False)
    elif typing.get_origin(annotation) is typing.Literal:
        yield from options
    elif options and typing.get_origin(options[0]) is typing.Literal:
        yield from (*typing.get_args(options[0]), None)


def _holder(definition: Definition, path: Path) -> dict[str, Any]:
    for name, control in definition.controls.items():
        if overlap(control.input, path, definition.fluid):
            return {"fixed": f"Set by {control.noun} {name}"}
    return {}


def _entry(value: Any, dimension: Dimension | None, units: str) -> dict[str, Any]:
    """A number has `value`, and anything else has `text`."""
    measure = dimension or FRACTION
    unit = typeset(getattr(measure, units))
    if value is None:
        return {"text": "", "unit": unit}
    if isinstance(value, str):
        return {"text": value, "unit": ""}
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number, *ends = (
            in_units(one, measure, units)
            for one in (float(value), *_range(float(value), dimension))
        )
        is_whole = isinstance(value, numbers.Integral)
        return {"value": number, "unit": unit, "range": ends, "is_whole": is_whole}
    try:
        return {"text": json.dumps(value, default=_table, ensure_ascii=False), "unit": ""}
    except TypeError:
        text = ", ".join(map(str, value)) if isinstance(value, tuple) else str(value)
        return {"text": text, "unit": "", "fixed": "Change it in the case's own file"}


def _table(value: Any) -> dict[Any, Any]:
    if not isinstance(value, Mapping):
        raise TypeError
    return dict(value)


def _range(value: float, dimension: Dimension | None) -> tuple[float, ...]:
    """How far a slider goes. Nothing says how far to go from zero."""
    if dimension is not None and dimension.name == TEMPERATURE.name:
        return max(value - _SLIDER_KELVINS, value / 2), value + _SLIDER_KELVINS
    if dimension is FRACTION and 0 <= value <= 1:
        if 0 < value < _NEARLY:
            return 0.0, 4 * value
        return (4 * value - 3, 1.0) if 1 - _NEARLY < value < 1 else (0.0, 1.0)
    return tuple(sorted([value / 2, value * 1.5])) if value else ()
