"""A result as strict JSON, under the names that paths use, and with a unit for every number."""

from __future__ import annotations

import contextlib
import json
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ...thermo.errors import InputError
from ...thermo.unit_sets import in_units, name_and_unit
from ...units import Stream
from ..paths import STREAM_VALUES, Path, stream_value
from . import contents
from .contents import Entry, Sheet

if TYPE_CHECKING:
    from ..result import Result

_VERSION = 1


def result_json(result: Result, units: str, basis: str) -> bytes:
    """It has flows and compositions on both bases."""
    definition, audit = result._definition, result.audit
    settings, profiles = result._options.settings, contents.profiles(result, units)
    record = {
        "format": "tieline result",
        "version": _VERSION,
        "unit_set": units,
        "components": result.fluid.names,
        "streams": {name: _stream(stream, units) for name, stream in result.streams.items()},
        "units": {
            name: {"type": result.units[name]._kind, "inlets": node.inlets, "outlets": node.outlets}
            | _entries(contents.unit_entries(result, name, units))
            | ({"profile": _profile(profiles[name])} if name in profiles else {})
            for name, node in definition.nodes.items()
        },
        "specs": {
            name: {"type": control.noun} | _entries(contents.control_entries(result, name, units))
            for name, control in definition.controls.items()
        },
        "convergence": {
            "method": settings.method,
            "tolerance": settings.tolerance,
            "tears": result.tears,
            "history": _records(contents.convergence(result)),
        },
        "audit": {
            "overall": audit.overall._asdict(),
            "units": {name: closure._asdict() for name, closure in audit.units.items()},
            "stable": audit.stable,
            "warnings": audit.warnings,
        },
        "parameters": _records(contents.origins(result)),
    }
    return json.dumps(_strict(record), indent=1, allow_nan=False).encode() + b"\n"


def _stream(stream: Stream, units: str) -> dict[str, Any]:
    values = {}
    for name in STREAM_VALUES:
        with contextlib.suppress(InputError):  # What the fluid has no data for is left out.
            value, dimension = stream_value(stream, Path("", name, None))
            value = in_units(value, dimension, units)
            if isinstance(value, np.ndarray):
                value = dict(zip(stream.fluid.names, value.tolist(), strict=True))
            values[name] = {"value": value, "unit": getattr(dimension, units)}
    return values


def _entries(entries: Iterable[Entry]) -> dict[str, Any]:
    parts: dict[str, dict[str, Any]] = {"specified": {}, "results": {}}
    for name, unit, *values in entries:
        for part, value in zip(parts.values(), values, strict=True):
            if value is not None:
                part[name] = value if isinstance(value, str) else {"value": value, "unit": unit}
    return parts


def _profile(sheet: Sheet) -> list[dict[str, Any]]:
    columns = zip(map(name_and_unit, sheet.header), *sheet.rows, strict=True)
    return [{"name": name, "unit": unit, "values": values} for (name, unit), *values in columns]


def _records(sheet: Sheet) -> list[dict[str, Any]]:
    return [dict(zip(sheet.header, row, strict=True)) for row in sheet.rows]


def _strict(value: Any) -> Any:
    """JSON has no infinity and no NaN, which a user's own unit might hold. They become null."""
    if isinstance(value, dict):
        return {key: _strict(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(part) for part in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
