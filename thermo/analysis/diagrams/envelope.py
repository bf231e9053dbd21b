"""The P-T envelope of a feed, with its quality lines."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from ...equilibrium import envelope as traced
from ..subsystem import require_fluid
from .diagram import Diagram, diagram_of
from .picture import Area, Axis, Line, Mark, Picture, padded

if TYPE_CHECKING:
    from ...fluid import Fluid
    from ...inputs import Composition


def envelope_diagram(
    fluid: Fluid, z: Composition, *, vapor_fractions: Iterable[float] = (0.25, 0.5, 0.75)
) -> Diagram:
    """`Fluid.envelope` as a diagram, with a quality line for each of `vapor_fractions`.

    The table has kind, line, T, P, vapor_fraction and stable. The critical points, the
    cricondenbar and the cricondentherm are kinds of their own.
    """
    require_fluid(fluid)
    feed = fluid._feed(z)
    is_pure = np.count_nonzero(feed) == 1  # Then all the lines are one.
    envelope = fluid.envelope(z, vapor_fractions=() if is_pure else vapor_fractions)
    landmarks = {(point.T, point.P): kind for kind, point in reversed(_landmarks(envelope))}
    rows = [
        {"kind": landmarks.get((T, P), _role(fraction)), "line": number, "T": T, "P": P}
        | {"vapor_fraction": fraction, "stable": is_stable}
        for number, line in enumerate(_lines(envelope), 1)
        for T, P, fraction, is_stable in zip(*_columns(line), strict=True)
    ]
    return diagram_of(fluid._solver, rows, envelope_picture(envelope), envelope.notes, feed)


def envelope_picture(envelope: traced.Envelope) -> Picture:
    shapes: list[Line | Area | Mark] = [
        shape for line in _lines(envelope) for shape in line_shapes(line)
    ]
    shapes += [Mark(kind, (point.T, point.P)) for kind, point in _landmarks(envelope)]
    # Other lines may rise without limit, and would dwarf the envelope.
    top = 1.15 * envelope.P.max()
    if envelope.cricondenbar is None and envelope.other_lines:
        top = max(top, *(1.15 * line.P.max() for line in envelope.other_lines))
    T = np.concatenate([line.T[top >= line.P] for line in _lines(envelope)])
    axes = Axis("Temperature", padded(T, 0.04), "T"), Axis("Pressure", (0.0, top), "P")
    return Picture("Phase envelope", {}, *axes, shapes)


def line_shapes(line: traced.Line) -> Iterator[Line]:
    """Its stretches. A step belongs to the side of its second point, and is stable if both are."""
    steps = list(zip(line.vapor_fraction[1:], line.stable[1:] & line.stable[:-1], strict=True))
    for (fraction, is_stable), run in groupby(range(len(steps)), steps.__getitem__):
        places = list(run)
        points = np.column_stack([line.T, line.P])[places[0] : places[-1] + 2]
        text = f"{fraction:g}" if 0 < fraction < 1 and 3 * len(places) > len(steps) else ""
        yield Line(_role(fraction) + ("" if is_stable else ", not stable"), points, text)


def _role(vapor_fraction: float) -> str:
    return {0.0: "bubble line", 1.0: "dew line"}.get(vapor_fraction, "vapor fraction")


def _lines(envelope: traced.Envelope) -> list[traced.Line]:
    return [envelope, *envelope.other_lines, *envelope.quality_lines.values()]


def _columns(line: traced.Line) -> tuple[Any, ...]:
    return line.T, line.P, line.vapor_fraction, line.stable


def _landmarks(envelope: traced.Envelope) -> list[tuple[str, Any]]:
    tops = ("cricondenbar", envelope.cricondenbar), ("cricondentherm", envelope.cricondentherm)
    critical = [("critical point", point) for point in envelope.critical_points]
    return critical + [top for top in tops if top[1] and top[1] not in envelope.critical_points]
