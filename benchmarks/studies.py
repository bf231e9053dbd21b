"""Time sweeps of Cavett's problem, and print a Markdown table.

    python benchmarks/studies.py [--cases 10000] [--most 100000] [memory] [warm] [large] [workers]

The fine sweep is in CPU time. The other times are by the wall clock and include starting the
workers, so use an idle machine. A sample of each table is checked against cold solves. A missed
target is only marked.
"""

import argparse
import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from tieline.examples import cavett
from tieline.flowsheet import sweep

OUTPUTS = ["P1.flow", "P2.flow", "FL3.duty"]
SPOT_CHECKS = 20
BOOKKEEPING_BYTES = 200
"""Allowed for each case beside its row: the cases and the outputs before they join the table."""


def grid(cases):
    return {"FL2.T": "110:130:20 degF", "FL3.P": f"55:75:{cases // 20} psia"}


def timed(cases, clock=time.perf_counter, **options):
    plant = cavett.build()
    sweep(plant, grid(40), OUTPUTS, progress=False)  # Loads the kernels.
    start = clock()
    table = sweep(plant, cases, OUTPUTS, progress=False, **options)
    seconds = clock() - start
    some = table.iloc[:: max(len(table) // SPOT_CHECKS, 1)]
    cold = sweep(plant, some, OUTPUTS, cold_start=True, progress=False)
    # The duty passes through zero, so each output is judged by its largest value.
    gaps = np.abs(some[OUTPUTS].to_numpy() - cold[OUTPUTS].to_numpy())
    if table["error"].any() or not (gaps <= 1e-7 * table[OUTPUTS].abs().max().to_numpy()).all():
        sys.exit("A sweep failed, or differs from cold solves.")
    return seconds, table


def warm(arguments):
    fine = {"FL3.T": "90:100:200 degF"}
    time_of = partial(timed, fine, time.process_time)
    turns = [[time_of(cold_start=is_cold)[0] for is_cold in (False, True)] for _ in range(5)]
    near, cold = np.min(turns, axis=0) / 200 * 1e3
    found = f"{cold / near:.2f}× as fast: {near:.2f} ms a case, against {cold:.2f} ms"
    return "A fine sweep, against cold solves", found, ">= 2", cold / near >= 2


def large(arguments):
    seconds, limit = timed(grid(arguments.cases))[0], 60 * arguments.cases / 10_000
    return f"{arguments.cases:,} cases", f"{seconds:.1f} s", f"< {limit:g} s", seconds < limit


def workers(arguments):
    cases = grid(arguments.cases)
    turns = [[timed(cases)[0], timed(cases, workers=2)[0]] for _ in range(3)]
    one, two = np.median(turns, axis=0)
    found = f"{one / two:.2f}× as fast: {two:.1f} s, against {one:.1f} s"
    return f"{arguments.cases:,} cases on two workers", found, ">= 1.7", one / two >= 1.7


def memory(arguments):
    sizes = [arguments.most // 10, arguments.most]
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        small, big = np.array(list(pool.map(peak_and_table_bytes, sizes)))
    grown, table = (big - small) / (sizes[1] - sizes[0])
    found = f"{grown:.0f} bytes a case; {small[0] / 1e6:.0f} MB, then {big[0] / 1e6:.0f} MB"
    limit = table + BOOKKEEPING_BYTES
    title = f"Peak memory, from {sizes[0]:,} to {sizes[1]:,} cases"
    return title, found, f"< {limit:.0f} (a row is {table:.0f})", grown < limit


def peak_and_table_bytes(cases):
    import resource  # Windows lacks it, and can still run the other rows.

    table = timed(grid(cases))[1]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024), table.memory_usage().sum()


def main():
    rows = {row.__name__: row for row in (memory, warm, large, workers)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(rows)}")
    parser.add_argument("--cases", type=int, default=10_000, help="for large and workers")
    parser.add_argument("--most", type=int, default=100_000, help="for memory")
    arguments = parser.parse_args()
    for name in set(arguments.names) - rows.keys():
        parser.error(f"No benchmark is called {name!r}. Choose from {', '.join(rows)}.")

    print("| workload | measured | target |\n|---|---|---|")
    # Memory comes first, because a new process inherits the peak of the one that starts it.
    for name in [name for name in rows if name in (arguments.names or rows)]:
        title, found, target, is_met = rows[name](arguments)
        print(f"| {title} | {found} | {target}{'' if is_met else ' MISSED'} |", flush=True)


if __name__ == "__main__":
    main()
