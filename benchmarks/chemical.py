"""Chemical equilibrium of a prepared system, against each solver of the peer.

Every solve starts from the feed. The peer's time is that of its fastest solver among those with
the fewest wrong answers.
"""

import contextlib
import io
from functools import partial

import numpy as np
from chemical_problems import RUNS, graphite_grid, reference_species, result_faults
from measure import Row, Score, medians_in_turns, peer_name, seconds

from tieline.thermo import ChemicalSystem
from tieline.thermo.constants import ATMOSPHERE, P_REFERENCE

RTOL, ATOL = 1e-4, 1e-7
"""A peer's answer is right if it is this near to one that meets the conditions of the minimum."""
CALLS = 200
GRID_STEPS = 25


def reference(name, peer, *, target):
    run, minimum = RUNS[name], RUNS[name]["minima"][0]
    feeds, conditions = np.tile(run["feed"], (CALLS, 1)), (run["T"], run["P"], minimum["P_ref"])
    species = reference_species(run, minimum)
    return _compare(
        f"Chemical equilibrium, problem {name}", species, feeds, conditions, peer, target
    )


def graphite(T, peer, *, target):
    species, feeds = graphite_grid(T, GRID_STEPS)
    conditions = T, ATMOSPHERE, P_REFERENCE
    return _compare(f"C-H-O graphite grid, {T:g} K", species, feeds, conditions, peer, target)


def _compare(workload, species, feeds, conditions, peer, target):
    T, P, P_ref = map(float, conditions)
    ours = partial(ChemicalSystem(species, P_ref=P_ref).equilibrate, T=T, P=P)
    results = [ours(feed) for feed in feeds]
    answers = list(zip(feeds, results, strict=True))
    our_wrong = sum(bool(result_faults(species, *answer, P_ref)) for answer in answers)

    rivals = {}
    for solver in peer.SOLVERS:
        rival = peer.ChemicalSolver(species, T, P, P_ref, solver)
        rivals[rival] = np.array([_is_right(rival, *answer) for answer in answers])
    most = max(is_right.sum() for is_right in rivals.values())
    rows = []
    for rival, is_right in rivals.items():
        if is_right.sum() == most:  # Both are timed where the peer is right, as failing is slow.
            timed = feeds[is_right]
            times = medians_in_turns(
                partial(seconds, partial(_each, lambda feed: ours(feed).amounts, timed)),
                partial(seconds, partial(_each, rival.equilibrate, [*map(rival.arranged, timed)])),
            )
            wrong = our_wrong, len(feeds) - most
            scores = [Score(t / most, w, len(feeds)) for t, w in zip(times, wrong, strict=True)]
            rows.append(Row(workload, peer_name(peer), *scores, target, note=rival.solver))
    return [min(rows, key=lambda row: row.theirs.seconds / row.ours.seconds)]


def _is_right(rival, feed, result):
    feed = rival.arranged(feed)
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # It prints its failures, too.
            amounts = rival.amounts(rival.equilibrate(feed), feed)
    except RuntimeError:  # The peer's errors derive from it.
        return False
    return np.allclose(amounts, result.amounts, rtol=RTOL, atol=ATOL * feed.sum())


def _each(solve, feeds):
    for feed in feeds:
        solve(feed)
