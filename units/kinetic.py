"""What the reactors that follow rates of reaction share: their specifications and checks."""

import contextlib
from abc import abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ..thermo import inputs
from ..thermo.compiled import Vector
from ..thermo.errors import InputError, warn
from ..thermo.fluid import Fluid
from ..thermo.frozen import FrozenDict
from ..thermo.quantities import FRACTION, MOLAR_ENERGY, TEMPERATURE, Dimension, has_dimension, to_si
from ..thermo.reactions.reaction import Reaction
from .base import Report, Solution, Spec, spec
from .conditions import after_drop, concluded, pressure_notes
from .rates import Chemistry, PowerLaw, RateState, rate_constant_dimension
from .reactor import ReactionListReactor
from .stream import Stream, mix
from .vessel import TIME, Balances, OutOfRange, Surroundings, Vessel

_POWER_LAW = ("k", "activation_energy", "T_reference", "orders")
_SUSPECT_ENERGY = 1000.0


@dataclass(frozen=True, kw_only=True)
class KineticReactor(ReactionListReactor):
    """The specifications that `CSTR` and `PFR` share."""

    volume: Spec = spec()
    k: Any = None
    activation_energy: Any = None
    T_reference: Any = None
    orders: Any = None
    basis: str = "concentration"
    rate: Callable[[RateState], Any] | None = None
    phase: str | None = None
    UA: Spec = spec()
    coolant_T: Spec = spec()

    _report_type: ClassVar[type[Report]] = Report

    def check(self) -> None:
        super().check()
        self._choose("T", "duty", "UA", needed=False)
        self._choose("k", "rate")
        self._limit("UA", 0)
        self._limit("volume", 0, above=True)
        self._require_among("basis", "concentration", "partial_pressure")
        self._require_among("phase", None, "vapor", "liquid")
        if self.volume is None:
            raise InputError(f'{self._kind} needs a volume, like volume="2 m3".')
        if self.vapor_fraction is not None:
            raise InputError(f"{self._kind} takes no vapor_fraction. Give T, duty or UA.")
        if (self.UA is None) != (self.coolant_T is None):
            raise InputError(f"{self._kind} takes UA and coolant_T together. Give both or neither.")
        if self.rate is None:
            self._read_power_law()
        elif not callable(self.rate):
            raise InputError(f"{self._kind} rate must be a function of the state. Or give k.")
        else:
            for name in _POWER_LAW:
                self._choose("rate", name)

    def _read_power_law(self) -> None:
        kind = self._kind
        self._read_each("orders", lambda orders, _: _checked_orders(orders, kind))
        self._read_each("k", self._checked_k)
        self._read_each("activation_energy", lambda E, _: _checked_energy(E, kind))
        self._read_each(
            "T_reference",
            lambda T, _: None if T is None else to_si(T, TEMPERATURE, f"{kind} T_reference"),
        )

    def _dimension(self, name: str, key: str | None = None) -> Dimension | None:
        if name != "k" or self.k is None:
            return super()._dimension(name, key)
        kinds = {self._k_dimension(j) for j in range(len(self._texts)) if key in (None, str(j))}
        return kinds.pop() if len(kinds) == 1 else None

    def _k_dimension(self, j: int) -> Dimension:
        orders = self._each("orders")[j]
        order = Reaction(self._texts[j]).molecularity if orders is None else sum(orders.values())
        return rate_constant_dimension(round(order, 9), self.basis == "partial_pressure")

    def _checked_k(self, value: Any, j: int) -> float:
        k = to_si(value, self._k_dimension(j), f"{self._kind} k of {self._texts[j]!r}")
        if k < 0:
            raise InputError(f"{self._kind} k = {value!r} is impossible. Give zero or more.")
        return k

    def _check_fluid(self, fluid: Fluid) -> None:
        self._rates(Chemistry(fluid, self._scheme(fluid)))

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        feed = mix(self._checked(inlets))
        faults: list[str] = []
        chemistry = Chemistry(feed.fluid, self._scheme(feed.fluid))
        rates = self._rates(chemistry)
        if feed.flow:
            P_out = self.P or after_drop(feed, self.pressure_drop, faults)
            heating = (self.duty or 0.0, self.UA or 0.0, self.coolant_T or 0.0)
            around = Surroundings(self.T, *heating, self.P or feed.P, P_out)
            vessel = Vessel(feed, chemistry, rates, self.volume, self.phase, around)
            try:
                return concluded(self._solved(vessel, faults), faults)
            except OutOfRange as error:
                faults.append(str(error))
        outlet, report = self._reacted(feed, feed.flows, start, faults)
        idle: dict[str, Any] = {**report, "conversion": 0.0, "residence_time": 0.0}
        return concluded(([outlet], self._report_type(**idle)), faults)

    @abstractmethod
    def _solved(self, vessel: Vessel, faults: list[str]) -> Solution:
        """For a feed that has flow."""

    def _outcome(self, balances: Balances, y: Vector) -> tuple[Stream, dict[str, Any]]:
        """The outlet at y, and the keywords of its report."""
        feed, key = balances.vessel.feed, balances.vessel.chemistry.scheme.first_reactants[0]
        outlet = balances.outlet(y)
        fed, left = feed.flows.item(key), outlet.flows.item(key)
        is_duty_found = self.T or self.UA
        return outlet, {
            "duty": outlet.enthalpy_flow - feed.enthalpy_flow
            if is_duty_found
            else self.duty or 0.0,
            "T": outlet.T,
            "P": outlet.P,
            "vapor_fraction": outlet.vapor_fraction,
            "conversion": 1 - left / fed if fed else 0.0,
            "residence_time": y.item(TIME),
            "notes": pressure_notes(feed, outlet.P),
        }

    def _phase_faults(self, met: Collection[tuple[str, ...]]) -> Iterator[str]:
        """`met` holds the kinds of phase in each state that the answer rests on."""
        wanted = [self.phase] if self.phase else ["vapor", "liquid"]
        reacting = {tuple(kind for kind in kinds if kind in wanted) for kinds in met}
        kinds = {kind for some in reacting for kind in some}
        if not kinds:
            yield f"There is no {self.phase or 'fluid'} to react. Correct phase, or change T or P."
        if len(kinds) > 1:
            yield (
                'There is both vapor and liquid. Say which reacts, with phase="vapor" or '
                'phase="liquid", or change T or P.'
            )
        if any(some.count("liquid") > 1 for some in reacting):
            yield "There are two liquids, and a rate can be given for only one. Decant first."
        if "liquid" in kinds and self.basis == "partial_pressure":
            yield "The rates are on partial pressures, but a liquid reacts. Check T and P."

    def _rates(self, chemistry: Chemistry) -> Callable[[RateState], Vector]:
        law = self.rate or self._power_law(chemistry)

        def rates(state: RateState) -> Vector:
            with np.errstate(all="ignore"):
                given = law(state)
            with contextlib.suppress(TypeError, ValueError):
                if not np.iscomplexobj(given):
                    found = np.array(given, dtype=float).reshape(len(self._texts))
                    if np.isfinite(found).all():
                        return found
            advice = f"The rate function must return {len(self._texts)} finite numbers in SI units."
            if self.rate is None:
                advice = (
                    "Check k and activation_energy. A component with a negative order, in either "
                    "direction, must be present in the feed."
                )
            raise InputError(f"The rates are {given!r} at {state.T:.6g} K. {advice}")

        return rates

    def _power_law(self, chemistry: Chemistry) -> PowerLaw:
        scheme, components = chemistry.scheme, chemistry.fluid.components
        orders = scheme.reactants.copy()
        for j, given in enumerate(self._each("orders")):
            if given is not None:
                orders[j] = inputs.by_component(given, components, "orders")
        is_reversible = np.array([reaction.is_reversible for reaction in scheme.reactions])
        for j in np.flatnonzero(is_reversible).tolist():
            chemistry.require_K(j)
        needed = (orders != 0) | (is_reversible[:, None] & (scheme.coefficients != 0))
        for j, i in np.argwhere(needed).tolist():
            if components[i].phase != "fluid":
                raise InputError(
                    f"{components[i].name} is a phase of its own, and has no concentration for "
                    f'the rate of {self._texts[j]!r}. Use "->" with orders that leave it out, or '
                    "a rate function."
                )
        return PowerLaw(
            np.array(self._each("k")),
            np.array([E or 0.0 for E in self._each("activation_energy")]),
            np.array([1 / T if T else 0.0 for T in self._each("T_reference")]),
            orders,
            is_reversible,
            self.basis == "partial_pressure",
        )


def _checked_energy(value: Any, kind: str) -> float:
    what = f"{kind} activation_energy"
    E = to_si(0.0 if value is None else value, MOLAR_ENERGY, what)
    if 0 < abs(E) < _SUSPECT_ENERGY and not has_dimension(value, MOLAR_ENERGY):
        warn(f'{what} = {E:g} is read as {E:g} J/mol. Write "{E:g} kJ/mol" if you mean that.')
    return E


def _checked_orders(orders: Any, kind: str) -> Mapping[str, float] | None:
    if orders is None:
        return None
    if not isinstance(orders, Mapping):
        raise InputError(
            f'{kind} orders = {orders!r} is not usable. Give a dict, like {{"CO": 1}}.'
        )
    what = f"{kind} order of"
    return FrozenDict((name, to_si(n, FRACTION, f"{what} {name}")) for name, n in orders.items())
