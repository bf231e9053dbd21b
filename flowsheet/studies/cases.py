"""The cases of a study: a grid of values, or a table with a row for each."""

import math
import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ...thermo.analysis.data_cells import split_header, usual_spelling
from ...thermo.analysis.data_files import read_table
from ...thermo.compiled import Matrix
from ...thermo.errors import InputError
from ..flowsheet import Flowsheet
from .inputs import Inputs, values_in_si

GivenCases: TypeAlias = (
    "Mapping[str, Any] | pd.DataFrame | Sequence[Mapping[str, Any]] | str | os.PathLike[str]"
)

ERROR, WARNINGS = "error", "warnings"
"""The last columns of a study's table."""
_LABEL = "case"
_MOST_CASES = 10_000_000


class Cases(NamedTuple):
    inputs: Inputs
    values: Matrix
    """A row a case and a column an input, in SI units."""
    labels: Any = None
    """The index of the study's table."""


def read_cases(flowsheet: Flowsheet, given: GivenCases) -> Cases:
    if isinstance(given, Mapping):
        return _grid(flowsheet, given)
    if isinstance(given, str | os.PathLike):
        given = _read(flowsheet, given)
    elif isinstance(given, list | tuple) and all(isinstance(row, Mapping) for row in given):
        given = pd.DataFrame(list(given), dtype=object)
    if not isinstance(given, pd.DataFrame):
        raise InputError(
            f'The cases are {given!r}. Give a dict like {{"V1.T": "-40:-10:31 degC"}} for a grid; '
            "or a DataFrame, a list of dicts or the name of a file for a table."
        )
    return _table(flowsheet, given)


def _grid(flowsheet: Flowsheet, given: Mapping[str, Any]) -> Cases:
    inputs = Inputs.of(flowsheet, given)
    axes = [values_in_si(flowsheet, one, given[one.name]) for one in inputs]
    if (size := math.prod(map(len, axes))) > _MOST_CASES:
        raise InputError(
            f"Every combination of those values makes {size:,} cases. For values that go together, "
            "give a DataFrame; to explore many inputs, use monte_carlo."
        )
    return Cases(inputs, np.stack(np.meshgrid(*axes, indexing="ij"), -1).reshape(size, -1))


def _table(flowsheet: Flowsheet, table: pd.DataFrame) -> Cases:
    """A column's unit is in its cells, in its heading, or in the attrs that a study gave it."""
    units = table.attrs.get("units", {})
    if ran := table.attrs.get("inputs"):  # A study's own table, perhaps of its failed cases.
        found = {*table.attrs["outputs"], ERROR, WARNINGS} - set(ran)
        table = table.drop(columns=list(found), errors="ignore")
    for label in [name for name in table if str(name).casefold() == _LABEL]:
        table = table.set_index(label)
    if not len(table):
        raise InputError("The table of cases has no rows. Give a row for each case.")
    headings = [split_header(str(name), partial(_is_column, flowsheet)) for name in table]
    inputs = Inputs.of(flowsheet, [name for name, _ in headings])
    columns = []
    for one, (_, unit), (_, cells) in zip(inputs, headings, table.items(), strict=True):
        if cells.isna().any():
            raise InputError(
                f"Case {cells.index[cells.isna()].tolist()[0]!r} has no value for {one.name}. Fill "
                "every cell of the table."
            )
        unit = usual_spelling(unit) if unit else units.get(one.name, "")
        columns.append(values_in_si(flowsheet, one, cells.tolist(), unit))
    return Cases(inputs, np.column_stack(columns), table.index)


def _read(flowsheet: Flowsheet, file: str | os.PathLike[str]) -> pd.DataFrame:
    columns = read_table(file, known=partial(_is_column, flowsheet)).columns
    for column in columns:
        if None in column.cells:
            place = column.place(column.cells.index(None))
            raise InputError(f"{place} is empty. Fill every cell of the table.")
    rows = zip(*(column.quantities() for column in columns), strict=True)
    return pd.DataFrame(list(rows), columns=[column.name for column in columns], dtype=object)


def _is_column(flowsheet: Flowsheet, name: str) -> bool:
    try:
        flowsheet._definition.read(flowsheet._definition.parse(name))
    except InputError:
        return name.casefold() == _LABEL
    return True
