"""Equilibrium states and their phases: immutable views of what a flash recorded."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import transport
from .components import is_water
from .constants import R
from .display import state_html
from .equilibrium import record as slot
from .equilibrium.parts import take_parts
from .equilibrium.status import STABLE, UNPROVEN
from .errors import InputError
from .models.contract import LIQUID

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from .compiled import Matrix, Vector
    from .fluid import Fluid


class Properties:
    """What a phase, a state and an array of states have in common. All SI, per mole."""

    __slots__ = ()
    T: Any
    P: Any
    H: Any
    S: Any
    V: Any
    molar_mass: Any

    @property
    def G(self) -> Any:
        """Gibbs energy, J/mol."""
        return self.H - self.T * self.S

    @property
    def Z(self) -> Any:
        """Compressibility factor."""
        return self.P * self.V / (R * self.T)

    @property
    def density(self) -> Any:
        """Mass density, kg/m³."""
        return self.molar_mass / (self.V + (self.V == 0))  # Zero for the state of an empty stream.


class Phase(Properties):
    """One phase of a state."""

    __slots__ = ("_row", "_state")

    def __init__(self, state: State, row: Vector) -> None:
        self._state, self._row = state, row

    @property
    def kind(self) -> Literal["vapor", "liquid", "solid"]:
        """A pure condensed species is "solid", even above its melting point."""
        if self._row[slot.IS_VAPOR]:
            return "vapor"
        return "solid" if self._root == slot.SOLID else "liquid"

    @property
    def is_aqueous(self) -> bool:
        """Whether it is a liquid that is mostly water, by moles."""
        x = self._row[slot.COMPOSITION :].tolist()
        main = self._state.fluid.components[x.index(max(x))]
        return self.kind == "liquid" and max(x) > 0.5 and is_water(main)

    @property
    def fraction(self) -> float:
        """Its share of the state's moles."""
        return self._row.item(slot.FRACTION)

    @property
    def x(self) -> Vector:
        """Mole fractions, in the fluid's order."""
        return read_only(self._row[slot.COMPOSITION :])

    @property
    def T(self) -> float:
        return self._state.T

    @property
    def P(self) -> float:
        return self._state.P

    @property
    def H(self) -> float:
        """Enthalpy from the elements at 298.15 K, J/mol."""
        self._state.fluid._solver.require_cp(self._state._z)
        return self._row.item(slot.PHASE_ENTHALPY)

    @property
    def S(self) -> float:
        """Entropy, J/(mol K)."""
        self._state.fluid._solver.require_cp(self._state._z)
        return self._row.item(slot.PHASE_ENTROPY)

    @property
    def V(self) -> float:
        """Molar volume, m³/mol."""
        self._state.fluid._solver.require_volume(self._state._z, self._root == LIQUID)
        self._state.fluid._solver.require_density(self._row[slot.COMPOSITION :])
        return self._row.item(slot.PHASE_VOLUME)

    @property
    def Cp(self) -> float:
        """Heat capacity at constant pressure and composition, J/(mol K)."""
        return self._state.fluid._solver.heat_capacity(self.T, self.P, self.x, self._root)

    @property
    def molar_mass(self) -> float:
        """kg/mol."""
        return float(self.x @ self._state.fluid.molar_masses)

    @property
    def ln_phi(self) -> Vector:
        """Logarithms of the fugacity coefficients; at infinite dilution for absent components."""
        if self._root == slot.SOLID:
            raise InputError(
                "A solid has no fugacity coefficients. Ask for those of a fluid phase."
            )
        return self._state.fluid._solver.evaluate(self.T, self.P, self.x, self._root).ln_phi

    @property
    def fugacity_coefficients(self) -> Vector:
        return np.exp(self.ln_phi)

    @property
    def viscosity(self) -> float:
        """Pa s."""
        return transport.viscosity(self)

    @property
    def thermal_conductivity(self) -> float:
        """W/(m K)."""
        return transport.thermal_conductivity(self)

    @property
    def surface_tension(self) -> float:
        """Of a liquid against its vapor, N/m."""
        return transport.surface_tension(self)

    @property
    def _root(self) -> int:
        return int(self._row[slot.ROOT])

    def __repr__(self) -> str:
        return f"<Phase {self.kind}, fraction {self.fraction:.6g}>"


class State(Properties):
    """A mixture at equilibrium, as returned by `Fluid.flash`."""

    __slots__ = ("_fluid", "_record", "_z")

    def __init__(self, fluid: Fluid, z: Vector, record: Vector) -> None:
        self._fluid, self._z, self._record = fluid, z, record

    @property
    def fluid(self) -> Fluid:
        return self._fluid

    @property
    def z(self) -> Vector:
        """Overall mole fractions, in the fluid's order."""
        return read_only(self._z)

    @property
    def T(self) -> float:
        """K."""
        return self._record.item(slot.TEMPERATURE)

    @property
    def P(self) -> float:
        """Pa."""
        return self._record.item(slot.PRESSURE)

    @property
    def H(self) -> float:
        """Enthalpy from the elements at 298.15 K, J/mol."""
        self._fluid._solver.require_cp(self._z)
        return self._record.item(slot.ENTHALPY)

    @property
    def S(self) -> float:
        """Entropy, J/(mol K)."""
        self._fluid._solver.require_cp(self._z)
        return self._record.item(slot.ENTROPY)

    @property
    def V(self) -> float:
        """Molar volume, m³/mol."""
        self._fluid._solver.require_density(self._z)
        if self._fluid._solver.model.lacking_volume:
            return sum(phase.fraction * phase.V for phase in self.phases)
        return self._record.item(slot.VOLUME)

    @property
    def Cp(self) -> float:
        """Heat capacity of the phases as they are, without latent heat, J/(mol K)."""
        return sum(phase.fraction * phase.Cp for phase in self.phases)

    @property
    def molar_mass(self) -> float:
        """kg/mol."""
        return float(self._z @ self._fluid.molar_masses)

    @property
    def vapor_fraction(self) -> float:
        """By moles, of the fluid without its solids."""
        return self._record.item(slot.VAPOR_FRACTION)

    @property
    def solid_fraction(self) -> float:
        """By moles, of the whole."""
        return float(self._z @ self._fluid._solver.is_solid)

    @property
    def stable(self) -> bool | None:
        """True, unless `max_phases` binds.

        It is False if a further phase is known to form. It is None for two phases under
        `max_phases=2`, when the brief test that goes with that found no third.
        """
        status = self._record.item(slot.STATUS)
        return None if status == UNPROVEN else status == STABLE

    @property
    def phases(self) -> tuple[Phase, ...]:
        """The phases that are present: the fluids, lightest first, and then the solids."""
        return tuple([Phase(self, row) for row in self._rows() if row[slot.FRACTION]])

    @property
    def incipient(self) -> Phase | None:
        """At a saturation point, the phase that is about to appear. Its fraction is zero."""
        return next((Phase(self, row) for row in self._rows() if not row[slot.FRACTION]), None)

    @property
    def vapor(self) -> Phase | None:
        """The vapor, even if it is only incipient."""
        return next((Phase(self, row) for row in self._rows() if row[slot.IS_VAPOR]), None)

    @property
    def liquids(self) -> tuple[Phase, ...]:
        """The liquids, lightest first, an incipient one included."""
        return self._of_kind("liquid")

    @property
    def solids(self) -> tuple[Phase, ...]:
        """A pure phase for each solid that is present, in the fluid's order."""
        return self._of_kind("solid")

    @property
    def liquid(self) -> Phase | None:
        """The liquid, where there is at most one."""
        liquids = self.liquids
        if len(liquids) > 1:
            raise InputError(f"This state has {len(liquids)} liquids. Choose from state.liquids.")
        return liquids[0] if liquids else None

    def _of_kind(self, kind: str) -> tuple[Phase, ...]:
        phases = (Phase(self, row) for row in self._rows())
        return tuple(phase for phase in phases if phase.kind == kind)

    def _rows(self) -> Matrix:
        return slot.phase_rows(self._record, len(self._z))

    def _parts(
        self, amount: float, shares: Sequence[Sequence[float]]
    ) -> Iterator[tuple[Vector, State]]:
        """For each row of shares of the phase rows: the components' amounts, and their state."""
        n = len(self._z)
        parts = np.empty((len(shares), 2 * n + len(self._record)))
        take_parts(self._record, amount, np.array(shares, float), parts)
        for k in range(len(shares)):
            yield parts[k, :n], State(self._fluid, parts[k, n : 2 * n], parts[k, 2 * n :])

    def _only(self, is_kept: Any) -> State:
        """The state of some of the phase rows."""
        return next(self._parts(1.0, [is_kept]))[1]

    def _without_solids(self) -> State:
        return self._only(self._rows()[:, slot.ROOT] != slot.SOLID)

    @classmethod
    def _empty(cls, fluid: Fluid, T: float, P: float) -> State:
        """The state of no matter at all. It has no phases."""
        header = np.zeros(slot.HEADER)
        header[slot.TEMPERATURE], header[slot.PRESSURE] = T, P
        return cls(fluid, np.zeros(len(fluid.components)), header)

    def _used_record(self) -> Vector:
        return self._record[: slot.HEADER + self._rows().size]

    def __reduce__(self) -> tuple[Any, ...]:
        return State, (self._fluid, self._z, self._used_record())

    def _repr_html_(self) -> str:
        return state_html(self, self)

    def __repr__(self) -> str:
        phases = ", ".join(f"{phase.kind} {phase.fraction:.6g}" for phase in self.phases)
        remark = "; max_phases hides a further phase" if self.stable is False else ""
        return f"<State at {self.T:.6g} K, {self.P:.6g} Pa: {phases}{remark}>"


def read_only(array: Any) -> Any:
    view = array.view()
    view.flags.writeable = False
    return view
