"""Activity coefficients at infinite dilution, from correlations with the user's constants."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..components import Component, find_component
from ..constants import R
from ..errors import InputError
from ..frozen import FrozenDict
from ..quantities import FRACTION, MOLAR_VOLUME, TEMPERATURE, Dimension, Quantity, to_si

_COHESION = Dimension("solubility parameter", "Pa^0.5", "MPa^0.5", "MPa^0.5")
_LEAST_COHESION = 500.0
"""Pa^0.5. Anything smaller was meant in MPa^0.5 or (cal/cm3)^0.5."""
_LARGEST_LN_GAMMA = 200.0


class DilutionModel(ABC):
    """It knows a solute only at infinite dilution, so it cannot serve in a `Fluid`."""

    def gamma(self, solute: str | Component, solvent: str | Component, *, T: Quantity) -> float:
        """The activity coefficient of `solute` at infinite dilution in `solvent`."""
        pair = as_component(solute), as_component(solvent)
        ln_gamma = self._ln_gamma(*pair, to_si(T, TEMPERATURE, "T"))
        if abs(ln_gamma) > _LARGEST_LN_GAMMA:
            raise InputError(
                f"{type(self).__name__} gives ln γ = {ln_gamma:.4g} for {pair[0].name} in "
                f"{pair[1].name}. Check the constants and their units."
            )
        return math.exp(ln_gamma)

    @abstractmethod
    def _ln_gamma(self, solute: Component, solvent: Component, T: float) -> float: ...

    def _freeze(self, field: str, read: Callable[[Any, str], float], names: int = 1) -> None:
        """Check a mapping whose keys are each a name, or a tuple of so many `names`."""
        given, what = getattr(self, field), f"{type(self).__name__} {field}"
        if not isinstance(given, Mapping) or any(len(_names(key)) != names for key in given):
            keys = "name" if names == 1 else "(solute, solvent)"
            raise InputError(f"{what} = {given!r} is not usable. Give a dict by {keys}.")
        vars(self)[field] = FrozenDict((k, read(v, f"{what} of {k}")) for k, v in given.items())

    def _find(self, field: str, *components: Component) -> float | None:
        given: Mapping[Any, float] = getattr(self, field)
        fitting = [key for key in given if all(map(_means, _names(key), components))]
        exact = [key for key in fitting if _names(key) == tuple(c.name for c in components)]
        if len(exact or fitting) > 1:
            raise InputError(f"{type(self).__name__} {field} has each of {fitting}. Keep one.")
        return given[(exact or fitting)[0]] if fitting else None

    def _require(self, field: str, *components: Component) -> float:
        value = self._find(field, *components)
        if value is None:
            names = " in ".join(component.name for component in components)
            raise InputError(f"{type(self).__name__} has no {field} for {names}. Give it.")
        return value


@dataclass(frozen=True, kw_only=True)
class WeimerPrausnitz(DilutionModel):
    """For a hydrocarbon i in a polar solvent s that forms no hydrogen bonds:

        RT ln γ = vi [(λs - λi)² + τs² - 2 ψ] + RT [ln(vi/vs) + 1 - vi/vs],  with ψ = ki τs²

    Each argument is a dict by name, and holds at the temperature of use.
    nonpolar: λ of the solutes and solvents, Pa^0.5.
    polar: τ of the solvents, Pa^0.5.
    induction: k of the solutes, which depends on the class of hydrocarbon.
    volumes: liquid molar volumes, m³/mol. By default they are the components' own.
    """

    nonpolar: Mapping[str, Any]
    polar: Mapping[str, Any]
    induction: Mapping[str, Any]
    volumes: Mapping[str, Any] = FrozenDict({})

    def __post_init__(self) -> None:
        self._freeze("nonpolar", _cohesion)
        self._freeze("polar", _cohesion)
        self._freeze("induction", _number)
        self._freeze("volumes", lambda value, what: to_si(value, MOLAR_VOLUME, what))

    def _ln_gamma(self, solute: Component, solvent: Component, T: float) -> float:
        gap = self._require("nonpolar", solvent) - self._require("nonpolar", solute)
        polar = self._require("polar", solvent) ** 2 * (1 - 2 * self._require("induction", solute))
        volume = self._volume(solute, T)
        ratio = volume / self._volume(solvent, T)
        return volume * (gap**2 + polar) / (R * T) + math.log(ratio) + 1 - ratio

    def _volume(self, component: Component, T: float) -> float:
        if given := self._find("volumes", component):
            return given
        if component.Tc and component.Tc <= T:
            raise InputError(f"{component.name} is no liquid at {T:g} K. Give it in volumes.")
        return 1 / float(component.require("liquid_density", "WeimerPrausnitz")(T))


@dataclass(frozen=True, kw_only=True)
class PierottiDealDerr(DilutionModel):
    """For a solute with n carbon atoms in a homologous series: log10 γ = K + B n + C/n.

    K: by (solute, solvent). B: by solvent. C: by solute. All hold at the temperature of use.
    """

    K: Mapping[tuple[str, str], Any]
    B: Mapping[str, Any]
    C: Mapping[str, Any]

    def __post_init__(self) -> None:
        self._freeze("K", _number, names=2)
        self._freeze("B", _number)
        self._freeze("C", _number)

    def _ln_gamma(self, solute: Component, solvent: Component, T: float) -> float:
        n = (solute.elements or {}).get("C")
        if not n:
            raise InputError(f"PierottiDealDerr needs a formula with carbon for {solute.name}.")
        K, B = self._require("K", solute, solvent), self._require("B", solvent)
        return math.log(10) * (K + B * n + self._require("C", solute) / n)


def as_component(given: str | Component) -> Component:
    return given if isinstance(given, Component) else Component(given)


def _names(key: Any) -> tuple[Any, ...]:
    return key if isinstance(key, tuple) else (key,)


def _means(name: str, component: Component) -> bool:
    try:
        return find_component(name, [component]) == 0
    except InputError:
        return False


def _number(value: Any, what: str) -> float:
    return to_si(value, FRACTION, what)


def _cohesion(value: Any, what: str) -> float:
    number = to_si(value, _COHESION, what)
    if number and number < _LEAST_COHESION:
        raise InputError(
            f"{what} = {number:g} Pa^0.5 is no plausible solubility parameter. Write its unit, as "
            'in "15.1 MPa^0.5" or "7.4 (cal/cm3)^0.5".'
        )
    return number
