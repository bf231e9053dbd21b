"""The cases of a study: a grid of values, or a table with a row for each."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ...thermo.analysis.data_cells import is_number, is_quantity, split_header, usual_spelling
from ...thermo.analysis.data_files import read_table
from ...thermo.compiled import Matrix
from ...thermo.errors import InputError, warn
from ..definition import FLUID
from ..flowsheet import Flowsheet
from ..paths import STREAM_VALUES
from .inputs import Inputs, values_in_si

GivenCases: TypeAlias = (
    "Mapping[str, Any] | pd.DataFrame | Sequence[Mapping[str, Any]] | str | os.PathLike[str]"
)

ERROR, WARNINGS = "error", "warnings"
"""The last columns of a study's table."""
LABEL = "case"
"""The heading of a column that names the cases."""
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
    table = as_frame(flowsheet, given)
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f'The cases are {given!r}. Give a dict like {{"V1.T": "-40:-10:31 degC"}} for a grid; '
            "or a DataFrame, a list of dicts or the name of a file for a table."
        )
    return _table(flowsheet, table)


def as_frame(flowsheet: Flowsheet, given: Any) -> Any:
    """Any form of a table of cases as a DataFrame, without outputs. Anything else as it is."""
    if isinstance(given, str | os.PathLike):
        return _read(flowsheet, given)
    if isinstance(given, list | tuple) and all(isinstance(row, Mapping) for row in given):
        return pd.DataFrame(list(given), dtype=object)
    if isinstance(given, pd.DataFrame) and (ran := given.attrs.get("inputs")):
        # A study's own table, perhaps of its failed cases.
        found = {*given.attrs["outputs"], ERROR, WARNINGS} - set(ran)
        return given.drop(columns=list(found), errors="ignore")
    return given


def split_heading(flowsheet: Flowsheet, heading: str) -> tuple[str, str | None]:
    """A column's name, and its unit if it has one."""
    return split_header(heading, partial(_is_column, flowsheet))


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
    for label in [name for name in table if str(name).casefold() == LABEL]:
        table = table.set_index(label)
    if not len(table):
        raise InputError("The table of cases has no rows. Give a row for each case.")
    table = table.loc[:, [not _is_remark(str(n), cells.dropna()) for n, cells in table.items()]]
    headings = [split_heading(flowsheet, str(name)) for name in table]
    inputs = Inputs.of(flowsheet, [_path(flowsheet, name) for name, _ in headings])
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
    table = read_table(file, known=partial(_is_column, flowsheet))
    columns = [column for column in table.columns if not _is_remark(column.name, column.cells)]
    for column in columns:
        if None in column.cells:
            place = column.place(column.cells.index(None))
            raise InputError(f"{place} is empty. Fill every cell of the table.")
    rows = zip(*(column.quantities() for column in columns), strict=True)
    return pd.DataFrame(list(rows), columns=[column.name for column in columns], dtype=object)


def _is_remark(heading: str, cells: Iterable[Any]) -> bool:
    """Whether a column is plainly text, and no misspelled path. If so, warn that it is ignored."""
    filled = [str(cell) for cell in cells if cell is not None]
    has_values = filled and (any(map(is_number, filled)) or all(map(is_quantity, filled)))
    if has_values or heading.casefold() == LABEL or re.search(r"\S\.\w", heading):
        return False
    warn(
        f"The column {heading!r} of the cases is ignored: it has no numbers, and its heading "
        'is no path like "V1.T".'
    )
    return True


def _is_column(flowsheet: Flowsheet, name: str) -> bool:
    return name.casefold() == LABEL or bool(_paths_like(flowsheet, name))


def _path(flowsheet: Flowsheet, heading: str) -> str:
    fitting = _paths_like(flowsheet, heading)
    if len(fitting) > 1:
        raise InputError(
            f"The heading {heading!r} may mean {' or '.join(map(repr, fitting))}. Write it in the "
            "letter case of the one that you mean."
        )
    return fitting[0] if fitting else heading


def _paths_like(flowsheet: Flowsheet, heading: str) -> list[str]:
    """The heading if it is an input's path, or else those that differ from it in letter case."""
    if _is_input(flowsheet, heading):
        return [heading]
    definition, found = flowsheet._definition, set()
    names = {
        *STREAM_VALUES,
        *(f.name for unit in definition.units.values() for f in unit._fields()),
    }
    owners = (*definition.units, *definition.sources, *definition.circulating, *definition.controls)
    for owner in (*owners, FLUID):
        if match := re.fullmatch(rf"(?i){re.escape(owner)}\.(\w+)(.*)", heading):
            word, key = match.groups()
            spellings = {word, word.lower(), word.capitalize()}  # These cover the fluid's.
            spellings |= {name for name in names if name.casefold() == word.casefold()}
            found |= {f"{owner}.{spelling}{key}" for spelling in spellings}
    return sorted(path for path in found if _is_input(flowsheet, path))


def _is_input(flowsheet: Flowsheet, path: str) -> bool:
    try:
        flowsheet._definition.read(flowsheet._definition.parse(path))
    except InputError:
        return False
    return True
