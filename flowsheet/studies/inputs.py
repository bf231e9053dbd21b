"""The inputs that a study varies: their units, and a copy of the flowsheet with their values."""

import dataclasses
import itertools
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...thermo import inputs, quantities
from ...thermo.compiled import Vector
from ...thermo.errors import InputError, TielineError
from ...thermo.quantities import FRACTION, MASS_FLOW, MOLAR_FLOW, Dimension
from .. import paths
from ..definition import FLUID, Definition
from ..flowsheet import Flowsheet
from ..paths import Path
from ..sequence import naming

_NUMBER = r"\s*([-+−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"
RANGE = re.compile(rf"{_NUMBER}:{_NUMBER}:\s*(\d+)(?![\d.])([^:]*)")
_FEED_AMOUNTS = {"flow", "mass_flow", "flows", "composition", "mass_composition"}


class Input(NamedTuple):
    name: str
    """The path as the user wrote it."""
    path: Path
    base: float | None
    """Its value in the flowsheet, if it has one."""
    dimension: Dimension | None

    @property
    def is_count(self) -> bool:
        return isinstance(self.base, numbers.Integral)

    def settable(self, value: float) -> Any:
        if self.is_count and value.is_integer():
            return int(value)
        return quantities.written(value, self.dimension) if self.dimension else value


class Inputs(list[Input]):
    """Inputs that can all be varied at once."""

    @classmethod
    def of(cls, flowsheet: Flowsheet, names: Iterable[str]) -> "Inputs":
        if not isinstance(flowsheet, Flowsheet):
            raise InputError(f"A study needs a Flowsheet first, not {flowsheet!r}.")
        found = cls(_input(flowsheet, name) for name in names)
        if not found:
            raise InputError('A study needs an input to vary, like {"V1.T": "-40:-10:31 degC"}.')
        _require_independent(flowsheet._definition, found)
        return found

    def require_separate_shares(self, flowsheet: Flowsheet) -> None:
        """For a search that moves one input at a time, and needs the others to stay."""
        shares = [one for one in self if _is_share(flowsheet._definition, one.path)]
        for first, second in itertools.combinations(shares, 2):
            if first.path[:2] == second.path[:2]:
                raise InputError(
                    f"{first.name!r} and {second.name!r} are parts of one whole, so each changes "
                    "the other. Vary a feed's flows instead, or use two splitters in series."
                )

    def applied(self, flowsheet: Flowsheet, values: Sequence[float]) -> Flowsheet:
        """A copy of the flowsheet with these SI values, whatever the order of the inputs."""
        twin = flowsheet.copy()
        definition = twin._definition
        waiting: dict[Path, Any] = {}
        shares: dict[Path, dict[Path, float]] = {}
        for one, value in zip(self, values, strict=True):
            if _is_share(definition, one.path):
                shares.setdefault(one.path._replace(key=None), {})[one.path] = value
            else:
                waiting[one.path] = one.settable(value)
        for whole, parts in shares.items():
            with naming(f"Cannot set {str(whole)!r}"):
                waiting[whole] = _with_shares(definition, whole, parts)
        # A value may fit only once another has changed, as a feed stage and the number of stages.
        while waiting:
            errors = []
            for path, value in (before := waiting.copy()).items():
                try:
                    with naming(f"Cannot set {str(path)!r}"):
                        definition.write(path, value)
                    del waiting[path]
                except TielineError as error:
                    errors.append(error)
            if len(errors) == len(before):
                raise errors[0]
        return twin


def values_in_si(flowsheet: Flowsheet, one: Input, given: Any, unit: str = "") -> Vector:
    """A value, several, or a range like "-40:-10:31 degC". Plain numbers are in `unit`, or SI.

    A value that is only impossible, like -300 degC, is let through to fail in its own case.
    """
    if isinstance(given, str) and ":" in given:
        given, unit = _range(given, one.name)
    elif hasattr(given, "magnitude"):
        given, unit = given.magnitude, quantities.unit_name(given)
    is_many = isinstance(given, Iterable) and not isinstance(given, str | Mapping | np.ndarray)
    listed = np.atleast_1d(np.fromiter(given, object) if is_many else given)
    if listed.ndim != 1 or not listed.size:
        raise InputError(f"{one.name} needs a list of values, not {given!r}.")
    dimension = dataclasses.replace(one.dimension or FRACTION, is_positive=False)
    if all(isinstance(value, float | int) and not isinstance(value, bool) for value in listed):
        listed = listed.astype(float)
    if listed.dtype.kind in "fiu":
        if not unit:
            return quantities.to_si_array(listed, dimension, one.name).astype(float)
        if np.isfinite(listed).all():
            dimension, size = _measure(flowsheet, one, f"1 {unit}", dimension)
            scale, offset = quantities.conversion(unit, dimension, one.name)
            return (listed * scale + offset) / size
    converted = []
    for value in listed.tolist():
        is_plain = isinstance(value, numbers.Real) or re.fullmatch(_NUMBER, str(value))
        written = f"{value} {unit}" if unit and is_plain else value
        measured, size = _measure(flowsheet, one, written, dimension)
        converted.append(quantities.to_si(written, measured, one.name) / size)
    return np.array(converted)


def bounds_in_si(flowsheet: Flowsheet, one: Input, given: Any, otherwise: str = "") -> Vector:
    bounds = values_in_si(flowsheet, one, given)
    if len(bounds) != 2 or not bounds[0] < bounds[1]:
        raise InputError(f"{one.name} needs a low and a high value{otherwise}, not {given!r}.")
    return bounds


def _measure(
    flowsheet: Flowsheet, one: Input, value: Any, dimension: Dimension
) -> tuple[Dimension, float]:
    """The dimension that a value is written in, and how much of that is one of the input's."""
    if one.dimension is MOLAR_FLOW and quantities.has_dimension(value, MASS_FLOW):
        if one.path.attribute == "flows":
            return MASS_FLOW, flowsheet.fluid.molar_masses[flowsheet.fluid.index(str(one.path.key))]
        if one.path.attribute == "flow":
            raise InputError(
                f'{one.name} is a molar flow. For a mass, vary "{one.path.owner}.mass_flow".'
            )
    unit = flowsheet._definition.units.get(one.path.owner)
    if unit and one.dimension in (MOLAR_FLOW, MASS_FLOW):
        other = MASS_FLOW if one.dimension is MOLAR_FLOW else MOLAR_FLOW
        if quantities.has_dimension(value, other) and _takes(flowsheet, one.path, value):
            raise InputError(
                f"{one.name} is specified as a {one.dimension.name}, and a study keeps to that. "
                f"To vary it as a {other.name}, first specify it as one, in the unit or with "
                f'set("{one.name}", "... {other.metric}").'
            )
    return dimension, 1.0


def _takes(flowsheet: Flowsheet, path: Path, value: Any) -> bool:
    try:
        flowsheet._definition.copy().write(path, value)
    except InputError:
        return False
    return True


def _range(text: str, name: str) -> tuple[Vector, str]:
    match = RANGE.fullmatch(text)
    if not match or int(match[3]) < 2:
        raise InputError(
            f"{name} = {text!r} is not a range. Write first:last:count and then the unit, like "
            '"-40:-10:31 degC", with a count of 2 or more.'
        )
    first, last = (float(end.replace("−", "-")) for end in match.group(1, 2))
    return np.linspace(first, last, int(match[3])), match[4].strip()


def _input(flowsheet: Flowsheet, name: str) -> Input:
    base, dimension = flowsheet._input(name)
    if isinstance(base, bool) or not isinstance(base, numbers.Real | None):
        raise InputError(
            f"Cannot vary {name!r}: it is {base!r}, and a study varies single numbers. Name a part "
            'of a list, as in "gas.flows[methane]" or "S1.fractions[0]".'
        )
    return Input(name, flowsheet._definition.parse(name), base, dimension)  # type: ignore[arg-type]


def _require_independent(definition: Definition, varied: Sequence[Input]) -> None:
    """Refuse inputs of which one would undo another, and so make the table untrue."""
    for first, second in itertools.combinations(varied, 2):
        if _interfere(definition, first.path, second.path):
            raise InputError(
                f"{first.name!r} and {second.name!r} cannot both be varied, because each changes "
                "the other. Vary one of them."
            )
    for one, (name, control) in itertools.product(varied, definition.controls.items()):
        is_rescaled = _is_share(definition, one.path) and one.path[:2] == control.input[:2]
        if is_rescaled or _interfere(definition, one.path, control.input):
            raise InputError(
                f"Cannot vary {one.name!r}: {control.noun} {name!r} would change it again, through "
                f"{control.input}. Vary another input, or remove({name!r})."
            )


def _interfere(definition: Definition, first: Path, second: Path) -> bool:
    kinds = {first.attribute, second.attribute}
    is_of_feed = first.owner in {*definition.feeds, *definition.circulating}
    if is_of_feed and first.owner == second.owner and len(kinds & _FEED_AMOUNTS) == 2:
        # Only a total and fractions leave each other alone.
        return len(kinds & {"flow", "mass_flow"}) != 1 or "flows" in kinds
    if first[:2] == second[:2] and first.owner == FLUID and not is_of_feed:
        # Only the model knows whether a pair's order matters.
        twin = definition.changed({first: 0.999 * (definition.read(first)[0] or 1e-3)})
        return twin.read(second) != definition.read(second)
    return paths.overlap(first, second, definition.fluid)


def _is_share(definition: Definition, path: Path) -> bool:
    """Whether it is one of some fractions that add up to 1."""
    if unit := definition.units.get(path.owner):
        is_whole = path.attribute == "fractions" and unit.outlet_names is None
    else:
        is_whole = path.attribute in ("composition", "mass_composition")
    return is_whole and path.key is not None


def _with_shares(definition: Definition, whole: Path, parts: Mapping[Path, float]) -> list[float]:
    """Fractions with several changed at once. The others keep their proportions."""
    base = definition.read(whole)[0]
    given = {
        paths.listed_entry(list(base), path, definition.fluid)[1]: share
        for path, share in parts.items()
    }
    if not all(0 <= share <= 1 for share in given.values()):
        raise InputError(f"Fractions of {list(given.values())} are impossible. Give 0 to 1.")
    rest = 1 - sum(given.values())
    if rest < -inputs.SUM_TOLERANCE:
        raise InputError(f"The fractions add up to {1 - rest:.6g}. Give at most 1.")
    others = {place: float(share) for place, share in enumerate(base) if place not in given}
    if not any(others.values()):
        others = dict.fromkeys(others, 1.0)
    given |= {k: share * max(rest, 0) / sum(others.values()) for k, share in others.items()}
    return [given[place] for place in range(len(base))]
