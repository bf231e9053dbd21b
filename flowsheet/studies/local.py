"""Local sensitivities: how each output of a converged flowsheet changes with each input."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ...thermo.errors import InputError, warn
from ...thermo.quantities import Dimension
from ..flowsheet import Flowsheet
from ..paths import Path
from ..result import Result
from ..sequence import naming
from .cut_plant import CutPlant
from .linearization import Linearization
from .outputs import GivenOutputs, Outputs

if TYPE_CHECKING:
    import pandas as pd

TOLERANCE = 1e-10
"""Of the solves that derivatives are taken at."""


def sensitivities(
    flowsheet: Flowsheet,
    inputs: str | Iterable[str],
    outputs: GivenOutputs,
    *,
    start: Result | None = None,
) -> pd.DataFrame:
    """A row for each input and output, with the derivative in SI units, and the elasticity.

    The elasticity is the percent change of the output for one percent of the input. Design specs
    and links hold while an input changes. The plant is converged once, from `start` if given.
    """
    import pandas as pd

    names = list(dict.fromkeys([inputs] if isinstance(inputs, str) else inputs))
    paths = smooth_inputs(flowsheet, names)
    given = [flowsheet._input(name) for name in names]
    for name, (value, _) in zip(names, given, strict=True):
        if value is None:
            raise InputError(f"{name!r} is not specified, so it is no input. Choose one that is.")
    recorded = Outputs(flowsheet, outputs)
    result = flowsheet.solve(start=start, tolerance=TOLERANCE)
    columns = recorded.read(result)
    plant = CutPlant(
        flowsheet._definition, result, paths, lambda at: [v for v, _ in recorded.read(at).values()]
    )
    derivatives, is_rough = Linearization(plant).slopes()

    rows = []
    for j, (name, (x, per)) in enumerate(zip(names, given, strict=True)):
        for i, (output, (y, dimension)) in enumerate(columns.items()):
            slope = derivatives.item(i, j)
            rows.append((name, output, slope, _unit(dimension, per), _elasticity(slope, x, y)))
        if rough := [output for output, flag in zip(columns, is_rough[:, j], strict=True) if flag]:
            warn(
                f"{', '.join(rough)}: the slope is not the same on the two sides of this {name}, "
                "as where a phase appears or two pressures tie in a mixer. The derivative given "
                "is the mean of the two."
            )
    table = pd.DataFrame(rows, columns=["input", "output", "derivative", "unit", "elasticity"])
    dimensions = [*zip(names, given, strict=True), *columns.items()]
    table.attrs["units"] = {name: kind.SI if kind else "" for name, (_, kind) in dimensions}
    return table


def smooth_inputs(flowsheet: Flowsheet, names: list[str]) -> list[Path]:
    """The paths of inputs that a derivative can be taken by."""
    if not isinstance(flowsheet, Flowsheet):
        raise InputError(f"Give the Flowsheet first, not {flowsheet!r}.")
    if not names:
        raise InputError('Name at least one input, like "V1.T".')
    paths: list[Path] = []
    for name in names:
        with naming(f"Cannot vary {name!r}"):
            paths.append(flowsheet._definition.smooth_input(name, besides=paths))
    return paths


def _elasticity(slope: float, x: float, y: float) -> float:
    change = slope * x
    return change / y if y else math.copysign(math.inf, change) if change else 0.0


def _unit(of: Dimension | None, per: Dimension | None) -> str:
    above, below = (kind.SI if kind else "" for kind in (of, per))
    if not below or above == below:
        return "" if below else above
    above, below = (f"({unit})" if {" ", "/"} & set(unit) else unit for unit in (above, below))
    return f"{above or 1}/{below}"
