"""The plug-flow reactor."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..thermo import quantities
from ..thermo.errors import InputError
from ..thermo.unit_sets import checked_units
from .base import Report, Solution
from .kinetic import KineticReactor
from .vessel import Balances, Vessel, plug_flow

if TYPE_CHECKING:
    import pandas as pd

_POSITIONS = np.linspace(0.0, 1.0, 101)
_CONDITIONS = {
    "volume": quantities.VOLUME,
    "T": quantities.TEMPERATURE,
    "P": quantities.PRESSURE,
    "vapor fraction": quantities.FRACTION,
}


class PFRReport(Report):
    """Its memory holds the components' names, and the profile's numbers in SI units."""

    __slots__ = ()

    def profile(self, *, units: str = "SI") -> "pd.DataFrame":
        """T, P, vapor fraction and flows along the volume, in "SI", "metric" or "field" units."""
        import pandas as pd

        units = checked_units(units)
        if self._memory is None:
            raise InputError("Nothing flows through the reactor, so it has no profile.")
        names, values = self._memory
        labels = [*_CONDITIONS.items(), *((name, quantities.MOLAR_FLOW) for name in names)]
        table = {}
        for (label, dimension), column in zip(labels, values.T, strict=True):
            unit = getattr(dimension, units)
            heading = f"{label} [{unit}]" if unit else label
            table[heading] = quantities.from_si(column, dimension, unit, label)
        return pd.DataFrame(table).set_index(next(iter(table)))


@dataclass(frozen=True, kw_only=True)
class PFR(KineticReactor):
    """Plug flow through `volume`, with reactions and rates as for a `CSTR`.

    `T` and `P` hold all along it. A `duty`, `UA` and `pressure_drop` are spread evenly over it.
    Two phases travel together, each taking its share of the volume. Reports as a `CSTR` does, and
    `report.profile()` is a table along the reactor.
    """

    _report_type = PFRReport

    def _solved(self, vessel: Vessel, faults: list[str]) -> Solution:
        balances = Balances(vessel, shares_volume=True)
        rows = plug_flow(balances, _POSITIONS)
        outlet, values = self._outcome(balances, rows[-1])
        faults.extend(self._phase_faults(balances.phases_met))
        profile = []
        for y, position in zip(rows, _POSITIONS.tolist(), strict=True):
            here = balances.contents(y, position)
            profile.append(
                [position * self.volume, here.T, here.P, here.vapor_fraction, *here.flows]
            )
        return [outlet], PFRReport(memory=(outlet.fluid.names, np.array(profile)), **values)
