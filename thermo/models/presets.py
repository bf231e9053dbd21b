"""Models by name: the best defaults that the databank supports."""

import functools
from collections.abc import Callable, Sequence

from ..components import Component, is_water
from ..errors import InputError, suggest
from .activity import NRTL, UNIFAC, UNIQUAC, ActivityModel, Wilson
from .contract import Model
from .cubic import Cubic
from .dimers import dimerizes
from .gamma_phi import GammaPhi
from .helmholtz.sgm import SGM


def _cubic(equation: str, alpha: str, components: Sequence[Component]) -> Model:
    # A generalized alpha puts water's vapor pressure 15 to 25 % low at room temperature.
    water = tuple(c.name for c in components if is_water(c) and c.psat)
    return Cubic(equation, alpha=alpha, kij="databank", volume_translation=True, fit_alpha=water)


def _gamma_phi(activity: ActivityModel | None, components: Sequence[Component]) -> Model:
    # The vapor is ideal, but for acids, because it was when the published parameters were fitted.
    vapor = "dimers" if activity and any(map(dimerizes, components)) else "ideal"
    has_volumes = all(component.liquid_density for component in components)
    return GammaPhi(activity, vapor=vapor, poynting=has_volumes, henry=activity is not None)


PRESETS: dict[str, Callable[[Sequence[Component]], Model]] = {
    "PR": functools.partial(_cubic, "PR", "peng_robinson_1978"),
    "SRK": functools.partial(_cubic, "SRK", "soave"),
    "PRSV": lambda _: Cubic(
        "PR",
        alpha="stryjek_vera",
        supercritical="boston_mathias",
        kij="databank",
        volume_translation=True,
    ),
    "PSRK": lambda _: Cubic(
        "SRK",
        alpha="mathias_copeman",
        supercritical="soave",
        mixing="PSRK",
        activity=UNIFAC(table="psrk"),
        volume_translation=True,
    ),
    "SGM": lambda _: SGM(parameters="fitted", kij="databank"),
    "ideal": functools.partial(_gamma_phi, None),
    "NRTL": functools.partial(_gamma_phi, NRTL()),
    "UNIQUAC": functools.partial(_gamma_phi, UNIQUAC()),
    "Wilson": functools.partial(_gamma_phi, Wilson()),
    "UNIFAC": functools.partial(_gamma_phi, UNIFAC()),
    "Dortmund": functools.partial(_gamma_phi, UNIFAC(table="dortmund")),
}


def preset(name: object, components: Sequence[Component]) -> Model:
    for known, make in PRESETS.items():
        if isinstance(name, str) and known.casefold() == name.strip().casefold():
            return make(components)
    if isinstance(name, ActivityModel):
        kind = type(name).__name__
        raise InputError(f"{kind} describes only a liquid. Give model=GammaPhi({kind}(...)).")
    raise InputError(f"There is no model named {name!r}. {suggest(name, PRESETS)}")
