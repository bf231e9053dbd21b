"""The Benedict-Webb-Rubin equation in Starling's form, with the correlation of Han and Starling."""

import functools
import math
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...compiled import Vector
from ...components import Component
from ...constants import R
from ...errors import InputError
from ..contract import BoundModel, Indices, Model, Parameter
from ..cubic.kij import Kij, Pairs, frozen_kij
from ..estimates import critical_constants, critical_volume, refuse_polar, vapor_pressure_lines
from . import bwr_kernels
from .derivatives import helmholtz_block

_PURPOSE = "the BWR equation"
_SCALES = {
    # The powers of Vc, R and Tc that give each parameter its unit.
    "B0": (1, 0, 0, "m3/mol"),
    "A0": (1, 1, 1, "J m3/mol2"),
    "C0": (1, 1, 3, "J m3 K2/mol2"),
    "D0": (1, 1, 4, "J m3 K3/mol2"),
    "E0": (1, 1, 5, "J m3 K4/mol2"),
    "b": (2, 0, 0, "m6/mol2"),
    "a": (2, 1, 1, "J m6/mol3"),
    "d": (2, 1, 2, "J m6 K/mol3"),
    "alpha": (3, 0, 0, "m9/mol3"),
    "c": (2, 1, 3, "J m6 K2/mol3"),
    "gamma": (2, 0, 0, "m6/mol2"),
}


@dataclass(frozen=True, kw_only=True)
class BWR(Model):
    """The Han-Starling equation for light hydrocarbons, from each component's Tc, Vc and omega.

    kij: a symmetric matrix, or a mapping from pairs of names to values. The rest are zero.
    """

    kij: Kij = None

    def __post_init__(self) -> None:
        if isinstance(self.kij, str):
            raise InputError(
                "The databank has no kij for BWR, and those of a cubic do not suit it. "
                'Give a matrix, or pairs such as {("methane", "n-butane"): 0.03}.'
            )
        vars(self).update(kij=frozen_kij(self.kij, "kij"))

    def bind(self, components: Sequence[Component]) -> BoundModel:
        rows = [_generalized(component) for component in components]
        values = {name: np.array([row[name] for row in rows]) for name in _SCALES}
        Tc, Pc, omega = np.transpose([critical_constants(c, _PURPOSE) for c in components]).copy()
        Vc = np.array([critical_volume(component, _PURPOSE) for component in components])
        # Colder than this, the high powers of 1/T run wild and a liquid's Cp soon turns negative.
        lowest_T = Tc * np.maximum(0.4, 0.3 + 0.35 * omega)
        pairs = Pairs(self.kij, "kij", components, "")
        pair_roots = np.sqrt([values[name] / R for name in ("A0", "C0", "D0", "E0")])
        cubed = [values["b"], values["a"] / R, values["d"] / R, values["alpha"], values["c"] / R]
        roots = np.vstack([np.cbrt(cubed), np.sqrt(values["gamma"])])

        def block(some: Indices) -> Vector:
            constants = bwr_kernels.Constants(
                lowest_T=lowest_T[some],
                B0=values["B0"][some],
                pair_roots=pair_roots[:, some],
                roots=roots[:, some],
                one_minus_kij=1 - pairs.matrix[np.ix_(some, some)],
                root=np.zeros(len(some)),
                ln_root_by_ln_T=np.zeros(len(some)),
            )
            entries = bwr_kernels.prepare, bwr_kernels.energy
            return helmholtz_block(*entries, bwr_kernels.MOMENTS, constants, Vc[some])

        def notes(some: Indices) -> list[str]:
            first = some[lowest_T[some].argmax()]
            others = ", and for the others at lower T" if len(some) > 1 else ""
            continued = (
                f"The BWR equation is extrapolated for {components[first].name} below "
                f"{lowest_T[first]:.0f} K{others}."
            )
            return [continued, *pairs.notes(some)]

        def parameters() -> list[Parameter]:
            return [
                Parameter(c.name, name, row[name], unit, "Han-Starling, from Tc, Vc and omega")
                for c, row in zip(components, rows, strict=True)
                for name, (*_, unit) in _SCALES.items()
            ] + pairs.parameters()

        return BoundModel(block, Tc, Vc, *vapor_pressure_lines(block, Tc, Pc), notes, parameters)


def _generalized(component: Component) -> dict[str, float]:
    refuse_polar(component, "BWR")
    Tc, _, omega = critical_constants(component, _PURPOSE)
    Vc = critical_volume(component, _PURPOSE)
    row = {}
    for name, (of_Vc, of_R, of_Tc, _) in _SCALES.items():
        A, B = _coefficients()[name]
        reduced = A + B * omega * (math.exp(-3.8 * omega) if name == "E0" else 1)
        if reduced <= 0:
            raise InputError(
                f"BWR cannot describe {component.name!r}: its omega of {omega:.3g} makes the "
                f'parameter {name} negative. Use another model, such as "PR".'
            )
        row[name] = reduced * Vc**of_Vc * R**of_R * Tc**of_Tc
    return row


@functools.cache
def _coefficients() -> dict[str, list[float]]:
    return tomllib.loads((Path(__file__).parent / "data" / "han_starling.toml").read_text("utf-8"))
