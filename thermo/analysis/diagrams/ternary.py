"""The triangular diagram of three components at one T and P."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from ...compiled import Matrix
from ...equilibrium import record as slot
from ...equilibrium.coexistence import LN_P, LN_T
from ...equilibrium.tie_lines import compositions
from ...errors import InputError
from ..binaries import splits
from ..regions import Regions
from ..subsystem import (
    both_conditions,
    choose,
    flash_all,
    flash_along,
    names_of,
    region_name,
    subsystem,
)
from .diagram import Diagram, diagram_of
from .picture import CORNERS, Area, Line, Mark, triangle
from .tie_line_rows import stretches, tie_line_rows

if TYPE_CHECKING:
    from ...fluid import Fluid
    from ...quantities import Quantity

_DIVISIONS = 50
_TIE_LINE_SPACING = 0.075


def ternary_diagram(
    fluid: Fluid, components: Sequence[str] | None = None, *, T: Quantity, P: Quantity
) -> Diagram:
    """The regions of two and three phases, with tie lines and plait points.

    The table has a row for each tie line: kind, region, T, P, the heavier phase as x[name] and the
    lighter as y[name].
    """
    solver = choose(fluid, components, 3)
    T, P = both_conditions(fluid, T, P)
    found, names = Regions(solver, [LN_T, LN_P]), names_of(solver)
    for pair in combinations(range(3), 2):
        absent = 3 - sum(pair)
        for rows in splits(subsystem(solver, pair), T, P):
            found.start_at_edge(np.insert(rows, slot.COMPOSITION + absent, 0, axis=1), T, P, absent)
    found.walk()
    found.include(flash_along(solver, lattice(_DIVISIONS), T, P))
    if not found.regions:
        raise InputError(
            f"There is nothing to draw: every mixture of {', '.join(names)} is one phase at "
            f"{T:.6g} K and {P:.6g} Pa, by this model. Choose a T and P at which they split."
        )
    phases_at = partial(_phases_at, fluid, names, T, P)
    picture = triangle(" + ".join(names), {"T": T, "P": P}, names, list(_shapes(found)), phases_at)
    return diagram_of(solver, list(tie_line_rows(found)), picture)


def lattice(divisions: int) -> Matrix:
    """Compositions spread evenly over the inside of the triangle."""
    steps = [(i, j, divisions - 1 - i - j) for i in range(divisions) for j in range(divisions - i)]
    return (np.array(steps) + 1 / 3) / divisions


def _phases_at(fluid: Fluid, names: list[str], T: float, P: float, points: Matrix) -> Any:
    z = np.linalg.solve([*CORNERS.T, np.ones(3)], [*points.T, np.ones(len(points))]).T
    is_inside = (z > 0).all(axis=1)
    found = np.full(len(z), "", object)
    if is_inside.any():
        found[is_inside] = flash_all(choose(fluid, names), z[is_inside], T, P).names
    return found


def _shapes(found: Regions) -> Iterator[Line | Area | Mark]:
    for region in found.regions:
        ends = region.x @ CORNERS
        light, heavy = ends.swapaxes(0, 1)
        for has_vapor, part in stretches(region):
            yield Area(region_name(2, has_vapor), [np.vstack([light[part], heavy[part][::-1]])])
            yield Line("bubble line" if has_vapor else "solubility line", heavy[part])
            yield Line("dew line" if has_vapor else "solubility line", light[part])
        moves = np.linalg.norm(np.diff(ends, axis=0, prepend=ends[:1]), axis=2).max(axis=1).cumsum()
        count = max(round(moves[-1] / _TIE_LINE_SPACING), 3)
        for wanted in np.arange(1, count) / count * moves[-1]:
            yield Line("tie line", ends[np.abs(moves - wanted).argmin()])
        for node, point in zip(region.nodes, light, strict=True):
            if not node.gap:
                yield Mark("plait point", point)
    for node, has_vapor in found.three_phases:
        corners = compositions(node) @ CORNERS
        yield Area(region_name(3, has_vapor), [corners])
        yield Line("three-phase triangle", corners[[0, 1, 2, 0]])
