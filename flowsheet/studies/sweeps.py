"""Studies of chosen cases: a grid or a table of them, and one input at a time."""

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
import pandas as pd

from ...thermo.errors import InputError
from ..flowsheet import Flowsheet
from .cases import ERROR, WARNINGS, Cases, GivenCases, read_cases
from .inputs import Inputs, bounds_in_si
from .outputs import GivenOutputs
from .run_options import RunOptions
from .runner import Study

_SWING_COLUMNS = {
    **dict.fromkeys(["low", "high"], "input"),
    **dict.fromkeys(["base", "at_low", "at_high"], "output"),
}


def sweep(
    flowsheet: Flowsheet,
    cases: GivenCases,
    outputs: GivenOutputs,
    **options: Unpack[RunOptions],
) -> pd.DataFrame:
    """Solve many cases. The table has a row a case and a column a path, in SI units.

    Its last columns are "error", which says why a case has no outputs, and "warnings".

    cases: a dict of values for each input, of which every combination is solved, with the last
        input changing fastest; or a table, as a DataFrame, a list of dicts or a data file.
    outputs: paths and functions of the result, in a list or in a dict by name.

    The options, which every study of many cases takes:

    workers: a number of processes, a Dask client, or the address of a Dask scheduler.
    timeout: the seconds after which a case is stopped and fails.
    checkpoint: a file that receives each row, and from which the same call resumes.
    progress: whether to show a bar. By default, in a terminal or a notebook.
    cold_start: solve each case from nothing, not from its nearest solved neighbor.
    solve_options: keywords of `Flowsheet.solve`, like {"tolerance": 1e-10}.
    """
    return Study(flowsheet, read_cases(flowsheet, cases), outputs, **options).run()


def swings(
    flowsheet: Flowsheet,
    bounds: Mapping[str, Any],
    outputs: GivenOutputs,
    **options: Unpack[RunOptions],
) -> pd.DataFrame:
    """Move each input in turn to a low and a high value, with the others as they are.

    The table has a row for each input and output, with the input's "low" and "high", and the
    output's "base", "at_low" and "at_high", in SI units. The options are those of `sweep`.
    """
    if not isinstance(bounds, Mapping):
        raise InputError('Give two values for each input, like {"V1.T": ("-30 degC", "-10 degC")}.')
    inputs = Inputs.of(flowsheet, bounds)
    for one in inputs:
        if one.base is None:
            raise InputError(f"{one.name} has no value to swing about. Give it one with set().")
    values = np.tile([float(one.base or 0) for one in inputs], (1 + 2 * len(inputs), 1))
    for k, one in enumerate(inputs):
        values[1 + 2 * k : 3 + 2 * k, k] = bounds_in_si(flowsheet, one, bounds[one.name])
    solved = Study(flowsheet, Cases(inputs, values), outputs, **options).run()

    rows = []
    for k, one in enumerate(inputs):
        three = solved.iloc[[0, 1 + 2 * k, 2 + 2 * k]]
        errors, warnings = (
            "\n".join(dict.fromkeys("\n".join(filter(None, three[column])).splitlines()))
            for column in (ERROR, WARNINGS)
        )
        for output in solved.attrs["outputs"]:
            ends = three[one.name].iloc[1:]
            rows.append([one.name, output, *ends, *three[output], errors, warnings])
    table = pd.DataFrame(rows, columns=["input", "output", *_SWING_COLUMNS, ERROR, WARNINGS])
    table.attrs = {key: solved.attrs[key] for key in ("units", "dimensions")}
    table.attrs["named_in"] = dict(_SWING_COLUMNS)
    return table
