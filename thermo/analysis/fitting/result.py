"""The result of a fit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import InputError, suggest
from ...fluid import Fluid
from ...models.adjustment import parameter
from .observations import Observation, Saturation
from .regression import Solution

if TYPE_CHECKING:
    import pandas as pd

_IN_PERCENT = ("P", "v_liquid", "v_vapor")


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fitted fluid, and how well it follows the data. All SI. Print it for a report."""

    fluid: Fluid
    """The one that was given, with the fitted parameters in place."""
    parameters: pd.DataFrame
    """The value, standard_error and unit of each. An undetermined one has an infinite error."""
    points: pd.DataFrame
    """Each measured value, where it came from, its conditions and the calculated value.

    `z` is the first component's mole fraction in the liquid, or at a dew point in the vapor.
    Where the model has no such state, `calculated` is NaN, and a warning has said so.
    """
    notes: tuple[str, ...]
    """The warnings that were given, and lesser remarks."""
    _abscissa: str
    """What `z` is called on a plot."""

    @property
    def statistics(self) -> pd.DataFrame:
        """For each measured quantity: RMSD and bias, calculated minus measured; and AAD in %."""
        import pandas as pd

        rows = {}
        for quantity, own in self.points.groupby("quantity", sort=False):
            misses = own["calculated"] - own["measured"]
            rows[quantity] = {
                "points": int(misses.count()),
                "not computed": int(misses.isna().sum()),
                "RMSD": math.sqrt((misses**2).mean()),
                "AAD %": 100 * (misses / own["measured"])[own["measured"] > 0].abs().mean(),
                "bias": misses.mean(),
                "unit": own["unit"].iloc[0],
            }
        return pd.DataFrame.from_dict(rows, orient="index")

    def plot(self, ax: Any = None, *, quantity: str | None = None, label: str | None = None) -> Any:
        """The deviations in one quantity of `statistics`, by default the first. Gives the axes."""
        import matplotlib.pyplot as plt

        known = list(dict.fromkeys(self.points["quantity"]))
        quantity = known[0] if quantity is None else quantity
        if quantity not in known:
            raise InputError(f"The data have no quantity {quantity!r}. {suggest(quantity, known)}")
        own = self.points[self.points["quantity"] == quantity]
        misses, unit = own["calculated"] - own["measured"], own["unit"].iloc[0] or "mole fraction"
        if quantity in _IN_PERCENT:
            misses, unit = 100 * misses / own["measured"], "%"
        is_by_T = own["z"].nunique() < 2 or (quantity.startswith("x") and own["T"].nunique() > 1)
        across = own["T" if is_by_T else "z"]

        ax = ax or plt.subplots(layout="constrained")[1]
        ax.axhline(0, color="black", linewidth=0.8)
        (line,) = ax.plot(across, misses, "o", markersize=5, label=label)
        if len(lost := across[misses.isna()]):
            text = f"{label}: not computed" if label else "not computed"
            ax.plot(
                lost, np.zeros(len(lost)), "x", color=line.get_color(), markersize=9, label=text
            )
        ax.set_xlabel("Temperature, K" if is_by_T else self._abscissa, parse_math=False)
        ax.set_ylabel(f"{quantity}, calculated − measured, {unit}", parse_math=False)
        if label or len(lost):
            for text in ax.legend(fontsize="small").get_texts():
                text.set_parse_math(False)
        return ax

    def __str__(self) -> str:
        tables = [table for table in (self.parameters, self.statistics) if len(table)]
        texts = [table.to_string(float_format="{:.6g}".format) for table in tables]
        return "\n\n".join([*texts, *self.notes])

    def __repr__(self) -> str:
        return f"<Fit of {', '.join(self.parameters.index) or 'no parameters'}>"


def make_fit(
    fluid: Fluid, solution: Solution, data: Sequence[Observation], first: int, notes: Sequence[str]
) -> Fit:
    """`first` is the place of the first component that was measured."""
    import pandas as pd

    dimensions = (parameter(fluid, v.name, v.key)[1] for v in solution.variables)
    parameters = pd.DataFrame(
        {
            "value": solution.values,
            "standard_error": solution.errors,
            "unit": [dimension.SI if dimension else "" for dimension in dimensions],
        },
        index=list(map(str, solution.variables)),
    )
    rows = []
    for one in data:
        values = one.calculate(fluid._solver, True) or [math.nan] * len(one.readings)
        for (quantity, measured, _), value in zip(one.readings, values, strict=True):
            conditions = one.source, one.row, one.T, one.P, one.z[first]
            rows.append((*conditions, quantity.name, measured, value, quantity.unit))
    columns = ["source", "row", "T", "P", "z", "quantity", "measured", "calculated", "unit"]
    phases = {
        "vapor" if one.spec.value else "liquid" for one in data if isinstance(one, Saturation)
    }
    where = f" in the {phases.pop()}" if len(phases) == 1 else ""
    abscissa = f"Mole fraction of {fluid.names[first]}{where}"
    return Fit(fluid, parameters, pd.DataFrame(rows, columns=columns), tuple(notes), abscissa)
