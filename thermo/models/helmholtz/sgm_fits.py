"""The parameters of the hard-sphere equation: fitted to correlations, tabulated or critical."""

import functools
import math
import numbers
import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...components import Component, Correlation
from ...constants import ATMOSPHERE, R
from ...errors import InputError
from ..estimates import liquid_density, rackett_density, vapor_pressure
from . import sgm_kernels

OMEGA_A, OMEGA_B, CRITICAL_Y = 0.4618832972, 0.1049995142, 0.08314436925
"""a Pc/(R Tc)², b Pc/(R Tc) and b/4v at the equation's critical point."""

_PURPOSE = "the SGM equation"
_LITER = 1e-3
_TABULATED_R = 0.082065 * ATMOSPHERE * _LITER
_LIQUID_Y = (0.01, 0.9)
_MOST_ITERATIONS = 500
_FITTED_TR = np.linspace(0.6, 0.9, 7)


@dataclass(frozen=True, kw_only=True)
class SGMParameters:
    """a = a_c exp(alpha (1 - Tr)) in Pa m⁶/mol², and b = b_c (beta - Tr)/(beta - 1) in m³/mol.

    Without `alpha` and `beta` both are constant. `Tc` is the component's unless it is given.
    """

    a_c: float
    b_c: float
    alpha: float = 0.0
    beta: float = math.inf
    Tc: float | None = None

    def __post_init__(self) -> None:
        for name, low, high, meaning in [
            ("a_c", 0, 1e3, "a positive number in Pa m6/mol2"),
            ("b_c", 1e-6, 0.01, "a volume in m3/mol, such as 9e-5 for n-butane"),
            ("alpha", 0, 20, "a number from 0 to about 3"),
            ("beta", 1.01, math.inf, "a number above 1, which is usually about 1.9"),
            ("Tc", 1, 1e4, "a temperature in K"),
        ]:
            value = getattr(self, name)
            is_sound = isinstance(value, numbers.Real) and low <= float(value) <= high
            if not is_sound and (name, value) != ("Tc", None):
                raise InputError(f"SGMParameters {name} is {value!r}. Give {meaning}.")


class Sourced(NamedTuple):
    parameters: SGMParameters
    origin: str
    doubt: str = ""


def _fit(liquid: float, p: float) -> tuple[float, float]:
    """a/RT and b for a saturated liquid of this density at P/RT, the authors' fit; or NaN."""
    # G is stationary at the vapor's root, so a rough vapor already gives good parameters.
    vapor = p
    for _ in range(_MOST_ITERATIONS):
        A, b = _solve(liquid, vapor, p)
        correction = p / _pure(A, b, vapor).p
        if not abs(correction - 1) > 1e-9:
            return A, b
        vapor *= correction
    return math.nan, math.nan


class _Pure(NamedTuple):
    density: float
    p: float
    helmholtz: float
    """Per mole and over RT, with the ideal part."""


def _pure(A: float, b: float, density: float) -> _Pure:
    q, gradient = np.array([A * density**2, density, b * density]), np.empty(3)
    energy = sgm_kernels.energy(q, gradient, np.empty((3, 3)))
    p = density + float(q @ gradient + q[0] * gradient[0]) - energy
    return _Pure(density, p, energy / density + math.log(density))


def _solve(liquid: float, vapor: float, p: float) -> tuple[float, float]:
    """a/RT and b that put the liquid at p, with the Gibbs energy of this vapor."""
    from scipy.optimize import brentq

    def attraction(b: float) -> float:
        scale = 1 / liquid
        without, with_some = (_pure(A, b, liquid).p - p for A in (0.0, scale))
        return scale * without / (without - with_some)  # The pressure is linear in a.

    def residual(y: float) -> float:
        b = 4 * y / liquid
        A = attraction(b)
        dense, thin = _pure(A, b, liquid), _pure(A, b, vapor)
        return dense.helmholtz - thin.helmholtz + p * (1 / liquid - 1 / vapor)

    if not (0 < vapor < liquid and residual(_LIQUID_Y[0]) > 0 > residual(_LIQUID_Y[1])):
        return math.nan, math.nan
    b = 4 * float(brentq(residual, *_LIQUID_Y, xtol=1e-14)) / liquid
    return attraction(b), b


@functools.lru_cache(maxsize=1000)
def fitted(component: Component) -> Sourced:
    """The original fit along the saturation line."""
    Tc, psat = component.require("Tc", _PURPOSE), vapor_pressure(component, _PURPOSE)
    estimated = {name for name in ("psat", "liquid_density") if getattr(component, name) is None}
    parameters = _regress(Tc, psat, liquid_density(component, _PURPOSE))
    if parameters is None:  # The density's correlation may have been made for another Tc.
        parameters = _regress(Tc, psat, rackett_density(component, _PURPOSE))
        estimated.add("liquid_density")
    if parameters is None:
        raise InputError(
            f"The SGM equation cannot follow the saturation line of {component.name!r}. Check that "
            "its Tc, Pc and psat agree, or give SGM(parameters=...) for it."
        )
    doubt = f"they rest on {' and '.join(sorted(estimated))} estimated from Tc, Pc and omega"
    origin = "fitted to the vapor pressure and liquid density from 0.6 to 0.9 Tc"
    return Sourced(parameters, origin, doubt if estimated else "")


def _regress(Tc: float, psat: Correlation, density: Correlation) -> SGMParameters | None:
    """ln a and b as lines in 1 - Tr; None unless every state has a fit and both lines rise."""
    temperatures = Tc * _FITTED_TR
    A, b = np.transpose([_fit(density(T), psat(T) / (R * T)) for T in temperatures.tolist()])
    if not np.isfinite(b).all():
        return None
    alpha, ln_a_c = np.polyfit(1 - _FITTED_TR, np.log(A * R * temperatures), 1).tolist()
    slope, b_c = np.polyfit(1 - _FITTED_TR, b, 1).tolist()
    if min(alpha, slope, b_c) <= 0:
        return None
    return SGMParameters(a_c=math.exp(ln_a_c), b_c=b_c, alpha=alpha, beta=1 + b_c / slope)


def tabulated(component: Component) -> Sourced:
    row = dict(_table().get(component.cas or "", {}))
    if not row:
        raise InputError(
            f"De Santis, Gironi and Marrelli tabulated no parameters for {component.name!r}. Use "
            'SGM(parameters="fitted"), which serves any component.'
        )
    doubt = row.pop("doubt", "")
    # The equation holds only a/R, so a is carried over to the modern R.
    row["a_c"] *= ATMOSPHERE * _LITER**2 * R / _TABULATED_R
    row["b_c"] *= _LITER
    return Sourced(SGMParameters(**row), "De Santis, Gironi and Marrelli (1976)", doubt)


def critical(component: Component) -> Sourced:
    """a_c and b_c that put the equation's critical point at the component's."""
    Tc, Pc = (component.require(name, _PURPOSE) for name in ("Tc", "Pc"))
    shape = (tabulated if component.cas in _table() else fitted)(component)
    a_c, b_c = OMEGA_A * (R * Tc) ** 2 / Pc, OMEGA_B * R * Tc / Pc
    return Sourced(
        replace(shape.parameters, a_c=a_c, b_c=b_c, Tc=None),
        f"a_c and b_c from Tc and Pc; alpha and beta: {shape.origin}",
        "the critical set makes liquid volumes about 10 % too large",
    )


@functools.cache
def _table() -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "data" / "sgm.toml").read_text("utf-8"))
