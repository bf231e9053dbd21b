"""Put text on a picture where it covers no line, no mark and no other text."""

from typing import Any

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path
from scipy import ndimage
from scipy.spatial import KDTree

from ...compiled import Matrix, Vector
from . import styles

_FONT = "small"
_MARGIN, _MARK_RADIUS, _FAR = 1.5, 3.0, 2000.0
"""In points."""
_TURNS = np.linspace(0.5 * np.pi, 2.5 * np.pi, 16, endpoint=False)
_AROUND = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])


class Lettering:
    """Collects what to avoid and what to say, in data coordinates; then `write` lays it out."""

    def __init__(self, ax: Any) -> None:
        self._ax = ax
        self._lines: list[Matrix] = []
        self._marks: list[Vector] = []
        self._texts: list[Any] = []
        self._on_lines: list[tuple[str, Matrix]] = []
        self._beside: list[tuple[str, Vector]] = []
        self._optional: list[tuple[str, Vector]] = []
        self._grid, self._names = np.empty((0, 0, 2)), np.empty((0, 0), str)
        self._taken = np.empty((0, 2))
        """Points of all that is drawn, in typographic points."""

    def avoid(self, line: Matrix) -> None:
        self._lines.append(line)

    def avoid_mark(self, point: Vector) -> None:
        self._marks.append(point)

    def avoid_text(self, text: Any) -> None:
        self._texts.append(text)

    def on_line(self, text: str, line: Matrix) -> None:
        self._on_lines.append((text, line))

    def beside(self, text: str, point: Vector) -> None:
        self._beside.append((text, point))

    def if_room(self, text: str, point: Vector) -> None:
        self._optional.append((text, point))

    def name_regions(self, grid: Any, names: Any) -> None:
        """`names` has the region of each point of the grid, or is empty there."""
        self._grid, self._names = grid, names

    def write(self) -> None:
        self._survey()
        for words, point in self._beside:
            reach = _half_size(words) + _MARK_RADIUS
            ring = _AROUND / np.abs(_AROUND).max(axis=1, keepdims=True)
            spots = [self._on_paper(point) + (reach + further) * ring for further in (1, 5, 10)]
            if not any(self._place(words, some) for some in spots):
                self._place(words, spots[0], must=True)
        for words, point in self._optional:
            self._place(words, self._on_paper([point]), color=styles.GRAY)
        for words, line in self._on_lines:
            if len(own := self._traced(self._on_paper(line))):
                self._taken = self._taken[KDTree(own).query(self._taken)[0] > 1e-6]
                gap = {"facecolor": "white", "linewidth": 0, "pad": 1}
                self._place(words, own, must=True, color=styles.GRAY, bbox=gap)
                self._taken = np.vstack([self._taken, own])
        narrow = [name for name in sorted({*self._names.ravel()} - {""}) if not self._name(name)]
        for name in narrow:
            self._point_to(name)

    def _survey(self) -> None:
        """Fix the layout, and find what is already on the paper."""
        figure = self._ax.figure.figure  # The second leads from a subfigure to its figure.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        self._ax.apply_aspect()
        corners = self._ax.transAxes.transform([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
        frame = corners * 72 / figure.dpi
        self._bounds = frame[0], frame[2]
        lines = [self._traced(self._on_paper(line)) for line in self._lines]
        marks = [self._on_paper(mark) + _MARK_RADIUS * _AROUND for mark in self._marks]
        self._taken = np.vstack([self._traced(frame), *lines, *marks])
        for text in self._texts:
            self._take(self._on_paper(text.get_position()), _half_size(text.get_text(), "medium"))

    def _name(self, name: str) -> bool:
        """Write it in each piece of its region that has room. True if any has."""
        pieces, count = ndimage.label(self._names == name)
        is_written = False
        for piece in range(1, count + 1):
            inside, outside = (
                self._on_paper(self._grid[k]) for k in (pieces == piece, pieces != piece)
            )
            is_written |= any(
                self._place(words, inside, apart_from=outside, style="italic")
                for words in (name, name.replace(" + ", "\n+ "))
            )
        return is_written

    def _point_to(self, name: str) -> None:
        """Write it near its region, with a line that leads there."""
        depth = ndimage.distance_transform_edt(np.pad(self._names == name, 1))[1:-1, 1:-1]
        deepest = self._grid[depth == depth.max()]
        target = deepest[len(deepest) // 2]
        spots = self._on_paper(self._grid.reshape(-1, 2))
        spots = spots[self._room(name, spots, self._taken) > 1.3]
        if len(spots):
            spot = spots[np.linalg.norm(spots - self._on_paper(target), axis=1).argmin()]
            leader = {"arrowstyle": "->", "color": styles.INK, "linewidth": 0.7, "shrinkB": 0}
            self._place(name, spot[None], style="italic", xy=target, arrowprops=leader)
            arrow = self._traced(np.array([spot, self._on_paper(target)]))
            self._taken = np.vstack([self._taken, arrow])

    def _on_paper(self, points: Any) -> Any:
        return self._ax.transData.transform(points) * 72 / self._ax.figure.dpi

    def _traced(self, line: Matrix) -> Matrix:
        """Points all along the part of a line that is within the axes."""
        low, high = self._bounds
        line = np.clip(line[np.isfinite(line).all(axis=1)], low - _FAR, high + _FAR)
        if not len(line):
            return line
        length = np.linalg.norm(np.diff(line, axis=0, prepend=line[:1]), axis=1).cumsum()
        steps = np.arange(0, length[-1] + 1, 2.0)
        points = np.column_stack([np.interp(steps, length, column) for column in line.T])
        return points[((points > low - 1) & (points < high + 1)).all(axis=1)]

    def _room(self, words: str, spots: Matrix, obstacles: Matrix) -> Vector:
        """How many times larger the words could be at each spot."""
        half, (low, high) = _half_size(words), self._bounds
        room = KDTree(obstacles / half).query(spots / half, p=np.inf)[0]
        return room * ((spots > low) & (spots < high)).all(axis=1)

    def _place(
        self, words: str, spots: Matrix, *, must: bool = False, apart_from: Any = (), **style: Any
    ) -> bool:
        """Write at the spot with the most room, if there is enough."""
        room = self._room(words, spots, np.vstack([self._taken, np.reshape(apart_from, (-1, 2))]))
        if room.max() < 1 and not must:
            return False
        spot = spots[room.argmax()]
        self._take(spot, _half_size(words))
        position = self._ax.transData.inverted().transform(spot * self._ax.figure.dpi / 72)
        halo = [withStroke(linewidth=3, foreground=self._background(position))]
        usual = {"xy": position, "color": styles.INK, "ha": "center", "va": "center", "size": _FONT}
        self._ax.annotate(words, xytext=position, path_effects=halo, zorder=5, **usual | style)
        return True

    def _background(self, position: Vector) -> Any:
        under = [patch for patch in self._ax.patches if patch.get_path().contains_point(position)]
        return under[-1].get_facecolor() if under else "white"

    def _take(self, spot: Vector, half: Vector) -> None:
        across, up = np.meshgrid(np.linspace(-1, 1, 13), [-1, 0, 1])
        box = spot + half * np.column_stack([across.ravel(), up.ravel()])
        self._taken = np.vstack([self._taken, box])


def _half_size(words: str, size: str = _FONT) -> Vector:
    font, lines = FontProperties(size=size), words.split("\n")
    width = max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines)
    return np.array([width, font.get_size_in_points() * len(lines)]) / 2 + _MARGIN
