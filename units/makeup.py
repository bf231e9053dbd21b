"""Fresh solvent for a loop that loses some."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..thermo.compiled import Vector
from ..thermo.errors import InputError
from ..thermo.fluid import Fluid
from ..thermo.frozen import FrozenDict
from ..thermo.quantities import FRACTION, MASS_FLOW, has_dimension, to_si
from .amounts import component_flows
from .base import Report, Solution, Spec, Unit, memory_of, spec
from .conditions import concluded
from .stream import Stream, mix

_NOISE = 1e-7
"""A surplus this small, relative to the target, may be the error of a loop that loses nothing."""


@dataclass(frozen=True, kw_only=True)
class Makeup(Unit):
    """Adds to a returning stream whatever brings it to `flow`, in molar or mass units.

    The makeup is at `T` and `P`, and has a `composition` or `mass_composition`. With `component`,
    the target is the flow of that one alone, and the makeup is pure unless a composition is given.
    A surplus is refused, unless `bleed=True` gives it a second outlet.

    In a flowsheet the inlets are the returning stream and a name for the makeup, which becomes a
    feed. `solve` takes the returning stream alone, and returns the makeup after the outlets.
    Reports makeup_flow and surplus_flow.
    """

    flow: Spec = spec()
    mass_flow: Spec = spec()
    component: str | None = None
    composition: Any = None
    mass_composition: Any = None
    T: Spec = spec()
    P: Spec = spec()
    bleed: bool = False

    inlet_names = ("returning", "makeup")
    draws_feed = True

    def __post_init__(self) -> None:
        if self.mass_flow is None and has_dimension(self.flow, MASS_FLOW):
            vars(self).update(flow=None, mass_flow=self.flow)
        super().__post_init__()

    def check(self) -> None:
        self._choose("flow", "mass_flow")
        self._choose("composition", "mass_composition", needed=False)
        self._limit("flow", 0, above=True)
        self._limit("mass_flow", 0, above=True)
        if self.T is None or self.P is None:
            raise InputError("Makeup needs both T and P, for what it adds.")
        self._require_among("bleed", True, False)
        for name in ("composition", "mass_composition"):
            if isinstance(value := getattr(self, name), Mapping):
                vars(self)[name] = FrozenDict((k, to_si(value[k], FRACTION, name)) for k in value)
            elif isinstance(value, list | np.ndarray):
                vars(self)[name] = tuple(to_si(share, FRACTION, name) for share in value)

    def _replaced(self, name: str, value: Any) -> Unit:
        if name in ("flow", "mass_flow"):  # Either takes the place of the other.
            target: dict[str, Any] = {"flow": None, "mass_flow": None, name: value}
            return type(self)(**self._specifications() | target)
        return super()._replaced(name, value)

    def _check_ports(self, side: str, count: int) -> None:
        if side == "inlet" and count != 2:
            raise InputError(
                "Makeup takes one returning stream. In a flowsheet, follow it with a new name for "
                'the makeup, which the unit supplies, like ["lean", "makeup"].'
            )
        if side == "outlet" and count != 1 + self.bleed:
            raise InputError(
                f"Makeup was given {count} outlets. It has one or, with bleed=True, a second for "
                "the surplus."
            )

    def _check_fluid(self, fluid: Fluid) -> None:
        self._composition(fluid)

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        (returning,) = self._checked(inlets)
        fluid, target = returning.fluid, self.flow or self.mass_flow
        fresh = Stream._of(fluid, self._composition(fluid), self.P, 0.0)
        fresh = fresh._at_T(self.T, self.P, memory_of(start))
        weights = self._weights(fluid)
        held = float(returning.flows @ weights)

        makeup = fresh.scaled(max(target - held, 0.0) / float(fresh.flows @ weights))
        most = target if self.bleed else target * (1 + _NOISE)
        kept = most / held if held > most else 1.0
        outlet, surplus = mix([returning.scaled(kept), makeup]), returning.scaled(1 - kept)
        # The pressure must not jump when the makeup falls to nothing.
        outlet = outlet._throttled(min(outlet.P, self.P))

        report = Report(makeup_flow=makeup.flow, surplus_flow=surplus.flow, memory=fresh.state)
        if self.bleed:
            return [outlet, surplus, makeup], report
        faults = [self._surplus(held - target)] if surplus.flow else []
        return concluded(([outlet, makeup], report), faults)

    def _composition(self, fluid: Fluid) -> Vector:
        composition = self.composition
        if composition is self.mass_composition is None:
            if self.component is None and len(fluid.components) > 1:
                raise InputError("Makeup needs a composition, a mass_composition or a component.")
            composition = {self.component or fluid.names[0]: 1.0}
        z, _ = component_flows(fluid, None, 1.0, composition, self.mass_composition)
        if not z @ self._weights(fluid):
            raise InputError(
                f"The makeup has no {self.component}, so it cannot hold that flow. Correct its "
                "composition."
            )
        return z

    def _weights(self, fluid: Fluid) -> Vector:
        """What a mole of each component counts toward the target."""
        weights = np.ones(len(fluid.components)) if self.flow else fluid.molar_masses
        if self.component is None:
            return weights
        return np.where(np.arange(len(weights)) == fluid.index(self.component), weights, 0.0)

    def _surplus(self, excess: float) -> str:
        unit, what = "mol/s" if self.flow else "kg/s", self.component or "flow"
        return (
            f"More {what} returns than the {self.flow or self.mass_flow:.6g} {unit} to be held, by "
            f"{excess:.3g} {unit}. Give bleed=True and a second outlet for the surplus, purge the "
            "loop, or raise the flow."
        )
