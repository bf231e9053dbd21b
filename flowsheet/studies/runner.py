"""The one runner of all studies: cases in, rows out as they come, and a table at the end."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Generator, Iterator
from typing import Unpack

import numpy as np
import pandas as pd

from ...thermo.errors import InputError, TielineError
from ..flowsheet import Flowsheet
from . import run_options
from .cases import ERROR, WARNINGS, Cases
from .checkpoint import Checkpoint
from .cluster import on_cluster
from .dealing import Dealer
from .outputs import GivenOutputs, Outputs
from .processes import TIMED_OUT, in_processes, timed_out
from .progress import progress_bar
from .run_options import RunOptions
from .shipping import packed
from .solving import CaseSolver, Job, Row
from .tabulation import Tabulation


class Study:
    """Cases that are checked and ready to run. Call `run` for the table, or take its `rows`."""

    def __init__(
        self,
        flowsheet: Flowsheet,
        cases: Cases,
        outputs: GivenOutputs,
        **options: Unpack[RunOptions],
    ) -> None:
        run_options.check_names(options)
        solve_options, checkpoint = options.get("solve_options") or {}, options.get("checkpoint")
        self.cases, self._progress = cases, options.get("progress")
        self._workers = run_options.checked_workers(options.get("workers"))
        self._limit = run_options.checked_timeout(options.get("timeout"))
        checked = run_options.checked_solve_options(flowsheet, solve_options)
        self.tolerance = checked.settings.tolerance
        ranges = np.ptp(cases.values, axis=0)
        self._job = Job(
            flowsheet.copy(),
            cases.inputs,
            Outputs(flowsheet, outputs),
            dict(solve_options),
            bool(options.get("cold_start")),
            1 / np.where(ranges > 0, ranges, 1),
        )
        self._check_names()
        self._check_specifications()
        self._checkpoint = None if checkpoint is None else Checkpoint(checkpoint, self._identity())
        self._found = Tabulation(cases, self._job.outputs.sources)

    def run(self) -> pd.DataFrame:
        with (
            progress_bar(len(self.cases.values), self._progress) as advance,
            contextlib.closing(self.rows()) as rows,
        ):
            for row in rows:
                advance(bool(row.error))
        return self._found.table()

    def rows(self) -> Generator[Row]:
        """Those of the checkpoint, and then each as it is solved. Closing this stops all work."""
        for row in self._saved_rows():
            if not self._found.is_done[row.case]:
                self._found.add(row)
                yield row
        if self._found.is_done.all():
            return
        with contextlib.ExitStack() as stack:
            rows = stack.enter_context(contextlib.closing(self._new_rows()))
            save = self._checkpoint and stack.enter_context(self._checkpoint.appending())
            for row in rows:
                self._found.add(row)
                if save:
                    save(row)
                yield row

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
        dealer = Dealer(self.cases.values, job.scales, self._found.is_done)
        if workers is None and self._limit == math.inf:
            return self._in_this_process(dealer)
        if isinstance(workers, int | None):
            return in_processes(packed(job), dealer, workers or 1, self._limit)
        return on_cluster(packed(job), dealer, workers, self._limit)

    def _in_this_process(self, dealer: Dealer) -> Generator[Row]:
        solver = CaseSolver(self._job)
        while chunk := dealer.deal(1):
            for case in chunk:
                yield solver.row(*case)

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
            "the solve options": (run_options.with_defaults(job.solve_options), job.cold_start),
        }
        return {name: fingerprint(part) for name, part in parts.items()}
