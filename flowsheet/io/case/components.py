"""A component is held as the call that makes it, and whatever differs from what that gives."""

import math
from typing import Any

import numpy as np

from ....thermo.components import Component, HeatCapacity
from ....thermo.components.record import Record
from ....thermo.components.user_values import CONSTANTS, MEANINGS, USER, add_user_values
from ....thermo.errors import InputError
from . import values
from .keys import Key, at, check_keys, fault, table, type_of
from .registry import CORRELATIONS

_TYPES = {"databank": "Component", "custom": "Component.custom", "pseudo": "Component.pseudo"}
_OF_PSEUDO = ("specific_gravity", "Tb", "molar_mass")
"""What its other values are estimated from."""
_FILLED_IN = ("from the formula", "zero by default")
"""The origins of what a custom component is given unasked."""
_ESTIMATED = "estimated by Twu"
_PIECE_LENGTH = 11


def write_component(component: Component, key: Key) -> dict[str, Any]:
    """It is empty for a component that is just as the databank has it."""
    kind = next(kind for kind, maker in _TYPES.items() if maker == component._maker)
    sources = component.sources

    def entries(attributes: list[str]) -> dict[str, Any]:
        written = {name: _write_value(component, name, (*key, name)) for name in attributes}
        return written if kind == "databank" else {"type": kind, **written}

    if kind == "custom":
        brief = entries([name for name in sources if sources[name] not in _FILLED_IN])
        is_enough = are_identical(read_component(component.query, brief, key), component)
        return brief if is_enough else entries(list(sources))
    defining = []
    if kind == "pseudo":
        given = [name for name in _OF_PSEUDO[1:] if sources[name] != _ESTIMATED]
        defining = [_OF_PSEUDO[0], *(given or ["Tb"])]
    base = read_component(component.query, entries(defining), key)
    changed = [
        name
        for name, source in sources.items()
        if (getattr(component, name), source) != (getattr(base, name), base.sources.get(name))
    ]
    notes = {} if component.notes == base.notes else {"notes": list(component.notes)}
    return entries(defining + changed) | notes


def read_component(name: str, given: Any, key: Key) -> Component:
    entries = {"type": "databank"} | table(given, key)
    kind = type_of(entries, key, _TYPES)
    needed = _OF_PSEUDO[:1] if kind == "pseudo" else ()
    check_keys(entries, key, [*MEANINGS, *needed, "notes"], needed)
    notes = entries.pop("notes", None)
    if notes is not None and not (isinstance(notes, list) and all(type(n) is str for n in notes)):
        raise fault((*key, "notes"), "Give a list of sentences, each in quotes.")
    found, origins = {}, {}
    for attribute, value in entries.items():
        found[attribute], origins[attribute] = _read_value(attribute, value, (*key, attribute))

    with at(key):
        if kind == "pseudo":
            component = Component.pseudo(name, **{a: found.pop(a, None) for a in _OF_PSEUDO})
        else:
            component = (Component.custom if kind == "custom" else Component)(name, **found)
            found = {}
        sources = dict(component.sources)
        present = {attribute: getattr(component, attribute) for attribute in sources}
        record = Record(component.name, present, sources, list(component.notes))
        add_user_values(record, found)
    record.sources |= {a: origin for a, origin in origins.items() if origin and a in record.values}
    record.notes = record.notes if notes is None else notes
    component._fill(record, component.query, component._maker)
    return component


def are_identical(first: Component, second: Component) -> bool:
    """Equal, and alike in what `describe` and the audit say of them."""
    return first == second and (first._sources, first.notes) == (second._sources, second.notes)


def _write_value(component: Component, attribute: str, key: Key) -> Any:
    value, origin = getattr(component, attribute), component.sources[attribute]
    if attribute == "cp":
        written = _write_heat_capacity(value)
    else:
        dimension = CONSTANTS[attribute].dimension if attribute in CONSTANTS else None
        written = values.write(value, key, CORRELATIONS, dimension)
    return written if origin == USER else {"value": written, "origin": origin}


def _read_value(attribute: str, value: Any, key: Key) -> tuple[Any, str]:
    """The value, and its origin if it has one."""
    origin = ""
    if isinstance(value, dict) and value.keys() & {"value", "origin"}:
        check_keys(value, key, ["value", "origin"], ["value", "origin"])
        value, origin = value["value"], value["origin"]
        if not isinstance(origin, str):
            raise fault((*key, "origin"), f"{origin!r} is not text. Put it in quotes.")
    if attribute == "cp" and isinstance(value, dict):
        return _read_heat_capacity(value, key), origin
    return values.read(value, key, CORRELATIONS), origin


def _write_heat_capacity(cp: HeatCapacity) -> Any:
    coefficients = np.trim_zeros(cp.pieces[0, 3:-2], "b").tolist()
    if cp == HeatCapacity._polynomial(coefficients):
        return coefficients
    return {"T_min": float(cp.T_min), "T_max": float(cp.T_max), "pieces": cp.pieces.tolist()}


def _read_heat_capacity(entries: dict[str, Any], key: Key) -> HeatCapacity:
    """Kernels trust the shape of the pieces, so it is checked in full."""
    names = ["T_min", "T_max", "pieces"]
    check_keys(entries, key, names, names)
    with at(key):
        T_min, T_max = float(entries["T_min"]), float(entries["T_max"])
        pieces = np.array(entries["pieces"], dtype=float)
        if not (
            pieces.shape[1:] == (_PIECE_LENGTH,)
            and np.isfinite(pieces[:, 1:]).all()
            and (np.diff(pieces[:, 0], prepend=0.0) >= 0).all()
            and pieces[-1, 0] == math.inf
            and 0 <= T_min < T_max
        ):
            raise InputError(
                f"Give T_min below T_max, and pieces as rows of {_PIECE_LENGTH} numbers, whose "
                "first rises from row to row and ends at inf. Or give cp = [c0, c1, ...]."
            )
    return HeatCapacity(_rows=tuple(map(tuple, pieces.tolist())), T_min=T_min, T_max=T_max)
