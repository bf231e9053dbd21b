"""Which phases a feed has, over T and P. A grid of flashes is halved wherever neighbors differ."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...compiled import Matrix, Vector
from ...equilibrium import record as slot
from ...equilibrium.continuation import Node
from ...equilibrium.outline import Outline
from ...errors import InputError, warn
from ...models.contract import BoundModel
from ...quantities import PRESSURE, Dimension, to_si
from ..subsystem import Flashes, flash_all, require_fluid
from .diagram import Diagram, diagram_of
from .picture import Area, Axis, Line, Mark, Picture, padded

if TYPE_CHECKING:
    from ...fluid import Fluid
    from ...inputs import Composition
    from ...quantities import Quantity

_CELLS, _HALVINGS = 40, 4
_HEADROOM, _TAIL = 1.2, 0.03
_HIGHEST_P, _ACTIVITY_MODEL_P = 6e7, 1e6
_UNKNOWN = "not converged"


def phase_map(
    fluid: Fluid,
    z: Composition,
    *,
    T: tuple[Quantity, Quantity] | None = None,
    P: tuple[Quantity, Quantity] | None = None,
) -> Diagram:
    """The phases of feed z, between two temperatures and two pressures or around its envelope.

    The table has a row for each flash: kind, T, P and vapor_fraction.
    """
    require_fluid(fluid)
    feed, solver = fluid._feed(z), fluid._solver
    outline = Outline(solver, feed)
    T_range, P_range = _range(T, fluid._temperature, "T"), _range(P, PRESSURE, "P")
    P_range = P_range or _pressures(outline, solver.model)
    T_range = T_range or _temperatures(outline, P_range[1])
    Ts, Ps = (np.linspace(*ends, _CELLS * 2**_HALVINGS + 1) for ends in (T_range, P_range))
    Ps[0] = Ps[0] or Ps[1] / 2
    names, batches = _survey(partial(flash_all, solver, feed), Ts, Ps)

    rows = [
        {"kind": name or _UNKNOWN, "T": at_T, "P": at_P, "vapor_fraction": fraction}
        for batch in batches
        for name, at_T, at_P, fraction in zip(
            batch.names.tolist(), batch.T, batch.P, _vapor_fractions(batch), strict=True
        )
    ]
    notes = []
    if failures := sum(row["kind"] == _UNKNOWN for row in rows):
        notes = [f"{failures} flashes of the phase map failed. Their kind is {_UNKNOWN!r}."]
        warn(notes[0])
    counts = {
        k: n for batch in batches for k, n in zip(batch.names.tolist(), batch.counts, strict=True)
    }
    shapes: list[Line | Area | Mark] = [*_areas(names, counts, Ts, Ps), *_traced(outline)]
    axes = Axis("Temperature", T_range, "T"), Axis("Pressure", P_range, "P")
    picture = Picture("Phase map", {}, *axes, shapes, partial(_phases_at, fluid, feed))
    return diagram_of(solver, rows, picture, notes, feed)


def _range(given: Any, dimension: Dimension, what: str) -> tuple[float, float] | None:
    if given is None:
        return None
    if not isinstance(given, str) and np.iterable(given) and len(ends := list(given)) == 2:
        low, high = sorted(to_si(end, dimension, what) for end in ends)
        if low < high:
            return low, high
    example = f'("1 {dimension.metric}", "50 {dimension.metric}")'
    raise InputError(f"{what} = {given!r} is not a range. Give its two ends, like {example}.")


def _pressures(outline: Outline, model: BoundModel) -> tuple[float, float]:
    """Up to the top of the envelope, or as far as the model is likely to be used."""
    top = max(node.P for node in _nodes(outline.lines[:1]))
    limit = _HIGHEST_P if model.is_equation_of_state else _ACTIVITY_MODEL_P
    return 0.0, min(_HEADROOM * top, limit)


def _temperatures(outline: Outline, highest_P: float) -> tuple[float, float]:
    """Those of the envelope. If it closes, its cold tail would only lie along the axis."""
    nodes = _nodes(outline.lines)
    is_closed = all(highest_P > node.P for node in outline.lines[0])
    shown = [node.T for node in nodes if is_closed * _TAIL * highest_P < node.P < highest_P]
    low, high = padded(shown if len(shown) > 1 else [node.T for node in nodes])
    return max(low, 0.9 * min(node.T for node in nodes)), high


def _nodes(lines: list[list[Node]]) -> list[Node]:
    if not lines:
        raise InputError("This feed has no envelope to choose a range by. Give both T and P.")
    return [node for line in lines for node in line]


def _survey(flash: Any, T: Vector, P: Vector) -> tuple[Any, list[Flashes]]:
    """The region of every point of the grid, a row for each P; and the flashes that it took."""
    stride, batches, known = 2**_HALVINGS, [], [""]
    codes = np.zeros((_CELLS + 1,) * 2, int)
    is_wanted = np.ones_like(codes, bool)
    while True:
        rows, columns = np.nonzero(is_wanted)
        if len(rows):
            batches.append(flash(T[columns * stride], P[rows * stride]))
            names = batches[-1].names.tolist()
            known += sorted({*names} - {*known})
            codes[rows, columns] = list(map(known.index, names))
        if stride == 1:
            return np.array(known)[codes], batches
        corners = np.array([codes[:-1, :-1], codes[1:, :-1], codes[:-1, 1:], codes[1:, 1:]])
        rows, columns = np.nonzero(np.ptp(corners, axis=0))
        codes, stride = codes.repeat(2, axis=0).repeat(2, axis=1)[:-1, :-1], stride // 2
        is_wanted = np.zeros_like(codes, bool)
        for down, across in ((0, 1), (1, 0), (1, 1), (1, 2), (2, 1)):
            is_wanted[2 * rows + down, 2 * columns + across] = True


def _vapor_fractions(flashes: Flashes) -> Vector:
    lightest = flashes.rows[:, 0]
    return np.where(flashes.counts > 0, lightest[:, slot.FRACTION] * lightest[:, slot.IS_VAPOR], 0)


def _areas(names: Any, counts: dict[str, int], T: Vector, P: Vector) -> Iterator[Area | Line]:
    """Those of several phases. There is no boundary where a phase only changes its name."""
    from contourpy import contour_generator
    from scipy.ndimage import uniform_filter

    def contours(some: list[str]) -> Any:
        share = uniform_filter(np.isin(names, some).astype(float), 3)  # It smooths the steps.
        return contour_generator(T, P, share, fill_type="OuterOffset", line_type="Separate")

    for name in (name for name, count in counts.items() if count != 1):
        for points, offsets in zip(*contours([name]).filled(0.5, 2.0), strict=True):
            yield Area(name or _UNKNOWN, np.split(points, offsets[1:-1]))
    for least in range(2, max(counts.values()) + 1):
        lines = contours([name for name, count in counts.items() if count >= least]).lines(0.5)
        yield from (Line("phase boundary", points) for points in lines)


def _traced(outline: Outline) -> Iterator[Line | Mark]:
    """The stable dew and bubble lines, which show a region even if it has no width."""
    for line in outline.lines:
        points = [(node.T, node.P if node.is_stable else np.nan) for node in line]
        yield Line("phase boundary", np.array(points))
    for node in outline.critical_points:
        if node.is_stable:
            yield Mark("critical point", (node.T, node.P))


def _phases_at(fluid: Fluid, z: Vector, points: Matrix) -> Any:
    return flash_all(fluid._solver, z, *points.T).names
