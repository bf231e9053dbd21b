"""Design specs and links: each hands one input over to an equation of the solved plant."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

from ..thermo import quantities
from ..thermo.errors import InputError, UnknownName, suggest
from ..thermo.quantities import FRACTION, Dimension
from .paths import Path

if TYPE_CHECKING:
    from .result import Result

Output: TypeAlias = "str | Callable[[Result], float]"
"""A path, or a Python function of the result."""


def label(output: Output) -> str:
    return output if isinstance(output, str) else getattr(output, "__name__", repr(output))


def measure(output: Output, result: Result) -> float:
    value = result.get(output) if isinstance(output, str) else output(result)
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(
            f"The output {label(output)!r} is {value!r}, and must be one finite number. Name a "
            'component of a list, as in "gas.flows[methane]".'
        )
    return float(value)


@dataclass(frozen=True, kw_only=True)
class Control:
    """`input` is to take the value at which `miss` is zero."""

    noun: ClassVar[str]
    settings: ClassVar[tuple[str, ...]]
    """The fields that paths can read and change."""

    input: Path
    input_dimension: Dimension | None
    output: Output
    output_dimension: Dimension | None

    def __post_init__(self) -> None:
        for name in self.settings:
            value = quantities.to_si(getattr(self, name), self._dimension(name), name)
            object.__setattr__(self, name, value)

    def miss(self, result: Result) -> float:
        raise NotImplementedError

    def read(self, path: Path) -> tuple[float, Dimension]:
        if path.attribute not in self.settings or path.key is not None:
            advice = suggest(path.attribute, self.settings)
            raise UnknownName(f"A {self.noun} has no such value. {advice}")
        return getattr(self, path.attribute), self._dimension(path.attribute)

    def replaced(self, path: Path, value: Any) -> Self:
        self.read(path)
        return self._with(**{path.attribute: value})

    def without_code(self) -> Self:
        return self if isinstance(self.output, str) else self._with(output=label(self.output))

    def _with(self, **changes: Any) -> Self:
        kept: dict[str, Any] = {
            n: quantities.written(getattr(self, n), self._dimension(n)) for n in self.settings
        }
        return replace(self, **kept | changes)

    def _dimension(self, setting: str) -> Dimension:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class DesignSpec(Control):
    """Varies the input from `low` to `high` until the output is at `target`."""

    noun = "design spec"
    settings = ("target", "low", "high")

    target: Any
    low: Any
    high: Any

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.low < self.high:
            low, high = (shown(bound, self.input_dimension) for bound in (self.low, self.high))
            raise InputError(f"The bounds, {low} and {high}, must be given with the lower first.")

    def miss(self, result: Result) -> float:
        return measure(self.output, result) - self.target

    def _dimension(self, setting: str) -> Dimension:
        return (self.output_dimension if setting == "target" else self.input_dimension) or FRACTION


@dataclass(frozen=True, kw_only=True)
class Link(Control):
    """Holds the input at `factor` times the output, plus `offset`."""

    noun = "link"
    settings = ("factor", "offset")

    factor: Any
    offset: Any

    def value_for(self, source: float) -> float:
        return self.factor * source + self.offset

    def miss(self, result: Result) -> float:
        present = result._definition.read(self.input)[0]
        return self.value_for(measure(self.output, result)) - present

    def _dimension(self, setting: str) -> Dimension:
        if setting == "factor" or self.input_dimension is None:
            return FRACTION
        return _difference_of(self.input_dimension)


def pair_of(limits: Any) -> tuple[Any, Any]:
    if isinstance(limits, str) or not hasattr(limits, "__len__") or len(limits) != 2:
        raise InputError(
            f'Give a lower and an upper limit, like ("5 bar", "9 bar"), not {limits!r}.'
        )
    return limits[0], limits[1]


def _difference_of(dimension: Dimension) -> Dimension:
    return {
        quantities.TEMPERATURE: quantities.TEMPERATURE_DIFFERENCE,
        quantities.PRESSURE: quantities.PRESSURE_DIFFERENCE,
    }.get(dimension, replace(dimension, is_positive=False))


def shown(value: float, dimension: Dimension | None) -> str:
    """For a message: in SI, and in the everyday unit too where that differs."""
    if dimension is None or dimension.metric == dimension.SI:
        return f"{value:.6g} {dimension.SI if dimension else ''}".rstrip()
    metric = quantities.from_si(value, dimension, dimension.metric, dimension.name)
    return f"{value:.6g} {dimension.SI} ({metric:.6g} {dimension.metric})"
