"""Read a column's specifications into plain, immutable data."""

import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Any

from ...thermo import quantities
from ...thermo.errors import InputError
from ...thermo.frozen import FrozenDict
from ...thermo.quantities import MASS_FLOW, MOLAR_FLOW, Dimension, has_dimension, to_si

MOST_STAGES = 10_000
_BY_MASS = re.compile(r"wt|weight|mass|w/w|ppmw", re.IGNORECASE)


def label(name: str, key: object = None) -> str:
    """A specification as a path names it."""
    return name if key is None else f"{name}[{key}]"


def stage_count(value: Any, unit: str) -> int:
    if not _is_whole(value) or not 1 <= value <= MOST_STAGES:
        raise InputError(
            f"{unit} stages = {value!r} is impossible. Give a whole number from 1 to {MOST_STAGES}."
        )
    return int(value)


def stage(value: Any, stages: int, what: str) -> int:
    if isinstance(value, str) and value.strip().isdecimal():  # as the keys of JSON are
        value = int(value)
    if not _is_whole(value) or not 1 <= value <= stages:
        raise InputError(
            f"{what} names stage {value!r}, which does not exist. Give a whole number from 1, the "
            f"top, to {stages}."
        )
    return int(value)


def stage_list(values: Any, stages: int, unit: str) -> tuple[int, ...]:
    is_list = isinstance(values, Iterable) and not isinstance(values, str | set | Mapping)
    listed = list(values) if is_list else [values]
    if not listed:
        raise InputError(f"{unit} needs feed_stages, with a stage for each inlet, like [10].")
    return tuple(stage(value, stages, f"{unit} feed_stages") for value in listed)


def rate(value: Any, what: str, *, may_be_zero: bool = False) -> float | str | None:
    """mol/s. A rate by mass stays text, in kg/s, as its moles are not known yet."""
    if value is None:
        return None
    is_mass = has_dimension(value, MASS_FLOW)
    number = to_si(value, MASS_FLOW if is_mass else MOLAR_FLOW, what)
    if number < 0 or not (number or may_be_zero):
        least = "zero or more" if may_be_zero else "above zero"
        raise InputError(f"{what} = {value!r} is impossible. It must be {least}.")
    return f"{number!r} {MASS_FLOW.SI}" if is_mass else number


def rate_and_dimension(read: float | str) -> tuple[float, Dimension]:
    """Of what `rate` has returned."""
    return (float(read.split()[0]), MASS_FLOW) if isinstance(read, str) else (read, MOLAR_FLOW)


def by_stage(values: Any, stages: int, dimension: Dimension, what: str) -> Any:
    if values is None:
        return None
    read = {}
    for key, value in _items(values, what, f'{{5: "{f"25 {dimension.metric}".strip()}"}}'):
        j = stage(key, stages, what)
        if dimension is MOLAR_FLOW:
            read[j] = rate(0.0 if value is None else value, label(what, j), may_be_zero=True)
        else:
            read[j] = to_si(value, dimension, label(what, j))
    return FrozenDict(sorted(read.items()), f"{what} on stage") or None


def by_component(values: Any, what: str) -> Any:
    if values is None:
        return None
    read = {}
    for key, value in _items(values, what, '{"propane": 0.98}'):
        name = " + ".join(map(str, key)) if isinstance(key, tuple) else str(key)
        if "purity" in what and isinstance(value, str) and _BY_MASS.search(value):
            raise InputError(
                f'{label(what, name)} = {value!r} is by mass. Give purity_basis="mass", and write '
                'the fraction alone, like "99 %" or "50 ppm".'
            )
        read[name] = proper_fraction(value, label(what, name))
    return FrozenDict(read, f"{what} of") or None


def proper_fraction(value: Any, what: str) -> float:
    fraction = to_si(value, quantities.FRACTION, what)
    if not 0 < fraction < 1:
        raise InputError(
            f"{what} = {value!r} is impossible for any column. Give a fraction above 0 and below "
            '1, like 0.999 or "99.9 %".'
        )
    return fraction


def efficiency(value: Any, stages: int) -> Any:
    """One number, or one for each of some stages."""
    what = "Column efficiency"
    if value is None:
        return None
    if isinstance(value, Mapping):
        read = {
            stage(key, stages, what): _efficiency(one, label(what, key))
            for key, one in value.items()
        }
        return FrozenDict(sorted(read.items()), "efficiency on stage") or None
    return _efficiency(value, what)


def _efficiency(value: Any, what: str) -> float:
    if not 0 < (fraction := to_si(value, quantities.FRACTION, what)) <= 1:
        raise InputError(
            f'{what} = {value!r} is impossible. Give above 0 and at most 1, like 0.7 or "70 %".'
        )
    return fraction


def _items(values: Any, what: str, example: str) -> Any:
    if not isinstance(values, Mapping):
        raise InputError(f"{what} = {values!r} must be a dict, like {example}.")
    return values.items()


def _is_whole(value: Any) -> bool:
    return isinstance(value, numbers.Real) and value is not True and float(value).is_integer()
