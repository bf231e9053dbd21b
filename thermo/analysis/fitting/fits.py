"""Fit one model to measurements, or several side by side."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...components import Component, find_component
from ...errors import InputError, TielineError, TielineWarning, warn
from ...fluid import Fluid, distinct_components
from ...models.activity import NRTL, UNIFAC
from ...models.adjustment import keys, with_parameters
from ...models.contract import Model
from ...models.traced import Traced
from ...quantities import Quantity
from ..data_files import Source
from ..data_points import Points, errors_with, read_points
from . import cautions, search, variables
from .observations import observations
from .regression import Regression, Solution, with_own_alpha
from .result import Fit, make_fit

if TYPE_CHECKING:
    import pandas as pd

_MOST_POINTS = 5000


class _Outcome(NamedTuple):
    fit: Fit
    cost: float
    warnings: list[str]


def fit(
    fluid: Fluid,
    data: Source | Sequence[Source],
    *,
    vary: str | Iterable[str] | None = None,
    components: Sequence[str] | None = None,
    T: Quantity | None = None,
    P: Quantity | None = None,
    sheet: str | None = None,
    equilibrium: bool = True,
) -> Fit:
    """Fit parameters of the fluid's model to measurements. It needs no starting values.

    data: a CSV, TSV or xlsx file, its text, a DataFrame or a dict of columns; or a list of such.
    vary: names such as "kij", "alpha" or "b[ethanol/water]". Left out, they follow from the model
        and the data. An empty list fits nothing, and shows how good the fluid is as it stands.
    components: those that were measured, in the order of x1, x2, if not all of the fluid's.
    T, P: for data that have no such column.
    sheet: of a workbook that has several.
    equilibrium: False compares a pure component's volumes at the measured P, not at saturation.
    """
    if not isinstance(fluid, Fluid):
        raise InputError(f'fit needs a Fluid, such as Fluid([...], "NRTL"), not {fluid!r}.')
    measured = _measured([c for c in fluid.components if c.phase == "fluid"], components)
    tables = _tables(data, measured, T, P, sheet)
    outcome = _fit(fluid, measured, tables, vary, equilibrium)
    if vary is None and not len(outcome.fit.parameters):
        raise InputError(_no_default(fluid, [component.name for component in measured]))
    for message in outcome.warnings:
        warn(message)
    return outcome.fit


def compare_fits(
    components: Iterable[str | Component],
    data: Source | Sequence[Source],
    models: Iterable[str | Model] | Mapping[str, str | Model],
    *,
    vary: str | Iterable[str] | None = None,
    T: Quantity | None = None,
    P: Quantity | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """`fit` for each of several models: a row each, the best first, with its `Fit` under "fit".

    models: names of presets or composed models; or a dict of them by your own labels.
    A model with nothing obvious to vary, such as "ideal", is judged as it stands. One that cannot
    be fitted comes last, with the reason in its notes.
    """
    import pandas as pd

    measured = distinct_components(components)
    tables = _tables(data, measured, T, P, sheet)
    vary = list(vary) if isinstance(vary, Iterator) else vary
    outcomes, failures = {}, {}
    for label, model in _labeled(models).items():
        try:
            outcomes[label] = _fit(Fluid(measured, model), measured, tables, vary, True)
        except TielineError as error:
            failures[label] = str(error)
    if not outcomes:
        raise InputError(f"None of the models can be fitted. {next(iter(failures.values()))}")
    rows = {}
    for label, outcome in sorted(outcomes.items(), key=lambda item: item[1].cost):
        rows[label] = _summary(outcome.fit)
        for message in outcome.warnings:
            warn(f"{label}: {message}")
    for label, message in failures.items():
        rows[label] = {"notes": message, "fit": None}
        warn(f"{label}: {message}")
    return pd.DataFrame([*rows.values()], index=pd.Index([*rows], name="model"))


def _summary(result: Fit) -> dict[str, Any]:
    statistics = result.statistics
    numbers = {
        f"{name} {quantity}": statistics.loc[quantity, name]
        for quantity in statistics.index
        for name in ("RMSD", "AAD %", "bias")
    }
    counts = {
        "parameters": len(result.parameters),
        "not computed": statistics["not computed"].sum(),
    }
    return counts | numbers | {"notes": " ".join(result.notes), "fit": result}


def _fit(
    fluid: Fluid, measured: Sequence[Component], tables: list[Points], vary: Any, equilibrium: bool
) -> _Outcome:
    names = [component.name for component in measured]
    places = [fluid.names.index(name) for name in names]
    of_tables = [note for table in tables for note in table.notes]
    with errors_with(of_tables):
        data = [
            one for table in tables for one in observations(table, fluid.names, places, equilibrium)
        ]
    # Whatever there is to say about the fluid was said when it was made.
    with warnings.catch_warnings(action="ignore", category=TielineWarning):
        start = with_own_alpha(fluid, names[0], data) if len(names) == 1 and vary is None else fluid
        if vary is None:
            plan = variables.default(start, names, data)
        else:
            plan = variables.chosen(start, vary, names, data)
        solution = Regression(start, data).solve(plan)
        origin = f"fitted to {len(data)} points of {' and '.join(t.source for t in tables)}"
        values = zip(solution.variables, solution.values.tolist(), strict=True)
        fitted = with_parameters(start, {(v.name, v.key): Traced(x, origin) for v, x in values})

    deviations = [one.deviations(fitted._solver, is_exact=True) for one in data]
    if np.isnan(np.concatenate(deviations)).all():
        raise InputError(
            f"The model has no state like any of the points in {tables[0].source}. Check their "
            "units and components; and note that Wilson's model cannot split a liquid."
        )
    serious = [
        *cautions.of_points(data, deviations),
        *cautions.of_splits(fitted._solver, places, data),
    ]
    if not solution.is_converged:
        serious.append("The fit was still improving when it was stopped. Vary fewer parameters.")
    notes = [*serious, *of_tables, *_remarks(fitted, solution)]
    result = make_fit(fitted, solution, data, places[0], notes)
    return _Outcome(result, search.cost(np.concatenate(deviations)), serious)


def _remarks(fluid: Fluid, solution: Solution) -> Iterator[str]:
    activity = variables.activity_of(fluid)
    rows = list(zip(solution.variables, solution.values, solution.errors, strict=True))
    if loose := [str(v) for v, _, error in rows if error > v.usual[1] - v.usual[0]]:
        yield (
            f"The data leave {', '.join(loose)} uncertain, so do not rely on the fit far from them."
        )
    if held := variables.held(fluid, solution.variables):
        yield f"Not varied, but part of the result: {', '.join(held)}."
    low, high = variables.USUAL_ALPHA
    for variable, value, _ in rows:
        if np.isclose(value, variable.limits).any():
            yield f"{variable} has stopped at {value:g}, the end of the range that is searched."
        elif variable.name == "alpha" and isinstance(activity, NRTL) and not low <= value <= high:
            yield f"{variable} is outside the usual {low} to {high}, and may extrapolate badly."
    if isinstance(activity, UNIFAC) and any(v.name in ("a", "b", "c") for v, *_ in rows):
        yield "The fitted UNIFAC pair holds for all components of this fluid with those groups."


def _no_default(fluid: Fluid, names: Sequence[str]) -> str:
    if isinstance(variables.activity_of(fluid), UNIFAC) and (pairs := keys(fluid, "a", names)):
        both = f'vary=["a[{pairs[0]}]", "a[{variables.reversed_key(pairs[0])}]"]'
        return f"Say which pair of UNIFAC groups to fit, as in {both}. It has {', '.join(pairs)}."
    return (
        f"This model has no parameter of {'/'.join(names)} that such data would fix. Choose one "
        'that has: "PR" for a pure component or a dissolved gas, or "NRTL" for a mixture of '
        "liquids. Or give vary=[] to see how good it is."
    )


def _measured(everyone: Sequence[Component], names: Any) -> list[Component]:
    if names is None:
        return list(everyone)
    listed = [names] if isinstance(names, str) or not np.iterable(names) else list(names)
    places = [find_component(getattr(name, "name", name), everyone) for name in listed]
    if not places or len(set(places)) < len(places):
        raise InputError(f"components = {names!r}. Name each one that was measured, once.")
    return [everyone[place] for place in places]


def _tables(data: Any, measured: Sequence[Component], T: Any, P: Any, sheet: Any) -> list[Points]:
    sources = list(data) if isinstance(data, list | tuple) and data else [data]
    tables = [read_points(source, measured, T=T, P=P, sheet=sheet) for source in sources]
    if sum(len(table.rows) for table in tables) > _MOST_POINTS:
        raise InputError(f"A fit takes at most {_MOST_POINTS} points. Thin the data.")
    if len({table.source for table in tables}) == len(tables):
        return tables
    return [replace(t, source=f"{t.source} (number {k})") for k, t in enumerate(tables, 1)]


def _labeled(models: Any) -> dict[str, Any]:
    if isinstance(models, Mapping) and models:
        return dict(models)
    listed = [models] if isinstance(models, str) or not np.iterable(models) else list(models)
    if not listed:
        raise InputError('There are no models to compare. Give some, as in ["NRTL", "Wilson"].')
    labels = list(map(_label, listed))
    return {
        label + f" ({k + 1})" * (labels.count(label) > 1): model
        for k, (label, model) in enumerate(zip(labels, listed, strict=True))
    }


def _label(model: Any) -> str:
    """Such as "PR/HV/NRTL"."""
    if not isinstance(model, Model):
        return str(model)
    parts = [getattr(model, "equation", type(model).__name__), getattr(model, "mixing", None)]
    activity = getattr(model, "activity", None)
    return "/".join(filter(None, [*parts, activity and type(activity).__name__]))
