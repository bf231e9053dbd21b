"""Correlations for the first K values. They are fits in field units, with pressures in psia."""

from __future__ import annotations

import functools
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from ...compiled import Vector
from ...components import Component
from ...components.formulas import count_atoms
from .case import NOT_APPLICABLE, Case, Failure

if TYPE_CHECKING:
    from .method import FlashMethod

_PSI, _RANKINE, _ZERO_FAHRENHEIT = 6894.757293168, 1.8, 459.67
_ATMOSPHERE = 14.7
_METHANE, _NITROGEN = "74-82-8", "7727-37-9"
_LIGHTEST_C6 = 0.078
"""In kg/mol. Benzene is just above it, and the pentanes are below."""


def wilson(case: Case, method: FlashMethod) -> Vector:
    Pc, exponent = _wilson_terms(case)
    return Pc / case.P * np.exp(exponent)


def whitson_torp(case: Case, method: FlashMethod) -> Vector:
    """Wilson's K, drawn toward 1 as the pressure nears the convergence pressure."""
    Pc, exponent = _wilson_terms(case)
    p, pk = case.P / _PSI, _convergence_pressure(case, method)
    A = 1 - ((p - _ATMOSPHERE) / (pk - _ATMOSPHERE)) ** method.whitson_torp_exponent
    return (Pc / _PSI / pk) ** (A - 1) * Pc / case.P * np.exp(A * exponent)


def standing(case: Case, method: FlashMethod) -> Vector:
    """Fitted up to 1000 psia, from 40 to 200 °F."""
    p, T = case.P / _PSI, case.T * _RANKINE
    a, c = (polyval(p, _tables()["standing"][name]) for name in "ac")
    b, Tb = np.array([_standing_constants(component, p, T) for component in case.components]).T
    return 10 ** (a + c * b * (1 / Tb - 1 / T)) / p


def varotsis(case: Case, method: FlashMethod) -> Vector:
    """A nomogram: the line through the state's point and a component's cuts the scale of K."""
    PA = _apparent_pressure(case.P / _PSI, _convergence_pressure(case, method))
    table = _tables()["varotsis"]["below_2000_psia" if PA < 2000 else "from_2000_psia"]

    def coordinate(name: str) -> float:
        b1, b2, b3, b4, b5 = np.array(table[name])
        C = (b1 * PA**2 + b2 * PA + b3) / (b4 * PA**2 + b5 * PA + 1)
        return float(polyval(case.T * _RANKINE - _ZERO_FAHRENHEIT, C))

    X, Y = coordinate("X"), coordinate("Y")
    Xi, Yi = np.array([_varotsis_point(component) for component in case.components]).T
    cut = ((Y - 3.97812) / (Y - Yi) - X / (X - Xi)) / (0.005515 / (Y - Yi) - 1 / (X - Xi))
    return 10 ** (-2.9993 + 0.671284 * cut)


def raoult(case: Case, method: FlashMethod) -> Vector:
    """From the model's own vapor pressures, as the main flash starts."""
    ln_psat = case.model.ln_psat_intercept - case.model.ln_psat_slope / case.T
    return np.exp(ln_psat[case.present]) / case.P


def _wilson_terms(case: Case) -> tuple[Vector, Vector]:
    Tc, Pc, omega = (case.constants(name, "Wilson's K") for name in ("Tc", "Pc", "omega"))
    return Pc, 5.37 * (1 + omega) * (1 - Tc / case.T)


def _is_plus_fraction(component: Component) -> bool:
    return component.name.endswith("+")


def _standing_constants(component: Component, p: float, T: float) -> tuple[float, float]:
    """b and Tb, in °R."""
    if listed := _tables()["standing"]["components"].get(component.cas):
        return listed[0], listed[1]
    atoms = count_atoms(component.formula or "")
    n: float = atoms["C"]
    if _is_plus_fraction(component):
        n = 7.3 + 0.0075 * (T - _ZERO_FAHRENHEIT) + 0.0016 * p
    elif n <= 10 or atoms != {"C": n, "H": 2 * n + 2}:
        Tb, Tc, Pc = (component.require(name, "Standing's K") for name in ("Tb", "Tc", "Pc"))
        return _RANKINE * np.log10(Pc / _PSI / _ATMOSPHERE) / (1 / Tb - 1 / Tc), _RANKINE * Tb
    return 1013 + 324 * n - 4.256 * n**2, 301 + 59.85 * n - 0.971 * n**2


def _varotsis_point(component: Component) -> tuple[float, float]:
    if listed := _tables()["varotsis"]["components"].get(component.cas):
        return listed[0], listed[1]
    if _is_plus_fraction(component):
        M = 1000 * component.require("molar_mass", "Varotsis's K")
        return 4.1557 - 0.0473594 * M, 2.1271 + 0.828721e-4 * M
    w = component.require("omega", "Varotsis's K")
    return (
        (-92.779 * w**2 + 9.8631 * w + 8.5905) / (3.524 * w**2 + 3.3073 * w + 1),
        (30.8689 * w**2 - 9.0277 * w + 2.1606) / (14.3127 * w**2 - 4.1398 * w + 1),
    )


def _apparent_pressure(p: float, pk: float) -> float:
    """The pressure on Varotsis's chart, which is drawn for a convergence pressure of 5000 psia."""
    if pk < 5000:
        return p * (5000 / p) ** ((p / pk) ** (2.91936 + 2337 / (5000 - p)))
    Q = 6.0943 * (pk - 5000) ** 0.6 * (p / 5000) ** 2.2
    return p - Q * (1 - p / pk) ** 0.3 / (1 + 3.101818 * abs(1 - p / 5000) ** 2.717366)


def _convergence_pressure(case: Case, method: FlashMethod) -> float:
    given = method.convergence_pressure
    pk = CONVERGENCE_PRESSURES[given](case) if isinstance(given, str) else given / _PSI
    if pk <= _ATMOSPHERE:
        raise Failure(NOT_APPLICABLE)
    return np.float64(pk)  # Out of range it leads to NaN, where a float would turn complex.


def _of_oil(case: Case) -> float:
    """The heaviest component stands for C7+."""
    return 60 * 1000 * float(case.constants("molar_mass", "a convergence pressure").max()) - 4200


def _of_condensate(case: Case) -> float:
    cas = np.array([component.cas for component in case.components])
    methane, nitrogen = case.z @ (cas == _METHANE), case.z @ (cas == _NITROGEN)
    if not methane:
        raise Failure(NOT_APPLICABLE)
    heavy = case.z @ (case.constants("molar_mass", "a convergence pressure") > _LIGHTEST_C6)
    return float(np.exp(10.540064 - (1.475 + 6.15 * heavy / methane) * (1 - nitrogen)))


@functools.cache
def _tables() -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "data" / "starting_k.toml").read_text("utf-8"))


STARTING_K = {part.__name__: part for part in (wilson, whitson_torp, standing, varotsis, raoult)}
CONVERGENCE_PRESSURES: dict[str, Callable[[Case], float]] = {
    "oil": _of_oil,
    "condensate": _of_condensate,
}
