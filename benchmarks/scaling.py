"""How the cost of building and solving a plant grows with its size."""

import tracemalloc
from functools import partial

import numpy as np
from large_plants import FEED, chain
from measure import Row, Score, medians_in_turns, seconds

from tieline.flowsheet.graph import plan

SMALL, LARGE = 10, 100  # recycles, with ten units to each


def tenfold_chain(*, overlapping, limit):
    """Building, tear selection, solving and the audit are all counted."""
    runs = [partial(_solved, recycles, overlapping) for recycles in (LARGE, SMALL)]
    wrong = [not _is_right(run()) for run in runs]
    times = medians_in_turns(*(partial(seconds, run) for run in runs))
    large, small = map(_peak_memory, runs)
    note = f"memory {large / small:.1f}×" + ("" if large < limit * small else " MISSED")
    scores = [Score(time, int(is_wrong), 1) for time, is_wrong in zip(times, wrong, strict=True)]
    title = f"1,000 units, 100 {'overlapping ' * overlapping}recycles"
    return [Row(title, "100 units, 10 recycles", *scores, times_as_long=limit, note=note)]


def _solved(recycles, overlapping):
    plan.cache_clear()
    return chain(recycles, overlapping=overlapping).solve()


def _is_right(result):
    return np.allclose(result.streams["product"].flows, FEED, rtol=1e-7, atol=0)


def _peak_memory(run):
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
