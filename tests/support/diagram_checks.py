"""Judge a diagram's table by flashes of the whole fluid, which know nothing of how it was traced.

Run as a script, it judges random binaries and ternaries: `diagram_checks.py SEED COUNT`.
"""

import sys
import time
import warnings

import numpy as np
from matplotlib.path import Path

from tieline.thermo import (
    ConvergenceError,
    Fluid,
    InputError,
    pxy_diagram,
    ternary_diagram,
    txy_diagram,
)

BESIDE = 0.02
"""Of a tie line's length."""


def tie_lines(table):
    """The two ends of each row, with every component."""
    if "x" in table:
        return [np.column_stack([table[end], 1 - table[end]]) for end in "xy"]
    return [table.filter(regex=rf"^{end}\[").to_numpy() for end in "xy"]


def wrong_tie_lines(fluid, table):
    """Those that a flash just inside each end does not find, or that one just outside does."""
    rows = table[table.kind.isin(["vapor + liquid", "2 liquids"])]
    rows = rows[rows.region.eq(rows.region.shift(1)) & rows.region.eq(rows.region.shift(-1))]
    wrong = []
    for x, y, T, P in zip(*tie_lines(rows), rows["T"], rows.P, strict=True):
        # A flash cannot resolve a split that gains next to no Gibbs energy.
        if np.abs(x - y).max() < 0.01 or min(x.min(), y.min()) < 1e-12:
            continue

        def is_found(z, x=x, y=y, T=T, P=P):
            found = [phase.x for phase in fluid.flash(z, T=f"{T!r} K", P=f"{P!r} Pa").phases]
            ends = (x, y), (y, x)
            return len(found) == 2 and any(np.allclose(found, e, 1e-3, 1e-5) for e in ends)

        inside = [x + share * (y - x) for share in (BESIDE, 1 - BESIDE)]
        outside = [x + share * (y - x) for share in (-BESIDE, 1 + BESIDE)]
        if not all(map(is_found, inside)) or any(is_found(z) for z in outside if z.min() > 0):
            wrong.append((T, P, x, y))
    return wrong


def misplaced_feeds(fluid, table, count=1500):
    """Random feeds that split but lie in no region, or the reverse, unless they are on its edge."""
    random, n = np.random.default_rng(1), len(fluid.components)
    z = random.dirichlet([0.7] * n, count)
    T, P = (
        np.exp(random.uniform(*np.log(table[name].agg(["min", "max"])), count)) for name in "TP"
    )
    states = fluid.flash_many(z, T=T, P=P)

    def on_plane(x, T, P):
        if n == 3:
            return x[:, :2]
        span = np.ptp(np.log(table["T"] * table.P))
        return np.column_stack([x[:, 0], np.log(T * P) / span])

    outlines = [
        np.vstack(
            [
                on_plane(x, rows["T"], rows.P)[::way]
                for x, way in zip(tie_lines(rows), (1, -1), strict=True)
            ]
        )
        for number, rows in table.groupby("region")
        if number
    ]
    points, is_split = on_plane(z, T, P), states.phase_count == 2
    shifts = 0.004 * np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])
    is_inside = np.array(
        [np.any([Path(line).contains_points(points + s) for line in outlines], 0) for s in shifts]
    )
    is_wrong = (is_inside != is_split).all(axis=0)
    for k in np.flatnonzero(is_wrong & is_split):  # The region may be thinner than the shifts.
        ends = on_plane(np.array([phase.x for phase in states[k].phases]), T[[k, k]], P[[k, k]])
        is_wrong[k] = (
            np.abs(np.vstack(outlines)[:, None] - ends).max(axis=2).min(axis=0).max() > 0.02
        )
    return [(T[k], P[k], z[k]) for k in np.flatnonzero(is_wrong)]


GASES = ["methane", "ethane", "propane", "CO2", "H2S", "nitrogen", "hydrogen", "ammonia"]
LIQUIDS = [
    *("n-butane", "n-hexane", "n-decane", "n-hexadecane", "benzene", "toluene", "cyclohexane"),
    *("water", "methanol", "ethanol", "1-butanol", "acetone", "chloroform", "ethyl acetate"),
]


def random_case(random):
    is_eos = random.random() < 0.6
    model = random.choice(["PR", "SRK", "PSRK"] if is_eos else ["NRTL", "Wilson", "Dortmund"])
    count = 3 if random.random() < 0.25 else 2
    names = random.choice(GASES * is_eos + LIQUIDS, count, replace=False).tolist()
    fluid = Fluid(names, str(model))
    Tc = [component.Tc for component in fluid.components]
    T = random.uniform(0.5, 1.0) * max(Tc) if is_eos else random.uniform(280, 400)
    P = 10 ** random.uniform(*((5, 7.2) if is_eos else (4, 5.7)))
    if count == 3:
        return ternary_diagram, fluid, model, {"T": T, "P": P}
    if random.random() < 0.5:
        return txy_diagram, fluid, model, {"P": P}
    return pxy_diagram, fluid, model, {"T": T}


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    generator, times, outcomes = np.random.default_rng(int(sys.argv[1])), [], []
    for _ in range(int(sys.argv[2])):
        outcome, case = "right", None
        try:
            function, fluid, model, given = case = random_case(generator)
            started = time.process_time()
            table = function(fluid, **given).table
            times.append(time.process_time() - started)
            case = None
            if faults := wrong_tie_lines(fluid, table)[:1] + misplaced_feeds(fluid, table)[:1]:
                outcome = "wrong"
        except InputError:
            outcome = "nothing to draw"
        except ConvergenceError as error:
            outcome, faults = "not converged" if case else "not judged", error
        outcomes.append(outcome)
        if outcome not in ("right", "nothing to draw"):
            print(outcome, fluid.names, model, given, faults, flush=True)
    print({outcome: outcomes.count(outcome) for outcome in set(outcomes)})
    print("Seconds: median, 95th percentile, most", np.percentile(times, [50, 95, 100]).round(2))
