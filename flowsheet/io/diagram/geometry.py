"""Lengths are in pixels, and y runs down the page."""

from typing import Literal, NamedTuple, TypeAlias

GRID = 8
"""Every horizontal line is at a multiple of this, so two either meet or are clearly apart."""
PITCH = 2 * GRID
"""The least distance between neighboring nozzles, and between things stacked in a layer."""

LEFT, RIGHT = -1, 1

Point: TypeAlias = tuple[float, float]
Face: TypeAlias = Literal["side", "top", "bottom"]


class Box(NamedTuple):
    left: float = 0
    top: float = 0
    right: float = 0
    bottom: float = 0

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    def moved(self, dx: float, dy: float) -> "Box":
        return Box(self.left + dx, self.top + dy, self.right + dx, self.bottom + dy)

    def joined(self, other: "Box") -> "Box":
        return Box(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))

    def grown(self, margin: float) -> "Box":
        return Box(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)


class Nozzle(NamedTuple):
    """Where a stream meets a symbol. A symbol has at most one on top, and one at the bottom."""

    x: float
    y: float
    face: Face = "side"
