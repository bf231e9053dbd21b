"""Vessels that bring their inlets to equilibrium and send the phases to different outlets."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from ..thermo.equilibrium.record import IS_VAPOR, ROOT, SOLID
from ..thermo.errors import InputError
from ..thermo.fluid import Fluid
from ..thermo.state import State
from .base import Report, Solution, Spec, spec
from .conditions import Conditioner, concluded
from .stream import Stream, mix

_TRACE_OF_VAPOR = 1e-6


@dataclass(frozen=True, kw_only=True)
class _Drum(Conditioner):
    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        faults: list[str] = []
        contents, report = self._conditioned(mix(self._checked(inlets)), start, faults)
        outlets = contents._divided(self._shares(contents.state, faults))
        return concluded((outlets, report), faults)

    @abstractmethod
    def _shares(self, state: State, faults: list[str]) -> Sequence[Sequence[float]]:
        """For each outlet, the share that it takes of each phase row."""


@dataclass(frozen=True, kw_only=True)
class Flash(_Drum):
    """A two-outlet drum: vapor, and all the liquids and solids together.

    Give at most one of `T`, `duty` and `vapor_fraction`, and `P` or `pressure_drop`; or `T` with
    `vapor_fraction`. By default there is no duty, at the lowest pressure among the inlets.
    Reports duty, T, P and vapor_fraction. A phase that is absent leaves its outlet empty.
    """

    outlet_names = ("vapor", "liquid")

    def _shares(self, state: State, faults: list[str]) -> Sequence[Sequence[float]]:
        vapor = state._rows()[:, IS_VAPOR].tolist()
        return vapor, [1 - share for share in vapor]


@dataclass(frozen=True, kw_only=True)
class ThreePhaseSeparator(_Drum):
    """A drum with outlets for vapor, light liquid and heavy liquid. Specified like `Flash`.

    A lone liquid leaves by the heavy outlet if it is mostly water, and else by the light one.
    Solids leave by the heavy one.
    Each carry-over is the fraction of a phase that leaves by another's outlet: `liquid_in_vapor`
    (of each liquid), `vapor_in_light`, `heavy_in_light` and `light_in_heavy`.
    """

    liquid_in_vapor: Spec = spec(default=0.0)
    vapor_in_light: Spec = spec(default=0.0)
    heavy_in_light: Spec = spec(default=0.0)
    light_in_heavy: Spec = spec(default=0.0)

    outlet_names = ("vapor", "light liquid", "heavy liquid")

    def check(self) -> None:
        super().check()
        self._limit("liquid_in_vapor", 0, 1)
        self._limit("vapor_in_light", 0, 1)
        for name in ("heavy_in_light", "light_in_heavy"):
            self._limit(name, 0, 1 - (self.liquid_in_vapor or 0.0))

    def _shares(self, state: State, faults: list[str]) -> Sequence[Sequence[float]]:
        mist, bubbles = self.liquid_in_vapor or 0.0, self.vapor_in_light or 0.0
        rising, sinking = self.heavy_in_light or 0.0, self.light_in_heavy or 0.0
        routes = {
            "vapor": (1 - bubbles, bubbles, 0.0),
            "light": (mist, 1 - mist - sinking, sinking),
            "heavy": (mist, rising, 1 - mist - rising),
            "solid": (0.0, 0.0, 1.0),
        }
        layers = _layers(state)
        return [[routes[layer][outlet] for layer in layers] for outlet in range(3)]


@dataclass(frozen=True, kw_only=True)
class Decanter(_Drum):
    """A settler with outlets for light and heavy liquid, and none for vapor.

    Specified like `ThreePhaseSeparator`, with the carry-overs between the liquids.
    """

    heavy_in_light: Spec = spec(default=0.0)
    light_in_heavy: Spec = spec(default=0.0)

    outlet_names = ("light liquid", "heavy liquid")

    def check(self) -> None:
        super().check()
        self._limit("heavy_in_light", 0, 1)
        self._limit("light_in_heavy", 0, 1)

    def _shares(self, state: State, faults: list[str]) -> Sequence[Sequence[float]]:
        if state.vapor_fraction > _TRACE_OF_VAPOR:
            faults.append(
                f"A decanter has no outlet for vapor, and the vapor fraction is "
                f"{state.vapor_fraction:.3g} at {state.T:.6g} K and {state.P:.6g} Pa. Cool it, "
                "raise the pressure, or use a ThreePhaseSeparator."
            )
        to_heavy = {"vapor": 0.0, "solid": 1.0, "light": self.light_in_heavy or 0.0}
        to_heavy["heavy"] = 1 - (self.heavy_in_light or 0.0)
        heavy = [to_heavy[layer] for layer in _layers(state)]
        return [1 - share for share in heavy], heavy


@dataclass(frozen=True, kw_only=True)
class SolidsSeparator(_Drum):
    """A filter, cyclone or centrifuge, with outlets for the fluid and the solids.

    `efficiency` is the fraction of each solid that is caught. `cake_liquid_fraction` is the mass
    fraction of liquid in the second outlet. Otherwise it is specified like `Flash`.
    """

    efficiency: Spec = spec(default=1.0)
    cake_liquid_fraction: Spec = spec(default=0.0)

    outlet_names = ("fluid", "solids")

    def check(self) -> None:
        super().check()
        self._limit("efficiency", 0, 1)
        self._limit("cake_liquid_fraction", 0, 1)
        if self.cake_liquid_fraction == 1:
            raise InputError("A cake cannot be all liquid. Give a cake_liquid_fraction below 1.")

    def _check_fluid(self, fluid: Fluid) -> None:
        if not fluid._solids:
            raise InputError(
                'SolidsSeparator needs a solid among the components, such as "CaCO3(s)". '
                "A fluid component never freezes or precipitates."
            )

    def _shares(self, state: State, faults: list[str]) -> Sequence[Sequence[float]]:
        self._check_fluid(state.fluid)
        caught = 1.0 if self.efficiency is None else self.efficiency
        held = self._liquid_held(state, caught, faults)
        to_cake = {"vapor": 0.0, "light": held, "heavy": held, "solid": caught}
        cake = [to_cake[layer] for layer in _layers(state)]
        return [1 - share for share in cake], cake

    def _liquid_held(self, state: State, caught: float, faults: list[str]) -> float:
        """The share of each liquid that stays in the cake."""
        wet = self.cake_liquid_fraction
        if not (wet and caught and state.solids):
            return 0.0
        solids, liquids = (
            sum(phase.fraction * phase.molar_mass for phase in phases)
            for phases in (state.solids, state.liquids)
        )
        needed = caught * solids * wet / (1 - wet)
        if needed > liquids * (1 + 1e-9):
            faults.append(
                f"There is too little liquid for a cake_liquid_fraction of {wet:g}: all of it "
                f"gives {liquids / (liquids + caught * solids):.4g}. Ask for less, or add liquid."
            )
        return needed / max(needed, liquids)


def _layers(state: State) -> list[str]:
    """Which of "vapor", "light", "heavy" and "solid" each phase row is."""
    layers = [
        "vapor" if row[IS_VAPOR] else "solid" if row[ROOT] == SOLID else "light"
        for row in state._rows().tolist()
    ]
    liquids = layers.count("light")
    if liquids > 1 or (liquids == 1 and state.liquids[0].is_aqueous):
        layers[-1 - layers.count("solid")] = "heavy"
    return layers
