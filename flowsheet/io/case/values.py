"""How a value is held in TOML, which has no None, no objects, and only text for keys.

None is "none". An object is a table with its `type`, and a number that knows where it came from is
a table with its `origin`. A name that could be taken for one of those words gets an apostrophe
before it, as in a spreadsheet. A mapping by pairs is a list of rows [first, second, value].
"""

import dataclasses
import math
import numbers
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeAlias

import numpy as np

from ....thermo import quantities
from ....thermo.errors import InputError
from ....thermo.models.traced import Traced
from ....thermo.quantities import MASS_FLOW, Dimension
from .keys import Key, at, check_keys, fault, table, type_of

Types: TypeAlias = Mapping[str, type]

_NONE, _ESCAPE = "none", "'"
_RESERVED_KEYS = ("type", "origin")
_MOST_DIGITS = 10
_OTHER_UNITS = {
    "Pa": ("atm", "barg", "psig"),
    "W": ("MW",),
    "J/mol": ("kJ/mol",),
    "mol/s": ("MMSCFD",),
    "kg/s": ("t/h",),
    "m3/mol": ("cm3/mol",),
}
_HANDICAP = 2.5
"""The digits that another unit must save, to be chosen over the metric one and the SI one."""


def write_object(
    thing: Any,
    key: Key,
    types: Types,
    parts: Types,
    dimension_of: Callable[[str], Dimension | None] = lambda _: None,
) -> dict[str, Any]:
    """One of `types`, with the fields that are not at their defaults. They may hold `parts`."""
    name = next((name for name, kind in types.items() if type(thing) is kind), None)
    if name is None:
        raise fault(key, _refusal(thing))
    entries: dict[str, Any] = {"type": name}
    for field in _fields(type(thing)):
        value, place = getattr(thing, field.name), (*key, field.name)
        if field.type is bool:
            value = bool(value)
        written = write(value, place, parts, dimension_of(field.name))
        is_needed = field.default is dataclasses.MISSING
        if is_needed or written != write(field.default, place, parts, dimension_of(field.name)):
            entries[field.name] = written
    return entries


def read_object(
    given: Any, key: Key, types: Types, parts: Types, besides: Collection[str] = ()
) -> Any:
    """`besides` are other keys of the table, which the caller reads."""
    entries = table(given, key)
    kind = types[type_of(entries, key, types)]
    fields = {field.name: field for field in _fields(kind)}
    needed = [name for name, field in fields.items() if field.default is dataclasses.MISSING]
    check_keys(entries, key, [*fields, *besides], needed)
    values = {name: read(entries[name], (*key, name), parts) for name in entries if name in fields}
    for name, value in values.items():
        if fields[name].type is bool and not isinstance(value, bool):
            raise fault((*key, name), f"{value!r} is not true or false. Write one, without quotes.")
    with at(key):
        return kind(**values)


def write(value: Any, key: Key, parts: Types, dimension: Dimension | None = None) -> Any:
    """`dimension` is that of every number within the value."""
    match value:
        case None:
            return _NONE
        case str() if dimension and quantities.has_dimension(value, MASS_FLOW):
            return quantity(quantities.to_si(value, MASS_FLOW, "flow"), MASS_FLOW)
        case str():
            return _escaped(value, [_NONE])
        case bool() | np.bool_():
            return bool(value)
        case Traced():
            doubt = {"doubt": value.doubt} if value.doubt else {}
            return {"value": float(value), "origin": value.origin, **doubt}
        case numbers.Integral() if dimension is None:
            return int(value)
        case numbers.Real():
            return quantity(float(value), dimension)
        case Mapping() if parts and value and all(isinstance(pair, tuple) for pair in value):
            return [
                [*map(str, pair), write(part, (*key, place), parts)]
                for place, (pair, part) in enumerate(value.items())
            ]
        case Mapping():
            for name in filter(callable, value):
                raise fault(key, _refusal(name))
            return {
                _escaped(str(name), _RESERVED_KEYS): write(
                    part, (*key, str(name)), parts, dimension
                )
                for name, part in value.items()
            }
        case tuple() | list():
            return [write(part, (*key, k), parts, dimension) for k, part in enumerate(value)]
    return write_object(value, key, parts, parts)


def read(value: Any, key: Key, parts: Types) -> Any:
    """Only where there may be `parts`, which is in a fluid, may there be pairs and origins."""
    match value:
        case str():
            return None if value == _NONE else value.removeprefix(_ESCAPE)
        case {"type": _} if parts:
            return read_object(value, key, parts, parts)
        case {"origin": _} if parts:
            return _traced(value, key)
        case dict():
            entries = {
                name.removeprefix(_ESCAPE): read(part, (*key, name), parts)
                for name, part in value.items()
            }
            if len(entries) < len(value):
                raise fault(key, "A name is there with and without an apostrophe. Keep one.")
            return entries
        case [[str(), *_], *_] if parts:
            return _by_pair(value, key, parts)
        case list():
            return tuple(read(part, (*key, k), parts) for k, part in enumerate(value))
    return value


def quantity(value: float, dimension: Dimension | None) -> float | str:
    """An SI value as short text that reads back exactly, or else in SI with all its digits."""
    if dimension is None or not dimension.SI or not math.isfinite(value):
        return value
    others = (dimension.field, *_OTHER_UNITS.get(dimension.SI, ()))
    choices = [(math.inf, _digits(value), dimension.SI)]
    for place, unit in enumerate([dimension.metric, dimension.SI, *others]):
        scale, offset = quantities.scale_and_offset(unit, dimension)
        number = float(f"{(value - offset) / scale:.{_MOST_DIGITS}g}")
        if number * scale + offset == value:
            choices.append((len(_digits(number)) + _HANDICAP * (place > 1), _digits(number), unit))
    return " ".join(min(choices, key=lambda choice: choice[0])[1:])


def _digits(number: float) -> str:
    return repr(number).removesuffix(".0")


def _fields(kind: Any) -> list[dataclasses.Field[Any]]:
    """In the order of the constructor's arguments."""
    return sorted(dataclasses.fields(kind), key=lambda field: bool(field.kw_only))


def _escaped(text: str, reserved: Collection[str]) -> str:
    return _ESCAPE * (text in reserved or text.startswith(_ESCAPE)) + str(text)


def _traced(entries: dict[str, Any], key: Key) -> Traced:
    check_keys(entries, key, ["value", "origin", "doubt"], ["value"])
    match {"doubt": ""} | entries:
        case {"value": float() | int() as value, "origin": str(origin), "doubt": str(doubt)}:
            return Traced(value, origin, doubt)
    raise fault(key, 'Write a number with its origin like { value = 0.02, origin = "fitted" }.')


def _by_pair(rows: list[Any], key: Key, parts: Types) -> dict[tuple[str, str], Any]:
    found = {}
    for place, row in enumerate(rows):
        with at((*key, place)):
            match row:
                case [str(first), str(second), _] if (first, second) in found:
                    raise InputError(f"{first}/{second} is given twice. Keep one.")
                case [str(first), str(second), value]:
                    found[first, second] = read(value, (*key, place), parts)
                case _:
                    raise InputError(f'{row!r} is not a row like ["methane", "propane", 0.02].')
    return found


def _refusal(thing: Any) -> str:
    if callable(thing) and hasattr(thing, "__name__"):
        return (
            f"{thing.__name__} is a Python function, and a case file holds no code. Use a path or "
            "a built-in form in its place, or keep this flowsheet as a .py file."
        )
    kind = getattr(thing, "_kind", type(thing).__name__)
    return (
        f"A case file cannot hold this {kind}, whose class is not one of the format's own. Use a "
        "built-in one in its place, or keep this flowsheet as a .py file."
    )
