"""A result as HTML: the whole report, and the short form that Jupyter shows."""

from __future__ import annotations

import contextlib
import functools
import importlib.metadata
import math
import numbers
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...thermo.quantities import MOLAR_FLOW
from ...thermo.unit_sets import name_and_unit
from . import contents
from .charts import COLORS, Curve, line_chart
from .contents import Sheet
from .diagram import draw_result
from .text import number, printable

if TYPE_CHECKING:
    import jinja2

    from ..result import Result

_STREAMS_ACROSS, _PROFILE_ACROSS = 9, 11
"""The columns that fit on a sheet of paper."""
_LEGIBLE_WIDTH, _OVERLAP = 1500, 80
"""A wider diagram is printed in strips."""
_LEAST_RESIDUAL = 1e-16


def result_page(result: Result, units: str, basis: str) -> bytes:
    definition, diagram = result._definition, draw_result(result, units)
    profiles = {
        name: (list(profile_charts(sheet, units)), _panels(sheet, _PROFILE_ACROSS))
        for name, sheet in contents.profiles(result, units).items()
    }
    origins = contents.origins(result)
    width, height = diagram._size
    page = _template("report.html").render(
        result=result,
        version=_version(),
        units=units,
        basis=basis,
        diagram=diagram,
        width=width,
        height=height,
        strips=_strips(width),
        streams=_panels(contents.streams(result, units, basis), _STREAMS_ACROSS),
        equipment=contents.equipment(result, units),
        unit_cards=[
            (name, unit._kind, contents.unit_entries(result, name, units))
            for name, unit in result.units.items()
        ],
        control_cards=[
            (name, control.noun, contents.control_entries(result, name, units))
            for name, control in definition.controls.items()
        ],
        profiles=profiles,
        settings=result._options.settings,
        passes=contents.convergence(result),
        residuals=_residual_chart(result) if result.history else "",
        closures=contents.closures(result),
        origins=origins,
        sources=_by_origin(origins, result.fluid.names),
    )
    return page.encode()


def result_summary(result: Result) -> str:
    streams = contents.streams(result, "SI", "mole")
    return _template("summary.html").render(
        result=result, diagram=draw_result(result, "SI"), streams=streams
    )


@functools.cache
def _template(name: str) -> jinja2.Template:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("data")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(name)


def _shown(value: Any) -> Any:
    """Every value on its way into a template, before it is escaped."""
    if hasattr(value, "__html__"):
        return value
    if isinstance(value, numbers.Real):
        return number(float(value))
    return "" if value is None else printable(str(value))


def _version() -> str:
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        return importlib.metadata.version("tieline")
    return ""


def _panels(sheet: Sheet, most: int) -> list[Sheet]:
    """A wide table in parts of about equal width, each with the first column."""
    count = len(sheet.header) - 1
    size = math.ceil(count / math.ceil(count / most))
    parts = (
        [row[:1] + row[start : start + size] for row in [sheet.header, *sheet.rows]]
        for start in range(1, count + 1, size)
    )
    return [Sheet(header, rows) for header, *rows in parts]


def _strips(width: int) -> list[tuple[int, int]]:
    """The left and the width of each part of a diagram that is too wide for paper."""
    count = math.ceil(width / _LEGIBLE_WIDTH)
    step = math.ceil((width - _OVERLAP) / count)
    return [(k * step, step + _OVERLAP) for k in range(count) if count > 1]


def profile_charts(sheet: Sheet, units: str) -> Iterator[str]:
    """Of T, the flows, and the mole fractions in the liquid; the largest, if there are many."""
    position, *columns = zip(*sheet.rows, strict=True)
    flow = getattr(MOLAR_FLOW, units)
    groups: dict[str, dict[str, Curve]] = {}
    for text, values in zip(sheet.header[1:], columns, strict=True):
        name, unit = name_and_unit(text)
        if unit == flow:
            title = contents.heading("flow", unit)
        elif re.match("x (?!light |heavy )", text):
            title, name = "mole fraction in the liquid", text.removeprefix("x ")
        elif name == "T":
            title = text
        else:
            continue
        if any(values):
            groups.setdefault(title, {})[name] = position, values
    for title, curves in groups.items():
        largest = sorted(curves, key=lambda name: -max(curves[name][1]))[: len(COLORS)]
        shown = {name: curve for name, curve in curves.items() if name in largest}
        remark = f", the {len(shown)} largest" * (len(shown) < len(curves))
        yield line_chart(shown, sheet.header[0], title + remark)


def _residual_chart(result: Result) -> str:
    exponents = [
        math.log10(min(max(one.residual, _LEAST_RESIDUAL), 1e16)) for one in result.history
    ]
    limit = math.log10(result._options.settings.tolerance)
    curves: dict[str, Curve] = {
        "largest residual": (range(1, result.passes + 1), exponents),
        "tolerance": ([0, result.passes], [limit, limit]),
    }
    return line_chart(curves, "pass", "relative residual", is_logarithmic=True)


def _by_origin(origins: Sheet, components: Sequence[str]) -> Sheet:
    """A row for each origin, where `origins` has one for each parameter."""
    found: dict[str, dict[str, dict[str, None]]] = {}
    for subject, name, value, _, origin in origins.rows:
        name = f"{name} = {_shown(value)}" if subject.startswith("model") else name
        found.setdefault(origin, {}).setdefault(name, {})[subject] = None
    rows = []
    for origin, subjects_of in found.items():
        alike: dict[str, list[str]] = {}
        for name, subjects in subjects_of.items():
            is_all = len(subjects) > 2 and subjects.keys() == set(components)
            alike.setdefault("all components" if is_all else ", ".join(subjects), []).append(name)
        rows += [[origin, ", ".join(names), subjects] for subjects, names in alike.items()]
    return Sheet(["origin", "parameters", "of"], rows)
