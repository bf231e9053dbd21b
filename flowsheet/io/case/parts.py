"""The tables of feeds, units, specs and studies. Each is read by the call a user would make."""

import contextlib
from collections.abc import Mapping
from typing import Any

from ....thermo.errors import InputError
from ....thermo.fluid import Fluid
from ....thermo.quantities import HEAT_FLOW, MOLAR_FLOW, Dimension
from ....units import Unit
from ....units.base import dimension_of
from ... import paths
from ...definition import Definition
from ...feeds import AMOUNTS, CONDITIONS, Feed
from ...flowsheet import Flowsheet
from ...specs import Control, DesignSpec
from ...studies import stored
from . import values
from .fluids import labels, read_fluid, write_fluid
from .keys import Key, at, check_count, check_keys, fault, table, type_of
from .limits import MOST_FLUIDS
from .registry import UNITS
from .syntax import Section

_PORTS = ("inlets", "outlets")
_BY_ENDING = {"duties": HEAT_FLOW, "draws": MOLAR_FLOW, "rate": MOLAR_FLOW}
"""The dimensions of a column's fields that it reads for itself."""
_BY_PATH = {"cases", "bounds", "distributions", "constraints"}
"""The arguments of studies whose keys are paths."""
_SPEC_KEYS = {
    "adjust": (["vary", "output", "bounds", "target"], []),
    "link": (["set", "to"], ["factor", "offset"]),
}
"""Those that are needed, of which the first two are paths, and those that are not."""


def write_feed(feed: Feed, names: tuple[str, ...]) -> Section:
    """`names` are the keywords to keep. Text stays as the user wrote it."""

    def written(name: str, value: Any) -> Any:
        if isinstance(value, list):
            listed = zip(labels(feed.stream.fluid), value, strict=True)
            return {label: written(name, part) for label, part in listed if part != 0}
        is_text = isinstance(value, str)
        return value if is_text else values.quantity(value, paths.STREAM_VALUES[name][1])

    return Section((name, written(name, feed.given[name])) for name in feed.given if name in names)


def read_feed(flowsheet: Flowsheet, name: str, entries: dict[str, Any], key: Key) -> None:
    check_keys(entries, key, CONDITIONS + AMOUNTS)
    flowsheet.feed(name, **entries)


def read_circulating(flowsheet: Flowsheet, name: str, entries: dict[str, Any], key: Key) -> None:
    check_keys(entries, key, CONDITIONS + AMOUNTS)
    flowsheet.circulate(name, **entries)


def write_unit(definition: Definition, name: str, key: Key) -> Section:
    unit, node = definition.units[name], definition.nodes[name]
    settings = values.write_object(unit, key, UNITS, {}, lambda field: _dimension(unit, field))
    ports = {side: list(map(str, getattr(node, side))) for side in _PORTS}
    entries = Section({"type": settings.pop("type"), **ports, **settings})
    if name in definition.own_fluids:
        own = definition.own_fluids[name]
        entries["fluid"] = write_fluid(own, (*key, "fluid"), definition.fluid)
    return entries


def read_own_fluids(units: Mapping[str, Any], main: Fluid) -> dict[str, Fluid]:
    """By the unit's name. Making a fluid takes time, so units with the same table share one."""
    users: dict[str, list[str]] = {}
    for name, entries in units.items():
        if "fluid" in table(entries, ("units", name)):
            users.setdefault(repr(entries["fluid"]), []).append(name)
    check_count(len(users), MOST_FLUIDS, ("units",), "different fluids")
    fluids: dict[str, Fluid] = {}
    for names in users.values():
        fluid = read_fluid(units[names[0]]["fluid"], ("units", names[0], "fluid"), main)
        fluids |= dict.fromkeys(names, fluid)
    return fluids


def read_unit(
    flowsheet: Flowsheet, name: str, entries: dict[str, Any], key: Key, fluids: Mapping[str, Fluid]
) -> None:
    unit = values.read_object(entries, key, UNITS, {}, besides=[*_PORTS, "fluid"])
    check_keys(entries, key, entries, _PORTS)
    flowsheet.add(name, unit, entries["inlets"], entries["outlets"], fluid=fluids.get(name))


def write_spec(control: Control, key: Key) -> Section:
    def setting(name: str) -> Any:
        return values.quantity(getattr(control, name), control._dimension(name))

    def output(name: str) -> Any:
        is_path = isinstance(control.output, str)
        return str(control.output) if is_path else values.write(control.output, (*key, name), {})

    if isinstance(control, DesignSpec):
        return Section(
            type="adjust",
            vary=str(control.input),
            bounds=[setting("low"), setting("high")],
            output=output("output"),
            target=setting("target"),
        )
    defaults = {"factor": 1.0, "offset": 0.0}
    given = {name: setting(name) for name in defaults if getattr(control, name) != defaults[name]}
    return Section(type="link", set=str(control.input), to=output("to"), **given)


def read_specs(flowsheet: Flowsheet, specs: Mapping[str, Any]) -> None:
    """A spec may name the setting of another, which is then made first."""
    waiting, definition = dict(specs), flowsheet._definition

    def make(name: str) -> None:
        key = ("specs", name)
        entries = table(waiting.pop(name), key)
        kind = type_of(entries, key, _SPEC_KEYS)
        needed, optional = _SPEC_KEYS[kind]
        check_keys(entries, key, needed + optional, needed)
        for path in needed[:2]:
            if (other := _owner(entries[path], waiting)) is not None:
                make(other)
        with at(key):
            (flowsheet.adjust if kind == "adjust" else flowsheet.link)(name, **entries)

    while waiting:
        make(next(iter(waiting)))
    definition.controls = {name: definition.controls[name] for name in specs}


def write_study(study: stored.StoredStudy, key: Key) -> Section:
    return Section(type=study.kind, **values.write(study.arguments, key, {}))


def read_study(flowsheet: Flowsheet, name: str, entries: dict[str, Any], key: Key) -> None:
    """Unlike `add_study`, this never takes the name of a file for the cases."""
    kind = type_of(entries, key, stored.KINDS)
    for argument in entries.keys() & _BY_PATH:
        _check_quoted(entries[argument], (*key, argument))
    flowsheet._keep_study(name, kind, values.read(entries, key, {}))


def _check_quoted(by_path: Any, key: Key) -> None:
    """Without its quotes, TOML reads the key V1.T as a table V1 that holds T."""
    for owner, inner in by_path.items() if isinstance(by_path, dict) else ():
        if "." not in owner and isinstance(inner, dict) and inner:
            raise fault(key, f'Put a path in quotes, as in "{owner}.{next(iter(inner))}" = ...')


def _dimension(unit: Unit, field: str) -> Dimension | None:
    declared = unit._dimensions().get(field) or dimension_of(field)
    return declared or _BY_ENDING.get(field.rpartition("_")[2])


def _owner(path: Any, names: Mapping[str, Any]) -> str | None:
    with contextlib.suppress(InputError):
        if any(str(path).startswith(f"{name}.") for name in names):
            return paths.parse(path, [names]).owner
    return None
