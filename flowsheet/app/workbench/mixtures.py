"""A fluid from the choices on a form, and its parameters as tables to edit."""

import contextlib
import functools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ....thermo import binding
from ....thermo.components import Component, search
from ....thermo.errors import InputError, suggest
from ....thermo.fluid import Fluid
from ....thermo.models import activity
from ....thermo.models.activity.unifac import TABLES
from ....thermo.models.adjustment import with_parameter
from ....thermo.models.cubic import Cubic
from ....thermo.models.cubic.alphas import ALPHAS, EXTRAPOLATIONS
from ....thermo.models.cubic.equations import EQUATIONS
from ....thermo.models.cubic.model import RULES
from ....thermo.models.handles import Listing, handles
from ....thermo.models.presets import PRESETS
from ....thermo.quantities import FRACTION, MOLAR_ENERGY, PRESSURE, TEMPERATURE
from ....thermo.unit_sets import in_units
from ... import paths
from ...definition import FLUID
from ...io.contents import heading
from ...sequence import naming
from . import forms

PARTS = ("equation", "alpha", "supercritical", "mixing", "activity")
"""Of a cubic."""
_EDITED_CONSTANTS = {
    "Tc": TEMPERATURE,
    "Pc": PRESSURE,
    "omega": FRACTION,
    "Hf": MOLAR_ENERGY,
    "Gf": MOLAR_ENERGY,
}
_MOST_FOUND = 12


def fluid_of(form: forms.Mixture) -> Fluid:
    parts = {name: value for name in PARTS if (value := getattr(form, name))}
    if parts and form.model:
        raise InputError(
            f"model names a preset, which has its own {' and '.join(parts)}. Give a model, or "
            "else an equation with its parts."
        )
    model = _cubic(parts) if parts else form.model or "PR"
    return changed(Fluid(form.components, model), form.changes)


def changed(fluid: Fluid, changes: Mapping[str, str]) -> Fluid:
    for text, value in changes.items():
        with naming(f"Cannot set {text!r}"):
            if not text.startswith(f"{FLUID}."):
                raise InputError('Only the fluid has inputs here, like "fluid.omega[methane]".')
            path = paths.parse(text, [[FLUID]])
            fluid = with_parameter(fluid, path.attribute, path.key, value)
    return fluid


def _cubic(parts: dict[str, Any]) -> Cubic:
    """With the databank's kij, where it has some for this equation and rule."""
    if "equation" not in parts:
        raise InputError(f"{' and '.join(parts)} needs an equation. {suggest('', EQUATIONS)}")
    if (name := parts.get("activity")) is not None:
        if name not in _activities():
            raise InputError(f"There is no activity model {name!r}. {suggest(name, _activities())}")
        parts = parts | {"activity": _activities()[name]}
    model = Cubic(**parts)
    return Cubic(**parts, kij="databank") if model._family else model


@functools.cache
def _activities() -> dict[str, activity.ActivityModel]:
    """Those that the databank can supply, with UNIFAC once for each of its tables."""
    found = {}
    for name in activity.__all__:
        with contextlib.suppress(InputError, TypeError):  # It needs values, or is no model.
            found[name] = getattr(activity, name)()
    others = (table for table in TABLES if table != activity.UNIFAC().table)
    return found | {f"UNIFAC-{table}": activity.UNIFAC(table=table) for table in others}


def models() -> dict[str, Any]:
    """The presets, and for each cubic the parts that `Cubic` itself accepts with it."""
    equations = {}
    for name, equation in EQUATIONS.items():
        alphas = _accepted("alpha", dict.fromkeys([*equation.alphas, *ALPHAS]), equation=name)
        rules = {
            rule: _accepted("activity", [None, *_activities()], equation=name, mixing=rule)
            for rule in RULES
        }
        equations[name] = {
            "title": equation.title,
            "alphas": {
                alpha: _accepted("supercritical", EXTRAPOLATIONS, equation=name, alpha=alpha)
                for alpha in alphas
            },
            "rules": {rule: [*filter(None, taken)] for rule, taken in rules.items() if taken},
        }
    return {"presets": list(PRESETS), "equations": equations, "constants": list(_EDITED_CONSTANTS)}


def _accepted(part: str, choices: Iterable[Any], **others: str) -> list[Any]:
    found = []
    for choice in choices:
        with contextlib.suppress(InputError):
            _cubic(others | {part: choice})
            found.append(choice)
    return found


def component(form: forms.Search) -> dict[str, Any]:
    return {"name": Component(form.query).name}


def components(form: forms.Search) -> dict[str, Any]:
    found = search(form.query)[:_MOST_FOUND]
    return {"found": [{"name": one.name, "formula": one.formula} for one in found]}


def parameters(form: forms.Mixture) -> dict[str, Any]:
    """Tables of fields: one with a row a component, and a square one for each pair parameter."""
    fluid = fluid_of(form)
    listing = Listing(binding.modeled(fluid.components), fluid._solver.model.parameters())
    known = handles(fluid.model)
    pure, squares = dict(_constants(fluid, form.units)), []
    for name, handle in known.items():
        cells = {}
        for subject in handle.subjects(listing, listing.names):
            value = listing.get(name, subject)
            origin = getattr(value, "origin", "not set")
            cells[subject] = _field(name, "/".join(subject), value or 0.0, handle.unit, origin)
        if handle.names == 1:
            pure[heading(name, handle.unit)] = {whose: cell for (whose,), cell in cells.items()}
        elif cells:
            members = handle.members(listing, listing.names)
            rows = [[one, *(cells.get((one, other)) for other in members)] for one in members]
            title = heading(name, handle.unit)
            squares.append({"title": title, "header": ["i \\ j", *members], "rows": rows})
    rows = [[name, *(column.get(name) for column in pure.values())] for name in fluid.names]
    return {
        "names": fluid.names,
        "tables": [{"title": "Components", "header": ["", *pure], "rows": rows}, *squares],
        "variables": list(known),
    }


def _constants(fluid: Fluid, units: str) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, dimension in _EDITED_CONSTANTS.items():
        unit, cells = getattr(dimension, units), {}
        for one in fluid.components:
            value = getattr(one, name)
            shown = None if value is None else in_units(value, dimension, units)
            cells[one.name] = _field(
                name, one.name, shown, unit, one.sources.get(name, "not known")
            )
        yield heading(name, unit), cells


def _field(name: str, key: str, value: float | None, unit: str, origin: str) -> dict[str, Any]:
    number = None if value is None else float(value)
    return {"path": f"{FLUID}.{name}[{key}]", "value": number, "unit": unit, "origin": origin}
