"""An array of states."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from .equilibrium import record as slot
from .equilibrium.status import STABLE
from .state import Properties, State, read_only

if TYPE_CHECKING:
    from .compiled import Vector
    from .fluid import Fluid


class States(Properties):
    """The result of `Fluid.flash_many`. Properties are arrays, and `states[i]` is a `State`."""

    __slots__ = ("_fluid", "_records", "_z")

    def __init__(self, fluid: Fluid, z: Any, records: Any) -> None:
        self._fluid, self._z, self._records = fluid, z, records

    @property
    def T(self) -> Vector:
        return self._column(slot.TEMPERATURE)

    @property
    def P(self) -> Vector:
        return self._column(slot.PRESSURE)

    @property
    def H(self) -> Vector:
        self._fluid._solver.require_cp(self._z)
        return self._column(slot.ENTHALPY)

    @property
    def S(self) -> Vector:
        self._fluid._solver.require_cp(self._z)
        return self._column(slot.ENTROPY)

    @property
    def V(self) -> Vector:
        self._fluid._solver.require_density(self._z)
        if self._fluid._solver.model.lacking_volume:
            self._fluid._solver.require_volume(self._z[self.vapor_fraction < 1])
        return self._column(slot.VOLUME)

    @property
    def molar_mass(self) -> Vector:
        return self._z @ self._fluid.molar_masses

    @property
    def vapor_fraction(self) -> Vector:
        return self._column(slot.VAPOR_FRACTION)

    @property
    def phase_count(self) -> Any:
        rows = self._records[..., slot.HEADER :: slot.COMPOSITION + self._z.shape[-1]]
        return np.count_nonzero(rows, axis=-1)

    @property
    def stable(self) -> Any:
        return self._column(slot.STATUS) == STABLE

    def _column(self, index: int) -> Vector:
        return read_only(self._records[..., index])

    def __len__(self) -> int:
        return len(self._records)

    def __getitem__(self, index: Any) -> Any:
        z, records = self._z[index], self._records[index]
        return (State if records.ndim == 1 else States)(self._fluid, z, records)

    def __iter__(self) -> Iterator[Any]:
        return (self[i] for i in range(len(self)))

    def __repr__(self) -> str:
        return f"<States of shape {self._records.shape[:-1]}>"
