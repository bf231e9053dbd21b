"""Units that change pressure: valves, pumps, compressors and expanders."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..thermo.models.contract import LIQUID
from ..thermo.state import State
from .base import Report, Solution, Spec, Unit, memory_of, spec
from .conditions import after_drop, concluded, falls, rises
from .stream import Stream

USUAL_EFFICIENCY = 0.75

_TRACE = 1e-4
"""Less of the wrong phase than this is taken as saturation."""
_PATH_STEPS = 6
_NEARLY_CRITICAL = 0.95
_ONLY_SOLIDS = "The inlet holds only solids. Add a fluid to carry them, or set P with a Mixer."


@dataclass(frozen=True, kw_only=True)
class Valve(Unit):
    """Lets a stream down at constant enthalpy, to `P` or by `pressure_drop`."""

    P: Spec = spec()
    pressure_drop: Spec = spec()

    inlet_names = ("inlet",)
    outlet_names = ("outlet",)

    def check(self) -> None:
        self._choose("P", "pressure_drop")
        self._limit("pressure_drop", 0)

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        (feed,) = self._checked(inlets)
        faults: list[str] = []
        P = self.P or after_drop(feed, self.pressure_drop, faults)
        if rises(feed, P):
            faults.append(_wrong_way(feed, P, "a Pump or a Compressor"))
        return concluded(([feed._throttled(P)], Report(P=P, pressure_drop=feed.P - P)), faults)


@dataclass(frozen=True, kw_only=True)
class _Machine(Unit):
    P: Spec = spec()
    pressure_ratio: Spec = spec()

    inlet_names = ("inlet",)
    outlet_names = ("outlet",)

    def _run(
        self,
        feed: Stream,
        P: float,
        work_factor: float,
        start: Report | None,
        *,
        is_polytropic: bool = False,
        notes: Sequence[str] = (),
        **reported: float,
    ) -> Solution:
        """`work_factor` is the actual work over the reversible work."""
        ideal_start, outlet_start = memory_of(start) or (None, None)
        ideal = None
        if not feed.flow or _is_dry(feed):
            H = feed.H
        elif feed.vapor_fraction < _TRACE and not feed.fluid._solver.model.is_equation_of_state:
            # Such a model's liquid is incompressible, and its enthalpy may not know of pressure.
            H = feed.H + work_factor * _fluid_volume(feed.state) * (P - feed.P)
        elif is_polytropic:
            H = _along_polytropic_path(feed, P, work_factor)
        else:
            ideal = feed._at_S(feed.state.S, P, ideal_start).state
            H = feed.H + work_factor * (ideal.H - feed.H)
        if feed.fluid._solids and feed.solid_fraction:
            volume, note = _carried_solids(feed)
            H, notes = H + work_factor * volume * (P - feed.P), [*notes, note]
        outlet = feed._at_H(H, P, outlet_start or ideal)
        return [outlet], Report(
            power=outlet.enthalpy_flow - feed.enthalpy_flow,
            T=outlet.T,
            P=P,
            pressure_ratio=P / feed.P,
            **reported,
            notes=notes,
            memory=(ideal, outlet.state),
        )


@dataclass(frozen=True, kw_only=True)
class Pump(_Machine):
    """Raises a liquid to `P`, by `pressure_rise` or by `pressure_ratio`. Reports its power.

    The losses, set by `efficiency`, heat the liquid.
    """

    pressure_rise: Spec = spec()
    efficiency: Spec = spec(default=USUAL_EFFICIENCY)

    def check(self) -> None:
        self._choose("P", "pressure_rise", "pressure_ratio")
        self._limit("pressure_rise", 0)
        self._limit("pressure_ratio", 1)
        self._limit("efficiency", 0, 1, above=True)

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        (feed,) = self._checked(inlets)
        P = self.P or feed.P * (self.pressure_ratio or 1.0) + (self.pressure_rise or 0.0)
        faults = [_wrong_way(feed, P, "a Valve")] if falls(feed, P) else []
        faults += [_ONLY_SOLIDS] * _is_dry(feed)
        vapor = feed.state.vapor
        is_dense_fluid = vapor is not None and feed.vapor_fraction == 1 and vapor._root == LIQUID
        if feed.vapor_fraction > _TRACE and not is_dense_fluid:
            faults.append(
                f"A pump cannot take vapor, and its inlet has a vapor fraction of "
                f"{feed.vapor_fraction:.3g}. Cool the inlet, separate it, or use a Compressor."
            )
        efficiency = self.efficiency or USUAL_EFFICIENCY
        return concluded(self._run(feed, P, 1 / efficiency, start, efficiency=efficiency), faults)


@dataclass(frozen=True, kw_only=True)
class _GasMachine(_Machine):
    isentropic_efficiency: Spec = spec()
    polytropic_efficiency: Spec = spec()

    def check(self) -> None:
        self._choose("P", "pressure_ratio")
        self._choose("isentropic_efficiency", "polytropic_efficiency", needed=False)
        self._limit("isentropic_efficiency", 0, 1, above=True)
        self._limit("polytropic_efficiency", 0, 1, above=True)

    def _run_gas(self, feed: Stream, P: float, sign: int, start: Report | None) -> Solution:
        """`sign` is +1 if work is put in and -1 if it is taken out."""
        given = self.polytropic_efficiency or self.isentropic_efficiency
        efficiency = given or USUAL_EFFICIENCY
        notes = [] if given else [f"No efficiency was given; an isentropic {efficiency} is used."]
        if feed.flow and feed.vapor_fraction < 1 - _TRACE:
            notes.append(f"The inlet holds {1 - feed.vapor_fraction:.2%} liquid, by moles.")
        is_polytropic = self.polytropic_efficiency is not None
        name = "polytropic_efficiency" if is_polytropic else "isentropic_efficiency"
        factor = efficiency**-sign
        return self._run(
            feed, P, factor, start, is_polytropic=is_polytropic, notes=notes, **{name: efficiency}
        )


@dataclass(frozen=True, kw_only=True)
class Compressor(_GasMachine):
    """Compresses a gas to `P` or by `pressure_ratio`. Reports its power and outlet T.

    Give `isentropic_efficiency` or `polytropic_efficiency`. Without either, the audit says that
    an isentropic 0.75 was used.
    """

    def check(self) -> None:
        super().check()
        self._limit("pressure_ratio", 1)

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        (feed,) = self._checked(inlets)
        P = self.P or feed.P * self.pressure_ratio
        faults = [_wrong_way(feed, P, "a Valve or an Expander")] if falls(feed, P) else []
        faults += [_ONLY_SOLIDS] * _is_dry(feed)
        if feed.flow and not feed.vapor_fraction and not _is_nearly_critical(feed):
            faults.append("The compressor's inlet is all liquid. Vaporize it, or use a Pump.")
        return concluded(self._run_gas(feed, P, +1, start), faults)


@dataclass(frozen=True, kw_only=True)
class Expander(_GasMachine):
    """A turbine, specified like `Compressor`. `pressure_ratio` is outlet over inlet, below 1.

    Its power is negative, since it leaves the process.
    """

    def check(self) -> None:
        super().check()
        self._limit("pressure_ratio", 0, 1, above=True)

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        (feed,) = self._checked(inlets)
        P = self.P or feed.P * self.pressure_ratio
        faults = [_wrong_way(feed, P, "a Compressor")] if rises(feed, P) else []
        faults += [_ONLY_SOLIDS] * _is_dry(feed)
        return concluded(self._run_gas(feed, P, -1, start), faults)


def _along_polytropic_path(feed: Stream, P: float, work_factor: float) -> float:
    """The enthalpy at P, from dH = work_factor V dP by the classical Runge-Kutta method in ln P."""
    step = math.log(P / feed.P) / _PATH_STEPS
    near = feed

    def rise(H: float, position: float) -> float:
        nonlocal near
        near = near._at_H(H, feed.P * math.exp(position * step))
        return step * work_factor * near.P * _fluid_volume(near.state)

    H = feed.H
    for position in range(_PATH_STEPS):
        k1 = rise(H, position)
        k2 = rise(H + k1 / 2, position + 0.5)
        k3 = rise(H + k2 / 2, position + 0.5)
        H += (k1 + 2 * k2 + 2 * k3 + rise(H + k3, position + 1)) / 6
    return H


def _is_nearly_critical(feed: Stream) -> bool:
    """Whether a fluid that is labeled liquid is still compressible, like dense CO2."""
    return feed._mean_Tc * _NEARLY_CRITICAL < feed.T


def _is_dry(feed: Stream) -> bool:
    """Whether there are solids and nothing else."""
    return bool(feed.fluid._solids and feed.flow and not feed.flows @ ~feed.fluid._solver.is_solid)


def _fluid_volume(state: State) -> float:
    """Per mole of the whole, solids included."""
    if not state.fluid._solids:
        return state.V
    return sum(phase.fraction * phase.V for phase in state.phases if phase.kind != "solid")


def _carried_solids(feed: Stream) -> tuple[float, str]:
    """The solids' volume per mole of the stream, as far as it is known, and a note."""
    lacking = feed.fluid._solver.lacking_density
    volume = sum(p.fraction * p.V for p in feed.state.solids if not p.x[lacking].any())
    note = (
        f"The inlet holds {feed.solid_fraction:.2%} solids by moles, which pass at the fluid's T."
    )
    if names := [feed.fluid.names[i] for i in lacking if feed.flows[i]]:
        note += f" The work to move {', '.join(names)} is left out, for lack of a density."
    return volume, note


def _wrong_way(feed: Stream, P: float, instead: str) -> str:
    side = "above" if feed.P < P else "below"
    return f"P = {P:.6g} Pa is {side} the inlet's {feed.P:.6g} Pa. Correct it, or use {instead}."
