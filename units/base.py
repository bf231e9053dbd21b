"""What every unit is: a frozen dataclass of specifications with one pure method, `solve`."""

import dataclasses
import inspect
from abc import ABCMeta, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, TypeAlias

from ..thermo import quantities
from ..thermo.errors import InputError, suggest
from ..thermo.fluid import Fluid
from ..thermo.frozen import FrozenDict
from ..thermo.quantities import Dimension, to_si
from .stream import Stream

Spec: TypeAlias = Any
"""A number in SI units, text such as "40 degC" or a pint quantity; an SI float once it is read."""

DIMENSIONS: Mapping[str, Dimension] = {
    "T": quantities.TEMPERATURE,
    "P": quantities.PRESSURE,
    "P_top": quantities.PRESSURE,
    "P_bottom": quantities.PRESSURE,
    "T_reference": quantities.TEMPERATURE,
    "duty": quantities.HEAT_FLOW,
    "power": quantities.POWER,
    "pressure_drop": quantities.PRESSURE_DIFFERENCE,
    "pressure_rise": quantities.PRESSURE_DIFFERENCE,
    "UA": quantities.CONDUCTANCE,
    "approach": quantities.TEMPERATURE_DIFFERENCE,
    "temperature_difference": quantities.TEMPERATURE_DIFFERENCE,
    "mass_flow": quantities.MASS_FLOW,
    "volume_flow": quantities.VOLUME_FLOW,
    "enthalpy_flow": quantities.HEAT_FLOW,
    "heat_flow": quantities.HEAT_FLOW,
    "flow": quantities.MOLAR_FLOW,
    "reflux_rate": quantities.MOLAR_FLOW,
    "distillate_rate": quantities.MOLAR_FLOW,
    "bottoms_rate": quantities.MOLAR_FLOW,
    "volume": quantities.VOLUME,
    "activation_energy": quantities.MOLAR_ENERGY,
    "time": quantities.TIME,
    "conversion": quantities.FRACTION,
    "recovery": quantities.FRACTION,
    "fraction": quantities.FRACTION,
    "efficiency": quantities.FRACTION,
    "ratio": quantities.FRACTION,
    "stage": quantities.FRACTION,
    "stage_x": quantities.FRACTION,
    "stage_y": quantities.FRACTION,
    "volatility": quantities.FRACTION,
}
"""The dimension of a specification or a reported value, by its name or how its name ends."""


def dimension_of(name: str) -> Dimension | None:
    return next((kind for end, kind in DIMENSIONS.items() if f"_{name}".endswith(f"_{end}")), None)


def spec(unit: str | None = None, *, default: Any = None) -> Any:
    """Declare a dataclass field as a specification, so that it accepts text and pint quantities.

    `unit` is its SI unit, such as "W/K". It can be left out for the usual names: T, P, duty,
    power, pressure_drop and the like, and names that end in them.
    """
    return dataclasses.field(default=default, metadata={"unit": unit})


class Report(FrozenDict[str, float]):
    """What a unit found, in SI units: `Report(duty=1e3).duty`. Immutable.

    `duty` and `power` are positive into the process, and close the unit's energy balance.
    `notes` go to the audit. `memory` is whatever helps the unit to start its next solve.
    """

    __slots__ = ("_memory", "_notes")

    _keyed_names: ClassVar[tuple[str, ...]] = ()
    """What paths can ask `_keyed` for, as in "C1.stage_T[5]"."""

    def __init__(self, *, notes: Sequence[str] = (), memory: Any = None, **values: float) -> None:
        self._items, self._noun = values, "reported value"
        self._notes, self._memory = tuple(notes), memory

    @property
    def notes(self) -> tuple[str, ...]:
        return self._notes

    @property
    def memory(self) -> Any:
        return self._memory

    def _keyed(self, name: str) -> Mapping[Any, float]:
        """Values that are too many to list, under the keys that the unit's `_entry` gives."""
        raise NotImplementedError

    def _molar_mass(self, name: str, key: Any) -> float | None:
        """Of a flow that a path names, so that it can be had by moles or by mass."""
        return None

    def __getattr__(self, name: str) -> float:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]

    def __repr__(self) -> str:
        return f"Report({', '.join(f'{name}={value:.6g}' for name, value in self.items())})"


Solution: TypeAlias = tuple[Sequence[Stream], Report]


class Infeasible(InputError):
    """A unit cannot meet its specification with these inlets.

    `nearest` holds the outlets and report of the nearest thing to it. A flowsheet carries on with
    those while a loop is unconverged, and raises the error if it is still there at the end.
    """

    _is_dear = False
    """Whether finding that out took a long search, which a flowsheet should not often repeat."""

    def __init__(self, message: str, nearest: Solution | None = None) -> None:
        super().__init__(message)
        self.nearest = nearest


class _CheckedCall(ABCMeta):
    @property
    def __signature__(cls) -> inspect.Signature:
        """For `help` and editors, which would otherwise show the arguments of `__call__`."""
        _, *specifications = inspect.signature(cls.__init__).parameters.values()  # type: ignore[misc]
        return inspect.Signature([one.replace(annotation=one.empty) for one in specifications])

    def __call__(cls, *values: Any, **specifications: Any) -> Any:
        """Answer a misspelled specification with the right spelling, not a bare TypeError."""
        if dataclasses.is_dataclass(cls):
            fields = dataclasses.fields(cls)
            names = [field.name for field in fields]
            if len(values) > sum(not field.kw_only for field in fields):
                raise InputError(
                    f"{cls.__name__} takes its specifications by name: {'=, '.join(names)}=."
                )
            for name in specifications.keys() - set(names):
                raise InputError(
                    f"{cls.__name__} has no specification {name!r}. {suggest(name, names)}"
                )
        return super().__call__(*values, **specifications)


class Unit(metaclass=_CheckedCall):
    """The base of all units. A subclass is a frozen dataclass that defines `solve`."""

    inlet_names: ClassVar[tuple[str, ...] | None] = None
    outlet_names: ClassVar[tuple[str, ...] | None] = None
    """What the ports are for, in order. None allows any number."""
    has_separate_sides: ClassVar[bool] = False
    """Whether each inlet leads only to the outlet in the same place, trading only heat."""
    reacts: ClassVar[bool] = False
    """Whether it conserves elements rather than components."""
    draws_feed: ClassVar[bool] = False
    """Whether its last inlet in a flowsheet is a feed that the unit itself supplies. That stream
    is not passed to `solve`, which returns it after the outlets."""

    @abstractmethod
    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        """The outlets and a report. `start` is an earlier report, and may only change the speed."""

    def check(self) -> None:
        """Raise InputError if the specifications, by now in SI units, make no sense together."""

    def __post_init__(self) -> None:
        for name, dimension in self._dimensions().items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, to_si(value, dimension, f"{self._kind} {name}"))
        self.check()

    @property
    def _kind(self) -> str:
        return type(self).__name__

    def _fields(self) -> tuple[dataclasses.Field[Any], ...]:
        return dataclasses.fields(self) if dataclasses.is_dataclass(self) else ()

    def _dimensions(self) -> dict[str, Dimension]:
        """Of the fields that were declared with `spec`."""
        dimensions = {}
        for field in self._fields():
            if "unit" in field.metadata:
                unit = field.metadata["unit"]
                usual = dimension_of(field.name) or quantities.FRACTION
                dimensions[field.name] = usual if unit is None else quantities.dimension_with(unit)
        return dimensions

    def _specifications(self) -> dict[str, Any]:
        """The keywords that would make this unit again."""
        kept = {field.name: getattr(self, field.name) for field in self._fields() if field.init}
        for name, dimension in self._dimensions().items():
            if kept[name] is not None:
                kept[name] = quantities.written(kept[name], dimension)
        return kept

    def _replaced(self, name: str, value: Any) -> "Unit":
        """A copy with one specification changed."""
        return type(self)(**self._specifications() | {name: value})

    def _specified(self, name: str) -> Any:
        """A specification as paths read it: numbers in the SI unit of their dimension."""
        return getattr(self, name)

    def _dimension(self, name: str, key: str | None = None) -> Dimension | None:
        """Of what a path names, whether specified or reported, unless `_entry` knows better."""
        return self._dimensions().get(name) or dimension_of(name)

    def _entry(self, name: str, key: str, fluid: Fluid) -> tuple[Any, Dimension] | None:
        """For a path into a dict that the unit keys in its own way: the key, and the dimension."""
        return None

    def _check_ports(self, side: str, count: int) -> None:
        names = self.inlet_names if side == "inlet" else self.outlet_names
        if count == 0 or (names is not None and count != len(names)):
            wanted = f"{len(names)} ({', '.join(names)})" if names else "one or more"
            remedy = " Join streams with a Mixer first." if side == "inlet" and count > 1 else ""
            raise InputError(f"{self._kind} was given {count} {side}s, but takes {wanted}.{remedy}")

    def _check_fluid(self, fluid: Fluid) -> None:
        """Refuse specifications that name components which the fluid does not have."""

    def _checked(self, inlets: Sequence[Stream] | Stream) -> Sequence[Stream]:
        streams = [inlets] if isinstance(inlets, Stream) else inlets
        self._check_ports("inlet", len(streams) + self.draws_feed)
        for stream in streams:
            # `in` tries identity first, and so is far quicker than != here.
            if not isinstance(stream, Stream) or stream._fluid not in (streams[0]._fluid,):
                raise InputError(f"{self._kind} needs a list of Streams that share one Fluid.")
        return streams

    def _choose(self, *names: str, needed: bool = True) -> None:
        """Require that exactly one of these specifications is given, or at most one."""
        given = [name for name in names if getattr(self, name) is not None]
        choices = f"{', '.join(names[:-1])} or {names[-1]}"
        if len(given) > 1:
            raise InputError(
                f"{self._kind} has too many specifications: {' and '.join(given)}. "
                f"Give only one of {choices}."
            )
        if needed and not given:
            raise InputError(f"{self._kind} has too few specifications. Give one of {choices}.")

    def _require_among(self, name: str, *choices: Any) -> None:
        value = getattr(self, name)
        if not isinstance(value, str | bool | None) or value not in choices:
            listed = " or ".join(map(repr, choices))
            raise InputError(f"{self._kind} {name} = {value!r} is not usable. Give {listed}.")

    def _limit(
        self, name: str, low: float, high: float = float("inf"), above: bool = False
    ) -> None:
        """Require that a specification, if given, is from `low` (or `above` it) to `high`."""
        value = getattr(self, name)
        if value is not None and (not low <= value <= high or (above and value == low)):
            bounds = f"above {low:g}" if above else f"{low:g} or more"
            bounds += f", and at most {high:g}" if high < float("inf") else ""
            raise InputError(f"{self._kind} {name} = {value:g} is impossible. It must be {bounds}.")


def memory_of(start: Report | None) -> Any:
    return None if start is None else start._memory
