"""A stream: component flows, a pressure and a molar enthalpy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..thermo import inputs, quantities
from ..thermo.compiled import Vector
from ..thermo.display import state_html
from ..thermo.equilibrium import record as slot
from ..thermo.equilibrium.search import ENTHALPY, ENTROPY, NOTHING, VAPOR_FRACTION, Specification
from ..thermo.equilibrium.solver import ALL_PHASES
from ..thermo.errors import InputError
from ..thermo.fluid import Fluid
from ..thermo.inputs import Composition
from ..thermo.quantities import Quantity
from ..thermo.state import State, read_only
from .amounts import component_flows


class Stream:
    """Matter on its way between units. Immutable.

    Give P with one of T, H, S and vapor_fraction; or T with vapor_fraction. Give either `flows`,
    one for each component, or a total `flow` with a `composition` or `mass_composition`. Flows
    may be in molar or mass units. A stream with no flow is an ordinary one that keeps T and P.
    """

    __slots__ = ("_H", "_P", "_flow", "_flows", "_fluid", "_near", "_state")

    def __init__(
        self,
        fluid: Fluid,
        *,
        T: Quantity | None = None,
        P: Quantity | None = None,
        H: Quantity | None = None,
        S: Quantity | None = None,
        vapor_fraction: Quantity | None = None,
        flows: Composition | None = None,
        flow: Quantity | None = None,
        composition: Composition | None = None,
        mass_composition: Composition | None = None,
    ) -> None:
        if not isinstance(fluid, Fluid):
            raise InputError(f'A stream needs a Fluid first, like Fluid(["water"]), not {fluid!r}.')
        spec = _specification(fluid, T=T, P=P, H=H, S=S, vapor_fraction=vapor_fraction)
        amounts, z = component_flows(fluid, flows, flow, composition, mass_composition)
        if z is None and spec.target != NOTHING:
            raise InputError("A stream with no flow and no composition needs both T and P.")
        state = (
            State._empty(fluid, *spec[:2]) if z is None else fluid._flash(z, spec, None, ALL_PHASES)
        )
        if not amounts.any():
            state = State._empty(fluid, state.T, state.P)
        self._fluid, self._flows, self._flow = fluid, amounts, float(amounts.sum())
        self._P, self._H = spec.P or state.P, state.H
        self._state: State | None = state
        self._near: State | None = None

    @property
    def fluid(self) -> Fluid:
        return self._fluid

    @property
    def flows(self) -> Vector:
        """mol/s, in the fluid's order."""
        return read_only(self._flows)

    @property
    def flow(self) -> float:
        """mol/s."""
        return self._flow

    @property
    def composition(self) -> Vector:
        """Mole fractions; all zero if there is no flow."""
        return self._flows / (self._flow or 1.0)

    @property
    def mass_flows(self) -> Vector:
        """kg/s."""
        return self._flows * self._fluid.molar_masses

    @property
    def mass_flow(self) -> float:
        """kg/s."""
        return float(self.mass_flows.sum())

    @property
    def mass_composition(self) -> Vector:
        return self.mass_flows / (self.mass_flow or 1.0)

    @property
    def P(self) -> float:
        """Pa."""
        return self._P

    @property
    def H(self) -> float:
        """Enthalpy from the elements at 298.15 K, J/mol."""
        return self._H

    @property
    def enthalpy_flow(self) -> float:
        """W."""
        return self._flow * self._H

    @property
    def T(self) -> float:
        """K."""
        return self.state.T

    @property
    def vapor_fraction(self) -> float:
        """By moles, of the fluid without its solids."""
        return self.state.vapor_fraction

    @property
    def solid_fraction(self) -> float:
        """By moles, of the whole."""
        return float(self.composition @ self._fluid._solver.is_solid)

    @property
    def volume_flow(self) -> float:
        """At the stream's own T and P, m³/s."""
        return self._flow * self.state.V

    @property
    def state(self) -> State:
        """The phases. Unless a unit has attached them, they are found when first asked for."""
        if self._state is None:
            self._state = self._flashed(0.0, self._P, ENTHALPY, self._H, self._near)
        return self._state

    def at(
        self,
        *,
        T: Quantity | None = None,
        P: Quantity | None = None,
        H: Quantity | None = None,
        S: Quantity | None = None,
        vapor_fraction: Quantity | None = None,
    ) -> Stream:
        """The same flows at other conditions. If only one is given, P stays; or T, if it is P."""
        given = {"T": T, "P": P, "H": H, "S": S, "vapor_fraction": vapor_fraction}
        spec = _specification(self._fluid, **given, kept=self)
        return self._at(*spec)

    def scaled(self, factor: float) -> Stream:
        """More or less of the same stream."""
        if not 0 <= factor < np.inf:
            raise InputError(f"A stream cannot be scaled by {factor}. Give zero or more.")
        if not factor * self._flow:
            return Stream._empty(self._fluid, self.T, self._P)
        flows = self._flows * factor
        return Stream._of(self._fluid, flows, self._P, self._H, self._state, self._near)

    # What follows is the units' interface: SI floats, taken on trust.

    @classmethod
    def _of(
        cls,
        fluid: Fluid,
        flows: Vector,
        P: float,
        H: float,
        state: State | None = None,
        near: State | None = None,
    ) -> Stream:
        """Without a `state`, `near` is a start for the flash."""
        stream = cls.__new__(cls)
        stream._fluid, stream._flows, stream._flow = fluid, flows, sum(flows.tolist())
        stream._P, stream._H = P, H
        stream._state, stream._near = state, near
        return stream

    @classmethod
    def _empty(cls, fluid: Fluid, T: float, P: float) -> Stream:
        state = State._empty(fluid, T, P)
        return cls._of(fluid, state._z, P, 0.0, state)

    @property
    def _hint(self) -> State | None:
        """A state near this stream's, if one is known without a flash."""
        return self._state or self._near

    @property
    def _mean_Tc(self) -> float:
        """Of the fluid without its solids; zero if there is none."""
        solver = self._fluid._solver
        return float(self._flows @ solver.model.Tc / (self._flows @ ~solver.is_solid or 1.0))

    def _at(self, T: float, P: float, target: int, value: float, start: Any = None) -> Stream:
        """As in a `Specification`, an unknown T or P is zero."""
        if not self._flow:
            return Stream._empty(self._fluid, T or self.T, P or self._P)
        state = self._flashed(T, P, target, value, start or self._hint)
        H = value if target == ENTHALPY else state.H
        return Stream._of(self._fluid, self._flows, P or state.P, H, state)

    def _at_T(self, T: float, P: float, start: State | None = None) -> Stream:
        return self._at(T, P, NOTHING, 0.0, start)

    def _at_H(self, H: float, P: float, start: State | None = None) -> Stream:
        return self._at(0.0, P, ENTHALPY, H, start)

    def _at_S(self, S: float, P: float, start: State | None = None) -> Stream:
        return self._at(0.0, P, ENTROPY, S, start)

    def _at_vapor_fraction(self, fraction: float, T: float, P: float) -> Stream:
        return self._at(T, P, VAPOR_FRACTION, fraction)

    def _throttled(self, P: float) -> Stream:
        """At another pressure with the same enthalpy. The flash waits until it is needed."""
        if P == self._P:
            return self
        if not self._flow:
            return Stream._empty(self._fluid, self.T, P)
        return Stream._of(self._fluid, self._flows, P, self._H, None, self._hint)

    def _in(self, fluid: Fluid) -> Stream:
        """The same flows by another model, at the same T and P.

        A pure fluid that is boiling, or would change phase between the models, keeps its vapor
        fraction instead of its T.
        """
        twin = Stream._of(fluid, self._flows, self._P, 0.0)
        moved = twin._at_T(self.T, self._P)
        is_pure = np.count_nonzero(self._flows[~fluid._solver.is_solid]) == 1
        if is_pure and twin._mean_Tc > self.T and moved.vapor_fraction != self.vapor_fraction:
            return twin._at_vapor_fraction(self.vapor_fraction, 0.0, self._P)
        return moved

    def _divided(self, shares: Sequence[Sequence[float]]) -> list[Stream]:
        """A stream for each row of `shares`, made of that share of each of the state's phases."""
        streams = [self] * len(shares)
        for k, (flows, part) in enumerate(self.state._parts(self._flow, shares)):
            if min(shares[k], default=1) < 1:
                H = part._record.item(slot.ENTHALPY)
                streams[k] = Stream._of(self._fluid, flows, self._P, H, part)
        return streams

    def _flashed(self, T: float, P: float, target: int, value: float, start: Any) -> State:
        spec = Specification(T, P, target, value)
        return self._fluid._flash(self._flows / self._flow, spec, start, ALL_PHASES)

    def _repr_html_(self) -> str:
        return state_html(self.state, self, self._flows)

    def __repr__(self) -> str:
        return (
            f"<Stream of {self._flow:.6g} mol/s at {self.T:.6g} K, {self._P:.6g} Pa, "
            f"vapor fraction {self.vapor_fraction:.4g}>"
        )


def mix(streams: Sequence[Stream]) -> Stream:
    """Adiabatic mixing, at the lowest pressure among the streams that have flow."""
    mixed = streams[0]
    for other in streams[1:]:
        if mixed._flow and other._flow:
            H = mixed._H + (other._H - mixed._H) * other._flow / (mixed._flow + other._flow)
            near = (mixed if mixed._flow > other._flow else other)._hint
            P = min(mixed._P, other._P)
            mixed = Stream._of(mixed._fluid, mixed._flows + other._flows, P, H, None, near)
        elif (other._flow, other._P) > (mixed._flow, mixed._P):
            mixed = other
    return mixed


def _specification(fluid: Fluid, kept: Stream | None = None, **values: Any) -> Specification:
    given = {name: value for name, value in values.items() if value is not None}
    if kept is not None and len(given) == 1:
        name, number, dimension = ("T", kept.T, quantities.TEMPERATURE)
        if "P" not in given:
            name, number, dimension = ("P", kept.P, quantities.PRESSURE)
        given[name] = quantities.written(number, dimension)
    return inputs.specification(given, fluid._temperature)
