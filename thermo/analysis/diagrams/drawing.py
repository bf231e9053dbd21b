"""Draw a `Picture` with matplotlib, in the user's units."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ...compiled import Matrix
from ...errors import InputError, suggest
from ...quantities import from_si
from ...unit_sets import checked_units
from . import styles
from .lettering import Lettering
from .picture import CORNERS, DIMENSIONS, Area, Axis, Line, Mark, Picture

FIGURE: dict[str, Any] = {"figsize": (5.6, 4.6), "layout": "constrained"}

_GRID = 61
"""Places across and up at which a region's name may go."""


class Units:
    """The unit of each quantity in `DIMENSIONS`."""

    def __init__(self, given: str | Mapping[str, str]) -> None:
        if isinstance(given, Mapping):
            for key in given.keys() - DIMENSIONS.keys():
                raise InputError(f"units names {key!r}. {suggest(key, DIMENSIONS)}")
            self.of = {key: given.get(key, kind.metric) for key, kind in DIMENSIONS.items()}
            return
        try:
            name = checked_units(given)
        except InputError as error:
            advice = 'Or give them by quantity, like {"T": "K", "P": "kPa"}.'
            raise InputError(f"{error} {advice}") from None
        self.of = {key: getattr(kind, name) for key, kind in DIMENSIONS.items()}

    def convert(self, quantity: str, value: Any) -> Any:
        if not quantity:
            return value
        return from_si(value, DIMENSIONS[quantity], self.of[quantity], f"units of {quantity}")

    def symbol(self, quantity: str) -> str:
        return str(self.of[quantity]).replace("deg", "°")

    def written(self, quantity: str, value: float, digits: int) -> str:
        number = float(f"{self.convert(quantity, value):.{digits}g}")
        return f"{round(number, 12):.10g} {self.symbol(quantity)}".replace("-", "−", number < 0)


def draw(picture: Picture, ax: Any, units: str | Mapping[str, str], xlim: Any, ylim: Any) -> Any:
    chosen, axes = Units(units), (picture.x, picture.y)
    zero, one = (np.array([chosen.convert(a.quantity, at) for a in axes]) for at in (0.0, 1.0))
    limits = [
        _limits(given, name) or chosen.convert(axis.quantity, np.array(axis.limits))
        for given, name, axis in zip((xlim, ylim), ("xlim", "ylim"), axes, strict=True)
    ]
    where = " and ".join(chosen.written(*condition, 6) for condition in picture.conditions.items())
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(**FIGURE)[1]
    ax.set(xlim=limits[0], ylim=limits[1])
    ax.set_title(picture.title + f" at {where}" * bool(where), size="medium", parse_math=False)
    lettering = Lettering(ax)
    if picture.corners:
        _draw_triangle(ax, picture.corners, lettering)
    else:
        ax.set_xlabel(_axis_title(picture.x, chosen), parse_math=False)
        ax.set_ylabel(_axis_title(picture.y, chosen), parse_math=False)
        ax.tick_params(direction="in", top=True, right=True, labelsize="small", pad=5)

    def placed(points: Any) -> Any:
        return zero + (one - zero) * np.asarray(points)

    legend = {}
    for shape in picture.shapes:
        if isinstance(shape, Area):
            _draw_area(ax, shape.role, [placed(ring) for ring in shape.rings])
        elif isinstance(shape, Line):
            legend[shape.role] = _draw_line(ax, shape.role, placed(shape.points))
            if not shape.role.endswith("tie line"):
                lettering.avoid(placed(shape.points))
            if shape.text:
                lettering.on_line(shape.text, placed(shape.points))
        elif _is_within(point := placed(shape.point), limits):
            legend[shape.role] = _draw_mark(ax, shape, point)
            lettering.avoid_mark(point)
            if shape.shows:
                lettering.beside(chosen.written(*shape.shows, 4), point)
    if picture.phases_at:
        across, up = (np.linspace(low, high, 2 * _GRID + 1)[1::2] for low, high in limits)
        grid = np.stack(np.meshgrid(across, up), axis=-1)
        lettering.name_regions(grid, _region_names(picture, (grid - zero) / (one - zero)))
    _draw_legend(ax, legend, is_triangle=bool(picture.corners))
    lettering.write()
    return ax


def _limits(given: Any, name: str) -> tuple[float, float] | None:
    if given is None:
        return None
    try:
        low, high = map(float, given)
    except (TypeError, ValueError):
        low = high = 0.0
    if not -np.inf < low < high < np.inf:
        raise InputError(f"{name} = {given!r}. Give two rising numbers, in the units of the axis.")
    return low, high


def _is_within(point: Any, limits: Any) -> bool:
    return all(low <= value <= high for value, (low, high) in zip(point, limits, strict=True))


def _axis_title(axis: Axis, units: Units) -> str:
    return f"{axis.title}, {units.symbol(axis.quantity)}" if axis.quantity else axis.title


def _region_names(picture: Picture, grid: Any) -> Any:
    assert picture.phases_at
    points = grid.reshape(-1, 2)
    is_fraction = [not (axis.quantity or picture.corners) for axis in (picture.x, picture.y)]
    is_real = ((points > 0) & (points < np.where(is_fraction, 1, np.inf))).all(axis=1)
    names = np.full(len(points), "", object)
    if is_real.any():
        names[is_real] = picture.phases_at(points[is_real])
    for area in picture.shapes:
        if isinstance(area, Area):
            rings = [Path(ring).contains_points(points) for ring in area.rings]
            names[np.logical_xor.reduce(rings)] = area.role
    return names.reshape(grid.shape[:2])


def _draw_area(ax: Any, role: str, rings: list[Matrix]) -> None:
    path = Path.make_compound_path(*(Path([*ring, ring[0]], closed=True) for ring in rings))
    fill = styles.FILLS.get(role, styles.FAINT)
    ax.add_artist(PathPatch(path, facecolor=fill, linewidth=0, zorder=0.5))


def _draw_line(ax: Any, role: str, points: Matrix) -> Any:
    style = {"linewidth": 1.5} | styles.LINES[role]
    if role in styles.WITH_ARROWS:
        middle = len(points) // 2
        head = {"arrowstyle": "-|>", "color": style["color"], "linewidth": 0, "shrinkA": 0}
        ax.annotate("", points[middle], points[middle - 1], arrowprops=head | {"shrinkB": 0})
    return ax.plot(*points.T, label=role, **style)[0]


def _draw_mark(ax: Any, mark: Mark, point: Any) -> Any:
    style = {"color": styles.INK, "marker": "o", "markersize": 5} | styles.MARKS[mark.role]
    return ax.plot(*point, linestyle="", label=mark.role, clip_on=False, zorder=4, **style)[0]


def _draw_legend(ax: Any, handles: Mapping[str, Any], *, is_triangle: bool) -> None:
    """Below the axes, where it can hide nothing."""
    ax.legend(
        handles.values(),
        handles.keys(),
        loc="upper center",
        bbox_to_anchor=(0.5, 0.0),
        borderaxespad=0.0 if is_triangle else 4.2,
        ncols=len(handles) if len(handles) <= 4 and len("".join(handles)) < 48 else 3,
        frameon=False,
        fontsize="small",
        columnspacing=1.4,
    )


def _draw_triangle(ax: Any, names: Sequence[str], lettering: Lettering) -> None:
    ax.set_aspect("equal")
    ax.set_axis_off()
    ax.plot(*CORNERS[[0, 1, 2, 0]].T, color=styles.INK, linewidth=0.8)
    lettering.avoid(CORNERS[[0, 1, 2, 0]])
    for i, name in enumerate(names):
        own, following, last = np.roll(CORNERS, -i, axis=0)
        # A component's scale is on the side that leads up to its corner, counterclockwise.
        stub = last - following
        for share in (0.2, 0.4, 0.6, 0.8):
            tick, far = (share * own + (1 - share) * other for other in (last, following))
            ax.plot(*np.transpose([tick, far]), color=styles.FAINT, linewidth=0.5, zorder=0.2)
            ax.plot(*np.transpose([tick, tick + 0.015 * stub]), color=styles.INK, linewidth=0.8)
            lettering.if_room(f"{share:g}", tick + stub * (0.07, 0.045, 0.05)[i])
        spot = own + np.array([0.0, -0.1 if i else 0.05])
        lettering.avoid_text(ax.text(*spot, name, ha="center", va="center", parse_math=False))
    lettering.if_room("Mole fractions", np.array([0.5, -0.11]))
