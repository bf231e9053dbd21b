"""The path language: "V1.duty", "gas.T", "gas.flows[methane]", "S1.fractions[0]"."""

import numbers
import re
from collections.abc import Collection, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from ..thermo import inputs, quantities
from ..thermo.errors import InputError, UnknownName, suggest
from ..thermo.fluid import Fluid
from ..thermo.quantities import Dimension
from ..units import Report, Stream, Unit
from ..units.base import dimension_of

STREAM_VALUES: Mapping[str, tuple[str, Dimension]] = {
    "T": ("T", quantities.TEMPERATURE),
    "P": ("P", quantities.PRESSURE),
    "vapor_fraction": ("vapor_fraction", quantities.FRACTION),
    "solid_fraction": ("solid_fraction", quantities.FRACTION),
    "flow": ("flow", quantities.MOLAR_FLOW),
    "mass_flow": ("mass_flow", quantities.MASS_FLOW),
    "volume_flow": ("volume_flow", quantities.VOLUME_FLOW),
    "enthalpy_flow": ("enthalpy_flow", quantities.HEAT_FLOW),
    "H": ("H", quantities.MOLAR_ENERGY),
    "S": ("state.S", quantities.MOLAR_ENTROPY),
    "Cp": ("state.Cp", quantities.MOLAR_ENTROPY),
    "Z": ("state.Z", quantities.FRACTION),
    "density": ("state.density", quantities.DENSITY),
    "molar_mass": ("state.molar_mass", quantities.MOLAR_MASS),
    "flows": ("flows", quantities.MOLAR_FLOW),
    "mass_flows": ("mass_flows", quantities.MASS_FLOW),
    "composition": ("composition", quantities.FRACTION),
    "mass_composition": ("mass_composition", quantities.FRACTION),
}
"""For each name: the stream's attribute, and its dimension."""

_LONGEST_PATH = 500
_AFTER_OWNER = re.compile(r"(\w+)(?:\[(.+)\]|\.(.+))?")


class Path(NamedTuple):
    owner: str
    """The name of a stream or a unit."""
    attribute: str
    key: str | None
    """A component, or a place in a list."""

    def __str__(self) -> str:
        return f"{self.owner}.{self.attribute}" + f"[{self.key}]" * (self.key is not None)


def parse(text: object, groups: Sequence[Collection[str]]) -> Path:
    """Names may contain dots, so the owner is the longest known name that the path begins with."""
    text = str(text).strip()
    if len(text) > _LONGEST_PATH:
        raise InputError(
            f"The path that begins {text[:40]!r} has {len(text)} characters, and the most is "
            f"{_LONGEST_PATH}. Give one path, or use shorter names."
        )
    for cut in reversed([match.start() for match in re.finditer(r"\.", text)]):
        is_known = any(text[:cut] in names for names in groups)
        if is_known and (match := _AFTER_OWNER.fullmatch(text[cut + 1 :])):
            key = match[2] or match[3]
            return Path(text[:cut], match[1], key and key.strip(" '\""))
    owner, owners = text.partition(".")[0], [name for names in groups for name in names]
    if owner in owners:
        raise InputError(f'A path names a value, like "{owner}.T" or "{owner}.flows[methane]".')
    raise UnknownName(f"There is no stream or unit {owner!r}. {suggest(owner, owners)}")


def stream_value(stream: Stream, path: Path) -> tuple[Any, Dimension]:
    attribute, dimension = STREAM_VALUES[path.attribute]
    value = attrgetter(attribute)(stream)
    if path.key is None:
        return value, dimension
    if isinstance(value, numbers.Real):
        raise InputError(f"{path.attribute} is one number, and has no part {path.key!r}.")
    return float(value[stream.fluid.index(path.key)]), dimension


def unit_value_names(unit: Unit, report: Report) -> list[str]:
    """Of what a unit reported, and of those of its specifications that have a value."""
    specified = [field.name for field in unit._fields() if unit._specified(field.name) is not None]
    return list(dict.fromkeys([*specified, *report, *report._keyed_names]))


def unit_value(
    unit: Unit, report: Report, path: Path, fluid: Fluid
) -> tuple[Any, Dimension | None]:
    name, dimension = path.attribute, unit_dimension(unit, path, fluid)
    # A report has a rate by moles, even if it was specified by mass.
    is_rebased = dimension is quantities.MASS_FLOW and dimension_of(name) is quantities.MOLAR_FLOW
    if name in report._keyed_names:
        value: Any = report._keyed(name)
    else:
        value = report[name] if name in report and not is_rebased else unit._specified(name)
    return _part(unit, value, path, fluid), dimension


def molar_mass(unit: Unit, report: Report, path: Path, fluid: Fluid) -> float | None:
    """Of the flow that a path names, if the unit's report knows it."""
    own = None if path.key is None else unit._entry(path.attribute, path.key, fluid)
    return report._molar_mass(path.attribute, own[0] if own else None)


def unit_dimension(unit: Unit, path: Path, fluid: Fluid) -> Dimension | None:
    if path.key is not None and (own := unit._entry(path.attribute, path.key, fluid)):
        return own[1]
    if path.attribute in ("fractions", "conversions", "composition", "mass_composition"):
        return quantities.FRACTION
    return unit._dimension(path.attribute, path.key)


def specification(unit: Unit, path: Path, fluid: Fluid) -> tuple[Any, Dimension | None]:
    _require_specification(unit, path.attribute)
    value = _part(unit, unit._specified(path.attribute), path, fluid)
    return value, unit_dimension(unit, path, fluid)


def _require_specification(unit: Unit, name: str) -> None:
    if name not in (names := [field.name for field in unit._fields()]):
        raise UnknownName(f"{unit._kind} has no specification {name!r}. {suggest(name, names)}")


def overlap(first: Path, second: Path, fluid: Fluid) -> bool:
    """Whether they name the same input, in whatever spelling, or one names a part of the other."""
    if first[:2] != second[:2]:
        return first.owner == second.owner and {first[1], second[1]} == {"flow", "mass_flow"}
    if first.key is None or second.key is None or first.key == second.key:
        return True
    try:
        return fluid.index(first.key) == fluid.index(second.key)
    except InputError:
        return False


def _part(unit: Unit, value: Any, path: Path, fluid: Fluid) -> Any:
    if path.key is None:
        return value
    if own := unit._entry(path.attribute, path.key, fluid):
        return value.get(own[0]) if isinstance(value, Mapping) else value
    listed, place = listed_entry(value, path, fluid)
    return listed[place]


def with_specification(unit: Unit, path: Path, value: Any, fluid: Fluid) -> Unit:
    """A copy of `unit` with one specification, or one entry of it, changed."""
    if path.key is not None:
        _require_specification(unit, path.attribute)
    is_plain = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if is_plain and unit_dimension(unit, path, fluid) is quantities.MASS_FLOW:
        value = f"{float(value)!r} {quantities.MASS_FLOW.SI}"  # or the unit might take it for moles
    if path.key is not None and (own := unit._entry(path.attribute, path.key, fluid)):
        entries = unit._specifications()[path.attribute] or {}
        if not isinstance(entries, Mapping):
            raise InputError(f"{path.attribute} is one number, and has no part {path.key!r}.")
        value = {**entries, own[0]: value}
    elif path.key is not None:
        listed, place = listed_entry(getattr(unit, path.attribute), path, fluid)
        if unit.outlet_names is None and path.attribute == "fractions":  # one for each outlet
            listed = with_share(
                listed, place, quantities.to_si(value, quantities.FRACTION, "fraction")
            )
        else:
            listed[place] = value
        value = listed
    return unit._replaced(path.attribute, value)


def with_share(shares: list[float], place: int, share: float) -> list[float]:
    """Fractions with one changed, and the others in their old proportions to make up 1."""
    if not 0 <= share <= 1:
        raise InputError(f"A fraction of {share:g} is impossible. Give 0 to 1.")
    others = [0.0 if k == place else value for k, value in enumerate(shares)]
    if not any(others):
        others = [float(k != place) for k in range(len(shares))]
    return [
        share if k == place else value * (1 - share) / sum(others) for k, value in enumerate(others)
    ]


def listed_entry(value: Any, path: Path, fluid: Fluid) -> tuple[list[Any], int]:
    """A specification as a list, and the place in it that the path's key means."""
    if isinstance(value, Mapping):
        value = inputs.by_component(value, fluid.components, path.attribute)
    if not isinstance(value, list | tuple):
        raise InputError(f"{path.attribute} is one number, and has no part {path.key!r}.")
    key = str(path.key)
    place = int(key) if key.isdecimal() else fluid.index(key)
    if place >= len(value):
        raise InputError(f"{path.attribute} has no entry {key}. Count from 0 to {len(value) - 1}.")
    return list(value), place
