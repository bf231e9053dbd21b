"""What a diagram shows, in SI and apart from any plotting library.

A shape's `role` picks its style, and is its entry in the legend. Points are rows of x and y.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ... import quantities
from ...compiled import Matrix

DIMENSIONS = {"T": quantities.TEMPERATURE, "P": quantities.PRESSURE, "G": quantities.MOLAR_ENERGY}

CORNERS = np.array([[0.5, math.sqrt(0.75)], [0.0, 0.0], [1.0, 0.0]])
"""Of a ternary diagram. Three mole fractions times this are a point."""


class Axis(NamedTuple):
    title: str
    limits: tuple[float, float] = (0.0, 1.0)
    quantity: str = ""
    """A key of `DIMENSIONS`; empty for a mole fraction."""


class Line(NamedTuple):
    role: str
    points: Matrix
    text: str = ""


class Area(NamedTuple):
    role: str
    rings: Sequence[Matrix]
    """Its outlines, and those of its holes, which run the other way."""


class Mark(NamedTuple):
    role: str
    point: Any
    shows: tuple[str, float] | None = None
    """A quantity and its value, to write beside it."""


class Picture(NamedTuple):
    title: str
    conditions: Mapping[str, float]
    """The T or P that hold for all of it."""
    x: Axis
    y: Axis
    shapes: Sequence[Line | Area | Mark]
    phases_at: Callable[[Matrix], Any] | None = None
    """The name of the region that each point is in, for labels."""
    corners: Sequence[str] = ()
    """The components of a ternary diagram."""


def triangle(
    title: str,
    conditions: Mapping[str, float],
    names: Sequence[str],
    shapes: Sequence[Line | Area | Mark],
    phases_at: Callable[[Matrix], Any] | None = None,
) -> Picture:
    across, up = Axis("", (-0.2, 1.2)), Axis("", (-0.15, 0.97))
    return Picture(title, conditions, across, up, shapes, phases_at, names)


def padded(values: Any, share: float = 0.08) -> tuple[float, float]:
    low, high = float(np.min(values)), float(np.max(values))
    margin = share * (high - low) or 0.01 * abs(high) or 1.0
    return low - margin, high + margin
