"""The continuous stirred-tank reactor."""

import contextlib
from dataclasses import dataclass

from ..thermo.compiled import Vector
from ..thermo.errors import TielineError
from .base import Report, Solution
from .kinetic import KineticReactor
from .vessel import Balances, Vessel, is_near, stirred_tank


@dataclass(frozen=True, kw_only=True)
class CSTR(KineticReactor):
    """A stirred tank that holds `volume` of the reacting phase.

    Give a `reaction` or `reactions`, and a power law (`k`, with any of `activation_energy`,
    `T_reference`, `orders` and `basis`) or a `rate` function of a `RateState`. It is adiabatic,
    unless given `T`, `duty`, or `UA` with `coolant_T`. Of two phases, `phase` says which reacts.

    The steady state is the one that a tank full of feed reaches or, with `ignited=True`, a tank
    full of products. If the two differ, a note says so.
    Reports duty, T, P, vapor_fraction, residence_time and the conversion of the first reactant.
    """

    ignited: bool = False

    def check(self) -> None:
        super().check()
        self._require_among("ignited", True, False)

    def _solved(self, vessel: Vessel, faults: list[str]) -> Solution:
        balances = Balances(vessel, shares_volume=False)
        y = self._settled(balances, self.ignited)
        outlet, values = self._outcome(balances, y)
        faults.extend(self._phase_faults([tuple(phase.kind for phase in outlet.state.phases)]))
        with contextlib.suppress(TielineError):  # The other start may be out of all range.
            other = self._settled(balances, not self.ignited)
            if not is_near(y, other):
                _, found = self._outcome(balances, other)
                values["notes"].append(
                    f"There is another steady state, with a conversion of {found['conversion']:.4g}"
                    f" at {found['T']:.6g} K. Give ignited={not self.ignited} for that one."
                )
        return [outlet], Report(**values)

    @staticmethod
    def _settled(balances: Balances, ignited: bool) -> Vector:
        return stirred_tank(balances, balances.burnt() if ignited else balances.inlet)
