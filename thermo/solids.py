"""The flash of a mixture that carries pure solids.

They take no part in the equilibrium. The fluid is flashed without them, and a row for each is added
to its record. Their H and S are those at 1 bar, and their volume does not change.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from .compiled import Matrix, Vector, entry
from .components import Component
from .constants import T_REFERENCE
from .equilibrium import record as slot
from .equilibrium.record import SOLID
from .equilibrium.search import ENTHALPY, ENTROPY, HIGHEST_T, NOTHING, VOLUME, Specification
from .equilibrium.solver import NO_START, describe
from .equilibrium.status import STABLE
from .errors import InputError
from .models.ideal_gas import ideal_gas, ideal_gas_block

FluidFlash: TypeAlias = Callable[[Vector, Specification, Vector], Vector]
"""From mole fractions without solids, a specification and a start, the record of the state."""

_PROPERTY = {ENTHALPY: 0, ENTROPY: 1, VOLUME: 2}
"""The order of these in a record's header, in a phase row and in `Solids._properties`."""
_COLD_REACH, _HOT_REACH = 2 / 3, 1.1
"""How far a solid's heat capacity is extrapolated, as ratios to the ends of its data."""
_NEGLIGIBLE = 1e-9
_COLDEST_SEARCH = 50.0
_FIRST_STEP = 0.02
_T_TOLERANCE = 1e-10


class _Trial(NamedTuple):
    T: float
    excess: float
    record: Vector
    properties: Matrix


class Solids:
    """The condensed species among a fluid's components."""

    def __init__(self, components: Sequence[Component]) -> None:
        self._is_solid = np.array([component.phase != "fluid" for component in components])
        self._positions = np.flatnonzero(self._is_solid)
        self._solids = [component for component in components if component.phase != "fluid"]
        self._block = ideal_gas_block(self._solids)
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
                below, above = (self._properties(t)[0, k] for t in (T, T + _T_TOLERANCE))
                edges[k] += [below, above] if above - below > 1 else []
        return edges

    def _properties(self, T: float) -> Matrix:
        """H, S and V in rows, with a column for each solid."""
        properties = np.empty((3, len(self._solids)))
        _evaluate(self._block, T, properties[0], properties[1])
        properties[2] = self._volumes
        return properties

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
        """The fluid's record and the solids' properties at given P and H or S.

        Either jumps with T where a pure fluid boils or a solid changes form. So a bracket on T is
        closed, and the lever rule between its ends gives each part its own share of the value.
        """
        from scipy.optimize import brentq

        trials: list[_Trial] = []
        which = _PROPERTY[spec.target]
        column = slot.ENTHALPY + which

        @functools.cache
        def excess(T: float) -> float:
            near = trials[-1].record if trials else start
            record = flash_rest(Specification(T, spec.P, NOTHING, 0.0), near)
            properties = self._properties(T)
            total = share * record.item(column) + float(properties[which] @ amounts)
            trials.append(_Trial(T, total - spec.value, record, properties))
            return total - spec.value

        guess = start.item(slot.TEMPERATURE) if len(start) else T_REFERENCE
        T = brentq(excess, *_bracket(excess, guess, spec), xtol=_T_TOLERANCE, maxiter=500)
        by_distance = sorted(trials, key=lambda trial: abs(trial.T - T))
        near = by_distance[0]
        if not near.excess:
            return near.record, near.properties
        far = next(trial for trial in by_distance if (trial.excess > 0) != (near.excess > 0))
        lever, record = near.excess / (near.excess - far.excess), near.record
        step = lever * (far.record.item(column) - record.item(column))
        if abs(step) > _NEGLIGIBLE:
            record = flash_rest(spec._replace(value=record.item(column) + step), record)
        return record, near.properties + lever * (far.properties - near.properties)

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


def _bracket(
    excess: Callable[[float], float], T: float, spec: Specification
) -> tuple[float, float]:
    """Two temperatures that enclose the answer, by growing steps from T."""
    is_too_hot, step = excess(T) > 0, _FIRST_STEP
    while True:
        other = (
            max(T / (1 + step), _COLDEST_SEARCH) if is_too_hot else min(T * (1 + step), HIGHEST_T)
        )
        if (excess(other) > 0) != is_too_hot:
            return T, other
        if other in (_COLDEST_SEARCH, HIGHEST_T):
            raise InputError(
                f"No state has {describe(spec)}: it would take a temperature "
                f"{'below' if is_too_hot else 'above'} {other:g} K. Check the value and its unit."
            )
        T, step = other, min(3 * step, 0.5)


@entry
def _evaluate(block: Vector, T: float, H: Vector, S: Vector) -> None:
    ideal_gas(block, T, H, S)
