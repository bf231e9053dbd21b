"""The reference columns from no estimates, the butadiene plant, and how the cost grows with stages.

The peers need environments of their own (BioSTEAM, Python 3.12), so each runs in a subprocess.
Name its interpreter in DIFFLOW_PYTHON or BIOSTEAM_PYTHON. Run this file alone for the figures that
have no peer.
"""

import dataclasses
import json
import os
import statistics
import subprocess
import sys
import tracemalloc
from functools import partial
from pathlib import Path

sys.path.insert(1, str(Path(__file__).resolve().parents[1] / "tests" / "support"))

import numpy as np
from measure import Row, Score, medians_in_turns, seconds
from reference_columns import reference_column
from references import load

from tieline.examples import butadiene

FLOW_TOLERANCE = 5e-4  # Of the flow itself, to which is added:
FEED_TOLERANCE = 1e-5  # of the whole feed.
PEER_FEED_TOLERANCE = 1e-3  # The peers stop sooner, and BioSTEAM has pure data of its own.
SOLVES_IN_A_TURN = 20  # A turn begins with the other engine's data in the processor's caches.


def solve(name, peer, *, target):
    case, (column, feeds) = load("columns")["columns"][name], reference_column(name)
    python = os.environ.get(f"{peer.upper()}_PYTHON", sys.executable)
    command = [python, "-P", Path(__file__).with_name("engines") / f"{peer}_column.py"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:

        def theirs():
            print(json.dumps(case), file=run.stdin, flush=True)
            if not (line := run.stdout.readline()):
                sys.exit(f"{peer} did not run. Name its interpreter in {peer.upper()}_PYTHON.")
            return json.loads(line)

        def ours():
            times = (seconds(partial(column.solve, feeds)) for _ in range(SOLVES_IN_A_TURN))
            return statistics.mean(times)

        answer, (outlets, _) = theirs(), column.solve(feeds)
        ours_time, their_time = medians_in_turns(ours, lambda: theirs()["seconds"])
    our_score = _score(ours_time, case, [outlet.flows for outlet in outlets], FEED_TOLERANCE)
    their_score = _score(their_time, case, answer["products"], PEER_FEED_TOLERANCE)
    note = f"peer judged to {PEER_FEED_TOLERANCE:g} of the feed"
    return [Row(f"Column, {name}", answer["peer"], our_score, their_score, target, note=note)]


def _score(time, case, products, tolerance):
    margin = tolerance * np.sum(case["products"])
    are_right = np.isclose(products, case["products"], rtol=FLOW_TOLERANCE, atol=margin).all(axis=1)
    return Score(time, int((~are_right).sum()), len(are_right))


def butadiene_plant():
    plant = butadiene.build()
    passes = plant.solve().passes
    (median,) = medians_in_turns(partial(seconds, plant.solve))
    print(f"Butadiene plant from an empty loop: {median:.2f} s, {passes} passes")


def growth(name, counts=(50, 100, 200, 500)):
    column, feeds = reference_column(name)
    for stages in counts:
        places = [round(j * stages / column.stages) for j in column.feed_stages]
        solve = partial(dataclasses.replace(column, stages=stages, feed_stages=places).solve, feeds)
        solve()
        (median,) = medians_in_turns(partial(seconds, solve))
        tracemalloc.start()
        solve()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"{name}, {stages} stages: {1e3 * median:.1f} ms and {peak / 1e6:.2f} MB; "
            f"{1e6 * median / stages:.0f} µs and {peak / 1e3 / stages:.1f} kB a stage"
        )


if __name__ == "__main__":
    butadiene_plant()
    for name in ("debutanizer", "depropanizer", "extractive_unifac_short", "extractive_unifac"):
        growth(name)
