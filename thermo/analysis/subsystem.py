"""Some of a fluid's components on their own, and flashes of them in bulk."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..binding import doubt_stand_ins
from ..compiled import Matrix, Vector
from ..equilibrium import record as slot
from ..equilibrium.saturation import saturation_point
from ..equilibrium.search import NOTHING, Specification
from ..equilibrium.solver import Solver
from ..equilibrium.status import STABLE
from ..errors import InputError
from ..fluid import Fluid

if TYPE_CHECKING:
    from ..quantities import Quantity

_MOST_PHASES = 4
_BISECTIONS = 24


def require_fluid(fluid: object) -> None:
    if not isinstance(fluid, Fluid):
        raise InputError(f'{fluid!r} is not a Fluid. Give one, like Fluid(["ethanol", "water"]).')


def choose(fluid: Fluid, components: Sequence[str] | None, count: int | None = None) -> Solver:
    """The solver for these components, in this order; by default, all but the solids."""
    require_fluid(fluid)
    if components is None:
        places = np.flatnonzero(~fluid._solver.is_solid).tolist()
    elif isinstance(components, str | set) or not np.iterable(components):
        raise InputError(f"components = {components!r} is not a list. Give a list of names.")
    else:
        places = [fluid.index(name) for name in components]
    if solids := [fluid.names[i] for i in places if fluid._solver.is_solid[i]]:
        raise InputError(f"{solids[0]} is a solid, which takes no part in this. Leave it out.")
    if len(set(places)) < len(places):
        raise InputError(f"components = {components!r} names one twice. List each once.")
    if len(places) < (count or 2) or len(places) > (count or len(places)):
        remedy = "Make a fluid that has more"
        if len(fluid.components) >= (count or 2):
            remedy = f"Choose them, like components={list(fluid.names[: count or 2])}"
        raise InputError(
            f"This takes {count or 'at least 2'} components, not {len(places)}. {remedy}."
        )
    doubt_stand_ins([fluid.components[i] for i in places], np.ones(len(places)))
    return subsystem(fluid._solver, places)


def subsystem(solver: Solver, places: Sequence[int]) -> Solver:
    """The same model with the same parameters, for the components at these places."""
    model, some = solver.model, np.array(places)
    part = replace(
        model,
        block=lambda present: model.block(some[present]),
        notes=lambda present: model.notes(np.sort(some[present])),
        Tc=model.Tc[some],
        Vc=model.Vc[some],
        ln_psat_intercept=model.ln_psat_intercept[some],
        ln_psat_slope=model.ln_psat_slope[some],
        lacking_volume=tuple(k for k, i in enumerate(places) if i in model.lacking_volume),
    )
    return Solver([solver.components[i] for i in places], part)


def names_of(solver: Solver) -> list[str]:
    return [component.name for component in solver.components]


def one_condition(fluid: Fluid, T: Quantity | None, P: Quantity | None) -> Specification:
    """The bubble point at T or at P."""
    return fluid._saturated(T, P, 0.0)


def both_conditions(fluid: Fluid, T: Quantity, P: Quantity) -> tuple[float, float]:
    if T is None or P is None:
        raise InputError("This diagram is at one temperature and one pressure. Give both T and P.")
    return one_condition(fluid, T, None).T, one_condition(fluid, None, P).P


def boiling_point(solver: Solver, component: int, spec: Specification) -> Vector | None:
    """The record of a pure component at saturation. None if it is supercritical."""
    Tc = solver.model.Tc[component]
    if Tc < spec.T:
        return None
    try:
        record = saturation_point(solver, np.eye(len(solver.components))[component], spec, None)
    except InputError:
        return None
    # An activity model extrapolates its vapor pressures.
    return record if solver.model.is_equation_of_state or record[slot.TEMPERATURE] < Tc else None


class Flashes(NamedTuple):
    T: Vector
    P: Vector
    counts: Any
    """The number of phases. Zero where the flash found no stable state."""
    rows: Any
    """The phase rows of each record."""

    @property
    def names(self) -> Any:
        """Such as "vapor + 2 liquids". Empty where there is no state."""
        has_vapor = self.rows[:, 0, slot.IS_VAPOR] > 0
        known = [
            [region_name(count, v) for v in (False, True)] for count in range(_MOST_PHASES + 1)
        ]
        return np.array(known)[self.counts, has_vapor.astype(int)]


def region_name(count: int, has_vapor: bool) -> str:
    liquids = count - has_vapor
    of_liquids = {0: [], 1: ["liquid"]}.get(liquids, [f"{liquids} liquids"])
    return " + ".join(["vapor"] * has_vapor + of_liquids) if count else ""


def flash_all(solver: Solver, z: Matrix | Vector, T: Any, P: Any) -> Flashes:
    """Flashes of the rows of z, broadcast against T and P. One that fails raises no error."""
    n = z.shape[-1]
    _, T, P = (array.flatten() for array in np.broadcast_arrays(z[..., 0], T, P))
    feeds = np.tile(z, (len(T) * n // z.size, 1))
    records = solver.run_many(feeds, np.array([T, P, 0 * T]), NOTHING, _MOST_PHASES, 1)
    counts = np.where(records[:, slot.STATUS] == STABLE, records[:, slot.COUNT], 0).astype(int)
    return Flashes(
        T, P, counts, records[:, slot.HEADER :].reshape(len(T), -1, slot.COMPOSITION + n)
    )


def flash_along(solver: Solver, z: Matrix, T: Any, P: Any) -> Flashes:
    """`flash_all`, and also any split that hides between a lone liquid and the lone vapor next."""
    n, batches = z.shape[-1], [first := flash_all(solver, z, T, P)]
    points = np.column_stack([np.resize(z, (len(first.T), n)), first.T, first.P])
    roots, is_single = first.rows[:, 0, slot.ROOT], first.counts == 1
    k = np.flatnonzero(is_single[1:] & is_single[:-1] & (roots[1:] != roots[:-1]))
    near, far, near_root = points[k], points[k + 1], roots[k]
    for _ in range(_BISECTIONS):
        if not len(near):
            break
        middle = (near + far) / 2
        found = flash_all(solver, middle[:, :n], *middle[:, n:].T)
        batches.append(Flashes._make(column[found.counts > 1] for column in found))
        is_near, is_left = (found.rows[:, 0, slot.ROOT] == near_root)[:, None], found.counts == 1
        near, far = (
            np.where(is_near, middle, near)[is_left],
            np.where(is_near, far, middle)[is_left],
        )
        near_root = near_root[is_left]
    return Flashes._make(map(np.concatenate, zip(*batches, strict=True)))
