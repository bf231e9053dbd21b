"""Units that join and divide streams."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..thermo import inputs
from ..thermo.errors import InputError
from ..thermo.fluid import Fluid
from ..thermo.frozen import FrozenDict
from ..thermo.quantities import FRACTION, to_si
from .base import Report, Solution, Spec, Unit, spec
from .conditions import pressure_notes
from .stream import Stream, mix

_NOTHING_TO_REPORT = Report()
_STEEPEST = 1e8
"""J/mol. Enthalpy changes faster than this with a mole fraction only where boiling is abrupt."""


@dataclass(frozen=True, kw_only=True)
class Mixer(Unit):
    """Adiabatic, at `P` or else at the lowest pressure among the inlets that have flow."""

    P: Spec = spec()

    outlet_names = ("outlet",)

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        mixed = mix(self._checked(inlets))
        if self.P is None:
            return [mixed], _NOTHING_TO_REPORT
        return [mixed._throttled(self.P)], Report(notes=pressure_notes(mixed, self.P))


@dataclass(frozen=True, kw_only=True)
class Splitter(Unit):
    """Divides a stream unchanged. `fractions` has one for each outlet, and they add up to 1."""

    fractions: Any = None

    inlet_names = ("inlet",)

    def check(self) -> None:
        if isinstance(self.fractions, str | Mapping) or np.ndim(self.fractions) != 1:
            raise InputError(
                "Splitter needs a list with a fraction for each outlet, like fractions=[0.9, 0.1]."
            )
        shares = [_share(value, "Splitter fraction") for value in self.fractions]
        total = sum(shares)
        if abs(total - 1) > inputs.SUM_TOLERANCE:
            raise InputError(
                f"Splitter fractions add up to {total:.6g}, not 1. Give one for every outlet."
            )
        if abs(total - 1) <= len(shares) * sys.float_info.epsilon:
            total = 1.0  # Dividing again would change the last digits of a saved splitter.
        object.__setattr__(self, "fractions", tuple(share / total for share in shares))

    def _check_ports(self, side: str, count: int) -> None:
        super()._check_ports(side, count)
        if side == "outlet" and count != len(self.fractions):
            raise InputError(
                f"Splitter has {len(self.fractions)} fractions but {count} outlets. "
                "Give a fraction for each outlet."
            )

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        (feed,) = self._checked(inlets)
        return [feed.scaled(share) for share in self.fractions], _NOTHING_TO_REPORT


@dataclass(frozen=True, kw_only=True)
class ComponentSplitter(Unit):
    """An ideal separation. `fractions` is the share of each component that takes the first outlet.

    Give them by name, where a component left out takes the second outlet, or in the fluid's order.
    The outlets are at `T` and `P`, by default the inlet's. Taking a trace from a boiling pure fluid
    keeps its vapor fraction instead of its T. Reports the duty that this takes.
    """

    fractions: Any = None
    T: Spec = spec()
    P: Spec = spec()

    inlet_names = ("inlet",)
    outlet_names = ("selected", "rest")

    def check(self) -> None:
        shares: Any
        if isinstance(self.fractions, Mapping):
            shares = FrozenDict(
                (name, _share(value, f"ComponentSplitter fraction of {name}"))
                for name, value in self.fractions.items()
            )
        elif np.ndim(self.fractions) == 1:
            shares = tuple(_share(value, "ComponentSplitter fraction") for value in self.fractions)
        else:
            raise InputError(
                "ComponentSplitter needs the share of each component that takes the first outlet, "
                'like fractions={"water": 0.99}.'
            )
        object.__setattr__(self, "fractions", shares)

    def _check_fluid(self, fluid: Fluid) -> None:
        inputs.by_component(self.fractions, fluid.components, "fractions")

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        (feed,) = self._checked(inlets)
        shares = np.array(inputs.by_component(self.fractions, feed.fluid.components, "fractions"))
        outlets = [self._outlet(feed, shares), self._outlet(feed, 1 - shares)]
        duty = sum(outlet.enthalpy_flow for outlet in outlets) - feed.enthalpy_flow
        return outlets, Report(duty=duty, notes=pressure_notes(feed, outlets[0].P))

    def _outlet(self, feed: Stream, shares: Any) -> Stream:
        T, P = self.T or feed.T, self.P or feed.P
        outlet = Stream._of(feed.fluid, feed.flows * shares, P, 0.0)._at_T(T, P)
        if self.T or self.P or not outlet.flow:
            return outlet
        # T and P do not fix the vapor fraction of a boiling fluid that is pure, or nearly so.
        leeway = _STEEPEST * float(np.abs(outlet.composition - feed.composition).max())
        H = min(max(outlet.H, feed.H - leeway), feed.H + leeway)
        return outlet if H == outlet.H else outlet._at_H(H, P)


def _share(value: Any, what: str) -> float:
    share = to_si(value, FRACTION, what)
    if not 0 <= share <= 1:
        raise InputError(f"{what} = {value!r} is impossible. Give 0 to 1.")
    return share
