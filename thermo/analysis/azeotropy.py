"""Find a mixture's azeotropes: the liquids, one or several, that boil without changing.

Those of a pair come from tracing its whole phase diagram. Those of more components come from
Newton's method, from many starts. The rule of Poincaré and Hopf then tells if one is missing: of
the azeotropes and pure components in which every absent component has K above 1, those with an odd
number of directions of rising boiling point are one fewer than those with an even number.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..compiled import Matrix, Vector
from ..equilibrium import record as slot
from ..equilibrium.search import Specification
from ..equilibrium.solver import Solver
from ..errors import ConvergenceError, InputError, warn
from .binaries import boiling_regions, heterogeneous_azeotropes, with_azeotropes
from .boiling import ABSENT, Boiling
from .subsystem import boiling_point, choose, names_of, one_condition, subsystem

if TYPE_CHECKING:
    import pandas as pd

    from ..fluid import Fluid
    from ..quantities import Quantity

_FROZEN = 0.3
"""Of a component's Tc. One that boils below this forms no azeotrope with it and a third."""
_MOST_ITERATIONS = 30
_TOLERANCE, _SAME = 1e-9, 1e-5
_ADDED = 0.1
_AT_EDGE = 1e-7
_FURTHER_STARTS = 200


class Azeotrope(NamedTuple):
    """Or a pure component, which boils unchanged too."""

    present: list[int]
    T: float
    P: float
    x: Vector
    liquids: Matrix
    ln_K: Vector
    """Zero for the components that are present."""
    slopes: Matrix
    """Those of `Boiling`. An eigenvalue is negative if the boiling point rises in its direction."""

    @property
    def kind(self) -> str:
        rises = np.linalg.eigvals(self.slopes).real < 0
        return "minimum-boiling" if rises.all() else "saddle" if rises.any() else "maximum-boiling"


def azeotropes(
    fluid: Fluid,
    components: Sequence[str] | None = None,
    *,
    T: Quantity | None = None,
    P: Quantity | None = None,
) -> pd.DataFrame:
    """Every azeotrope at T or P, of two or more of the components. The most volatile is first.

    The columns are components, kind, liquids (more than 1 if it is heterogeneous), T, P, and the
    mole fraction of each component in the vapor, which is also that in all the liquid.
    """
    import pandas as pd

    solver, spec = choose(fluid, components), one_condition(fluid, T, P)
    names = names_of(solver)
    warn_of_doubts(solver)
    found = [point for point in fixed_points(solver, spec) if len(point.present) > 1]
    rows = [
        (" + ".join(names[i] for i in a.present), a.kind, len(a.liquids), a.T, a.P, *a.x)
        for a in sorted(found, key=lambda a: a.T if spec.P else -a.P)
    ]
    units = {"T": "K", "P": "Pa"} | {f"x[{name}]": "" for name in names}
    table = pd.DataFrame(rows, columns=["components", "kind", "liquids", *units])
    table.attrs.update(units=units, notes=solver.notes(np.arange(len(names))))
    return table


def warn_of_doubts(solver: Solver) -> None:
    """Most of a model's notes can wait to be read, but not one about a false azeotrope."""
    for note in solver.notes(np.arange(len(solver.components))):
        if "false azeotrope" in note:
            warn(note)


def fixed_points(solver: Solver, spec: Specification) -> list[Azeotrope]:
    """The pure components that boil, and the azeotropes."""
    n, Tc, boil = len(solver.components), solver.model.Tc, Boiling(solver, spec)
    records = {i: boiling_point(solver, i, spec) for i in range(n)}
    boils_at = {i: record[slot.TEMPERATURE] for i, record in records.items() if record is not None}
    found = [_described(boil, np.eye(n)[i]) for i in boils_at]
    for pair in map(list, combinations(range(n), 2)):
        regions = boiling_regions(subsystem(solver, pair), spec)
        homogeneous = (a for region in regions.regions for a in with_azeotropes(regions, region)[1])
        for azeotrope in chain(homogeneous, heterogeneous_azeotropes(regions)):
            boil.split_near = azeotrope.T, azeotrope.P
            found.append(_described(boil, azeotrope.x @ np.eye(n)[pair]))
    for size in range(3, len(boils_at) + 1):
        for present in map(list, combinations(boils_at, size)):
            if min(boils_at[i] for i in present) > _FROZEN * Tc[present].max():
                found += _inside(boil, present, [a for a in found if {*a.present} < {*present}])
    return found


def _described(boil: Boiling, x: Vector) -> Azeotrope:
    present, ln_x = np.flatnonzero(x).tolist(), _ln(x)
    bubble = boil(ln_x)
    liquids = bubble.liquids * (x > 0)
    slopes = boil.slopes(ln_x, present)
    return Azeotrope(present, bubble.T, bubble.P, x, liquids, bubble.ln_K, slopes)


def _ln(x: Vector) -> Vector:
    return np.log(x, where=x > 0, out=np.full(len(x), ABSENT))


def _inside(boil: Boiling, present: list[int], around: list[Azeotrope]) -> list[Azeotrope]:
    """The azeotropes of just these components. `around` has those of fewer."""
    found: list[Azeotrope] = []

    def search_from(start: Vector) -> None:
        x = _newton(boil, present, start)
        if x is not None and all(np.abs(x - known.x).max() > _SAME for known in found):
            found.append(_described(boil, x))

    def is_complete() -> bool:
        indices = [
            np.sign(np.linalg.det(point.slopes))
            for point in around + found
            if all(point.ln_K[i] > 0 for i in present if i not in point.present)
        ]
        return bool(sum(indices) == 1)

    for start in _likely_starts(present, around):
        search_from(start)
    random = np.random.default_rng(0)
    for _ in range(_FURTHER_STARTS):
        if is_complete():
            return found
        search_from(random.dirichlet([0.5] * len(present)) @ np.eye(len(around[0].x))[present])
    names = ", ".join(names_of(boil.solver)[i] for i in present)
    raise ConvergenceError(
        f"The boiling points of {names} imply an azeotrope that was not found. Near their critical "
        "points, try a lower T or P; or leave out one of them."
    )


def _likely_starts(present: list[int], around: list[Azeotrope]) -> Iterator[Vector]:
    """Beside each azeotrope that lacks only one of the components, and amid them."""
    beside = [a.x for a in around if len(a.present) == len(present) - 1]
    center = np.isin(range(len(around[0].x)), present) / len(present)
    for x in beside:
        yield (1 - _ADDED) * x + _ADDED * center
    if beside:
        yield (1 - _ADDED) * np.mean(beside, axis=0) + _ADDED * center
        yield center


def _newton(boil: Boiling, present: list[int], start: Vector) -> Vector | None:
    """The composition at which all K are equal, if it can be reached from `start`."""
    ln_x = _ln(start)
    for _ in range(_MOST_ITERATIONS):
        try:
            bubble = boil(ln_x)
            x, residual = bubble.x[present], bubble.ln_K[present[:-1]] - bubble.ln_K[present[-1]]
            if np.abs(residual).max() < _TOLERANCE:
                return bubble.x * (start > 0)
            if x.min() < _AT_EDGE:
                return None
            step = np.append(np.linalg.solve(boil.slopes(ln_x, present), -residual), 0.0)
        except (InputError, np.linalg.LinAlgError):  # No bubble point there, or no direction.
            return None
        # K is more nearly linear in x than in ln x. No fraction may fall below a tenth of itself.
        change = step - x @ step
        ln_x[present] = np.log(
            x + x * change / max(1.0, -change.min() / 0.9, np.abs(x * change).max() / 0.3)
        )
    return None
