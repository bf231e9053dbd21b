"""Lay measured points over a picture."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...compiled import Matrix
from ...components import Component
from ...errors import InputError
from ..data_files import Source
from ..data_points import Points, errors_with, read_points
from .picture import CORNERS, DIMENSIONS, Axis, Line, Mark, Picture, padded

_SAME = {"T": 0.002, "P": 0.02}
"""Points within this share of the diagram's own T or P belong on it."""
_ROLES = {"x": "measured liquid", "second_x": "measured liquid", "y": "measured vapor"}


def with_measured(picture: Picture, source: Source, components: Sequence[Component]) -> Picture:
    points = read_points(source, components)
    with errors_with(points.notes):
        return _with_points(picture, points)


def _with_points(picture: Picture, points: Points) -> Picture:
    is_shown = _at_conditions(points, picture)
    shapes: list[Line | Mark] = []
    if picture.corners and points.x is not None:
        for other in (x for x in (points.second_x, points.y) if x is not None):
            ties = np.stack([points.x, other], axis=1)[is_shown] @ CORNERS
            shapes += [Line("measured tie line", tie) for tie in ties if np.isfinite(tie).all()]
    marks = [
        Mark(role, point)
        for role, places in _places(points, picture)
        for point in places[is_shown]
        if np.isfinite(point).all()
    ]
    if not marks:
        raise InputError(f"{points.source} has no point for this diagram. Give a column x or y.")
    across, up = np.transpose([mark.point for mark in marks])
    return picture._replace(
        shapes=[*picture.shapes, *shapes, *marks],
        x=_widened(picture.x, across),
        y=_widened(picture.y, up),
    )


def _at_conditions(points: Points, picture: Picture) -> Any:
    is_shown = np.ones(len(points.rows), bool)
    for name, value in picture.conditions.items():
        if (column := getattr(points, name)) is not None:
            is_shown &= np.abs(column / value - 1) < _SAME[name]
            if not is_shown.any():
                unit = DIMENSIONS[name].SI
                raise InputError(
                    f"{points.source} has no point at the diagram's {name} of {value:.6g} {unit}. "
                    f"Its own run from {column.min():.6g} to {column.max():.6g} {unit}: draw the "
                    "diagram there."
                )
    return is_shown


def _places(points: Points, picture: Picture) -> Iterator[tuple[str, Matrix]]:
    """Where each kind of point goes, with a row for each row of the table."""

    def column(name: str) -> Any:
        if getattr(points, name) is None:
            raise InputError(f"{points.source} has no column {name}, which this diagram needs.")
        return getattr(points, name)

    phases = [
        (role, x) for name, role in _ROLES.items() if (x := getattr(points, name)) is not None
    ]
    if picture.corners:
        yield from ((role, x @ CORNERS) for role, x in phases)
    elif picture.x.quantity:
        yield "measured", np.column_stack([column("T"), column("P")])
    elif not picture.y.quantity:
        for x in (x for x in (column("x"), points.second_x) if x is not None):
            yield "measured", np.column_stack([x[:, 0], column("y")[:, 0]])
    else:
        for role, x in phases:
            is_G = picture.y.quantity == "G"  # It is not measured, so they go on the stable curve.
            level = _stable_G(picture, x[:, 0]) if is_G else column(picture.y.quantity)
            yield role, np.column_stack([x[:, 0], level])


def _stable_G(picture: Picture, x: Any) -> Any:
    stable = ("liquid", "vapor", "common tangent")
    curve = np.vstack(
        [s.points for s in picture.shapes if isinstance(s, Line) and s.role in stable]
    )
    return np.interp(x, *np.unique(curve, axis=0).T)


def _widened(axis: Axis, values: Any) -> Axis:
    if not axis.quantity:
        return axis
    low, high = padded([*axis.limits, *values], 0.03)
    low = axis.limits[0] if values.min() > axis.limits[0] else low
    return axis._replace(limits=(low, axis.limits[1] if values.max() < axis.limits[1] else high))
