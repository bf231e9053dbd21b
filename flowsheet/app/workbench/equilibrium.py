"""The equilibrium page's calculations: the phases of a mixture, its diagrams, and fits to data."""

import base64
import contextlib
import io
from collections.abc import Mapping
from typing import Any

from .... import thermo
from ....thermo import inputs, quantities
from ....thermo.errors import InputError, suggest
from ....thermo.fluid import Fluid
from ....thermo.quantities import Dimension
from ....thermo.state import State
from ....thermo.unit_sets import UNIT_SETS, in_units
from ...definition import FLUID
from ...io.contents import Sheet, heading, sheet_of
from ...io.text import typeset
from ..diagram_kinds import DIAGRAMS, kind_called, new_axes
from ..phases import cautions, phase_table
from . import forms, mixtures

CALCULATIONS = ("flash", "bubble_point", "dew_point")
"""Methods of a fluid."""
CONDITIONS = {
    "T": quantities.TEMPERATURE,
    "P": quantities.PRESSURE,
    **{name: dimension for name, (_, dimension) in inputs.TARGETS.items()},
}
_DEVIATIONS = {
    one.SI: one
    for one in (
        quantities.TEMPERATURE_DIFFERENCE,
        quantities.PRESSURE_DIFFERENCE,
        quantities.MOLAR_VOLUME,
        quantities.MOLAR_ENERGY,
    )
}
"""How a deviation converts, by its SI unit."""
_MOST_LINES = 2000


def choices(form: forms.Form) -> dict[str, Any]:
    """All that the page offers, and how it converts conditions: shown = scale * SI + offset."""
    diagrams = [
        {"kind": name, "title": kind.title, "count": kind.components, "conditions": list(taken)}
        for name, kind in DIAGRAMS.items()
        for taken in kind.conditions
    ]
    scales = {
        name: {units: _scale(dimension, units) for units in UNIT_SETS}
        for name, dimension in CONDITIONS.items()
    }
    return mixtures.models() | {"diagrams": diagrams, "scales": scales}


def _scale(dimension: Dimension, units: str) -> tuple[str, float, float]:
    zero, one = (in_units(value, dimension, units) for value in (0.0, 1.0))
    return typeset(getattr(dimension, units)), one - zero, zero


def state_of(fluid: Fluid, kind: str, z: Any, conditions: Mapping[Any, str]) -> State:
    if kind not in CALCULATIONS:
        raise InputError(f"There is no calculation {kind!r}. {suggest(kind, CALCULATIONS)}")
    if kind != "flash" and conditions.keys() - {"T", "P", "branch"}:
        raise InputError("Give either T or P. The other is what is found.")
    return getattr(fluid, kind)(z, **conditions)


def phases(form: forms.Calculation) -> dict[str, Any]:
    state = state_of(mixtures.fluid_of(form), form.kind, form.z, form.conditions)
    found = {
        name: in_units(getattr(state, name), CONDITIONS[name], form.units)
        for name in ("T", "P", "vapor_fraction")
    }
    sheet = sheet_of(phase_table(state, form.units))
    return {"found": found, "sheet": sheet, "warnings": cautions(state)}


def diagram(form: forms.Drawing) -> dict[str, Any]:
    kind = kind_called(form.kind, DIAGRAMS, form.conditions)
    subject = form.among if kind.components else form.z
    drawn = kind.calculate(mixtures.fluid_of(form), subject, **form.conditions)
    ax = new_axes()
    drawn.plot(ax, units=form.units, measured=_pasted(form.data) if form.data else None)
    return {"picture": _picture(ax), "title": ax.get_title(), "warnings": drawn.notes}


def fit(form: forms.Fitting) -> dict[str, Any]:
    fluid = mixtures.fluid_of(form)
    T, P = form.conditions.get("T"), form.conditions.get("P")
    data, vary = _pasted(form.data), form.vary or None
    found = thermo.fit(fluid, data, vary=vary, components=form.among, T=T, P=P)
    fitted = [list(row) for row in found.parameters.itertuples()]
    statistics = []
    for name, row in found.statistics.to_dict("index").items():
        dimension = _DEVIATIONS.get(row["unit"], quantities.FRACTION)
        RMSD, bias = (in_units(row[one], dimension, form.units) for one in ("RMSD", "bias"))
        label = heading(str(name), getattr(dimension, form.units))
        statistics.append([label, row["points"], row["not computed"], RMSD, row["AAD %"], bias])
    changes = {f"{FLUID}.{name}": f"{value!r} {unit}" for name, value, _, unit in fitted}
    return {
        "parameters": Sheet(["parameter", "value", "standard error", "unit"], fitted),
        "statistics": Sheet(["", "points", "not computed", "RMSD", "AAD %", "bias"], statistics),
        "pictures": [
            _picture(found.plot(new_axes(), quantity=one)) for one in found.statistics.index
        ],
        "changes": changes if _leads_to(found.fluid, fluid, changes) else None,
        "python": f"Fluid({list(found.fluid.components)}, {found.fluid.model})",
        "warnings": found.notes,
    }


def _leads_to(fitted: Fluid, fluid: Fluid, changes: Mapping[str, str]) -> bool:
    """Not if the fit also changed the model, as it may a pure component's alpha function."""
    with contextlib.suppress(InputError):
        return mixtures.changed(fluid, changes) == fitted
    return False


def _pasted(text: str) -> io.StringIO:
    """As an open file, since a `str` of one line would be taken for a path."""
    if text.count("\n") > _MOST_LINES:
        raise InputError(f"The page takes {_MOST_LINES} lines of data. Thin them.")
    return io.StringIO(text)


def _picture(ax: Any) -> str:
    """The address of an image, in which nothing can run."""
    ax.figure.savefig(file := io.BytesIO(), format="svg")
    return f"data:image/svg+xml;base64,{base64.b64encode(file.getvalue()).decode()}"
