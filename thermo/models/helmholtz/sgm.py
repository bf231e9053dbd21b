"""The hard-sphere equation of De Santis, Gironi and Marrelli."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...compiled import Vector
from ...components import Component, find_component
from ...constants import R
from ...errors import InputError, suggest
from ...frozen import FrozenDict
from ..contract import BoundModel, Indices, Model, Parameter
from ..cubic.kij import Kij, Pairs, frozen_kij
from ..estimates import vapor_pressure_lines
from ..traced import GIVEN, traced
from . import sgm_fits, sgm_kernels
from .derivatives import helmholtz_block
from .sgm_fits import CRITICAL_Y, OMEGA_A, OMEGA_B, SGMParameters, Sourced

_SETS: dict[str, Callable[[Component], Sourced]] = {
    "fitted": sgm_fits.fitted,
    "tabulated": sgm_fits.tabulated,
    "critical": sgm_fits.critical,
}
UNITS = {"a_c": "Pa m6/mol2", "b_c": "m3/mol", "alpha": "", "beta": "", "Tc": "K"}
_BORROWED = "The databank's kij were not fitted for SGM; it borrows those of SRK."


@dataclass(frozen=True, kw_only=True)
class SGM(Model):
    """Carnahan-Starling repulsion and Redlich-Kwong attraction, with a and b that depend on T.

    parameters: "fitted" to each component's vapor pressure and liquid density; "tabulated" by the
        authors for 21 fluids; "critical", with a_c and b_c from Tc and Pc; or a mapping from names
        to one of these or to `SGMParameters`, with "fitted" for the other components.
    kij: a symmetric matrix; "databank", which borrows those of SRK; or a mapping from pairs of
        names to values, with the databank's for the other pairs. Left out, all are zero.

    The published b(T) reaches zero near 1.9 Tc. From 0.9 b_c down, near 1.1 Tc, it is continued
    as a power of T.
    """

    parameters: Literal["fitted", "tabulated", "critical"] | Mapping[str, str | SGMParameters] = (
        "fitted"
    )
    kij: Kij = None

    def __post_init__(self) -> None:
        if isinstance(self.parameters, Mapping):
            vars(self).update(parameters=FrozenDict(self.parameters))
            choices = [c for c in self.parameters.values() if not isinstance(c, SGMParameters)]
        else:
            choices = [self.parameters]
        for choice in choices:
            if not (isinstance(choice, str) and choice in _SETS):
                raise InputError(
                    f"SGM has no parameter set {choice!r}. {suggest(choice, _SETS)} "
                    'Your own values go in a mapping, as in {"argon": SGMParameters(...)}.'
                )
        vars(self).update(kij=frozen_kij(self.kij, "kij"))

    def bind(self, components: Sequence[Component]) -> BoundModel:
        sources = list(map(_sourced, self._choices(components), components))
        a_c, b_c, alpha, beta, Tc = (
            np.array([getattr(source.parameters, name) for source in sources], dtype=float)
            for name in UNITS
        )
        borrows = isinstance(self.kij, str | Mapping)
        pairs = Pairs(self.kij, "kij", components, "SRK" if borrows else "")
        model_Tc, model_Pc, model_Vc = np.transpose(
            [_critical_point(source.parameters) for source in sources]
        ).copy()
        joints = Tc * (1 + (1 - sgm_kernels.LINEAR_DOWN_TO) * (beta - 1))

        def block(some: Indices) -> Vector:
            blank = np.zeros(len(some))
            constants = sgm_kernels.Constants(
                Tc=Tc[some],
                sqrt_a_c=np.sqrt(a_c[some]),
                b_c=b_c[some],
                alpha=alpha[some],
                shrinkage=1 / (beta[some] - 1),
                one_minus_kij=1 - pairs.matrix[np.ix_(some, some)],
                sqrt_a=blank,
                ln_sqrt_a_by_ln_T=blank,
            )
            entries = sgm_kernels.prepare, sgm_kernels.energy
            return helmholtz_block(*entries, sgm_kernels.MOMENTS, constants, model_Vc[some])

        def notes(some: Indices) -> list[str]:
            doubts = [
                f"The SGM parameters of {components[i].name} are doubtful: {sources[i].doubt}."
                for i in some
                if sources[i].doubt
            ]
            doubts += [
                f"SGM puts the critical point of {components[i].name} at {model_Tc[i]:.4g} K, "
                f"not {Tc[i]:.4g} K."
                for i in some
                if model_Tc[i] > joints[i] or model_Tc[i] < 0.9 * Tc[i]
            ]
            limits = [
                f"{components[i].name} above {joints[i]:.0f} K"
                for i in sorted(some, key=lambda i: joints[i])
                if math.isfinite(joints[i])
            ]
            continued = (
                f"The SGM equation is extrapolated, with b as a power of T, for "
                f"{', '.join(limits[:3])}{' and others at higher T' if limits[3:] else ''}."
            )
            borrowed = [_BORROWED] if set(pairs.kinds(some).values()) - {"", "unset"} else []
            return [*doubts, *([continued] if limits else []), *borrowed, *pairs.notes(some)]

        def parameters() -> list[Parameter]:
            return [
                Parameter(component.name, name, value, unit, value.origin)
                for component, (values, *source) in zip(components, sources, strict=True)
                for name, unit in UNITS.items()
                for value in [traced(getattr(values, name), *source)]
            ] + pairs.parameters()

        starts = vapor_pressure_lines(block, model_Tc, model_Pc)
        return BoundModel(block, model_Tc, model_Vc, *starts, notes, parameters)

    def _choices(self, components: Sequence[Component]) -> list[str | SGMParameters]:
        if isinstance(self.parameters, str):
            return [self.parameters for _ in components]
        chosen = {find_component(name, components): c for name, c in self.parameters.items()}
        if len(chosen) < len(self.parameters):
            raise InputError("SGM parameters name one component twice. Keep one of its names.")
        return [chosen.get(i, "fitted") for i in range(len(components))]


def _sourced(choice: str | SGMParameters, component: Component) -> Sourced:
    """The parameters that were chosen, with their Tc filled in."""
    if isinstance(choice, str):
        source = _SETS[choice](component)
    else:
        doubt = max(traced(value or 0.0).doubt for value in vars(choice).values())
        source = Sourced(choice, GIVEN, doubt)
    Tc = source.parameters.Tc or component.require("Tc", "the SGM equation")
    return source._replace(parameters=replace(source.parameters, Tc=Tc))


def _critical_point(given: SGMParameters) -> tuple[float, float, float]:
    """The equation's own Tc, Pc and Vc, which fitted parameters put beyond the real ones."""
    from scipy.optimize import brentq

    assert given.Tc is not None
    reference = given.Tc

    def b(T: float) -> float:
        return given.b_c * sgm_kernels.covolume(T / reference, 1 / (given.beta - 1))[0]

    def cohesion(T: float) -> float:
        a = given.a_c * math.exp(given.alpha * (1 - T / reference))
        return a / (b(T) * R * T) - OMEGA_A / OMEGA_B

    low, high = 0.1 * reference, 10 * reference
    if not cohesion(low) > 0 > cohesion(high):
        raise InputError(
            f"{given} puts the critical point far from Tc = {reference:g} K. Check that a_c is in "
            "Pa m6/mol2 and b_c in m3/mol."
        )
    Tc = float(brentq(cohesion, low, high))
    return Tc, OMEGA_B * R * Tc / b(Tc), b(Tc) / (4 * CRITICAL_Y)
