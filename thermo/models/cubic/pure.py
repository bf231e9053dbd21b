"""Gather one component's parameters for a cubic: given, generalized or fitted."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

from ...compiled import Vector
from ...components import Component
from ...errors import InputError
from ..contract import Parameter
from ..traced import GIVEN, traced
from . import alphas, pure_fits
from .alphas import ALPHAS, EXTRAPOLATIONS, Form, Substance
from .blocks import Pure
from .equations import EQUATIONS, patel_teja

_POOR_FIT = 0.05


class Choice(NamedTuple):
    """What the user asked for, for one component."""

    equation: str
    alpha: str
    alpha_parameters: Sequence[float] | None
    supercritical: str | None
    zeta: float | None
    must_fit: bool
    """With `alpha_parameters`, those are what the fit gave."""
    volume_translation: bool


def bound_pure(component: Component, choice: Choice) -> "BoundPure":
    """It is remembered, since a study makes thousands of fluids that differ in one parameter."""
    origins = tuple(traced(value).origin for value in choice.alpha_parameters or ())
    return _remembered(component, choice, origins)


@functools.lru_cache(maxsize=1024)
def _remembered(component: Component, choice: Choice, origins: tuple[str, ...]) -> "BoundPure":
    return BoundPure(component, choice)


class BoundPure:
    """`pure` is for the kernels, and `omega` for starting values."""

    def __init__(self, component: Component, choice: Choice) -> None:
        self._component, self._choice = component, choice
        self.parameters: list[Parameter] = []
        self.notes: list[str] = []

        equation = EQUATIONS[choice.equation]
        purpose = f"the {equation.title} equation"
        Tc, Pc = component.require("Tc", purpose), component.require("Pc", purpose)
        constants = patel_teja(choice.zeta) if choice.zeta else equation.constants_of(component)
        if equation.has_third_parameter:
            self._record("zeta", constants.Zc, "", GIVEN if choice.zeta else "from omega")
        ideal = alphas.Polynomial([0.0])
        self.pure = Pure(choice.equation, constants, Tc, Pc, alphas.rows(ideal, ideal))
        self.pure = self._with(*self._alpha())
        self._record("b", self.pure.b, "m3/mol", "from Tc and Pc")
        self.omega = self._omega()
        if choice.volume_translation:
            shift = pure_fits.volume_translation(component, self.pure.block())
            self.pure = self.pure._replace(translation=shift)
            origin = "matched to the liquid density" if shift else "zero, with no liquid density"
            self._record("volume translation", shift, "m3/mol", origin)

    def _alpha(self) -> tuple[Form, Form]:
        """The branches below and above Tc."""
        name, values, origin = self._choice.alpha, self._choice.alpha_parameters, GIVEN
        extrapolation = self._choice.supercritical
        if is_fitted := self._choice.must_fit:
            name = alphas.fitted_form(name)
        if ALPHAS[name].parameters and values is None:
            if is_fitted or (self._component.psat and not self._is_generalized(name)):
                values, origin, is_fitted = *self._fit(name), True
            else:
                name, values, origin = *self._generalized(name), "from omega"
        if is_fitted:  # A fit knows nothing of what lies above Tc, where higher terms run wild.
            extrapolation = extrapolation or "soave"

        alpha, substance = ALPHAS[name], self._substance(name)
        below = alpha.form(substance, *values or ())
        if not -2 < below.sigma < 20:
            raise InputError(
                f"The {name} alpha function of {self._component.name!r} has the slope "
                f"{-below.sigma:.3g} at Tc, which no fluid has. Check its parameters and omega."
            )
        above = alpha.above(substance) if alpha.above else below
        self._record("alpha", name, "", "chosen" if name == self._choice.alpha else origin)
        for label, value in zip(alpha.parameters, values or (), strict=True):
            number = traced(value, origin)
            self._record(label, number, "", number.origin)
        if extrapolation:
            above = EXTRAPOLATIONS[extrapolation](below.sigma)
            self._record("alpha above Tc", extrapolation, "", "matched in slope at Tc")
        return below, above

    def _is_generalized(self, name: str) -> bool:
        """Patel and Teja's F goes with their zeta, so it is fitted only if zeta is not theirs."""
        return name == "patel_teja" and not self._choice.zeta

    def _generalized(self, name: str) -> tuple[str, list[float]]:
        """The equation's default function, which needs no more than omega."""
        default = EQUATIONS[self._choice.equation].alphas[0]
        if not self._is_generalized(name):
            self.notes.append(
                f"{self._component.name} has no vapor pressure to fit the {name} alpha function "
                f"to, so the generalized {default} function is used."
            )
        if default != "patel_teja":
            return default, []
        omega = self._component.require("omega", "a generalized alpha function")
        return default, [alphas.slope(default, omega)]

    def _fit(self, name: str) -> tuple[list[float], str]:
        alpha, substance = ALPHAS[name], self._substance(name)

        def block(unknowns: Vector) -> Vector:
            form = alpha.form(substance, *alpha.from_unknowns(unknowns))
            return self._with(form, form).block()

        unknowns, error = pure_fits.fit_to_vapor_pressure(self._component, block, alpha.start)
        if error > _POOR_FIT:
            self.notes.append(
                f"The fitted {name} alpha function misses the vapor pressure of "
                f"{self._component.name} by {100 * error:.0f} % on average."
            )
        origin = f"fitted to the vapor pressure, within {100 * error:.2f} % rms"
        return list(alpha.from_unknowns(unknowns)), origin

    def _omega(self) -> float:
        """That of the component, unless the model's vapor pressure does not follow from it."""
        alpha = ALPHAS[self._choice.alpha]
        if alpha.needs_omega and not alpha.parameters and self._component.omega is not None:
            return self._component.omega
        omega = pure_fits.acentric_factor(self.pure.block(), self.pure.Tc, self.pure.Pc)
        if math.isnan(omega):
            raise InputError(
                f"With its alpha parameters, {self._component.name!r} has no vapor pressure at "
                f"0.7 Tc. Check them, and their order: {', '.join(alpha.parameters)}."
            )
        return omega

    def _substance(self, name: str) -> Substance:
        purpose = f"the {EQUATIONS[self._choice.equation].title} equation with the {name} alpha"
        omega = self._component.require("omega", purpose) if ALPHAS[name].needs_omega else math.nan
        return Substance(self._choice.equation, self.pure.Tc, omega)

    def _with(self, below: Form, above: Form) -> Pure:
        return self.pure._replace(alpha=alphas.rows(below, above))

    def _record(self, name: str, value: float | str, unit: str, origin: str) -> None:
        self.parameters.append(Parameter(self._component.name, name, value, unit, origin))
