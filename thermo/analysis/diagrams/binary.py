"""T-x-y, P-x-y and x-y diagrams. x and y are mole fractions of the first component."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...compiled import Matrix
from ...equilibrium.search import Specification
from ...equilibrium.tie_lines import compositions
from ...errors import warn
from ..azeotropy import warn_of_doubts
from ..binaries import BinaryAzeotrope, all_regions, heterogeneous_azeotropes, with_azeotropes
from ..regions import Regions
from ..subsystem import choose, flash_all, names_of, one_condition, region_name
from .diagram import Diagram, diagram_of
from .picture import Area, Axis, Line, Mark, Picture, padded
from .tie_line_rows import stretches, tie_line_row, tie_line_rows

if TYPE_CHECKING:
    from ...fluid import Fluid
    from ...quantities import Quantity

_OPEN_P = 2e7
"""How much is shown of a region that goes on to any pressure."""
_LIQUIDS_SHARE, _LIQUIDS_T, _LIQUIDS_P = 0.3, 10.0, 1.25
"""How much is shown of two liquids: a share of the range or so many kelvin; a ratio of P."""


def txy_diagram(fluid: Fluid, components: Sequence[str] | None = None, *, P: Quantity) -> Diagram:
    """Temperature against composition at P, with every region, for two of the components.

    The table has a row for each tie line: kind, region, T, P, x, and y of the lighter phase.
    """
    binary = _trace(fluid, components, None, P)
    return _diagram(binary, _phase_picture(fluid, binary))


def pxy_diagram(fluid: Fluid, components: Sequence[str] | None = None, *, T: Quantity) -> Diagram:
    """Pressure against composition at T. It is otherwise like `txy_diagram`."""
    binary = _trace(fluid, components, T, None)
    return _diagram(binary, _phase_picture(fluid, binary))


def xy_diagram(
    fluid: Fluid,
    components: Sequence[str] | None = None,
    *,
    T: Quantity | None = None,
    P: Quantity | None = None,
) -> Diagram:
    """The vapor's composition against the liquid's, at T or P. The table is `txy_diagram`'s."""
    binary = _trace(fluid, components, T, P)
    name = names_of(binary.found.solver)[0]
    x, y = (Axis(f"Mole fraction of {name} in the {phase}") for phase in ("liquid", "vapor"))
    picture = Picture(binary.title, binary.conditions, x, y, list(_xy_shapes(binary)))
    return _diagram(binary, picture, without="2 liquids")


class _Binary(NamedTuple):
    found: Regions
    azeotropes: list[BinaryAzeotrope]
    spec: Specification

    @property
    def title(self) -> str:
        return " + ".join(names_of(self.found.solver))

    @property
    def conditions(self) -> dict[str, float]:
        return {"T": self.spec.T} if self.spec.T else {"P": self.spec.P}

    @property
    def unknown(self) -> str:
        return "P" if self.spec.T else "T"

    def levels(self, points: Any) -> Any:
        """The unknown T or P of nodes or azeotropes."""
        return np.array([getattr(point, self.unknown) for point in points])


def _trace(fluid: Fluid, components: Any, T: Quantity | None, P: Quantity | None) -> _Binary:
    solver, spec = choose(fluid, components, 2), one_condition(fluid, T, P)
    warn_of_doubts(solver)
    found = all_regions(solver, spec)
    azeotropes = heterogeneous_azeotropes(found)
    for k, region in enumerate(found.regions):
        found.regions[k], homogeneous = with_azeotropes(found, region)
        azeotropes += homogeneous
    return _Binary(found, azeotropes, spec)


def _diagram(binary: _Binary, picture: Picture, *, without: str = "") -> Diagram:
    found = binary.found
    rows = [
        *tie_line_rows(found),
        *(
            tie_line_row(found, "azeotrope", 0, T, P, np.array([x, x]))
            for T, P, x in binary.azeotropes
        ),
    ]
    rows = [row for row in rows if row["kind"] != without]
    return diagram_of(found.solver, rows, picture, list(_notes(binary)))


def _notes(binary: _Binary) -> Iterator[str]:
    found, model = binary.found, binary.found.solver.model
    for number, region in enumerate(found.regions, 1):
        for end in (region.nodes[0], region.nodes[-1]):
            if found.is_beyond_range(end):
                yield f"Region {number} goes on beyond {end.T:.5g} K and {end.P:.4g} Pa."
    liquids = ((node.T, compositions(node)[1]) for r in found.regions for node in r.nodes)
    if not model.is_equation_of_state and any(x @ model.Tc < T for T, x in liquids):
        warn(
            note := f"Part of the diagram of {binary.title} has a liquid above its critical "
            "temperature, because this model has no critical points. Use an equation of "
            'state there, such as "PSRK".'
        )
        yield note


def _phase_picture(fluid: Fluid, binary: _Binary) -> Picture:
    names = names_of(binary.found.solver)
    across = Axis(f"Mole fraction of {names[0]}")
    up = Axis("Pressure" if binary.spec.T else "Temperature", _view(binary), binary.unknown)
    phases_at = partial(_phases_at, fluid, names, binary.spec)
    return Picture(binary.title, binary.conditions, across, up, list(_shapes(binary)), phases_at)


def _phases_at(fluid: Fluid, names: list[str], spec: Specification, points: Matrix) -> Any:
    x, level = points.T
    z = np.column_stack([x, 1 - x])
    return flash_all(choose(fluid, names), z, spec.T or level, spec.P or level).names


def _shapes(binary: _Binary) -> Iterator[Line | Area | Mark]:
    for region in binary.found.regions:
        light, heavy = (np.column_stack([x, binary.levels(region.nodes)]) for x in region.x.T[0])
        for has_vapor, part in stretches(region):
            yield Area(region_name(2, has_vapor), [np.vstack([light[part], heavy[part][::-1]])])
            yield Line("bubble line" if has_vapor else "solubility line", heavy[part])
            yield Line("dew line" if has_vapor else "solubility line", light[part])
        for node, point in zip(region.nodes, light, strict=True):
            if not node.gap:
                yield Mark("critical point", point, (binary.unknown, point[1]))
    for node, _ in binary.found.three_phases:
        x = np.sort(compositions(node)[:, 0])
        yield Line("three-phase line", np.column_stack([x, binary.levels([node] * 3)]))
    for azeotrope, level in zip(binary.azeotropes, binary.levels(binary.azeotropes), strict=True):
        yield Mark("azeotrope", (azeotrope.x[0], level), (binary.unknown, level))


def _xy_shapes(binary: _Binary) -> Iterator[Line | Mark]:
    yield Line("y = x", np.array([[0.0, 0.0], [1.0, 1.0]]))
    for region in binary.found.regions:
        points = region.x[:, ::-1, 0]
        yield from (Line("equilibrium", points[part]) for v, part in stretches(region) if v)
        for node, has_vapor, point in zip(*region, points, strict=True):
            if has_vapor and not node.gap:
                yield Mark("critical point", point)
    for node, has_vapor in binary.found.three_phases:
        if has_vapor:
            y, *liquids = compositions(node)[:, 0]
            yield Line("two liquids", np.array([[x, y] for x in liquids]))
    for azeotrope, level in zip(binary.azeotropes, binary.levels(binary.azeotropes), strict=True):
        yield Mark("azeotrope", azeotrope.x[[0, 0]], (binary.unknown, level))


def _view(binary: _Binary) -> tuple[float, float]:
    """All the regions that close, and the beginning of those that do not."""
    found, shown = binary.found, []
    for region in found.regions:
        levels = binary.levels(region.nodes)
        if not any(found.is_beyond_range(region.nodes[end]) for end in (0, -1)):
            shown += [levels.min(), levels.max()]
        elif binary.spec.T:
            wanted = max(_LIQUIDS_P * levels.min(), _OPEN_P * any(region.has_vapor))
            shown += [levels.min(), wanted]
        elif any(region.has_vapor):
            shown += [levels.min(), levels.max()]
        else:
            depth = max(_LIQUIDS_SHARE * np.ptp([*shown, levels.max()]), _LIQUIDS_T)
            shown += [levels.max() - depth, levels.max()]
    low, high = padded(shown)
    if binary.spec.T:
        return max(low, 0.0), min(high, found.highest_P)
    return max(low, found.lowest_T), high
