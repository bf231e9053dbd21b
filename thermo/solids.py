"""The flash of a mixture that carries pure solids.

They take no part in the equilibrium. The fluid is flashed without them, and a row for each is added
to its record. Their H and S are those at 1 bar, and their volume does not change.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from .compiled import Matrix, Vector
from .components import Component
from .constants import T_REFERENCE
from .equilibrium import record as slot
from .equilibrium.record import SOLID
from .equilibrium.search import ENTHALPY, ENTROPY, HIGHEST_T, NOTHING, VOLUME, Specification
from .equilibrium.solver import NO_START, describe
from .equilibrium.status import STABLE
from .errors import InputError
from .lever import BeyondReach, straddle
from .pure_states import PureStates

FluidFlash: TypeAlias = Callable[[Vector, Specification, Vector], Vector]
"""From mole fractions without solids, a specification and a start, the record of the state."""

_PROPERTY = {ENTHALPY: 0, ENTROPY: 1, VOLUME: 2}
"""The order of these in a record's header, in a phase row and in `Solids._properties`."""
_COLD_REACH, _HOT_REACH = 2 / 3, 1.1
"""How far a solid's heat capacity is extrapolated, as ratios to the ends of its data."""
_NEGLIGIBLE = 1e-9
_JUST_ABOVE = 1e-10


class Solids:
    """The condensed species among a fluid's components."""

    def __init__(self, components: Sequence[Component]) -> None:
        self._is_solid = np.array([component.phase != "fluid" for component in components])
        self._positions = np.flatnonzero(self._is_solid)
        self._solids = [component for component in components if component.phase != "fluid"]
        self._standard = PureStates(self._solids)
        # An unknown volume is zero here. `Solver.require_density` keeps it from any result.
        self._volumes = [(c.molar_mass or 0.0) / (c.density or math.inf) for c in self._solids]

    def flash(
        self, z: Vector, spec: Specification, start: Vector, flash_fluid: FluidFlash
    ) -> Vector:
        """The record of the state of z, which may or may not hold solids."""
        start, fluid_z = self._without_solid_rows(start), self.fluid_part(z)
        amounts = z[self._positions]
        if not amounts.any():
            return flash_fluid(z, spec, start)
        share = float(z[~self._is_solid].sum())

        def flash_rest(spec: Specification, start: Vector) -> Vector:
            return flash_fluid(fluid_z, spec, start) if share else _no_fluid(spec)

        if spec.target in (ENTHALPY, ENTROPY) and spec.P:
            record, properties = self._search(amounts, share, spec, start, flash_rest)
        else:
            record = flash_rest(self._left_for_fluid(amounts, share, spec), start)
            properties = self._properties(record.item(slot.TEMPERATURE))
        self._check_range(amounts, record.item(slot.TEMPERATURE))
        return self._joined(z, share, record, properties)

    def fluid_part(self, z: Vector) -> Vector:
        """The mole fractions without the solids; all zero if nothing is left."""
        rest = np.where(self._is_solid, 0.0, z)
        return rest / (rest.sum() or 1.0)

    def stages(self, record: Vector) -> list[int]:
        """For each solid present, a number that rises where a transition begins and ends."""
        rows = slot.phase_rows(record, len(self._is_solid))
        return [
            int(np.searchsorted(self._transitions[k], row[slot.PHASE_ENTHALPY]))
            for row in rows[rows[:, slot.ROOT] == SOLID]
            for k in np.flatnonzero(row[slot.COMPOSITION + self._positions])
        ]

    @functools.cached_property
    def _transitions(self) -> list[list[float]]:
        """For each solid, its enthalpies below and above each of its latent heats."""
        edges: list[list[float]] = [[] for _ in self._solids]
        for k, solid in enumerate(self._solids):
            for T in solid.cp.pieces[:-1, 0].tolist() if solid.cp else ():
                below, above = (self._properties(t)[0, k] for t in (T, T + _JUST_ABOVE))
                edges[k] += [below, above] if above - below > 1 else []
        return edges

    def _properties(self, T: float) -> Matrix:
        """H, S and V in rows, with a column for each solid."""
        return np.vstack([self._standard(T), self._volumes])

    def _left_for_fluid(self, amounts: Vector, share: float, spec: Specification) -> Specification:
        """The fluid's own specification, where the solids' part in it does not depend on it."""
        if spec.target != NOTHING and not share:
            raise InputError(
                f"There are only solids, so {describe(spec)} does not fix a state. "
                "Give P with one of T, H and S."
            )
        if spec.target not in _PROPERTY:
            return spec
        of_solids = self._properties(spec.T or T_REFERENCE)[_PROPERTY[spec.target]] @ amounts
        if spec.target == VOLUME and spec.value <= of_solids:
            raise InputError(
                f"No state has {describe(spec)}: the solids alone take {of_solids:.6g} m3/mol."
            )
        return spec._replace(value=float(spec.value - of_solids) / share)

    def _search(
        self,
        amounts: Vector,
        share: float,
        spec: Specification,
        start: Vector,
        flash_rest: Callable[[Specification, Vector], Vector],
    ) -> tuple[Vector, Matrix]:
        """The fluid's record and the solids' properties at given P and H or S."""
        which = _PROPERTY[spec.target]
        column = slot.ENTHALPY + which
        records: dict[float, Vector] = {}

        def excess(T: float) -> float:
            near = next(reversed(records.values()), start)
            records[T] = flash_rest(Specification(T, spec.P, NOTHING, 0.0), near)
            of_solids = float(self._properties(T)[which] @ amounts)
            return share * records[T].item(column) + of_solids - spec.value

        guess = start.item(slot.TEMPERATURE) if len(start) else T_REFERENCE
        try:
            cold, hot, lever = straddle(excess, guess, HIGHEST_T)
        except BeyondReach as cause:
            raise InputError(
                f"No state has {describe(spec)}. {cause} Check the value and its unit."
            ) from None
        record = records[hot if lever > 0.5 else cold]
        value = (1 - lever) * records[cold].item(column) + lever * records[hot].item(column)
        if abs(value - record.item(column)) > _NEGLIGIBLE:
            record = flash_rest(spec._replace(value=value), record)
        return record, (1 - lever) * self._properties(cold) + lever * self._properties(hot)

    def _check_range(self, amounts: Vector, T: float) -> None:
        for solid, amount in zip(self._solids, amounts.tolist(), strict=True):
            cp = solid.cp
            if (
                cp
                and amount > _NEGLIGIBLE
                and not _COLD_REACH * cp.T_min <= T <= _HOT_REACH * cp.T_max
            ):
                raise InputError(
                    f"The data of {solid.name} cover {cp.T_min:g} to {cp.T_max:g} K, and {T:.6g} K "
                    f"is too far outside. Check the conditions, or give Component({solid.query!r}, "
                    "cp=[...]) for this range."
                )

    def _joined(self, z: Vector, share: float, record: Vector, properties: Matrix) -> Vector:
        """The fluid's record with a row for each solid. Its vapor fraction stays the fluid's."""
        of_fluid = slot.phase_rows(record, len(z))
        (present,) = np.nonzero(z[self._positions])
        count = len(of_fluid) + len(present)
        whole = np.zeros(slot.record_size(len(z), count))
        whole[: slot.HEADER], whole[slot.COUNT] = record[: slot.HEADER], count
        rows = slot.phase_rows(whole, len(z))
        rows[: len(of_fluid)] = of_fluid
        rows[:, slot.FRACTION] *= share
        for row, k in zip(rows[len(of_fluid) :], present, strict=True):
            row[slot.FRACTION], row[slot.ROOT] = z[self._positions[k]], SOLID
            row[slot.PHASE_ENTHALPY : slot.PHASE_VOLUME + 1] = properties[:, k]
            row[slot.COMPOSITION + self._positions[k]] = 1.0
        mean = rows[:, slot.FRACTION] @ rows
        whole[slot.ENTHALPY : slot.VOLUME + 1] = mean[slot.PHASE_ENTHALPY : slot.PHASE_VOLUME + 1]
        return whole

    def _without_solid_rows(self, start: Vector) -> Vector:
        if not len(start):
            return NO_START
        record = start.copy()
        rows = slot.phase_rows(record, len(self._is_solid))
        rows = rows[: np.count_nonzero(rows[:, slot.ROOT] != SOLID)]
        rows[:, slot.FRACTION] /= rows[:, slot.FRACTION].sum() or 1.0
        record[slot.COUNT] = len(rows)
        return record


def _no_fluid(spec: Specification) -> Vector:
    record = np.zeros(slot.HEADER)
    record[slot.STATUS], record[slot.TEMPERATURE], record[slot.PRESSURE] = STABLE, spec.T, spec.P
    return record
