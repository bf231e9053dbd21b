"""The gamma-phi model, composed from an activity model, a vapor model and Henry's law."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from ...compiled import Vector
from ...components import Component, Correlation, find_component
from ...errors import InputError, suggest
from ...frozen import FrozenDict
from ...quantities import PRESSURE, Quantity, to_si
from ..activity import ActivityModel
from ..activity.nrtl_kernels import nrtl_block
from ..activity.pairwise import Pairwise
from ..contract import BoundModel, Indices, Model, Parameter, link
from ..cubic import Cubic
from ..dimers import association_notes, dimer_blocks
from ..notes import pair_notes
from . import kernels
from .henry import henry_constant, is_gas
from .henry_kernels import henry_block
from .pure import PureLiquid, pure_liquid
from .virial import virial_blocks

_SIMPLE_VAPORS = {"ideal": None, "virial": virial_blocks, "dimers": dimer_blocks}
_SENTENCES = {
    "estimated": "The Henry constant is estimated by PSRK, not measured, for {}.",
    "rough": (
        "The Henry constant is only a rough estimate, perhaps many times off, for {}. "
        "Give it with GammaPhi(..., henry={{(gas, solvent): H}})."
    ),
}

# A study makes thousands of fluids that differ in one parameter.
_under_ideal_vapor = functools.lru_cache(maxsize=1024)(pure_liquid)


@dataclass(frozen=True)
class GammaPhi(Model):
    """Activity coefficients for liquids, and a model of its own for the vapor.

    activity: such as `NRTL()`; None for an ideal solution.
    vapor: "ideal", "virial", "dimers" (ideal, but carboxylic acids pair up), a `Cubic`, or the
        name of a cubic.
    poynting: correct the liquid for pressure. It needs every component's `liquid_density`.
    excess_enthalpy: include heats of mixing, and of solution of gases, in the liquid's enthalpy.
    henry: True dissolves the databank's light gases by Henry's law, unless the activity model was
        given parameters for them. A mapping from (gas, solvent) to H = f/x, as a pressure or a
        correlation in Pa, does too, and replaces or adds to the databank's. False is Raoult's law.
    """

    activity: ActivityModel | None
    _: KW_ONLY
    vapor: str | Cubic = "ideal"
    poynting: bool = False
    excess_enthalpy: bool = True
    henry: bool | Mapping[tuple[str, str], "Quantity | Correlation"] = True

    def __post_init__(self) -> None:
        if not isinstance(self.activity, ActivityModel | None):
            raise InputError(
                f"GammaPhi needs an activity model, such as NRTL(), not {self.activity!r}."
            )
        for option in ("poynting", "excess_enthalpy"):
            if not isinstance(getattr(self, option), bool | np.bool_):
                raise InputError(f"{option} = {getattr(self, option)!r}. Give True or False.")
        vars(self).update(vapor=_checked_vapor(self.vapor), henry=_frozen_henry(self.henry))

    def bind(self, components: Sequence[Component]) -> BoundModel:
        given = self._given_henry(components)
        gases = self._gases(components, given)
        vapor, vapor_notes, vapor_parameters = self._bind_vapor(components)
        liquids = [
            pure_liquid(component, pure_vapor, bool(gases[i]), self.poynting)
            if vapor and len(pure_vapor := vapor(np.array([i])))
            else _under_ideal_vapor(component, None, bool(gases[i]), self.poynting)
            for i, component in enumerate(components)
        ]
        columns: Any = PureLiquid._make(map(np.array, zip(*liquids, strict=True)))
        if self.poynting:
            for component in components:
                component.require("liquid_density", "the Poynting correction")
        lacking_volume = tuple(i for i, c in enumerate(components) if not c.liquid_density)
        solvents = _Solvents(self.activity, components, gases)
        henry = {
            (g, s): henry_constant(components[g], components[s], liquids[s].Tc, given.get((g, s)))
            for g in np.flatnonzero(gases).tolist()
            for s in np.flatnonzero(~gases).tolist()
        }

        def block(some: Indices) -> Vector:
            activity = solvents.block(some)
            if curves := [henry[g, s].ln_H for g in some for s in some if (g, s) in henry]:
                activity = henry_block(activity, gases[some], columns.ln_fugacity[some], curves)
            parameters = kernels.Parameters(
                activity,
                vapor(some) if vapor else np.zeros(0),
                not np.isin(some, lacking_volume).any(),
                self.poynting,
                self.poynting and isinstance(self.vapor, str),
                self.excess_enthalpy,
                columns.Tc[some],
                *(curves[some] for curves in columns[:5]),
                *np.zeros((7, len(some))),
            )
            return link(kernels.ENTRIES, parameters)

        def notes(some: Indices) -> list[str]:
            kinds = {pair: constant.kind for pair, constant in henry.items()}
            found = [
                *solvents.notes(some),
                *pair_notes(_SENTENCES, kinds, some, components),
                *vapor_notes(some),
                *_cautions([components[i] for i in some if not gases[i]], self.vapor),
            ]
            return list(dict.fromkeys(found))  # A cubic vapor speaks of association too.

        def parameters() -> list[Parameter]:
            is_number = {pair: not isinstance(H, Correlation) for pair, H in given.items()}
            constants = [
                Parameter(
                    f"{components[g].name}/{components[s].name}",
                    "henry" if is_number.get((g, s)) else "Henry constant near 25 °C",
                    constant.at_25_C,
                    "Pa",
                    constant.origin,
                )
                for (g, s), constant in henry.items()
            ]
            return [*self._options(), *solvents.parameters(), *constants, *vapor_parameters()]

        guides = columns.Tc, columns.Vc, columns.ln_psat_intercept, columns.ln_psat_slope
        return BoundModel(
            block,
            *guides,
            notes,
            parameters,
            is_equation_of_state=False,
            lacking_volume=lacking_volume,
        )

    def _given_henry(self, components: Sequence[Component]) -> dict[tuple[int, int], Any]:
        pairs = self.henry.items() if isinstance(self.henry, Mapping) else ()
        return {
            (find_component(gas, components), find_component(solvent, components)): constant
            for (gas, solvent), constant in pairs
        }

    def _gases(self, components: Sequence[Component], given: Mapping[Any, Any]) -> np.ndarray:
        """Which components follow Henry's law."""
        gases = np.array([self.henry is not False and is_gas(c) for c in components])
        if self.activity and (has_values := self.activity.has_values_for(components)):
            gases &= ~np.array(has_values)
        if isinstance(self.activity, Pairwise):
            gases[[i for term in self.activity._named(components) for i, _ in term]] = False
        gases[[solvent for _, solvent in given]] = False
        gases[[gas for gas, _ in given]] = True
        for _, solvent in given:
            if gases[solvent]:
                name = components[solvent].name
                raise InputError(f"henry has {name!r} as a gas and as a solvent. Choose one.")
        return np.zeros_like(gases) if gases.all() else gases

    def _bind_vapor(
        self, components: Sequence[Component]
    ) -> tuple[
        Callable[[Indices], Vector] | None,
        Callable[[Indices], list[str]],
        Callable[[], list[Parameter]],
    ]:
        if isinstance(self.vapor, str):
            blocks = _SIMPLE_VAPORS[self.vapor]
            return blocks(components) if blocks else None, lambda _: [], list
        cubic = self.vapor.bind(components)
        return cubic.block, cubic.notes, cubic.parameters

    def _options(self) -> list[Parameter]:
        options = {
            "liquid": type(self.activity).__name__ if self.activity else "ideal solution",
            "vapor": self.vapor if isinstance(self.vapor, str) else self.vapor.equation,
            "Poynting correction": "yes" if self.poynting else "no",
            "excess enthalpy": "yes" if self.excess_enthalpy else "no",
        }
        return [Parameter("model", name, value, "", "chosen") for name, value in options.items()]


class _Solvents:
    """The activity model, bound so that it is asked about no dissolved gas."""

    def __init__(
        self, model: ActivityModel | None, components: Sequence[Component], gases: np.ndarray
    ) -> None:
        self._gases = gases
        is_whole = model is not None and model.has_values_for(components) is not None
        bound_to = np.flatnonzero(~gases | is_whole)
        self._place = np.searchsorted(bound_to, np.arange(len(components)))
        self._bound = model.bind([components[i] for i in bound_to.tolist()]) if model else None

    def block(self, some: Indices) -> Vector:
        places = self._places(some)
        if self._bound and len(places):
            return self._bound.block(places)
        zeros = np.zeros((len(places) or len(some),) * 2)
        return nrtl_block(zeros, zeros, zeros)

    def notes(self, some: Indices) -> list[str]:
        return self._bound.notes(self._places(some)) if self._bound else []

    def parameters(self) -> list[Parameter]:
        return self._bound.parameters() if self._bound else []

    def _places(self, some: Indices) -> Indices:
        return np.asarray(self._place[some[~self._gases[some]]])


def _cautions(solvents: list[Component], vapor: str | Cubic) -> list[str]:
    cautions = association_notes(solvents, has_dimers=vapor == "dimers")
    if gases := [c.name for c in solvents if is_gas(c)]:
        cautions.append(
            f"Henry's law is not used for {', '.join(gases)}: above the critical temperature, "
            "solubility rests on an extrapolated vapor pressure."
        )
    return cautions


def _checked_vapor(vapor: Any) -> str | Cubic:
    if isinstance(vapor, Cubic):
        return vapor
    if isinstance(vapor, str) and vapor.casefold() in _SIMPLE_VAPORS:
        return vapor.casefold()
    try:
        return Cubic(vapor)
    except InputError:
        advice = suggest(vapor, [*_SIMPLE_VAPORS, "PR", "SRK"])
        raise InputError(f"There is no vapor model {vapor!r}. {advice}") from None


def _frozen_henry(henry: Any) -> Any:
    if isinstance(henry, bool):
        return henry
    forms = 'Give True, False, or constants in Pa such as {("nitrogen", "ethanol"): 2.8e8}.'
    if not isinstance(henry, Mapping):
        raise InputError(f"henry = {henry!r} is not usable. {forms}")
    constants = {}
    for pair, H in henry.items():
        if not (isinstance(pair, tuple) and len(pair) == 2):
            raise InputError(f"henry has the entry {pair!r}: {H!r}. {forms}")
        is_function = isinstance(H, Correlation)
        constants[pair] = H if is_function else to_si(H, PRESSURE, f"henry of {pair!r}")
    return FrozenDict(constants)
