"""The public routes: one number for a cell of a spreadsheet, as docs/workbench.md sets out."""

import contextlib
import decimal
import functools
import math
import numbers
import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ....thermo.errors import InputError, TielineWarning, suggest
from ....thermo.fluid import Fluid
from ....thermo.quantities import FRACTION, Dimension, from_si, to_si
from ....thermo.state import State
from ...io.tables import TRANSPORT
from ...result import Result
from ...sequence import naming
from ..phases import PROPERTIES, cautions
from . import editing, equilibrium, forms, mixtures
from .equilibrium import CONDITIONS
from .open_case import Case

_COMMON = ("get", "unit", "decimal", "format")
_MODEL = ("model", *mixtures.PARTS)
_MIXTURE = ("components", "z", *_MODEL)
ROUTES = {
    "flash": (*_MIXTURE, *CONDITIONS),
    "bubble_point": (*_MIXTURE, "T", "P", "branch"),
    "dew_point": (*_MIXTURE, "T", "P", "branch"),
    "result": (),
}
"""The parameters of each, besides the common ones and the paths of inputs."""

_OF_STATE = {name: CONDITIONS[name] for name in ("T", "P", "vapor_fraction")} | PROPERTIES
_OF_PHASE = {"fraction": FRACTION} | PROPERTIES | TRANSPORT
_OF_COMPONENT = ("x", "fugacity_coefficients")
_PHASE_PATH = re.compile(r"(vapor|liquid|liquids\[(\d)\])\.(\w+)(?:\[(.+)\])?")
_DIGITS = 12
_KEPT = 32


class Query(NamedTuple):
    route: str
    given: Mapping[str, str]
    changes: Mapping[str, str]
    """The parameters whose names are paths."""
    decimal: str

    @classmethod
    def read(cls, route: str, items: Sequence[tuple[str, str]]) -> "Query":
        known, found = (*_COMMON, *ROUTES[route]), dict[str, str]()
        if len(items) > forms.MOST_CHANGES:
            raise InputError(f"A query may have {forms.MOST_CHANGES} parameters.")
        for name, value in items:
            if name in found:
                raise InputError(f"{name} is given twice. Give it once.")
            if name not in known and "." not in name:
                raise InputError(f"{route} has no parameter {name!r}. {suggest(name, known)}")
            if not value.strip() and name != "unit":
                raise InputError(f"{name} has no value. Its cell may be empty.")
            found[name] = value.strip()
        for name, choices in (("decimal", (".", ",")), ("format", ("text", "json"))):
            if name in found and found[name] not in choices:
                raise InputError(f"{name} = {found[name]!r} is not known. {suggest('', choices)}")
        if "get" not in found:
            example = "V1.duty" if route == "result" else "T"
            raise InputError(f"Say which value you want, as in get={example}.")
        mark = found.get("decimal", "")
        for name in found:
            if name in (*CONDITIONS, "z") or "." in name:
                found[name] = _with_points(name, found[name], mark)
        changes = {name: found.pop(name) for name in list(found) if "." in name}
        return cls(route, found, changes, mark)


def _with_points(name: str, text: str, mark: str) -> str:
    """Either mark divides thousands somewhere, so the one that was not declared is refused."""
    if text.startswith(("[", "{")):
        return text
    if re.search(r"\d\.|\.\d" if mark == "," else r"\d,|,\d", text):
        remedy = (
            "Write decimals with a comma" if mark == "," else "For decimal commas, add decimal=,"
        )
        listing = " Divide the fractions by semicolons." * (name == "z" and ";" not in text)
        raise InputError(
            f"{name} = {text!r} has a mark that could be for decimals or for thousands. {remedy} "
            f"and leave thousands unmarked.{listing}"
        )
    return text.replace(",", ".") if mark == "," else text


def written(value: float, mark: str) -> str:
    """With no mark declared, 351.44 is "35144E-2", which is the same number in every locale."""
    text = f"{value + 0.0:.{_DIGITS}G}"
    if mark or "." not in text:
        return text.replace(".", mark)
    sign, digits, exponent = decimal.Decimal(text).as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}E{exponent}"


def evaluate(query: Query, case: Case | None) -> dict[str, Any]:
    path, unit = query.given["get"], query.given.get("unit")
    if query.route == "result":
        result = _result(_open(case), tuple(query.changes.items()))
        (value, dimension), notes = result._output(path), result.audit.warnings
        if not isinstance(value, numbers.Real):
            raise InputError(
                f'{path} is not one number. Name a part of a list, as in "gas.flows[methane]".'
            )
        value = result.get(path, unit or None)
    else:
        state = _state(query, case)
        with naming(f"Cannot get {path!r}"):
            (value, dimension), notes = _of_state(state, path), tuple(cautions(state))
            value = from_si(value, dimension, unit or dimension.SI, f"It is a {dimension.name}")
    if not math.isfinite(value):
        raise InputError(f"{path} has no finite value here.")
    return {"value": float(value), "unit": unit or (dimension or FRACTION).SI, "warnings": notes}


def _open(case: Case | None) -> Case:
    if case is None:
        raise InputError("No case is open. Open one in the workbench, or run `tieline serve CASE`.")
    return case


@functools.lru_cache(_KEPT)
def _result(case: Case, changes: tuple[tuple[str, str], ...]) -> Result:
    """Many cells ask about one case. It is solved cold, so that their order cannot matter."""
    flowsheet = case.flowsheet()
    definition = flowsheet._definition
    for path, text in changes:
        with naming(f"Cannot set {path!r}"):
            _refuse_doubt(path, text, definition.read(definition.parse(path))[1])
    editing.change(flowsheet, dict(changes))
    return flowsheet.solve()


def _state(query: Query, case: Case | None) -> State:
    fluid, given = _fluid(query, case), query.given
    if "z" not in given and len(fluid.names) > 1:
        raise InputError("Give the mole fractions in the components' order, as in z=0.7;0.3.")
    conditions = {name: given[name] for name in (*CONDITIONS, "branch") if name in given}
    for name, dimension in (("T", fluid._temperature), ("P", CONDITIONS["P"])):
        _refuse_doubt(name, given.get(name, ""), dimension)
    return equilibrium.state_of(fluid, query.route, given.get("z", "1").split(";"), conditions)


def _fluid(query: Query, case: Case | None) -> Fluid:
    model: dict[str, Any] = {name: query.given[name] for name in _MODEL if name in query.given}
    if "components" not in query.given:
        if case is None or model:
            raise InputError("Name the components, as in components=methane;propane.")
        return mixtures.changed(case.flowsheet().fluid, query.changes)
    names = [name.strip() for name in query.given["components"].split(";")]
    if len(names) > forms.MOST_COMPONENTS:
        raise InputError(
            f"{len(names)} components are too many. Give {forms.MOST_COMPONENTS} at most."
        )
    form = forms.Mixture.model_construct(components=names, changes=query.changes, **model)
    return mixtures.fluid_of(form)


def _refuse_doubt(name: str, text: str, dimension: Dimension | None) -> None:
    """Python warns that T=25 is 25 K. A cell has no room for a warning, so here it is an error."""
    try:
        # Any other fault is for the input itself to report.
        with contextlib.suppress(InputError), warnings.catch_warnings():
            warnings.simplefilter("error", TielineWarning)
            to_si(text, dimension or FRACTION, name)
    except TielineWarning as doubt:
        raise InputError(str(doubt)) from None


def _of_state(state: State, path: str) -> tuple[float, Dimension]:
    if path in _OF_STATE:
        return getattr(state, path), _OF_STATE[path]
    if not (match := _PHASE_PATH.fullmatch(path)):
        examples = ["vapor.Z", "liquid.density", f"liquid.x[{state.fluid.names[0]}]"]
        raise InputError(suggest(path, [*_OF_STATE, *examples]))
    which, place, name, component = match.groups()
    liquids = dict(enumerate(state.liquids))
    if which == "liquid" and len(liquids) > 1:
        raise InputError(
            f"There are {len(liquids)} liquids. Ask for liquids[0], the lightest, or liquids[1]."
        )
    phase = state.vapor if which == "vapor" else liquids.get(int(place or 0))
    if phase is None:
        present = " and ".join(one.kind for one in state.phases)
        raise InputError(f"There is no {which} at these conditions, only {present}.")
    if name in _OF_COMPONENT and component:
        return float(getattr(phase, name)[state.fluid.index(component)]), FRACTION
    if name not in _OF_PHASE or component:
        of_component = [f"{one}[{state.fluid.names[0]}]" for one in _OF_COMPONENT]
        raise InputError(f"A phase has no such value. {suggest(name, [*_OF_PHASE, *of_component])}")
    return getattr(phase, name), _OF_PHASE[name]
