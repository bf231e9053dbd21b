"""What a column reports: its duties and rates, and the profiles over its stages."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...thermo import quantities
from ...thermo.compiled import Matrix, Vector
from ...thermo.errors import InputError
from ...thermo.fluid import Fluid
from ...thermo.models.contract import VAPOR, Indices
from ...thermo.state import read_only
from ...thermo.unit_sets import checked_units
from ..base import Report, memory_of
from . import reading
from .cascade import FIRST, RISING, SECOND, SUBCOOLED, Profile
from .problem import Problem
from .profiles import liquid_composition, liquid_flow

if TYPE_CHECKING:
    import pandas as pd

_PROFILES = {
    "stage_T": quantities.TEMPERATURE,
    "stage_P": quantities.PRESSURE,
    "stage_liquid_flow": quantities.MOLAR_FLOW,
    "stage_vapor_flow": quantities.MOLAR_FLOW,
    "stage_x": quantities.FRACTION,
    "stage_y": quantities.FRACTION,
}
"""As paths name them. The report's own names lack the "stage_"."""


class Stages(NamedTuple):
    """A solved cascade, for its report and as the start of the next."""

    fluid: Fluid
    present: Indices
    P: Vector
    profile: Profile
    feed_stages: tuple[int, ...]
    has_vapor: bool
    is_subcooled: bool
    layout: tuple[bytes, ...]

    @classmethod
    def of(cls, problem: Problem, profile: Profile) -> Stages:
        cascade, feed_stages = problem.cascade, tuple(j + 1 for j, _ in problem.feeds)
        kinds = cascade.rising_root == VAPOR, bool(cascade.closure[0] == SUBCOOLED)
        given = problem.fluid, problem.present, cascade.P
        return cls(*given, profile, feed_stages, *kinds, _layout(problem))


def _layout(problem: Problem) -> tuple[bytes, ...]:
    """What two problems must share for the answer of one to be a start for the other."""
    cascade = problem.cascade
    ends = np.array([problem.distillate_kind, cascade.rising_root])
    parts = problem.present, cascade.closure, cascade.efficiency < 1, problem.controls.knobs, ends
    return tuple(part.tobytes() for part in parts)


def start_for(problem: Problem, start: Report | None) -> Profile | None:
    stages = memory_of(start)
    is_alike = isinstance(stages, Stages) and stages.layout == _layout(problem)
    return stages.profile if is_alike else None


def profile_entry(
    name: str, key: str, stages: int, fluid: Fluid
) -> tuple[int | str, quantities.Dimension] | None:
    """The key and the dimension for a path into a profile: stage_T[5], or stage_x[5/propane]."""
    if name not in _PROFILES:
        return None
    if _PROFILES[name] is not quantities.FRACTION:
        return reading.stage(key, stages, name), _PROFILES[name]
    stage, slash, component = key.partition("/")
    if not slash:
        raise InputError(f"{name} takes a stage and a component, like {name}[1/{fluid.names[0]}].")
    j, i = reading.stage(stage, stages, name), fluid.index(component.strip())
    return f"{j}/{fluid.names[i]}", quantities.FRACTION


class ColumnReport(Report):
    """A `Report` with profiles: arrays in SI units, with a row for each stage from the top.

    The flows are all that leaves a stage, products included. For an extractor, read "extract" for
    vapor and "raffinate" for liquid.
    """

    __slots__ = ()

    _keyed_names = tuple(_PROFILES)

    @property
    def T(self) -> Vector:
        return read_only(self._stages().profile.T)

    @property
    def P(self) -> Vector:
        return read_only(self._stages().P)

    @property
    def vapor_flow(self) -> Vector:
        return read_only(self._stages().profile.flow[:, RISING])

    @property
    def liquid_flow(self) -> Vector:
        return liquid_flow(self._stages().profile)

    @property
    def y(self) -> Matrix:
        """In a total condenser it is the first bubble's, or zero if that is subcooled."""
        y = self._widened(self._stages().profile.x[:, RISING])
        y[0] *= not self._stages().is_subcooled
        return y

    @property
    def x(self) -> Matrix:
        """Of all the liquid, where there are two layers."""
        return self._widened(liquid_composition(self._stages().profile))

    @property
    def heavy_liquid_flow(self) -> Vector:
        """The part of `liquid_flow` that is the heavier of two layers; zero where there is one."""
        return read_only(self._stages().profile.flow[:, SECOND])

    @property
    def x_light(self) -> Matrix:
        """Of the lighter layer, or the only one."""
        return self._widened(self._stages().profile.x[:, FIRST])

    @property
    def x_heavy(self) -> Matrix:
        """Zero where there is one layer."""
        x = self._widened(self._stages().profile.x[:, SECOND])
        return np.asarray(x * (self.heavy_liquid_flow > 0)[:, None])

    def table(self, *, units: str = "SI") -> pd.DataFrame:
        """A row for each stage. `units` is "SI", "metric" or "field"."""
        import pandas as pd

        stages = self._stages()
        rising, falling = ("vapor", "liquid") if stages.has_vapor else ("extract", "raffinate")
        listed = {
            "T": (self.T, quantities.TEMPERATURE),
            "P": (self.P, quantities.PRESSURE),
            f"{falling} flow": (self.liquid_flow, quantities.MOLAR_FLOW),
            f"{rising} flow": (self.vapor_flow, quantities.MOLAR_FLOW),
            "duty": (stages.profile.duty, quantities.HEAT_FLOW),
        }
        fractions = {"x": self.x, "y": self.y}
        if self.heavy_liquid_flow.any():
            listed["heavy liquid flow"] = self.heavy_liquid_flow, quantities.MOLAR_FLOW
            fractions |= {"x light": self.x_light, "x heavy": self.x_heavy}
        columns = {}
        for name, (values, dimension) in listed.items():
            converted, unit = in_units(values, dimension, units)
            columns[f"{name} [{unit}]"] = converted
        for symbol, matrix in fractions.items():
            columns |= {
                f"{symbol} {name}": matrix[:, i] for i, name in enumerate(stages.fluid.names)
            }
        return pd.DataFrame(columns, index=pd.RangeIndex(1, len(self.T) + 1, name="stage"))

    def plot(self, profile: str = "x", *, ax: Any = None, units: str = "SI") -> Any:
        """Draw "x", "y", "T" or "flows" against the stage. Returns the matplotlib axes."""
        from .plots import plot_profile

        return plot_profile(self, profile, ax, units)

    def mccabe_thiele(self, *, ax: Any = None) -> Any:
        """Draw a binary column's stages between its equilibrium and operating lines."""
        from .plots import plot_mccabe_thiele

        return plot_mccabe_thiele(self, ax)

    def _keyed(self, name: str) -> Mapping[Any, float]:
        values = getattr(self, name.removeprefix("stage_"))
        rows, names = enumerate(values.tolist(), 1), self._stages().fluid.names
        if values.ndim == 1:
            return dict(rows)
        return {f"{j}/{one}": x for j, row in rows for one, x in zip(names, row, strict=True)}

    def _molar_mass(self, name: str, key: Any) -> float | None:
        fluid, present, _, profile = self._stages()[:4]
        flows = profile.flow * profile.drawn
        if name == "reflux_rate":
            flows = profile.flow - flows
        elif name in _PROFILES:
            flows = profile.flow
        j = {"reflux_rate": 1, "distillate_rate": 1, "bottoms_rate": len(flows)}.get(name, key)
        if j is None:
            return None
        is_vapor = "vapor" in name or (name == "distillate_rate" and flows[0, RISING] > 0)
        slots = slice(RISING, FIRST) if is_vapor else slice(FIRST, SECOND + 1)
        amounts = flows[j - 1, slots] @ profile.x[j - 1, slots]
        amounts = amounts if amounts.any() else profile.x[j - 1, slots.start]
        return float(amounts @ fluid.molar_masses[present] / amounts.sum())

    def _stages(self) -> Stages:
        if not isinstance(self.memory, Stages):
            raise InputError("There are no profiles, because nothing flows over the stages.")
        return self.memory

    def _widened(self, values: Matrix) -> Matrix:
        wide = np.zeros((len(values), len(self._stages().fluid.components)))
        wide[:, self._stages().present] = values
        return wide


def in_units(values: Vector, dimension: quantities.Dimension, units: str) -> tuple[Vector, str]:
    unit = getattr(dimension, checked_units(units))
    return quantities.from_si(values, dimension, unit, "A profile"), unit
