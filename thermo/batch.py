"""Many flashes at once: read and broadcast the arrays, and account for every point."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from . import binding, inputs
from .equilibrium.record import STATUS, record_size
from .equilibrium.search import ENTHALPY, ENTROPY, NOTHING, Specification
from .equilibrium.status import NOT_CONVERGED, UNSTABLE
from .errors import InputError, TielineError
from .quantities import FRACTION, PRESSURE, to_si_array
from .states import States

if TYPE_CHECKING:
    from .compiled import Matrix
    from .fluid import Fluid


def flash_many(
    fluid: Fluid, z: Any, given: Mapping[str, Any], max_phases: int, threads: int
) -> States:
    name = inputs.target_name(given) or ""
    target, dimension = inputs.TARGETS.get(name, (NOTHING, FRACTION))
    dimensions = {"T": fluid._temperature, "P": PRESSURE, name: dimension}
    arrays = [
        to_si_array(given[key], kind, key) if key in given else np.zeros(())
        for key, kind in dimensions.items()
    ]
    if name == "vapor_fraction" and not ((arrays[2] >= 0) & (arrays[2] <= 1)).all():
        raise InputError("vapor_fraction has a value that is impossible. Give 0 to 1.")
    z = _compositions(z, fluid)
    try:
        shape = np.broadcast_shapes(z.shape[:-1], *(array.shape for array in arrays), (1,))
    except ValueError:
        shapes = ", ".join(
            f"{key} {array.shape}"
            for key, array in zip(dimensions, arrays, strict=True)
            if key in given
        )
        raise InputError(
            f"The shapes of the arrays do not match: z {z.shape}, {shapes}. Give them equal "
            "lengths, or for a grid use T[:, None] with P."
        ) from None
    if target in (ENTHALPY, ENTROPY):
        fluid._solver.require_cp(z)

    z = np.broadcast_to(z, (*shape, z.shape[-1]))
    rows = np.array(z, order="C").reshape(-1, z.shape[-1])
    columns = np.array([np.broadcast_to(array, shape).ravel() for array in arrays])
    records = _run_without_solids(fluid, rows, columns, target, max_phases, threads)
    # The single flash knows what else to try, and how to explain a failure.
    for k in np.flatnonzero(records[:, STATUS] > UNSTABLE):
        T, P, value = columns[:, k].tolist()
        with _naming_point(k, shape):
            state = fluid._flash(rows[k], Specification(T, P, target, value), None, max_phases)
        records[k] = 0.0
        used = state._used_record()
        records[k, : len(used)] = used
    states = States(fluid, rows.reshape(z.shape), records.reshape(*shape, records.shape[-1]))
    if fluid._has_stand_ins:
        binding.doubt_stand_ins(fluid.components, states._z, states.T)
    return states


def _run_without_solids(
    fluid: Fluid, z: Matrix, columns: Matrix, target: int, max_phases: int, threads: int
) -> Matrix:
    """The records of the compiled loop. Points with solids are marked as left to do."""
    solver = fluid._solver
    if not fluid._solids:
        return solver.run_many(z, columns, target, max_phases, threads)
    is_clear = ~z[:, solver.is_solid].any(axis=1)
    clear = solver.run_many(z[is_clear], columns[:, is_clear], target, max_phases, threads)
    records = np.zeros((len(z), record_size(z.shape[1], max_phases + int(solver.is_solid.sum()))))
    records[:, STATUS] = NOT_CONVERGED
    records[is_clear, : clear.shape[1]] = clear
    return records


def _compositions(z: Any, fluid: Fluid) -> Any:
    """One composition, or an array with one in each row."""
    try:
        table = np.array(z, dtype=float)
    except (TypeError, ValueError):
        table = np.zeros(0)
    if table.ndim < 2:
        return inputs.fractions(z, fluid.components, "z")
    if hasattr(z, "columns"):  # a DataFrame, whose columns are matched by name
        named = inputs.by_component(z, fluid.components, "z")
        table = np.column_stack(np.broadcast_arrays(*named)).astype(float)
    totals = table.sum(axis=-1, keepdims=True)
    is_good = (np.abs(totals - 1) <= inputs.SUM_TOLERANCE) & (table >= 0)
    is_good &= table.shape[-1] == len(fluid.components)
    for k in np.flatnonzero(~is_good.all(axis=-1)):
        with _naming_point(k, table.shape[:-1]):
            inputs.fractions(table.reshape(-1, table.shape[-1])[k], fluid.components, "z")
    return table / totals


@contextmanager
def _naming_point(k: np.intp, shape: tuple[int, ...]) -> Iterator[None]:
    try:
        yield
    except TielineError as error:
        index = ", ".join(map(str, np.unravel_index(k, shape)))
        raise type(error)(f"Point [{index}]: {error}") from None
