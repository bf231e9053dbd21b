"""The equilibrium page's calculations: the phases of a mixture, its diagrams, and fits to data."""

import base64
import contextlib
import io
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .... import thermo
from ....thermo import inputs, quantities
from ....thermo.errors import InputError, suggest
from ....thermo.fluid import Fluid
from ....thermo.quantities import Dimension, from_si
from ....thermo.state import Phase, State
from ...definition import FLUID
from ...io.contents import Sheet, heading
from ...io.tables import UNIT_SETS
from ...io.text import typeset
from ..diagram_command import _KINDS
from ..flash_command import _headings
from . import forms, mixtures

CALCULATIONS = ("flash", "bubble_point", "dew_point")
"""Methods of a fluid."""
CONDITIONS = {
    "T": quantities.TEMPERATURE,
    "P": quantities.PRESSURE,
    **{name: dimension for name, (_, dimension) in inputs.TARGETS.items()},
}
PROPERTIES = {
    "Z": quantities.FRACTION,
    "V": quantities.MOLAR_VOLUME,
    "H": quantities.MOLAR_ENERGY,
    "S": quantities.MOLAR_ENTROPY,
    "G": quantities.MOLAR_ENERGY,
    "Cp": quantities.MOLAR_ENTROPY,
    "density": quantities.DENSITY,
    "molar_mass": quantities.MOLAR_MASS,
}
"""Of a state, and of each of its phases."""
TRANSPORT = {
    "viscosity": quantities.VISCOSITY,
    "thermal_conductivity": quantities.CONDUCTIVITY,
    "surface_tension": quantities.SURFACE_TENSION,
}
_DIAGRAMS = {
    "txy": ("T-x-y", 2),
    "pxy": ("P-x-y", 2),
    "xy": ("x-y", 2),
    "gibbs": ("Gibbs energy of mixing", 2),
    "ternary": ("Ternary", 3),
    "residue": ("Residue curves", 3),
    "envelope": ("P-T envelope", 0),
    "map": ("Phase map", 0),
}
"""Each kind's title, and how many components it is of. With none, it is of the feed."""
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
    """All that the page offers, and how it converts conditions: SI = scale * value + offset."""
    diagrams = [
        {"kind": kind, "title": title, "count": count, "conditions": list(conditions)}
        for kind, (title, count) in _DIAGRAMS.items()
        for conditions in _KINDS[kind][1]
    ]
    scales = {
        name: {
            units: (typeset(unit), *quantities._conversion(unit, dimension, name))
            for units in UNIT_SETS
            for unit in [getattr(dimension, units)]
        }
        for name, dimension in CONDITIONS.items()
    }
    return mixtures.models() | {"diagrams": diagrams, "scales": scales}


def state_of(fluid: Fluid, kind: str, z: Any, conditions: Mapping[Any, str]) -> State:
    if kind not in CALCULATIONS:
        raise InputError(f"There is no calculation {kind!r}. {suggest(kind, CALCULATIONS)}")
    if kind != "flash" and conditions.keys() - {"T", "P", "branch"}:
        raise InputError("Give either T or P. The other is what is found.")
    return getattr(fluid, kind)(z, **conditions)


def cautions(state: State) -> list[str]:
    solver = state.fluid._solver
    unstable = ["A further phase forms, so this state is not stable."] * (state.stable is False)
    return [*unstable, *solver.notes(solver.system(state.z, 1).present)]


def phases(form: forms.Calculation) -> dict[str, Any]:
    state = state_of(mixtures.fluid_of(form), form.kind, form.z, form.conditions)
    found = {
        name: _converted(getattr(state, name), CONDITIONS[name], form.units)
        for name in ("T", "P", "vapor_fraction")
    }
    return {"found": found, "sheet": phase_sheet(state, form.units), "warnings": cautions(state)}


def phase_sheet(state: State, units: str, *, is_brief: bool = False) -> Sheet:
    """A column for the whole, and one for each phase. What the data cannot give is left empty."""
    parts = [phase for phase in (*state.phases, state.incipient) if phase]
    parts.sort(key=lambda phase: phase.kind != "vapor")
    names, rows = state.fluid.names, [["phase fraction", 1.0, *(one.fraction for one in parts)]]
    for i, name in enumerate(names):
        rows.append([f"x {name}", *(float(x[i]) for x in (state.z, *(one.x for one in parts)))])
    if not is_brief:
        rows += _fugacity_rows(names, parts)
    for name, dimension in (PROPERTIES | TRANSPORT).items():
        values = (_optional(part, name) for part in (state, *parts))
        cells = [None if value is None else _converted(value, dimension, units) for value in values]
        if any(cell is not None for cell in cells):
            rows.append([heading(name.replace("_", " "), getattr(dimension, units)), *cells])
    return Sheet(["", "overall", *_headings([phase.kind for phase in parts])], rows)


def _fugacity_rows(names: Sequence[str], phases: Sequence[Phase]) -> Iterator[list[Any]]:
    """Each φ; and each liquid's K = y/x as a ratio of them, which absent components have too."""
    of_vapor = phases[0].ln_phi if phases[0].kind == "vapor" and phases[1:] else None
    logarithms = {"φ": [_optional(phase, "ln_phi") for phase in phases]}
    if of_vapor is not None:
        logarithms["K"] = [
            one.ln_phi - of_vapor if one.kind == "liquid" else None for one in phases
        ]
    for symbol, columns in logarithms.items():
        for i, name in enumerate(names):
            values = (None if column is None else float(np.exp(column[i])) for column in columns)
            yield [f"{symbol} {name}", None, *values]


def _optional(part: object, name: str) -> Any:
    with contextlib.suppress(InputError):
        return getattr(part, name, None)
    return None


def _converted(value: float, dimension: Dimension, units: str) -> float:
    return float(from_si(value, dimension, getattr(dimension, units), dimension.name))


def diagram(form: forms.Drawing) -> dict[str, Any]:
    if form.kind not in _DIAGRAMS:
        raise InputError(f"There is no diagram {form.kind!r}. {suggest(form.kind, _DIAGRAMS)}")
    (function, takes), (title, count) = _KINDS[form.kind], _DIAGRAMS[form.kind]
    if "".join(sorted(form.conditions, reverse=True)) not in takes:
        raise InputError(f"{title} needs {' or '.join(takes) or 'no conditions'}.")
    subject = form.among if count else form.z
    drawn = getattr(thermo, function)(mixtures.fluid_of(form), subject, **form.conditions)
    ax = _axes()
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
        RMSD, bias = (_converted(row[one], dimension, form.units) for one in ("RMSD", "bias"))
        label = heading(str(name), getattr(dimension, form.units))
        statistics.append([label, row["points"], row["not computed"], RMSD, row["AAD %"], bias])
    changes = {f"{FLUID}.{name}": f"{value!r} {unit}" for name, value, _, unit in fitted}
    return {
        "parameters": Sheet(["parameter", "value", "standard error", "unit"], fitted),
        "statistics": Sheet(["", "points", "not computed", "RMSD", "AAD %", "bias"], statistics),
        "pictures": [_picture(found.plot(_axes(), quantity=one)) for one in found.statistics.index],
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


def _axes() -> Any:
    from matplotlib.figure import Figure

    from ....thermo.analysis.diagrams.drawing import FIGURE

    return Figure(**FIGURE).subplots()


def _picture(ax: Any) -> str:
    """The address of an image, in which nothing can run."""
    ax.figure.savefig(file := io.BytesIO(), format="svg")
    return f"data:image/svg+xml;base64,{base64.b64encode(file.getvalue()).decode()}"
