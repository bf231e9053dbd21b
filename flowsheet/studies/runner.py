"""The one runner of all studies: cases in, rows out as they come, and a table at the end."""

from __future__ import annotations

import collections
import contextlib
import inspect
import math
import numbers
import os
import threading
from collections.abc import Generator, Iterator, Mapping
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from ...thermo import inputs
from ...thermo.errors import InputError, TielineError, UnknownName, suggest
from ...thermo.quantities import Dimension, to_si
from ..flowsheet import Flowsheet
from ..options import Options, checked_options
from .cases import ERROR, WARNINGS, Cases
from .checkpoint import Checkpoint
from .cluster import on_cluster
from .conversion import dimension_called, with_units
from .dealing import Dealer
from .outputs import GivenOutputs, Outputs
from .processes import TIMED_OUT, in_processes, timed_out
from .progress import progress_bar
from .shipping import packed
from .solving import CaseSolver, Job, Row

_MOST_WARNINGS = 5
_TIME = Dimension("time", "s", "s", "s", is_positive=True)


class RunOptions(TypedDict, total=False):
    """The keywords that every study takes. `sweep` describes them."""

    workers: Any
    timeout: float | str | None
    checkpoint: str | os.PathLike[str] | None
    progress: bool | None
    cold_start: bool
    solve_options: Mapping[str, Any] | None


class Study:
    """Cases that are checked and ready to run. Call `run`; or take `rows` and then `table`."""

    def __init__(
        self,
        flowsheet: Flowsheet,
        cases: Cases,
        outputs: GivenOutputs,
        *,
        workers: Any = None,
        timeout: float | str | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        progress: bool | None = None,
        cold_start: bool = False,
        solve_options: Mapping[str, Any] | None = None,
        **unknown: Any,
    ) -> None:
        for name in unknown:
            raise InputError(
                f"A study has no option {name!r}. {suggest(name, RunOptions.__annotations__)} "
                "Options of solve() go in solve_options."
            )
        self.cases, self._progress = cases, progress
        self._workers = _checked_workers(workers)
        self._limit = math.inf if timeout is None else to_si(timeout, _TIME, "timeout")
        self.options = _checked_solve_options(flowsheet, solve_options or {})
        ranges = np.ptp(cases.values, axis=0)
        self._job = Job(
            flowsheet.copy(),
            cases.inputs,
            Outputs(flowsheet, outputs),
            dict(solve_options or {}),
            bool(cold_start),
            1 / np.where(ranges > 0, ranges, 1),
        )
        self._check_names()
        self._check_specifications()
        self._checkpoint = None if checkpoint is None else Checkpoint(checkpoint, self._identity())
        self._cancel = threading.Event()

        count = len(cases.values)
        self._is_done = np.zeros(count, bool)
        self._dimensions: dict[str, str | None] = {}
        self._outputs = np.empty((count, 0))
        self._errors, self._warnings = [""] * count, [""] * count
        self._texts: dict[str, str] = {}
        """Most cases repeat the same warnings, which are then kept once."""

    def run(self) -> pd.DataFrame:
        with (
            progress_bar(len(self._is_done), self._progress) as advance,
            contextlib.closing(self.rows()) as rows,
        ):
            for row in rows:
                advance(bool(row.error))
        return self.table()

    def rows(self) -> Generator[Row]:
        """Those of the checkpoint, and then each as it is solved. Closing this stops all work."""
        for row in self._saved_rows():
            if not self._is_done[row.case]:
                self._keep(row)
                yield row
        if self._is_done.all():
            return
        with contextlib.ExitStack() as stack:
            rows = stack.enter_context(contextlib.closing(self._new_rows()))
            save = self._checkpoint and stack.enter_context(self._checkpoint.appending())
            for row in rows:
                self._keep(row)
                if save:
                    save(row)
                yield row

    def cancel(self) -> None:
        """From any thread, end `rows`: at once with workers, and otherwise after this case."""
        self._cancel.set()

    def table(self) -> pd.DataFrame:
        """A row for each case that is done, in the order in which they were given."""
        varied = self.cases.inputs
        columns: dict[str, Any] = {}
        for one, values in zip(varied, self.cases.values.T, strict=True):
            is_whole = one.is_count and np.array_equal(values, values.round())
            columns[one.name] = values.astype(int) if is_whole else values
        found: dict[str, Any] = dict(zip(self._dimensions, self._outputs.T, strict=True))
        outputs = found or dict.fromkeys(self._job.outputs.sources, np.nan)
        columns |= {name: values for name, values in outputs.items() if name not in columns}
        columns |= {ERROR: self._errors, WARNINGS: self._warnings}
        table = pd.DataFrame(columns, index=self.cases.labels)
        dimensions = dict.fromkeys(outputs) | {
            name: dimension_called(called) for name, called in self._dimensions.items() if called
        }
        with_units(table, dimensions | {one.name: one.dimension for one in varied})
        table.attrs |= {"inputs": [one.name for one in varied], "outputs": list(outputs)}
        return table if self._is_done.all() else table[self._is_done]

    def _saved_rows(self) -> Iterator[Row]:
        """A case that timed out gets another try under another limit, and may have had one."""
        late = []
        for row in self._checkpoint.rows() if self._checkpoint else ():
            if not row.error.startswith(TIMED_OUT):
                yield row
            elif row.error == timed_out(self._limit):
                late.append(row)
        yield from late

    def _new_rows(self) -> Generator[Row]:
        job, workers = self._job, self._workers
        dealer = Dealer(self.cases.values, job.scales, self._is_done)
        if workers is None and self._limit == math.inf:
            return self._in_this_process(dealer)
        if isinstance(workers, int | None):
            return in_processes(packed(job), dealer, workers or 1, self._limit, self._cancel)
        return on_cluster(packed(job), dealer, workers, self._limit, self._cancel)

    def _in_this_process(self, dealer: Dealer) -> Generator[Row]:
        solver = CaseSolver(self._job)
        while chunk := dealer.deal(1):
            for case in chunk:
                if self._cancel.is_set():
                    return
                yield solver.row(*case)

    def _keep(self, row: Row) -> None:
        if row.is_misnamed and not self._dimensions:
            raise UnknownName(row.error)
        if row.outputs and not self._dimensions:
            self._dimensions = dict(zip(row.outputs, row.dimensions, strict=True))
            self._outputs = np.full((len(self._is_done), len(row.outputs)), np.nan)
        if not row.error:
            if odd := row.outputs.keys() ^ self._dimensions.keys():
                raise InputError(
                    f"Only some cases have the output {min(odd)!r}. Every case must give the same "
                    "columns, so name the parts that all of them have."
                )
            self._outputs[row.case] = [row.outputs[name] for name in self._dimensions]
        self._errors[row.case] = self._texts.setdefault(row.error, row.error)
        self._warnings[row.case] = self._texts.setdefault(row.warnings, row.warnings)
        self._is_done[row.case] = True

    def _check_names(self) -> None:
        taken = [ERROR, WARNINGS, *(one.name for one in self.cases.inputs)]
        for name, source in self._job.outputs.sources.items():
            if name in taken and name != source:
                raise InputError(f"The table has its own column {name!r}. Rename that output.")

    def _check_specifications(self) -> None:
        """A refusal that is the same whatever the values is a fault of the study, not of a case."""
        job, refusals = self._job, set()
        for values in self.cases.values:
            try:
                job.inputs.applied(job.flowsheet, values.tolist())
            except TielineError as error:
                refusals.add(str(error))
                if len(refusals) == 1:
                    continue
            except Exception:  # A user's own unit: its case will show it.
                pass
            return
        if any(one.base is None for one in job.inputs):
            raise InputError(refusals.pop())

    def _identity(self) -> dict[str, str]:
        from .fingerprint import fingerprint

        job = self._job
        parts = {
            "the fluid": job.flowsheet.fluid,
            "the flowsheet": {**vars(job.flowsheet._definition), "fluid": None},
            "the cases": ([one.name for one in job.inputs], self.cases.values),
            "the outputs": (list(job.outputs.sources), vars(job.outputs)),
            "the solve options": (_with_defaults(job.solve_options), job.cold_start),
        }
        return {name: fingerprint(part) for name, part in parts.items()}


def _checked_workers(workers: Any) -> Any:
    if isinstance(workers, str) and workers.lstrip("-").isdecimal():
        workers = int(workers)
    if isinstance(workers, numbers.Real):
        return inputs.count(workers, "workers")
    if (
        workers is None
        or (isinstance(workers, str) and ":" in workers)
        or hasattr(workers, "scheduler")
    ):
        return workers
    raise InputError(
        f"workers = {workers!r} is not a number of processes, a Dask client or the address of a "
        'Dask scheduler, like "tcp://host:8786".'
    )


def _checked_solve_options(flowsheet: Flowsheet, given: Mapping[str, Any]) -> Options:
    """This also finds what is wrong with the flowsheet's layout, which no case would mend."""
    chosen = _with_defaults(given)
    estimates = chosen.pop("estimates") or {}
    return checked_options(flowsheet._definition, **chosen, estimates=estimates)


def _with_defaults(given: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f'solve_options = {given!r} is not a dict like {{"method": "newton"}}.')
    defaults = {
        name: parameter.default
        for name, parameter in inspect.signature(Flowsheet.solve).parameters.items()
        if name not in ("self", "start")
    }
    for name in given.keys() - defaults.keys():
        raise InputError(f"solve_options cannot hold {name!r}. {suggest(name, defaults)}")
    return defaults | dict(given)


def warnings_of(table: pd.DataFrame) -> Iterator[str]:
    """The commonest warnings of a study's cases, each with its count."""
    counts = collections.Counter(line for text in table[WARNINGS] for line in text.splitlines())
    for warning, times in counts.most_common(_MOST_WARNINGS):
        yield f"Warning, in {times} of {len(table)} cases: {warning}"
    if len(counts) > _MOST_WARNINGS:
        yield f'{len(counts) - _MOST_WARNINGS} more warnings are in the column "{WARNINGS}".'
