"""The flowsheet page's calculations: open, edit, solve, sweep and download a case."""

import contextlib
import functools
import hashlib
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from ....thermo.errors import InputError, TielineError, suggest
from ....thermo.quantities import FRACTION, Dimension
from ....thermo.unit_sets import UNIT_SETS, in_units
from ...definition import Definition
from ...flowsheet import Flowsheet
from ...io import contents, pages
from ...io.contents import Sheet
from ...io.export import FORMATS, export
from ...io.files import CASE_SUFFIX
from ...io.text import printable
from ...result import Result
from ...specs import label
from .. import cases
from ..phases import phase_table
from . import editing, fields, forms
from .open_case import Case

_KEPT = 8
_OF_STREAM = ("T", "P", "vapor_fraction", "flow", "mass_flow", "volume_flow")

_latest: list[Result] = []
"""The result that this process last showed, for a slider to start from."""


@functools.lru_cache(_KEPT)
def solved(case: Case) -> Result:
    """From a cold start, which is what defines the answer."""
    return case.flowsheet().solve()


def opened(form: forms.Opening, content: bytes) -> Case:
    if form.example is None:
        return Case.of(PurePath(form.file).stem, Flowsheet.from_bytes(content, name=form.file))
    if form.example not in (installed := cases.examples()):
        advice = suggest(form.example, installed)
        raise InputError(f"There is no example {form.example!r}. {advice}")
    return Case.of(form.example, cases.load(form.example))


def edit(case: Case, form: forms.View) -> dict[str, Any]:
    """The case with the changes, and its inputs. Each owner's are taken or refused together."""
    flowsheet, refused = case.flowsheet(), dict[str, str]()
    by_owner: dict[str, dict[str, str]] = {}
    for path, value in form.changes.items():
        by_owner.setdefault(flowsheet._definition.parse(path).owner, {})[path] = value
    taken: list[str] = []
    for changes in by_owner.values():
        try:
            editing.change(trial := flowsheet.copy(), changes)
        except TielineError as error:
            refused |= dict.fromkeys(changes, str(error))
        else:
            flowsheet, taken = trial, [*taken, *changes]
    if taken:
        earlier = (path for path in case.edited if path not in taken)
        case = Case.of(case.name, flowsheet, (*earlier, *taken))
    items = list(_items(flowsheet._definition, form.units))
    return {
        "case": case,
        "name": case.name,
        "edited": case.edited,
        "taken": taken,
        "refused": refused,
        "revision": hashlib.sha256(case.packed).hexdigest(),
        "units": form.units,
        "items": items,
    }


def _items(definition: Definition, units: str) -> Iterator[dict[str, Any]]:
    """What can be selected. A name is spelled as the diagram has it."""

    def item(kind: str, name: str, about: str, inputs: list[Any]) -> dict[str, Any]:
        key, noun = _key(kind, name), definition.controls[name].noun if kind == "control" else kind
        return {"key": key, "noun": noun, "name": printable(name), "about": about, "fields": inputs}

    for name, unit in definition.units.items():
        node = definition.nodes[name]
        about = f"{unit._kind}: {', '.join(node.inlets)} → {', '.join(node.outlets)}"
        yield item("unit", name, about, fields.of_unit(definition, name, units))
    for name, source in definition.sources.items():
        destination = definition.destinations.get(name)
        about = "Feed" if name in definition.feeds else f"From {source}"
        about += f" to {destination}" if destination else ", out of the plant"
        is_given = name in definition.feeds or name in definition.circulating
        yield item("stream", name, about, fields.of_feed(definition, name, units) * is_given)
    for name, control in definition.controls.items():
        about = f"{control.noun.capitalize()}: sets {control.input} by {label(control.output)}"
        yield item("control", name, about, fields.of_control(definition, name, units))


def _key(kind: str, name: str) -> str:
    return f"{kind}:{printable(name)}"


def solution(case: Case, form: forms.View) -> dict[str, Any]:
    result = _solved_quickly(case) if form.is_dragging else solved(case)
    _latest[:] = [result]
    closure = str(result.audit).partition("\nWarning: ")[0].replace("\n", " ")
    definition = result._definition  # It has the inputs that design specs and links arrived at.
    held = {"items": list(_items(definition, form.units))} if definition.controls else {}
    return held | {
        "diagram": str(result.diagram(units=form.units)),
        "streams": contents.streams(result, form.units, "mole"),
        "equipment": contents.equipment(result, form.units),
        "details": _details(result, form.selected, form.units),
        "outputs": list(_outputs(result)),
        "summary": f"{contents.passes_and_tears(result)} {closure}".lstrip(),
        "warnings": result.audit.warnings,
    }


def _solved_quickly(case: Case) -> Result:
    """From the latest result, unless that fails."""
    try:
        return case.flowsheet().solve(start=_latest[0]) if _latest else solved(case)
    except TielineError:
        return solved(case)


def failure(case: Case, message: str) -> dict[str, Any]:
    """The message, with the items that it names; and a diagram that has no numbers.

    One fault in a loop can upset several units, so the one that was last edited comes first.
    """
    flowsheet = case.flowsheet()
    definition = flowsheet._definition
    mentions = [(f"Unit {name}:", "unit", name) for name in definition.units]
    if not any(text in message for text, _, _ in mentions):
        mentions = [(repr(name), "control", name) for name in definition.controls]
        mentions += [(repr(name), "stream", name) for name in definition.sources]
    edited = definition.parse(case.edited[-1]).owner if case.edited else None
    named = sorted(
        (name != edited, message.find(text), _key(kind, name))
        for text, kind, name in mentions
        if text in message
    )
    at = [key for _, _, key in named]
    return {"failure": {"message": message, "at": at}, "diagram": str(flowsheet.diagram())}


def _details(result: Result, selected: str | None, units: str) -> dict[str, Any]:
    """The tables of the selected item, and its profile if it has one."""
    tables, profile = {}, None
    for name, stream in result.streams.items():
        if _key("stream", name) == selected:
            tables["Conditions"] = _conditions(result, name, units)
            if stream.flow:
                tables["Phases"] = contents.sheet_of(
                    phase_table(stream.state, units, is_brief=True)
                )
    for name in (name for name in result.units if _key("unit", name) == selected):
        tables["Results"] = _found(contents.unit_entries(result, name, units))
        if sheet := contents.profiles(result, units).get(name):
            profile = {"sheet": sheet, "charts": list(pages.profile_charts(sheet, units))}
    for name in result._definition.controls:
        if _key("control", name) == selected:
            tables["Results"] = _found(contents.control_entries(result, name, units))
    return {"key": selected, "tables": tables, "profile": profile}


def _conditions(result: Result, stream: str, units: str) -> Sheet:
    rows = []
    for name in _OF_STREAM:
        with contextlib.suppress(InputError):  # A component may have no molar mass.
            rows.append(list(_cell(name, *result._output(f"{stream}.{name}"), units)))
    return Sheet([], rows)


def _found(entries: list[contents.Entry]) -> Sheet:
    return Sheet([], [[one.heading, one.found] for one in entries if one.found is not None])


def _outputs(result: Result) -> Iterator[str]:
    """The paths that a sweep is most likely to plot."""
    for name, report in result.reports.items():
        yield from (f"{name}.{key}" for key in report)
    for name in result.streams:
        yield from (f"{name}.{key}" for key in _OF_STREAM)


def sweep(case: Case, form: forms.Sweep) -> Iterator[dict[str, Any]]:
    """Each point as it is solved, in every set of units, so that the page can change its mind."""
    from ...studies.cases import read_cases
    from ...studies.conversion import dimension_called
    from ...studies.runner import Study

    flowsheet = case.flowsheet()
    dimension = flowsheet._input(form.input)[1] or FRACTION
    values = f"{form.first!r}:{form.last!r}:{form.points} {getattr(dimension, form.units)}"
    study = Study(flowsheet, read_cases(flowsheet, {form.input: values}), form.outputs)
    for row in study.rows():
        cells = [(form.input, float(study.cases.values[row.case, 0]), dimension)]
        cells += [
            (name, value, dimension_called(called) if called else FRACTION)
            for (name, value), called in zip(row.outputs.items(), row.dimensions, strict=True)
        ]
        yield {
            "place": int(row.case),
            "cells": {units: [_cell(*cell, units) for cell in cells] for units in UNIT_SETS},
            "failure": row.error,
            "warnings": row.warnings.splitlines(),
        }


def _cell(name: str, value: float, dimension: Dimension | None, units: str) -> tuple[str, float]:
    measure = dimension or FRACTION
    return contents.heading(name, getattr(measure, units)), in_units(value, measure, units)


def download(case: Case, form: forms.Download) -> bytes:
    if form.suffix == CASE_SUFFIX:
        return case.flowsheet().to_bytes()
    if form.suffix not in FORMATS:
        advice = suggest(form.suffix, [CASE_SUFFIX, *FORMATS])
        raise InputError(f"There is no kind of file {form.suffix!r}. {advice}")
    return export(solved(case), f"report{form.suffix}", units=form.units)
