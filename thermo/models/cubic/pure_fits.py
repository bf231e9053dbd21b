"""Tune an equation of state to a pure component's vapor pressure and liquid density."""

import math
from collections.abc import Callable

import numpy as np

from ...compiled import Vector
from ...components import Component
from ...constants import ATMOSPHERE, T_REFERENCE
from ...errors import InputError
from ..contract import LIQUID, VAPOR, evaluate_phase

WILSON_SLOPE = 5.373
"""ln(Psat/Pc) is roughly this times (1 + omega)(1 - Tc/T)."""

_POINTS = 16
_MOST_ITERATIONS = 40
_PROBE = 1e-6
_LEAST_GAIN = 1e-3
_DAMPINGS = (0.0, *np.logspace(-6, 2, 9))
_LN_DETOURS = (0.0, *np.outer(0.05 * 1.3 ** np.arange(20), [1, -1]).ravel())
_HIGHEST_REDUCED_T = 0.85
"""Nearer to the critical point a cubic's error in density is not typical of the liquid."""


def fit_to_vapor_pressure(
    component: Component,
    block_with: Callable[[Vector], Vector],
    start: Callable[[float], object],
) -> tuple[Vector, float]:
    """The parameters for which `block_with(parameters)` best follows `component.psat`.

    `start` gives the first parameters from a rough slope of alpha. Also returns the root mean
    square of the relative errors that remain.
    """
    psat, Tc, Pc = (
        component.require(name, "a fitted alpha function") for name in ("psat", "Tc", "Pc")
    )
    temperatures = np.linspace(max(psat.T_min, 0.4 * Tc), min(psat.T_max, 0.92 * Tc), _POINTS)
    points = [(T, psat(T)) for T in temperatures]

    def errors(parameters: Vector) -> Vector:
        block = block_with(parameters)
        return np.array([_ln_psat_ratio(block, T, P) for T, P in points])

    if temperatures[0] < temperatures[-1] and points[0][1] > 0:
        T, P = points[_POINTS // 2]
        first = np.array(start(rough_slope(T / Tc, P / Pc)), dtype=float)
        parameters, left = _least_squares(errors, first)
        if np.isfinite(left).all():
            return parameters, math.sqrt(np.mean(left**2))
    raise InputError(
        f"No alpha function follows the vapor pressure of {component.name!r}. Check that its psat, "
        "Tc, Pc and omega agree with each other."
    )


def rough_slope(Tr: float, Pr: float) -> float:
    """That of alpha at Tc, from one reduced vapor pressure."""
    omega = math.log(Pr) / (WILSON_SLOPE * (1 - 1 / Tr)) - 1
    return 0.45 + 1.4 * omega


def _ln_psat_ratio(block: Vector, T: float, P: float) -> float:
    """ln(fL/fV), which is nearly ln(Psat/P) for the model's own vapor pressure.

    Where P is beyond one phase's limit, the ratio is taken at a pressure at which both exist.
    """
    for ln_factor in _LN_DETOURS:
        at = P * math.exp(ln_factor)
        liquid, vapor = (evaluate_phase(block, T, at, [1.0], root) for root in (LIQUID, VAPOR))
        if liquid.volume != vapor.volume:
            return float(liquid.ln_phi[0] - vapor.ln_phi[0] + ln_factor)
    return math.nan


def _least_squares(errors: Callable[[Vector], Vector], x: Vector) -> tuple[Vector, Vector]:
    """Levenberg and Marquardt's method, which spares each start-up SciPy's import."""
    base, unit = errors(x), np.eye(len(x))
    for _ in range(_MOST_ITERATIONS):
        slopes = np.transpose([(errors(x + probe) - base) / _PROBE for probe in _PROBE * unit])
        if not np.isfinite(slopes).all():
            break
        for damping in _DAMPINGS:
            step = np.linalg.lstsq(slopes.T @ slopes + damping * unit, -slopes.T @ base)[0]
            if np.abs(step).max() < 1e-6:
                return x + step, base
            if np.abs(step).max() < 10 and (tried := errors(x + step)) @ tried < base @ base:
                break
        else:
            break
        x, base, gain = x + step, tried, 1 - (tried @ tried) / (base @ base)
        if damping and gain < _LEAST_GAIN:
            break
    return x, base


def acentric_factor(block: Vector, Tc: float, Pc: float) -> float:
    """Roughly that of the model. NaN if it has no vapor pressure at 0.7 Tc."""
    return 1 - _ln_psat_ratio(block, 0.7 * Tc, 0.01 * Pc) / math.log(10)


def volume_translation(component: Component, block: Vector) -> float:
    """The model's liquid volume minus the measured one; zero without a `liquid_density`.

    They are matched at 25 °C, or at 0.7 Tc for a fluid that is no ordinary liquid there.
    """
    density, Tc = component.liquid_density, component.require("Tc", "a volume translation")
    if density is None:
        return 0.0
    T = T_REFERENCE if _HIGHEST_REDUCED_T * Tc > T_REFERENCE else 0.7 * Tc
    T = min(max(T, density.T_min), density.T_max)
    P = max(ATMOSPHERE, component.psat(T)) if component.psat else ATMOSPHERE
    return float(evaluate_phase(block, T, P, [1.0], LIQUID).volume - 1 / density(T))
