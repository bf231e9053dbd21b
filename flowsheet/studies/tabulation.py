"""A study's rows, gathered into its table in whatever order they come."""

import collections
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...thermo.errors import InputError, UnknownName
from .cases import ERROR, WARNINGS, Cases
from .conversion import dimension_called, with_units
from .solving import Row

_MOST_WARNINGS = 5


class Tabulation:
    """The first solved case decides the columns. If none is solved, `outputs` name them."""

    def __init__(self, cases: Cases, outputs: Collection[str]) -> None:
        self._cases, self._names, count = cases, list(outputs), len(cases.values)
        self.is_done = np.zeros(count, bool)
        self._dimensions: dict[str, str | None] = {}
        self._outputs = np.empty((count, 0))
        self._errors, self._warnings = [""] * count, [""] * count
        self._texts: dict[str, str] = {}
        """Most cases repeat the same warnings, which are then kept once."""

    def add(self, row: Row) -> None:
        if row.is_misnamed and not self._dimensions:
            raise UnknownName(row.error)
        if row.outputs and not self._dimensions:
            self._dimensions = dict(zip(row.outputs, row.dimensions, strict=True))
            self._outputs = np.full((len(self.is_done), len(row.outputs)), np.nan)
        if not row.error:
            if odd := row.outputs.keys() ^ self._dimensions.keys():
                raise InputError(
                    f"Only some cases have the output {min(odd)!r}. Every case must give the same "
                    "columns, so name the parts that all of them have."
                )
            self._outputs[row.case] = [row.outputs[name] for name in self._dimensions]
        self._errors[row.case] = self._texts.setdefault(row.error, row.error)
        self._warnings[row.case] = self._texts.setdefault(row.warnings, row.warnings)
        self.is_done[row.case] = True

    def table(self) -> pd.DataFrame:
        """A row for each case, in the order in which they were given."""
        varied = self._cases.inputs
        columns: dict[str, Any] = {}
        for one, values in zip(varied, self._cases.values.T, strict=True):
            is_whole = one.is_count and np.array_equal(values, values.round())
            columns[one.name] = values.astype(int) if is_whole else values
        found: dict[str, Any] = dict(zip(self._dimensions, self._outputs.T, strict=True))
        outputs = found or dict.fromkeys(self._names, np.nan)
        columns |= {name: values for name, values in outputs.items() if name not in columns}
        columns |= {ERROR: self._errors, WARNINGS: self._warnings}
        table = pd.DataFrame(columns, index=self._cases.labels)
        dimensions = dict.fromkeys(outputs) | {
            name: dimension_called(called) for name, called in self._dimensions.items() if called
        }
        with_units(table, dimensions | {one.name: one.dimension for one in varied})
        table.attrs |= {"inputs": [one.name for one in varied], "outputs": list(outputs)}
        return table


def warnings_of(table: pd.DataFrame) -> Iterator[str]:
    """The commonest warnings of a study's cases, each with its count."""
    counts = collections.Counter(line for text in table[WARNINGS] for line in text.splitlines())
    for warning, times in counts.most_common(_MOST_WARNINGS):
        yield f"Warning, in {times} of {len(table)} cases: {warning}"
    if len(counts) > _MOST_WARNINGS:
        yield f'{len(counts) - _MOST_WARNINGS} more warnings are in the column "{WARNINGS}".'
