"""Ties a model to a fluid's components, among them those that no model describes.

Solids are left out of the model. A gas that has only NASA's data, such as OH, has no critical
constants, and nitrogen's stand in for them: that is sound where it is hot or a trace.
"""

import copy
import dataclasses
import functools
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from .compiled import Vector
from .components import Component, nasa
from .errors import InputError, warn
from .models.activity import UNIFAC
from .models.contract import BoundModel, Indices, Model, Parameter

_Part = TypeVar("_Part")

_BY_COMPONENT = ("alpha_parameters", "zeta", "r", "q", "counts")
_BY_PAIR = ("kij", "kij_linear", "kij_inverse", "lij", "a", "b", "alpha")
_HOT = 600.0
_TRACE = 0.01


def lacks_constants(component: Component) -> bool:
    """Whether it is one of NASA's gases, with no critical point or vapor pressure from the user."""
    is_nasa_gas = component.phase == "fluid" and component.sources.get("formula") == nasa.SOURCE
    return is_nasa_gas and not (component.Tc or component.psat)


def as_modeled(component: Component) -> Component:
    if not lacks_constants(component):
        return component
    stand_in = copy.copy(_nitrogen())
    vars(stand_in).update({key: getattr(component, key) for key in ("name", "query", "molar_mass")})
    return stand_in


def modeled(components: Sequence[Component]) -> list[Component]:
    """What the model sees."""
    return [as_modeled(component) for component in components if component.phase == "fluid"]


def bind(model: Model, components: Sequence[Component]) -> BoundModel:
    """The bound model, with indices and arrays in the order of all the components.

    A solid has zeros in the arrays, and a block for it is refused.
    """
    is_fluid = np.array([component.phase == "fluid" for component in components])
    lacking = [i for i, component in enumerate(components) if lacks_constants(component)]
    if is_fluid.all() and not lacking:
        return model.bind(components)
    fluids, places = np.flatnonzero(is_fluid), np.cumsum(is_fluid) - 1
    inner = _bind_to_fluids(model, components, fluids.tolist())

    def block(some: Indices) -> Vector:
        if solids := [components[i].name for i in some if not is_fluid[i]]:
            raise InputError(
                f"This calculation cannot take solids, and was given {', '.join(solids)}. "
                "Leave them out, or take them off with a SolidsSeparator."
            )
        return inner.block(places[some])

    def notes(some: Indices) -> list[str]:
        names = [components[i].name for i in some if i in lacking]
        some = some[is_fluid[some]]
        own = inner.notes(places[some]) if len(some) else []
        return [*own, _stand_in_note(names)] if names else own

    def parameters() -> list[Parameter]:
        origin = "it has no critical constants"
        return inner.parameters() + [
            Parameter(components[i].name, "modeled as", "nitrogen", "", origin) for i in lacking
        ]

    arrays: dict[str, Any] = {}
    for name in ("Tc", "Vc", "ln_psat_intercept", "ln_psat_slope"):
        arrays[name] = np.zeros(len(components))
        arrays[name][fluids] = getattr(inner, name)
    lacking_volume = tuple(int(fluids[i]) for i in inner.lacking_volume)
    return dataclasses.replace(
        inner,
        block=block,
        notes=notes,
        parameters=parameters,
        lacking_volume=lacking_volume,
        **arrays,
    )


def doubt_stand_ins(components: Sequence[Component], z: Any, T: Any = 0.0) -> None:
    """Warn where it could matter that a gas without constants is kept from condensing."""
    matters = (z > _TRACE) & (np.asarray(T)[..., None] < _HOT)
    if names := [
        c.name for i, c in enumerate(components) if matters[..., i].any() and lacks_constants(c)
    ]:
        warn(
            f"{_stand_in_note(names)} Below {_HOT:g} K that may be far off. Give Tc, Pc and omega, "
            f"as in Component({names[0]!r}, Tc=...), or ask for the compound by its CAS number."
        )


def _bind_to_fluids(model: Model, components: Sequence[Component], fluids: list[int]) -> BoundModel:
    if not fluids:
        none = np.zeros(0)
        return BoundModel(lambda some: none, none, none, none, none, lambda some: [])
    try:
        return _without_solids(model, fluids, len(components)).bind(modeled(components))
    except InputError as error:
        if solids := ", ".join(c.name for c in components if c.phase != "fluid"):
            raise InputError(f"{error} The model does not count the solids: {solids}.") from None
        raise


def _stand_in_note(names: list[str]) -> str:
    return (
        f"There are no critical constants for {', '.join(names)}. Those of nitrogen stand in, "
        "which makes a nearly ideal gas that does not condense."
    )


@functools.cache
def _nitrogen() -> Component:
    return Component("nitrogen")


def _without_solids(part: _Part, fluids: list[int], count: int) -> _Part:
    """A model or a part of one, less the solids' rows in any table that has all `count`."""
    if len(fluids) == count or not dataclasses.is_dataclass(part) or isinstance(part, type):
        return part
    by_pair = () if isinstance(part, UNIFAC) else _BY_PAIR  # Its matrix is by subgroup.
    changes: dict[str, Any] = {}
    for name, value in vars(part).items():
        is_whole = isinstance(value, tuple) and len(value) == count
        if name in ("activity", "vapor"):
            changes[name] = _without_solids(value, fluids, count)
        elif is_whole and name in _BY_COMPONENT:
            changes[name] = [value[i] for i in fluids]
        elif is_whole and name in by_pair:
            changes[name] = [[value[i][j] for j in fluids] for i in fluids]
    return dataclasses.replace(part, **changes) if changes else part
