"""Measured points as things that a model can be asked, and the deviations of its answers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...compiled import Matrix, Vector
from ...equilibrium import record as slot
from ...equilibrium.search import VAPOR_FRACTION, Specification
from ...equilibrium.solver import Solver
from ...errors import InputError
from ...models.contract import LIQUID, VAPOR
from ..data_points import Points
from . import equilibria

_ISOBAR_WITHIN = 1.05
"""The ratio of the highest to the lowest pressure, as the weather changes it."""
_TRACE = 1e-4
"""What a mole fraction that is printed as zero may be."""


class Measurand(NamedTuple):
    """A kind of measurement. Its `scatter`, that of good data, weighs it against other kinds."""

    name: str
    unit: str
    scatter: float
    scale: str = "absolute"
    """Or "relative"; or "logit", which makes a solubility of 1e-5 count like one of 0.1."""

    def deviation(self, calculated: float, measured: float) -> float:
        if self.scale == "logit":
            return (_logit(calculated) - _logit(measured)) / self.scatter
        return (
            (calculated - measured) / (measured if self.scale == "relative" else 1) / self.scatter
        )


_T, _P = Measurand("T", "K", 0.3), Measurand("P", "Pa", 0.01, "relative")
_V_LIQUID, _V_VAPOR = (Measurand(v, "m3/mol", 0.01, "relative") for v in ("v_liquid", "v_vapor"))
_Y_SCATTER, _X_SCATTER, _SOLUBILITY_SCATTER = 0.01, 0.005, 0.05


class Reading(NamedTuple):
    quantity: Measurand
    measured: float
    part: int = 0
    """Which component's fraction it is."""


@dataclass(frozen=True)
class Observation(ABC):
    """One row of a table. Compositions cover all of the fluid's components."""

    source: str
    row: int
    T: float
    P: float | None
    z: Vector
    readings: Sequence[Reading]

    @abstractmethod
    def calculate(self, solver: Solver, is_exact: bool) -> list[float] | None:
        """A value for each reading, if the model has such a state."""

    def deviations(self, solver: Solver, is_exact: bool = False) -> list[float]:
        values = self.calculate(solver, is_exact)
        if values is None:
            return [math.nan] * len(self.readings)
        pairs = zip(self.readings, values, strict=True)
        return [reading.quantity.deviation(value, reading.measured) for reading, value in pairs]

    def rough_deviations(self, solver: Solver) -> list[float]:
        """Ones that lead toward the fit even from where the model has no such state."""
        return self.deviations(solver)


@dataclass(frozen=True)
class Saturation(Observation):
    """A bubble point, a dew point, or the saturated state of a pure component."""

    spec: Specification

    def calculate(self, solver: Solver, is_exact: bool) -> list[float] | None:
        P = self.P or float(equilibria.vapor_pressures(solver, self.T) @ self.z)
        state = equilibria.saturated(solver, self.z, self.spec, (self.T, P), is_exact)
        if state is None:
            return None
        volumes = {_V_LIQUID: state.liquid, _V_VAPOR: state.vapor}
        found = {_T: state.T, _P: state.P} | {k: v[slot.PHASE_VOLUME] for k, v in volumes.items()}
        y = state.vapor[slot.COMPOSITION :]
        return [float(found.get(quantity, y[part])) for quantity, _, part in self.readings]


@dataclass(frozen=True)
class Volumes(Observation):
    """Those of a pure component's phases at T and P, whether or not they are in equilibrium."""

    def calculate(self, solver: Solver, is_exact: bool) -> list[float] | None:
        roots = [LIQUID if reading.quantity == _V_LIQUID else VAPOR for reading in self.readings]
        phases = [solver.evaluate(self.T, self.P or 0.0, self.z, root) for root in roots]
        return [phase.volume for phase in phases] if [p.root for p in phases] == roots else None


@dataclass(frozen=True)
class TieLine(Observation):
    """Two liquids. `z` lies midway between them."""

    liquids: Matrix
    """One that was not measured is taken from its neighbors, and has no readings."""
    sides: Sequence[int]
    """Which liquid each reading is of."""

    def calculate(self, solver: Solver, is_exact: bool) -> list[float] | None:
        P = equilibria.liquid_pressure(solver, self.z, self.T, self.P)
        found = equilibria.two_liquids(solver, self.z, self.T, P)
        if found is None:
            return None
        if (found[0] - found[1]) @ (self.liquids[0] - self.liquids[1]) < 0:
            found = found[::-1]
        return [found[side, r.part] for side, r in zip(self.sides, self.readings, strict=True)]

    def rough_deviations(self, solver: Solver) -> list[float]:
        """The differences in ln f between the measured liquids."""
        P, present = equilibria.liquid_pressure(solver, self.z, self.T, self.P), self.z > 0
        first, second = (
            np.log(np.where(x > 0, x, _TRACE)) + solver.evaluate(self.T, P, x, LIQUID).ln_phi
            for x in self.liquids
        )
        return list((first - second)[present] / _SOLUBILITY_SCATTER)


def observations(
    points: Points, names: Sequence[str], places: Sequence[int], equilibrium: bool
) -> list[Observation]:
    """`names` are the fluid's, and `places` are those of the measured components among them."""
    if points.T is None:
        raise InputError(f'{points.source} has no column for T. Add one, or give T="25 degC".')
    table = _Table(points, points.T, names, list(places))
    if len(places) == 1:
        return [table.pure(k, equilibrium) for k in range(len(points.rows))]
    if not equilibrium:
        raise InputError("equilibrium=False is for the volumes of a pure component. Leave it out.")
    return [one for k in range(len(points.rows)) for one in table.mixture(k)]


@dataclass(frozen=True)
class _Table:
    points: Points
    T: Vector
    names: Sequence[str]
    places: list[int]

    def pure(self, k: int, equilibrium: bool) -> Observation:
        points = self.points
        columns = {_P: points.P, _V_LIQUID: points.v_liquid, _V_VAPOR: points.v_vapor}
        readings = [
            Reading(q, float(c[k])) for q, c in columns.items() if c is not None and c[k] > 0
        ]
        head = (*self._head(k), self._spread(np.ones(1)))
        if readings and equilibrium:
            return Saturation(*head, readings, equilibria.bubble_at(self.T[k]))
        if points.P is not None and readings[1:]:
            return Volumes(*head, readings[1:])
        needed = "P or a volume" if equilibrium else "P and a volume"
        raise InputError(f"{self._place(k)} needs {needed}, such as v_liquid, beside T.")

    def mixture(self, k: int) -> Iterator[Observation]:
        points = self.points
        x, y, second = (_row(column, k) for column in (points.x, points.y, points.second_x))
        if x is y is second is None:
            raise InputError(
                f"{self._place(k)} has no composition. Give x or y; or, for the data of a pure "
                f"component, say which it is, as in components=[{self.names[self.places[0]]!r}]."
            )
        if second is not None or (points.second_x is not None and y is None):
            yield self._tie_line(k)
            if y is None:
                return
        if points.P is None:
            raise InputError(f'{points.source} has no column for P. Add one, or give P="1 atm".')
        liquid = second if x is None else x
        T, P, is_dew = float(self.T[k]), float(points.P[k]), float(liquid is None)
        readings = [Reading(_T, T) if self._is_isobaric() else Reading(_P, P)]
        if liquid is not None and y is not None:
            readings += self._fractions(y, "y {}", _Y_SCATTER)
        known = (0.0, P) if self._is_isobaric() else (T, 0.0)
        z = self._spread(y if liquid is None else liquid)
        yield Saturation(*self._head(k), z, readings, Specification(*known, VAPOR_FRACTION, is_dew))

    def _tie_line(self, k: int) -> TieLine:
        liquids, readings, sides = [], [], []
        for side, column in enumerate((self.points.x, self.points.second_x)):
            label, x = f"x {{}} {'I' * (side + 1)}", _row(column, k)
            liquids.append(self._spread(self._interpolated(column, k) if x is None else x))
            if x is None:
                continue
            if len(x) == 2 and not x.all():
                raise InputError(
                    f"{self._place(k)} has a solubility of zero. Leave the cell empty."
                )
            weighing = (_SOLUBILITY_SCATTER, "logit") if len(x) == 2 else (_X_SCATTER, "absolute")
            readings += (own := self._fractions(x, label, *weighing))
            sides += [side] * len(own)
        if np.allclose(liquids[0], liquids[1]):
            raise InputError(f"{self._place(k)} has two liquids that are alike. Remove the row.")
        return TieLine(*self._head(k), np.mean(liquids, axis=0), readings, np.array(liquids), sides)

    def _interpolated(self, column: Matrix | None, k: int) -> Vector:
        known = [j for j in np.argsort(self.T).tolist() if _row(column, j) is not None]
        if column is None or not known or len(self.places) > 2:
            raise InputError(
                f"{self._place(k)} has only one of its two liquids. That will do only for two "
                "components, and if other rows have the other liquid."
            )
        return np.array([np.interp(self.T[k], self.T[known], x) for x in column[known].T])

    def _is_isobaric(self) -> bool:
        T, P = self.T, self.points.P
        assert P is not None
        is_level = (
            P.max() < _ISOBAR_WITHIN * P.min() and np.ptp(T) / T.mean() > np.ptp(P) / P.mean() / 20
        )
        return bool(is_level or len(set(P)) < len(set(T)) / 2)

    def _fractions(
        self, x: Vector, label: str, scatter: float, scale: str = "absolute"
    ) -> list[Reading]:
        """The last one follows from the others."""
        return [
            Reading(Measurand(label.format(self.names[i]), "", scatter, scale), float(value), i)
            for i, value in zip(self.places[:-1], x, strict=False)
        ]

    def _spread(self, x: Vector | None) -> Vector:
        z = np.zeros(len(self.names))
        z[self.places] = x
        return z

    def _head(self, k: int) -> tuple[str, int, float, float | None]:
        P = None if self.points.P is None else float(self.points.P[k])
        return self.points.source, self.points.rows[k], float(self.T[k]), P

    def _place(self, k: int) -> str:
        return f"{self.points.source}, row {self.points.rows[k]}"


def _row(column: Matrix | None, k: int) -> Vector | None:
    return None if column is None or np.isnan(column[k]).any() else column[k]


def _logit(x: float) -> float:
    return math.log(max(x, 1e-300) / max(1 - x, 1e-16))
