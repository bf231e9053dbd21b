"""The `ChaoSeader` model, and where its constants come from."""

import functools
import math
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...compiled import Matrix, Vector
from ...components import Component
from ...components.databank import table
from ...components.user_values import USER
from ...constants import T_REFERENCE, R
from ..contract import BoundModel, Indices, Model, Parameter, link
from ..cubic import Cubic
from ..estimates import critical_constants, liquid_density, refuse_polar
from ..notes import listed
from . import kernels

_PURPOSE = "the Chao-Seader correlation"
_HIGHEST_TR = 1.3
_HIGHEST_T_OF_GASES = 533.0
"""For hydrogen and methane, which have coefficients of their own."""
_UNITS = {"omega": "", "solubility_parameter": "Pa^0.5", "volume": "m3/mol"}
_RANGE = (
    "Chao-Seader is extrapolated above 14 MPa or 0.8 of the mixture's critical pressure, for a "
    "liquid above 0.93 of its mean Tc, and for components outside 0.5 to 1.3 Tc other than "
    "hydrogen and methane."
)


@dataclass(frozen=True)
class ChaoSeader(Model):
    """K = nu γ/φ for hydrocarbons and hydrogen: a regular solution and a Redlich-Kwong vapor.

    It takes the method's own omega, solubility parameter and volume from the databank, unless the
    component overrides them, and else the component's ordinary values.
    """

    def bind(self, components: Sequence[Component]) -> BoundModel:
        for component in components:
            refuse_polar(component, "Chao-Seader")
        Tc, Pc, _ = np.transpose([critical_constants(c, _PURPOSE) for c in components]).copy()
        constants = [_constants(component) for component in components]
        omega, delta, volume = np.array([[line.value for line in lines] for lines in constants]).T
        coefficients = np.array(list(map(_polynomials, components, omega)))
        is_gas = [component.cas in _coefficients() for component in components]
        highest_T = np.where(is_gas, _HIGHEST_T_OF_GASES, _HIGHEST_TR * Tc)
        rackett_Z = np.array([_rackett_Z(component) for component in components])
        vapor = Cubic("RK").bind(components)

        def block(some: Indices) -> Vector:
            parameters = kernels.Parameters(
                vapor=vapor.block(some),
                Tc=Tc[some],
                Pc=Pc[some],
                highest_T=highest_T[some],
                coefficients=np.vstack(list(coefficients[some])),
                solubility_parameter=delta[some],
                regular_volume=volume[some],
                rackett_Z=rackett_Z[some],
                terms=np.zeros(3 * len(some)),
                terms_by_ln_T=np.zeros(3 * len(some)),
                other_ln_phi=np.zeros(len(some)),
            )
            return link(kernels.ENTRIES, parameters)

        def notes(some: Indices) -> list[str]:
            gases = [components[i].name for i in some if highest_T[i] < T_REFERENCE]
            rough = f"Chao-Seader gives only a rough solubility for {listed(gases)}."
            return [_RANGE, *([rough] if gases else [])]

        def parameters() -> list[Parameter]:
            return [
                Parameter("model", "equation", "Chao-Seader, Redlich-Kwong vapor", "", "chosen"),
                *(line for lines in constants for line in lines),
            ]

        return replace(
            vapor, block=block, notes=notes, parameters=parameters, is_equation_of_state=False
        )


def _constants(component: Component) -> list[Parameter]:
    own = table("model_parameters").get(component.cas or "", {})
    lines = []
    for name, unit in _UNITS.items():
        attribute = "liquid_density" if name == "volume" else name
        value, origin = own.get(f"chao_seader_{name}"), "ChemSep 8.3, for Chao-Seader"
        if value is None or component.sources.get(attribute) == USER:
            value, origin = _ordinary(component, name)
        lines.append(Parameter(component.name, f"Chao-Seader {name}", value, unit, origin))
    return lines


def _ordinary(component: Component, name: str) -> tuple[float, str]:
    if (value := getattr(component, name, None)) is not None:
        return value, component.sources[name]
    Tc, _, omega = critical_constants(component, _PURPOSE)
    T = min(T_REFERENCE, 0.7 * Tc)
    volume = 1 / liquid_density(component, _PURPOSE)(T)
    if name == "volume":
        return volume, f"the liquid's, at {T:.0f} K"
    distance = 1 - T / Tc
    pitzer = R * Tc * (7.08 * distance**0.354 + 10.95 * omega * distance**0.456)
    hvap = component.hvap(T) if component.hvap else pitzer
    origin = f"estimated from the heat of vaporization at {T:.0f} K"
    return math.sqrt(max(hvap - R * T, 0.0) / volume), origin


def _polynomials(component: Component, omega: float) -> Matrix:
    rows = _coefficients()
    general = rows["simple"] + omega * rows["acentric"]
    return math.log(10) * rows.get(component.cas or "", general)


def _rackett_Z(component: Component) -> float:
    """The one that gives the liquid's density at 0.7 Tc."""
    Tc, Pc, _ = critical_constants(component, _PURPOSE)
    volume = 1 / liquid_density(component, _PURPOSE)(0.7 * Tc)
    return float((volume * Pc / (R * Tc)) ** (1 / (1 + 0.3 ** (2 / 7))))


@functools.cache
def _coefficients() -> dict[str, Matrix]:
    text = (Path(__file__).parent / "data" / "coefficients.toml").read_text("utf-8")
    return {name: np.array(rows, dtype=float) for name, rows in tomllib.loads(text).items()}
