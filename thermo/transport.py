"""Viscosity, thermal conductivity and surface tension of a phase.

A gas has the value of its dilute mixture plus a residual that depends on density. A liquid follows
the corresponding states of Teja and Rice: each component is taken at the mixture's reduced
temperature, so a dissolved gas or solid contributes as an ordinary liquid. Toward the critical
point the liquid's method gives way to the gas's, so no value jumps where only the label changes.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from . import pure_transport as pure
from .binding import as_modeled
from .components import Component
from .components.correlations import AmbroseWalton
from .constants import ATMOSPHERE, R
from .errors import InputError
from .models.estimates import critical_constants, critical_volume

if TYPE_CHECKING:
    from .state import Phase

_NEAR_CRITICAL = 0.9
"""The pseudo-reduced temperature above which the liquid's methods give way."""
_DENSEST_GAS = 3.2
"""In critical densities. The residuals grow too fast beyond their data, which end near 3."""


def viscosity(phase: Phase) -> float:
    """The dynamic viscosity, Pa s."""
    return _Mixture(phase, "a viscosity").blend(_liquid_viscosity, _gas_viscosity)


def thermal_conductivity(phase: Phase) -> float:
    """W/(m K)."""
    return _Mixture(phase, "a thermal conductivity").blend(_liquid_conductivity, _gas_conductivity)


def surface_tension(phase: Phase) -> float:
    """Of a liquid against its vapor, N/m."""
    if phase.kind != "liquid":
        raise InputError(f"A {phase.kind} has no surface tension. Ask for that of a liquid phase.")
    mixture = _Mixture(phase, "a surface tension")
    if phase._state.vapor is None:
        return _liquid_tension(mixture)
    return mixture.blend(_liquid_tension, _parachor_tension)


class _Mixture:
    """The constants of the components that a phase holds, and its pseudo-critical point."""

    def __init__(self, phase: Phase, purpose: str) -> None:
        if phase.kind == "solid":
            raise InputError(f"Only a vapor or a liquid has {purpose} here, and this is a solid.")
        self.phase, self.T, self.present = phase, phase.T, np.flatnonzero(phase.x)
        self.x = phase.x[self.present]
        self.components = [as_modeled(phase._state.fluid.components[i]) for i in self.present]
        self.Tc, self.Pc, self.omega, self.Vc, self.M = np.transpose(
            [
                (
                    *critical_constants(c, purpose),
                    critical_volume(c, purpose),
                    c.require("molar_mass", purpose),
                )
                for c in self.components
            ]
        )
        self.mean_Zc = self.mean(self.Pc * self.Vc / (R * self.Tc))
        self.mean_M = self.mean(self.M)
        size = np.cbrt(self.Vc)
        self.pseudo_Vc = float(self.x @ ((size[:, None] + size) / 2) ** 3 @ self.x)
        self.pseudo_Tc = self.mean(np.sqrt(self.Tc * self.Vc)) ** 2 / self.pseudo_Vc
        self.pseudo_Pc = self.mean_Zc * R * self.pseudo_Tc / self.pseudo_Vc
        self.Tr = min(self.T / self.pseudo_Tc, 1.0)

    def mean(self, values: Any) -> float:
        return float(self.x @ values)

    def dilute(self, value: Callable[[Component, float], float]) -> Any:
        return np.array([value(c, self.T) for c in self.components])

    def reduced(self, value: Callable[[Component, float], float], scale: Callable[..., Any]) -> Any:
        """Each component's value at the same Tr, rescaled to the mixture's Tc, Vc and mass."""
        values = [value(c, self.Tr * Tc) for c, Tc in zip(self.components, self.Tc, strict=True)]
        own_scale = scale(self.pseudo_Tc, self.pseudo_Vc, self.mean_M)
        return np.array(values) * own_scale / scale(self.Tc, self.Vc, self.M)

    def blend(
        self, liquid: Callable[[_Mixture], float], fluid: Callable[[_Mixture], float]
    ) -> float:
        if self.phase.kind == "vapor" or self.Tr == 1:
            return fluid(self)
        share = (self.Tr - _NEAR_CRITICAL) / (1 - _NEAR_CRITICAL)
        return (1 - share) * liquid(self) + share * fluid(self) if share > 0 else liquid(self)

    @property
    def reduced_density(self) -> float:
        return min(self.mean(self.Vc) / self.phase.V, _DENSEST_GAS)

    @property
    def saturation_Pr(self) -> float:
        return AmbroseWalton(1.0, 1.0, self.mean(self.omega))(self.Tr)


def _wilke_weights(mixture: _Mixture, viscosities: Any) -> Any:
    mass_ratio = mixture.M[:, None] / mixture.M
    phi = (1 + np.sqrt(viscosities[:, None] / viscosities) / mass_ratio**0.25) ** 2
    return mixture.x / (phi / np.sqrt(8 * (1 + mass_ratio)) @ mixture.x)


def _gas_viscosity(mixture: _Mixture) -> float:
    """Wilke's rule, and the residual of Jossi, Stiel and Thodos, mixed as by Lohrenz et al."""
    viscosities = mixture.dilute(pure.gas_viscosity)
    Tc, Pc = mixture.mean(mixture.Tc), mixture.mean(mixture.Pc) / ATMOSPHERE
    centipoise = math.sqrt(1e3 * mixture.mean_M) * Pc ** (2 / 3) / Tc ** (1 / 6)
    root = np.polyval([0.0093324, -0.040758, 0.058533, 0.023364, 0.1023], mixture.reduced_density)
    residual = 1e-3 * centipoise * (root**4 - 0.1023**4)
    return float(_wilke_weights(mixture, viscosities) @ viscosities + residual)


def _gas_conductivity(mixture: _Mixture) -> float:
    """The rule of Wassiljewa, Mason and Saxena, and the residual of Stiel and Thodos."""
    weights = _wilke_weights(mixture, mixture.dilute(pure.gas_viscosity))
    density = mixture.reduced_density
    if density < 0.5:
        residual = 0.0122 * math.expm1(0.535 * density)
    elif density < 2:
        residual = 0.0114 * (math.exp(0.67 * density) - 1.069)
    else:
        residual = 0.0026 * (math.exp(1.155 * density) + 2.016)
    bar, grams = mixture.pseudo_Pc / 1e5, 1e3 * mixture.mean_M
    resistivity = 210 * (mixture.pseudo_Tc * grams**3 / bar**4) ** (1 / 6) * mixture.mean_Zc**5
    return float(weights @ mixture.dilute(pure.gas_conductivity) + residual / resistivity)


def _liquid_viscosity(mixture: _Mixture) -> float:
    """With the effect of pressure by Lucas."""
    values = mixture.reduced(
        pure.liquid_viscosity, lambda Tc, Vc, M: (Tc * M) ** 0.5 / Vc ** (2 / 3)
    )
    Tr, omega = mixture.Tr, max(mixture.mean(mixture.omega), 0.0)
    excess = max(mixture.phase.P / mixture.pseudo_Pc - mixture.saturation_Pr, 0.0)
    A = 0.9991 - 4.674e-4 / (1.0523 * Tr**-0.03877 - 1.0513)
    C = np.polyval([15.6719, -59.8127, 96.1209, -84.8291, 44.1706, -13.404, 2.1616, -0.07921], Tr)
    D = 0.3257 / (1.0039 - Tr**2.573) ** 0.2906 - 0.2086
    compression = (1 + D * (excess / 2.118) ** A) / (1 + max(float(C), 0.0) * omega * excess)
    return float(math.exp(mixture.mean(np.log(values))) * compression)


def _liquid_conductivity(mixture: _Mixture) -> float:
    """With the effect of pressure by DIPPR's procedure 9G, counted from saturation."""
    values = mixture.reduced(
        pure.liquid_conductivity, lambda Tc, Vc, M: (Tc / M) ** 0.5 / Vc ** (2 / 3)
    )
    Tr, saturated = mixture.Tr, mixture.saturation_Pr

    def factor(Pr: float) -> float:
        return float(0.98 + 0.0079 * Pr * Tr**1.4 + 0.63 * Tr**1.2 * Pr / (30 + Pr))

    Pr = max(mixture.phase.P / mixture.pseudo_Pc, saturated)
    return mixture.mean(values) * factor(Pr) / factor(saturated)


def _liquid_tension(mixture: _Mixture) -> float:
    return mixture.mean(mixture.reduced(pure.surface_tension, lambda Tc, Vc, _: Tc / Vc ** (2 / 3)))


def _parachor_tension(mixture: _Mixture) -> float:
    """The rule of Weinaug and Katz, which vanishes at the true critical point."""
    liquid, vapor = mixture.phase, mixture.phase._state.vapor
    assert vapor is not None
    contrast = (liquid.x / liquid.V - vapor.x / vapor.V)[mixture.present]
    return max(float(contrast @ [pure.parachor(c) for c in mixture.components]), 0.0) ** 4
