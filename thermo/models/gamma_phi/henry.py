"""Henry constants, H = f/x at infinite dilution: given, measured in water, or estimated."""

import functools
import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from ...compiled import Vector
from ...components import Component, Correlation
from ...components.databank import table
from ...constants import T_REFERENCE, R
from ...errors import InputError
from ..activity import UNIFAC
from ..contract import LIQUID, evaluate_phase
from ..cubic.alphas import slope
from ..traced import GIVEN
from .curves import LEVELING, curve

_WATER, _AIR = "7732-18-5", "132259-10-0"
_WATER_TC = 647.096
_GAS_BELOW_TC = 325.0
_OMEGA_A, _OMEGA_B = 0.42748, 0.08664
_PSRK_CONSTANT = -0.64663


class Henry(NamedTuple):
    ln_H: Vector
    """A curve."""
    at_25_C: float
    kind: Literal["fitted", "estimated", "rough"]
    origin: str


def is_gas(component: Component) -> bool:
    """Whether it is a known compound that is supercritical, or nearly, in ordinary solvents."""
    is_light = bool(component.cas and component.Tc and component.Tc < _GAS_BELOW_TC)
    return is_light or component.cas in table("henry")


@functools.lru_cache(maxsize=1024)
def henry_constant(
    gas: Component, solvent: Component, Tc: float, given: float | Correlation | None
) -> Henry:
    """`Tc` is the solvent's, or what stands in for it."""
    T_low, T_high = 0.35 * Tc, 0.85 * Tc
    kind: Literal["fitted", "estimated", "rough"] = "fitted"
    H: Callable[[Vector], Vector]
    if isinstance(given, Correlation):
        T_high = min(given.T_max, 0.95 * Tc)
        T_low, H, origin = min(max(T_low, given.T_min), 0.95 * T_high), given, GIVEN
    elif given is not None:
        H, origin = lambda T: np.full_like(T, given), GIVEN
    elif gas.cas == _AIR:
        nitrogen = henry_constant(Component("nitrogen"), solvent, Tc, None)
        return nitrogen._replace(kind="rough", origin=f"that of nitrogen: {nitrogen.origin}")
    elif solvent.cas == _WATER and gas.cas in table("henry"):
        A, B, C, T_low, T_max = table("henry")[gas.cas]
        T_high = min(T_max, 0.95 * _WATER_TC)
        H, origin = lambda T: _iapws(A, B, C, solvent, T), "IAPWS guideline G7-04"
    else:
        try:
            groups = UNIFAC(table="psrk").bind([gas, solvent]).block(np.arange(2))
            kind, origin = "estimated", "estimated by PSRK"
        except InputError:
            groups, kind, origin = None, "rough", "estimated by SRK with a kij of zero"
        H = np.vectorize(lambda T: _by_srk(gas, solvent, groups, T), otypes=[float])
    what = f"The Henry constant of {gas.name!r} in {solvent.name!r}"
    ln_H = curve(lambda T: np.log(H(T)), what, (T_low, T_high, max(Tc, 1.05 * T_high)), LEVELING)
    return Henry(ln_H, float(H(np.clip([T_REFERENCE], T_low, T_high))[0]), kind, origin)


def _iapws(A: float, B: float, C: float, water: Component, T: Vector) -> Vector:
    Tr = T / _WATER_TC
    exponent = (A + B * (1 - Tr) ** 0.355) / Tr + C * Tr**-0.41 * np.exp(1 - Tr)
    return np.array(water.require("psat", "Henry's law")(T) * np.exp(exponent))


def _by_srk(gas: Component, solvent: Component, groups: Vector | None, T: float) -> float:
    """f/x in the liquid at zero pressure, where the equation is a quadratic in v/b."""
    (theta_gas, b_gas), (theta, b) = _srk(gas, T), _srk(solvent, T)
    ratio = b_gas / b
    if groups is None:
        partial_theta = 2 * math.sqrt(theta * theta_gas * ratio) - theta * ratio
    else:
        ln_gamma = evaluate_phase(groups, T, 0.0, [0.0, 1.0], LIQUID).ln_phi[0]
        partial_theta = theta_gas + (ln_gamma - math.log(ratio) + ratio - 1) / _PSRK_CONSTANT
    u = (theta - 1 - math.sqrt(max((theta - 1) ** 2 - 4 * theta, 0.0))) / 2
    return R * T / (b * (u - 1)) * math.exp(-ratio - partial_theta * math.log(1 + 1 / u))


def _srk(component: Component, T: float) -> tuple[float, float]:
    """a/(bRT) and b."""
    Tc, Pc, omega = (
        component.require(name, "an estimate of a Henry constant") for name in ("Tc", "Pc", "omega")
    )
    alpha = (1 + slope("soave", omega) * (1 - math.sqrt(T / Tc))) ** 2
    return _OMEGA_A / _OMEGA_B * alpha * Tc / T, _OMEGA_B * R * Tc / Pc
