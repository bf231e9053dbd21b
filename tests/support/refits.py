"""Forget published binary parameters, and fit them again. Run it to try all of them."""

import numpy as np
from cubic_references import DATA, fluid_of

from tieline.thermo import NRTL, UNIQUAC, Cubic, Fluid, Wilson
from tieline.thermo.analysis.fitting import fit

CASES = [
    (case, name)
    for case in DATA["bubble_points"]
    for name in case["models"]
    if len(case["x"][0]) == 2 and "UNIFAC" not in name
]


def forgotten(model):
    """The fluid without the parameters that were fitted, and their names."""
    activity, zeros = fluid_of(model).model.activity, np.zeros((2, 2))
    if activity is None:
        return fluid_of(model, kij=zeros), ["kij"]
    blank = {
        NRTL: lambda: NRTL(b=zeros, alpha=0.3),
        Wilson: lambda: Wilson(a=activity.a, b=zeros),
        UNIQUAC: lambda: UNIQUAC(b=zeros, r=activity.r, q=activity.q),
    }[type(activity)]()
    fluid = fluid_of(model)
    cubic = Cubic(**vars(fluid.model) | {"activity": blank})
    return Fluid(fluid.components, cubic), ["b", "alpha"] if type(blank) is NRTL else ["b"]


def refit(case, name):
    row, fixed = case["models"][name], case["fixed"]
    fluid, vary = forgotten(row["model"])
    data = {"P" if "T" in fixed else "T": row["found"], "x1": np.array(case["x"])[:, 0]}
    return fit(fluid, data | {"y1": np.array(row["y"])[:, 0]}, vary=vary, **fixed)


def is_met(case, name):
    """Whether the refit meets the bubble points as nearly as they are known."""
    rmsd = refit(case, name).statistics["RMSD"]
    tolerance = 1e-5 * min(case["models"][name]["found"]) if "P" in rmsd else 1e-3
    return rmsd.iloc[0] < tolerance and rmsd.iloc[1] < 1e-5


if __name__ == "__main__":
    missed = [(case["id"], name) for case, name in CASES if not is_met(case, name)]
    print(f"{len(CASES) - len(missed)} of {len(CASES)} are met. Missed: {missed}")
